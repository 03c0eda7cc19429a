"""Complexes in the plane, with values on their nodes, edges and faces."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats
from hodgeflow.plot.style import (
    DIVERGING,
    FLOW_MAP,
    INK,
    MUTED,
    SMALL,
    blank,
    new_figure,
    style,
    symmetric_norm,
)
from hodgeflow.signals.toolbox.fields import whitney
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.points import check_points

FACE = "#cfe3f2"
_HALO = [withStroke(linewidth=2, foreground="white")]


@style()
def plot_complex(
    K: SimplicialComplex,
    points: ArrayLike | None = None,
    ax: Axes | None = None,
    *,
    nodes: ArrayLike | None = None,
    flow: ArrayLike | None = None,
    faces: ArrayLike | None = None,
    labels: bool = False,
    colour: str = INK,
    largest: float | None = None,
) -> Axes:
    """Draw a complex in the plane, with values on its nodes, edges and faces.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    points : array of shape (nodes, 2), optional
        Each node's position, in any unit of length. By default the nodes lie around a circle.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    nodes : array of shape (nodes,), optional
        Values in any unit, blue if negative and red if positive.
    flow : array of shape (edges,), optional
        A flow in any unit, drawn as arrows that point the way it runs.
    faces : array of shape (faces,), optional
        Circulations in any unit, orange if they turn anticlockwise on the page and purple if
        clockwise.
    labels : bool, optional
        Whether to name the nodes, mark the direction of each circulation and write the values,
        signed as the complex orients them.
    colour : str, optional
        The arrows' colour, as matplotlib names it.
    largest : float, optional
        The size of flow at which arrows are widest, in its unit. By default it is the largest.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with ``ax.figure.savefig``.

    See Also
    --------
    plot_whitney

    Examples
    --------
    >>> ax = plot_complex(SimplicialComplex([(0, 1, 2)]), flow=[1.0, -2.0, 0.5], labels=True)
    """
    xy = _plane(K, points)
    ax = _canvas(ax, xy)
    size = min(1.0, 4.5 / np.sqrt(K.size(0)))
    _draw_faces(ax, K, xy, None if faces is None else _single(K, faces, 2, "faces"), labels)
    segments = xy[K.simplices(1)]
    thin = min(size, 5 / np.sqrt(len(segments) or 1))
    shade, width = (MUTED, thin) if flow is None else ("#bbbbbb", 0.5 * thin)
    ax.add_collection(LineCollection(list(segments), colors=shade, linewidths=width, zorder=1))
    if flow is not None:
        values = _single(K, flow, 1, "flow")
        full = largest or np.abs(values).max(initial=0) or 1
        _draw_arrows(ax, segments, values / full, colour, size**0.5)
        if labels:
            for (tail, head), value in zip(segments, values, strict=True):
                _write(ax, (tail + head) / 2, _number(value, values), _outward(tail, head, xy))
    dots = ax.scatter(
        xy[:, 0],
        xy[:, 1],
        s=(150 if labels else 16 if nodes is None else 70) * size**2,
        color="white" if labels else INK,
        edgecolors=INK,
        linewidths=0.6 * size,
        zorder=4,
        clip_on=False,
        gid="nodes",
    )
    inks = [INK] * len(xy)
    if nodes is not None:
        values = _single(K, nodes, 0, "nodes")
        shades = symmetric_norm(values)(values)
        dots.set_facecolor(DIVERGING(shades).tolist())
        inks = ["white" if abs(shade - 0.5) > 0.3 else INK for shade in shades]
        if labels:
            for place, value in zip(xy, values, strict=True):
                _write(
                    ax,
                    place,
                    _number(value, values),
                    (0, 12 if place[1] >= xy[:, 1].mean() else -12),
                )
    if labels:
        for place, name, ink in zip(xy, K.nodes, inks, strict=True):
            if len(str(name)) <= 2:
                _write(ax, place, str(name), (0, -0.5)).set(color=ink, path_effects=[])
            else:
                _write(ax, place, str(name), (0, -12 if place[1] >= xy[:, 1].mean() else 12))
    return ax


@style()
def plot_whitney(
    K: SimplicialComplex,
    points: ArrayLike,
    flow: ArrayLike,
    ax: Axes | None = None,
    *,
    colour: str = INK,
) -> Axes:
    """A flow on a mesh in the plane as a vector at each triangle's centre (see :func:`whitney`).

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    points : array of shape (nodes, 2)
        Each node's position, in any unit of length.
    flow : array of shape (edges,)
        In any unit, and positive from an edge's first node to its second.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    colour : str, optional
        The arrows' colour, as matplotlib names it.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with ``ax.figure.savefig``.

    See Also
    --------
    plot_complex

    Examples
    --------
    >>> ax = plot_whitney(SimplicialComplex([(0, 1, 2)]), [[0, 0], [1, 0], [0, 1]], [1.0, 0, -1.0])
    """
    xy = _plane(K, points)
    if K.size(2) == 0:
        raise ValueError("the complex has no triangles to interpolate in: use plot_complex")
    vectors, corners = whitney(K, xy, _single(K, flow, 1, "flow")), xy[K.simplices(2)]
    ax = _canvas(ax, xy, margin=0.02)
    ax.add_collection(
        PolyCollection(list(corners), facecolors="#f3f3f3", edgecolors="#d8d8d8", linewidths=0.3)
    )
    side = np.median(np.linalg.norm(corners[:, 0] - corners[:, 1], axis=1))
    longest = np.linalg.norm(vectors, axis=1).max() or 1.0
    ax.quiver(
        *corners.mean(axis=1).T,
        *vectors.T,
        color=colour,
        pivot="middle",
        angles="xy",
        scale_units="xy",
        scale=longest / (1.05 * side),
        units="xy",
        width=0.085 * side,
        headwidth=4,
        headlength=4,
        headaxislength=3.6,
        zorder=3,
    )
    return ax


def _plane(K: SimplicialComplex, points: ArrayLike | None) -> Floats:
    if K.size(0) == 0:
        raise ValueError("the complex has no nodes to draw")
    if points is None:
        angles = 2 * np.pi * np.arange(K.size(0)) / K.size(0)
        return np.column_stack([np.sin(angles), np.cos(angles)])
    xy = check_points(points, K)
    if xy.shape[1] != 2:
        raise ValueError(f"points must have two columns to be drawn, not {xy.shape[1]}")
    return xy


def _single(K: SimplicialComplex, signal: ArrayLike, order: int, name: str) -> Floats:
    values = K.check_signal(signal, order, name)
    if values.ndim != 1:
        raise ValueError(f"{name} must be a single signal to be drawn, not of shape {values.shape}")
    return values


def _canvas(ax: Axes | None, xy: Floats, margin: float = 0.1) -> Axes:
    if ax is None:
        ax = new_figure(3.0, 3.5).add_subplot()
    room = margin * (np.ptp(xy, axis=0).max() or 1.0)
    (left, bottom), (right, top) = xy.min(axis=0) - room, xy.max(axis=0) + room
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    blank(ax)
    return ax


def _draw_faces(
    ax: Axes, K: SimplicialComplex, xy: Floats, values: Floats | None, labels: bool
) -> None:
    row = {name: i for i, name in enumerate(K.nodes)}
    shapes = [xy[[row[name] for name in face]] for face in K.labels(2)]
    # Faces overlap unless the complex is planar, where they are fewer than twice the nodes.
    opacity = float(np.clip(2 * K.size(0) / max(len(shapes), 1), 0.05, 0.85))
    layer = PolyCollection(shapes, facecolors=[to_rgba(FACE, opacity)], linewidths=0, gid="faces")
    ax.add_collection(layer)
    if values is None or not shapes:
        return
    areas = [np.linalg.det(np.stack([s, np.roll(s, -1, axis=0)], axis=1)).sum() for s in shapes]
    turning = values * np.sign(areas)
    layer.set_facecolor(FLOW_MAP(0.5 + 0.2 * turning / (np.abs(values).max() or 1)).tolist())
    if labels:
        for shape, value, turn in zip(shapes, values, turning, strict=True):
            x, y = shape.mean(axis=0)
            mark = "↺" if turn > 0 else "↻" if turn < 0 else ""
            ax.text(x, y, mark, ha="center", va="center", size=13)
            _write(ax, shape.mean(axis=0), _number(value, values), (0, -11))


def _draw_arrows(ax: Axes, segments: Floats, flow: Floats, colour: str, size: float) -> None:
    """A line and a head in its middle for each edge of a flow scaled to at most 1."""
    shown = np.abs(flow) > 1e-9
    segments, flow = segments[shown], flow[shown]
    widths = size * (0.3 + 2.7 * np.abs(flow).clip(max=1))
    ax.add_collection(LineCollection(list(segments), colors=colour, linewidths=widths, zorder=2))
    along = (segments[:, 1] - segments[:, 0]) @ [1, 1j] * flow
    heads = np.exp(1j * np.angle(along))[:, None] * [0.6, -0.4 + 0.4j, -0.4 - 0.4j, 0.6]
    x, y = segments.mean(axis=1).T
    marks = ax.scatter(x, y, (3.5 * size + 2.2 * widths) ** 2, colour, linewidths=0, zorder=3)
    marks.set_paths([Path(np.column_stack([head.real, head.imag])) for head in heads])
    marks.set_gid("arrowheads")


def _outward(tail: Floats, head: Floats, xy: Floats) -> tuple[float, float]:
    """An offset in points across an edge, away from the middle of the picture."""
    angle = np.angle((head - tail) @ [1, 1j]) + np.pi / 2
    across = np.array([np.cos(angle), np.sin(angle)])
    x, y = across * [15, 9] * (1 if across @ (tail - xy.mean(axis=0)) >= 0 else -1)
    return x, y


def _number(value: float, among: Floats) -> str:
    text = f"{value:.2f}" if 0.1 <= abs(value) < 1000 else f"{value:.2g}"
    return "0" if abs(value) <= 1e-12 * np.abs(among).max() else text.replace("-", "−")


def _write(ax: Axes, place: Floats, text: str, offset: tuple[float, float]) -> Text:
    return ax.annotate(
        text,
        (place[0], place[1]),
        offset,
        textcoords="offset points",
        ha="center",
        va="center",
        size=SMALL,
        path_effects=_HALO,
        zorder=6,
    )

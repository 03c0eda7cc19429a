"""Values and flows on nilearn's glass brain.

Coordinates are MNI millimetres, a row a region; a region with a missing one is left out. The views
are ``top`` and ``back`` (left is on the left), ``side`` (both hemispheres, the front on the right),
and ``left`` and ``right`` (that hemisphere alone, seen from outside).
"""

from collections import Counter
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.path import Path
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, finite, truths, unmasked, whole, with_nan
from hodgeflow.labels import columns_like, mismatch, names_of, together
from hodgeflow.plot.style import (
    DIVERGING,
    INK,
    MUTED,
    SMALL,
    blank,
    new_figure,
    style,
    symmetric_norm,
)

VIEWS = {
    # nilearn's direction, the coordinates that run right and up, and the labels of the two ends
    "top": ("z", [0, 1], "LR"),
    "back": ("y", [0, 2], "LR"),
    "side": ("x", [1, 2], "PA"),
    "left": ("x", [1, 2], "AP"),
    "right": ("x", [1, 2], "PA"),
}
MOST_ARROWS = 80


@style()
def plot_brain_flow(
    coordinates: ArrayLike,
    edges: ArrayLike,
    flow: ArrayLike,
    ax: Axes | None = None,
    view: str = "top",
    *,
    colour: str = INK,
    most: int = MOST_ARROWS,
) -> Axes:
    """An arrow an edge, the wider the larger its flow.

    It runs from the edge's first region to its second if the flow is positive, and back if it is
    negative. Of more than ``most`` arrows the strongest are drawn, and the axes say so.

    Parameters
    ----------
    coordinates : array of shape (regions, 3)
        MNI coordinates x, y and z, in millimetres. A region with a missing one is left out.
    edges : array of int of shape (edges, 2)
        Each edge's two rows of ``coordinates``, as from ``K.simplices(1)``.
    flow : array of shape (edges,)
        In any unit.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    view : {"top", "back", "side", "left", "right"}, optional
        From the top or back, left is on the left. ``"side"`` shows both hemispheres, and ``"left"``
        and ``"right"`` one alone.
    colour : str, optional
        The arrows' colour, as matplotlib names it.
    most : int, optional
        The largest number of arrows to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with ``ax.figure.savefig``.

    See Also
    --------
    plot_brain_values

    Examples
    --------
    >>> ax = plot_brain_flow([[-40, 0, 0], [40, 0, 0]], [(0, 1)], [1.0])
    """
    points = project(coordinates, view)
    edges, flow = _by_edge(coordinates, edges, flow)
    ax = _glass_brain(ax, view, points)
    draw_arrows(ax, points, edges, flow, colour=colour, most=most)
    return ax


@style()
def plot_brain_values(
    coordinates: ArrayLike,
    values: ArrayLike,
    ax: Axes | None = None,
    view: str = "top",
    *,
    norm: Normalize | None = None,
    marked: ArrayLike | None = None,
) -> Axes:
    """A dot a region, blue if negative and red if positive, and none if NaN.

    ``marked`` regions get a black ring. New axes come with a colour bar; for axes of your own,
    the dots are ``ax.collections[-1]``.

    Parameters
    ----------
    coordinates : array of shape (regions, 3)
        MNI coordinates x, y and z, in millimetres. A region with a missing one is left out.
    values : array of shape (regions,)
        In any unit.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    view : {"top", "back", "side", "left", "right"}, optional
        From the top or back, left is on the left. ``"side"`` shows both hemispheres, and ``"left"``
        and ``"right"`` one alone.
    norm : matplotlib.colors.Normalize, optional
        The colour scale. By default it covers the values, with zero in the middle.
    marked : array of bool of shape (regions,), optional
        True for the regions to ring.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with ``ax.figure.savefig``.

    See Also
    --------
    plot_brain_flow

    Examples
    --------
    >>> ax = plot_brain_values([[-40, 0, 0], [40, 0, 0]], [-1.0, 1.0], view="back")
    """
    coordinates, values, marked = together(
        {"coordinates": coordinates, "values": values, "marked": marked}
    )
    points = project(coordinates, view)
    axes = _glass_brain(ax, view, points)
    dots = draw_values(axes, points, values, norm=norm, marked=marked)
    if ax is None:
        axes.figure.colorbar(dots, ax=axes, shrink=0.6)
    return axes


def _by_edge(
    coordinates: ArrayLike, edges: ArrayLike, flow: ArrayLike
) -> tuple[ArrayLike, ArrayLike]:
    """The edges and their flow in one order. A flow labelled by pairs is signed by them."""
    regions = names_of(coordinates, 0)
    given: list[Any] | None = names_of(flow, 0)
    if regions and set(regions) == set(range(len(regions))):
        raise ValueError(
            "coordinates is labelled 0, 1, 2, ... in another order, so edges could hold its labels "
            "or its rows: sort its index, or pass .to_numpy() to go by position"
        )
    if not given or not all(isinstance(pair, tuple) and len(pair) == 2 for pair in given):
        edges, flow = together({"edges": edges, "flow": flow})
        return columns_like(edges, ("source", "target")), flow
    rows = [tuple(pair) for pair in np.asarray(edges).tolist()]
    name = dict(enumerate(regions or ()))
    for wanted in ([tuple(name.get(end) for end in pair) for pair in rows], rows):
        if Counter(map(frozenset, wanted)) == Counter(map(frozenset, given)):
            value = dict(zip(given, finite(flow, "flow"), strict=True))
            return edges, [value[pair] if pair in value else -value[pair[::-1]] for pair in wanted]
    if regions is None and all(isinstance(end, str) for pair in given for end in pair):
        return edges, flow  # nothing says which row has which name
    raise mismatch(
        given, [tuple(name.get(end, end) for end in pair) for pair in rows], "flow", "edges"
    )


def project(coordinates: ArrayLike, view: str) -> Floats:
    """Each region's place in the view's plane; NaN if it has none or the view hides it.

    >>> project([[-40, 10, 20], [40, 10, 20]], "left").tolist()
    [[10.0, 20.0], [nan, nan]]
    """
    if view not in VIEWS:
        raise ValueError(f"view must be one of {', '.join(VIEWS)}, not {view!r}")
    xyz = with_nan(columns_like(columns_like(coordinates, "xyz"), "XYZ"))
    if xyz.ndim != 2 or xyz.shape[1] != 3:
        raise ValueError(f"coordinates must be (regions, 3), not of shape {xyz.shape}")
    hidden = np.asarray(~np.isfinite(xyz).all(axis=1))
    if view in ("left", "right"):
        hidden |= xyz[:, 0] > 0 if view == "left" else xyz[:, 0] < 0
    return np.where(hidden[:, None], np.nan, xyz[:, VIEWS[view][1]])


def draw_values(
    ax: Axes,
    points: Floats,
    values: ArrayLike,
    *,
    norm: Normalize | None = None,
    marked: ArrayLike | None = None,
) -> PathCollection:
    """The dots of :func:`plot_brain_values` at any points of a plane, the largest on top."""
    values = with_nan(values)
    rings = np.zeros(len(points), dtype=bool) if marked is None else truths(marked, "marked")
    if not values.shape == rings.shape == (len(points),):
        raise ValueError(f"values and marked must have one entry for each of {len(points)} regions")
    order = np.lexsort((np.abs(values), rings))
    order = order[np.isfinite(values + points.sum(axis=1))[order]]
    area = float(np.clip(3500 / max(len(points), 1), 7, 34))
    return ax.scatter(
        points[order, 0],
        points[order, 1],
        s=area,
        c=values[order],
        cmap=DIVERGING,
        norm=norm or symmetric_norm(values),
        edgecolors=np.where(rings[order], "black", "#8a8a8a").tolist(),
        linewidths=np.where(rings[order], 0.17, 0.05) * area**0.5,
        zorder=3,
    )


def draw_arrows(
    ax: Axes,
    points: Floats,
    edges: ArrayLike,
    flow: ArrayLike,
    *,
    colour: str = INK,
    most: int = MOST_ARROWS,
    widths: tuple[float, float] = (0.3, 2.4),
) -> None:
    """The arrows of :func:`plot_brain_flow` between any points of a plane about 150 units wide."""
    pairs, flow = np.asarray(unmasked(edges, "edges")), finite(flow, "flow")
    if pairs.size == 0:
        pairs = np.zeros((0, 2), dtype=int)
    if flow.ndim != 1 or pairs.shape != (len(flow), 2):
        raise ValueError(f"edges must be (E, 2) and flow (E,), not {pairs.shape} and {flow.shape}")
    if pairs.dtype.kind not in "iu" or ((pairs < 0) | (pairs >= len(points))).any():
        raise ValueError(f"edges must hold rows of the coordinates, 0 to {len(points) - 1}")

    size = np.abs(flow) / (np.abs(flow).max(initial=0.0) or 1.0)
    tails, tips = points[np.where(flow[:, None] < 0, pairs[:, ::-1], pairs).T]
    flowing = np.flatnonzero((size > 1e-9) & np.isfinite(tails + tips).all(axis=1))
    shown = flowing[np.argsort(size[flowing], kind="stable")][-whole(most, "most", 1) :]
    if len(shown) < len(flowing):
        ax.set_xlabel(f"strongest {most:,} of {len(flowing):,} arrows", size=SMALL, color=MUTED)
        ax.xaxis.labelpad = 1
    shown = shown[(tails[shown] != tips[shown]).any(axis=1)]  # seen end on, it has no direction

    area = float(np.clip(250 / max(len(points), 1), 0.5, 3))
    ax.scatter(points[:, 0], points[:, 1], s=area, color="#8a8a8a", linewidths=0, zorder=2)
    colours = np.repeat(to_rgba_array(colour), len(shown), axis=0)
    colours[:, 3] = 0.4 + 0.55 * size[shown]
    shapes = list(_arrow_shapes(tails[shown], tips[shown], np.interp(size[shown], (0, 1), widths)))
    arrows = PolyCollection(shapes, facecolors=colours, linewidths=0, zorder=3, gid="arrows")
    ax.add_collection(arrows, autolim=False)


def _arrow_shapes(tails: Floats, tips: Floats, widths: Floats) -> Floats:
    """Seven corners an arrow. Thin arrows keep a head that can be seen."""
    length = np.linalg.norm(tips - tails, axis=1, keepdims=True)
    along = (tips - tails) / length
    across = along[:, ::-1] * [-1, 1]
    width = widths[:, None]
    neck = tips - along * np.minimum(3.5 + 2.0 * width, 0.6 * length)
    shaft, barb = across * width / 2, across * (1.0 + width)
    corners = [tails + shaft, neck + shaft, neck + barb, tips]
    return np.stack([*corners, neck - barb, neck - shaft, tails - shaft], axis=1)


def _glass_brain(ax: Axes | None, view: str, points: Floats) -> Axes:
    if ax is None:
        ax = new_figure(3.2, 3.5).add_subplot()
    direction, _, ends = VIEWS[view]
    paths, widths = _outline(direction)
    outline = PathCollection(paths, facecolors="none", edgecolors="#b8b8b8", linewidths=widths)
    ax.add_collection(outline, autolim=False)
    everything = np.vstack([*(np.asarray(path.vertices) for path in paths), points])
    low, high = np.nanmin(everything, axis=0) - 4, np.nanmax(everything, axis=0) + 4
    ax.set_xlim((high[0], low[0]) if view == "left" else (low[0], high[0]))
    ax.set_ylim(low[1], high[1])
    ax.set_aspect("equal")
    blank(ax)
    for x, end in zip((0.04, 0.96), ends, strict=True):
        ax.text(x, 0.04, end, transform=ax.transAxes, ha="center", size=SMALL, color=MUTED)
    return ax


@cache
def _outline(direction: str) -> tuple[list[Path], list[float]]:
    """nilearn's drawing in millimetres. Its hundreds of patches are slow, so they are joined."""
    from nilearn.plotting.displays import GlassBrainAxes

    scratch = Figure().add_subplot()
    GlassBrainAxes(scratch, direction, None)
    strokes: dict[float, list[Path]] = {}
    for patch in scratch.patches:
        path = patch.get_path().transformed(patch.get_transform() - scratch.transData)
        strokes.setdefault(0.4 * patch.get_linewidth(), []).append(path)
    return [Path.make_compound_path(*paths) for paths in strokes.values()], list(strokes)

"""The modes of the Hodge Laplacian on the brain, and its spectrum: figure 6 of the paper."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints
from hodgeflow.plot.brain import draw_arrows, draw_values, plot_brain_values, project
from hodgeflow.plot.case_study import locate
from hodgeflow.plot.style import (
    FAINT,
    KIND_COLOURS,
    blank,
    footer,
    new_figure,
    panel,
    style,
)

_VIEWS = ("top", "side")
MOST_ARROWS = 20
_WIDTHS = (1.3, 4.2)
"""Millimetres of brain. The thinnest arrow is then 0.7 points wide on the page."""


@style()
def eigenmodes_figure(
    regions: pd.DataFrame,
    edges: ArrayLike,
    values: ArrayLike,
    vectors: np.ndarray,
    kinds: ArrayLike,
    potentials: ArrayLike,
    omitted: int = 0,
    holes: int | None = None,
) -> Figure:
    """The two smoothest gradient modes beside their potentials, the lowest and the highest curl
    mode, a harmonic mode and every eigenvalue.

    ``values``, ``vectors`` and ``kinds`` are as :func:`hodgeflow.eigenbasis` gives them; at most
    five columns of ``vectors`` are read. ``potentials`` has a column for each of the first gradient
    modes. Its sign is free, and is shown so that the mode flows from low to high. ``omitted`` curl
    modes are missing from the middle of the spectrum. ``holes`` counts the harmonic modes, in case
    not all are given.
    """
    pairs = np.asarray(edges, dtype=np.intp).reshape(-1, 2)
    values, kinds = np.asarray(values, dtype=float), np.asarray(kinds, dtype=str)
    potentials = np.asarray(potentials, dtype=float)
    if vectors.shape != (len(pairs), len(values)) or kinds.shape != values.shape:
        raise ValueError("vectors must be (edges, modes), with a value and a kind for each mode")
    if potentials.ndim != 2 or len(potentials) != len(regions):
        raise ValueError(f"potentials must be (regions, modes), not of shape {potentials.shape}")
    gradient, curl, harmonic = (np.flatnonzero(kinds == kind) for kind in KIND_COLOURS)
    xyz, notes = locate(regions)
    if xyz is None:
        notes.append("The regions stand on a circle instead, clockwise from the top in order.")

    held: dict[int, str] = {}
    figure = new_figure(7.4)
    grid = figure.add_gridspec(4, 4, width_ratios=[1, 1.25, 1, 1.25])

    def place(slot: int, title: str, absent: str = "") -> list[Axes]:
        row, column = slot // 2, 2 * (slot % 2)
        if absent or xyz is None:
            axes = [figure.add_subplot(grid[row, column : column + 2])]
            blank(axes[0], absent)
        else:
            axes = [figure.add_subplot(grid[row, column + i]) for i in range(2)]
        axes[0].set_anchor("W")
        panel(axes[0], "abcdefg"[slot], title)
        return axes

    def show(slot: int, title: str, modes: Ints, absent: str) -> Floats | None:
        if not len(modes):
            place(slot, title, absent)
            return None
        mode = modes[0]
        if kinds[mode] != "harmonic":
            equal = np.isclose(values[kinds == kinds[mode]], values[mode], rtol=1e-8, atol=0).sum()
            title += f", λ = {values[mode]:.3g}" + (" (repeated)" if equal > 1 else "")
        flow = np.array(vectors[:, mode], dtype=float)
        size = np.abs(flow)
        flowing = np.flatnonzero(size > 1e-9 * size.max())
        if xyz is not None:
            flowing = flowing[np.isfinite(xyz[pairs[flowing]]).all(axis=(1, 2))]
        drawn = flowing[np.argsort(size[flowing], kind="stable")][-MOST_ARROWS:]
        if len(drawn) < len(flowing):
            held[slot] = f"{size[drawn] @ size[drawn] / (size @ size):.0%} in {'abcdefg'[slot]}"
        colour = KIND_COLOURS[kinds[mode]]
        _flow(place(slot, title), xyz, len(regions), pairs[drawn], flow[drawn], colour)
        return flow

    for i in range(2):
        absent = "The complex has no such mode."
        flow = show(2 * i + 1, f"Gradient mode {i + 1}", gradient[i : i + 1], absent)
        title = f"Graph Laplacian mode {i + 1}"
        if flow is None or i >= potentials.shape[1]:
            place(2 * i, title, absent if flow is None else "Not computed.")
        else:
            rise = potentials[pairs[:, 1], i] - potentials[pairs[:, 0], i]
            _potential(place(2 * i, title), xyz, potentials[:, i] * (-1 if rise @ flow < 0 else 1))
    no_curl = "No curl mode: the complex has no triangle."
    show(4, "Lowest curl mode", curl[:1], no_curl)
    show(5, "Highest curl mode", curl[1:][-1:], "The only one is in e." if len(curl) else no_curl)
    holes = len(harmonic) if holes is None else holes
    title = f"A harmonic mode, 1 of {holes:,}" if holes > 1 else "Harmonic mode"
    show(6, title, harmonic[:1], "No harmonic mode: the complex has no hole.")
    _spectrum(figure.add_subplot(grid[3, 2:]), values, kinds, omitted, holes)

    notes.append(
        "A gradient mode flows from blue (negative) to red (positive) in the graph mode beside it."
    )
    if held:
        notes.append(
            f"Only a mode's {MOST_ARROWS} strongest arrows are drawn. Their share of its sum of "
            f"squares is {', '.join(held.values())}."
        )
    if omitted:
        notes.append(f"Curl modes not computed, from the middle of the spectrum: {omitted:,}.")
    if holes > len(harmonic):
        notes.append(f"Of the harmonic modes only {len(harmonic)} are computed and drawn in h.")
    footer(figure, notes)
    return figure


def _circle(ax: Axes, count: int) -> Floats:
    angles = 2 * np.pi * np.arange(count) / count
    ax.set(xlim=(-88, 88), ylim=(-88, 88), aspect="equal")
    return 80 * np.column_stack([np.sin(angles), np.cos(angles)])


def _flow(
    axes: Sequence[Axes], xyz: Floats | None, count: int, edges: Ints, flow: Floats, colour: str
) -> None:
    if xyz is None:
        draw_arrows(axes[0], _circle(axes[0], count), edges, flow, colour=colour, widths=_WIDTHS)
        return
    for ax, view in zip(axes, _VIEWS, strict=True):
        plot_brain_values(xyz, np.full(count, np.nan), ax, view)  # the outline alone
        draw_arrows(ax, project(xyz, view), edges, flow, colour=colour, widths=_WIDTHS)
        ax.collections[-1].set(alpha=1, edgecolor="white", linewidth=0.25)


def _potential(axes: Sequence[Axes], xyz: Floats | None, values: Floats) -> None:
    if xyz is None:
        draw_values(axes[0], _circle(axes[0], len(values)), values)
    else:
        for ax, view in zip(axes, _VIEWS, strict=True):
            plot_brain_values(xyz, values, ax, view)
    scale = axes[-1].inset_axes((1.1, 0.2, 0.04, 0.6) if xyz is None else (0.2, -0.05, 0.6, 0.04))
    direction = "vertical" if xyz is None else "horizontal"
    scale.figure.colorbar(axes[-1].collections[-1], cax=scale, orientation=direction)


def _spectrum(ax: Axes, values: Floats, kinds: np.ndarray, omitted: int, holes: int) -> None:
    """Each kind in its own stretch, with a gap for the curl modes that were not computed."""
    rank = np.arange(1, len(values) + 1)
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if omitted:
        curl = np.flatnonzero(kinds == "curl")
        gap = len(values) - len(curl) // 2
        width = len(values) // 2 + 1  # true to scale, it would squeeze out all the rest
        rank[gap:] += width
        ax.axvspan(gap + 0.5, gap + width + 0.5, ymax=0.85, color=FAINT, alpha=0.4, linewidth=0)
        ax.text(gap + width / 2, values.max() / 2, f"{omitted:,} not\ncomputed", ha="center")
        ax.set_xticks([1, gap, rank[-1]], ["1", f"{gap:,}", f"{len(values) + omitted:,}"])
    for kind in ("harmonic", "gradient", "curl"):
        own = kinds == kind
        total = holes if kind == "harmonic" else own.sum() + omitted * (kind == "curl")
        colour, label = KIND_COLOURS[kind], f"{kind} ({total:,})"
        area = 5 if len(values) > 50 else 14
        ax.scatter(rank[own], values[own], area, colour, linewidths=0, label=label)
    ax.set(xlabel="Mode", ylabel="Eigenvalue λ")
    top = values.max(initial=1.0)
    ax.set_ylim(-0.05 * top, 1.25 * top)
    ax.legend(loc="upper center", ncols=3, borderaxespad=0, handletextpad=0, columnspacing=0.4)
    panel(ax, "h", "Spectrum of the Hodge Laplacian")

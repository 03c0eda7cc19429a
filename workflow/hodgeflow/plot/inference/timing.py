"""The latencies and the lead matrix."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints
from hodgeflow.plot.brain import draw_values, plot_brain_values
from hodgeflow.plot.case_study import locate, memberships, short_names, significant
from hodgeflow.plot.inference.parts import jitter, name_rows
from hodgeflow.plot.style import (
    DIVERGING,
    FLOW_MAP,
    INK,
    MUTED,
    blank,
    footer,
    new_figure,
    panel,
    style,
    symmetric_norm,
)

MOST_NETWORKS = 24


def time_axis(seconds: ArrayLike, what: str) -> tuple[float, str]:
    """The factor that gives times a readable unit, and the label of their axis.

    >>> time_axis([0.004, -0.012], "latency")
    (1000.0, '← early     latency (ms)     late →')
    """
    brief = (symmetric_norm(seconds).vmax or 1.0) < 0.1
    return 1000.0 if brief else 1.0, f"← early     {what} ({'ms' if brief else 's'})     late →"


@style()
def latency_figure(
    regions: pd.DataFrame,
    networks: Sequence[str],
    latency: pd.DataFrame,
    lead: Floats,
    test: str,
    caveats: Sequence[str] = (),
    *,
    method: str,
    testable: bool = True,
) -> Figure:
    """``latency`` and ``lead`` have a row per region, in the order of ``regions``."""
    factor, axis = time_axis(latency["mean"], "latency")
    times, passed = factor * latency["mean"].to_numpy(float), significant(latency)
    norm, timed = symmetric_norm(times), np.isfinite(times)
    xyz, notes = locate(regions)
    letters, intervals = iter("abc"), bool(latency["ci_low"].notna().any())
    if xyz is None or not timed.any():
        figure = new_figure(3.0)
        left, right = figure.subplots(1, 2)
    else:
        figure = new_figure(5.3)
        grid = figure.add_gridspec(2, 1, height_ratios=[2.3, 3.0])
        top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
        axes = top.subplots(1, 4, width_ratios=[1.2, 0.9, 1, 1.2])
        for ax, view in zip(axes, ("left", "top", "back", "right"), strict=True):
            plot_brain_values(xyz, times, ax, view, norm=norm, marked=passed)
            ax.set_anchor("N")
        top.colorbar(
            ScalarMappable(norm, DIVERGING),
            ax=axes,
            label=axis,
            location="bottom",
            shrink=0.35,
            aspect=30,
            panchor=False,
        )
        panel(axes[0], next(letters), "Latency")
        left, right = bottom.subplots(1, 2)

    named = list(networks) if len(networks) <= MOST_NETWORKS else []
    groups, row = np.unique(memberships(regions, named), return_inverse=True)
    labels = short_names([*named, "(no network)" if named else "all regions"])
    labels = [labels[i] for i in groups]
    if timed.any():
        points = np.column_stack([times, row + jitter(len(row))])
        if intervals:
            ends = (factor * latency[end].to_numpy(float) for end in ("ci_low", "ci_high"))
            left.hlines(points[:, 1], *ends, color=MUTED, linewidth=0.3, alpha=0.6, zorder=0)
        draw_values(left, points[timed], times[timed], norm=norm, marked=passed[timed])
        name_rows(left, labels)
        left.set_xlabel(axis)
    else:
        blank(left, "No region has a latency")
    panel(left, next(letters), "Latency of each region")
    _matrix(right, lead, row, labels)
    panel(right, next(letters), "Lead matrix")
    found = f"{passed.sum():,} differ significantly from the regions' mean ({test}; black rings)."
    verdict = (
        f"{timed.sum():,} of {len(timed):,} regions have a latency by the method {method}; "
        + (found if testable else f"none could have been significant ({test}).")
        + " Grey lines are 95% intervals, uncorrected." * intervals
    )
    footer(figure, [verdict, *caveats, *notes])
    return figure


def _matrix(ax: Axes, lead: Floats, group: Ints, labels: list[str]) -> None:
    order, counts = np.argsort(group, kind="stable"), np.bincount(group)
    image = ax.imshow(lead[np.ix_(order, order)], FLOW_MAP, symmetric_norm(lead))
    ends = np.cumsum(counts) - 0.5
    for end in ends[:-1]:
        ax.axhline(end, color=INK, linewidth=0.3)
        ax.axvline(end, color=INK, linewidth=0.3)
    roomy = counts >= len(lead) / 30
    ax.set_yticks((ends - counts / 2)[roomy], np.array(labels)[roomy], parse_math=False)
    ax.set_xticks([])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.set_xlabel("Regions, in the same order")
    ax.figure.colorbar(image, ax=ax, shrink=0.7, label="Mean flow; positive: the row leads")

"""Latencies, and the circulation that they do not explain."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints
from hodgeflow.plot.brain import draw_values, plot_brain_flow, plot_brain_values
from hodgeflow.plot.case_study import locate, memberships, rows_of, short_names, significant
from hodgeflow.plot.inference.parts import jitter, name_rows
from hodgeflow.plot.style import (
    DIVERGING,
    FLOW_MAP,
    INK,
    KIND_COLOURS,
    MUTED,
    blank,
    footer,
    new_figure,
    panel,
    style,
    symmetric_norm,
)

MOST_NETWORKS = 24
MOST_ARROWS = 40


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


@style()
def circulation_figure(
    regions: pd.DataFrame,
    circulation: pd.DataFrame,
    edges: pd.DataFrame,
    test: str,
    caveats: Sequence[str] = (),
    *,
    testable: bool = True,
) -> Figure:
    row, passed = circulation.iloc[0], significant(edges)
    xyz, notes = locate(regions)
    figure = new_figure(2.6)
    axes = figure.subplots(1, 2 if xyz is None else 3)
    if pd.isna(row["energy"]) or not row["edges"]:
        blank(axes[0], "Needs two subjects, and\nlatencies around a loop")
    else:
        energies = row[["flow_energy", "energy"]].astype(float)
        axes[0].barh([0, 1], energies, 0.6, color=[MUTED, KIND_COLOURS["curl"]])
        axes[0].errorbar(row["energy"], 1, xerr=np.nan_to_num(row["se"]), color=INK, linewidth=0.6)
        tested = "not tested" if pd.isna(row["p"]) else f"p {row['p']:.2g}"
        name_rows(axes[0], ["mean flow", f"left after\nshifting\n{tested}"])
        axes[0].set_xlabel("Energy shared by subjects")
    panel(axes[0], "a", "One delay per region")

    # Turned so that the mean flow is positive, since an edge's orientation is arbitrary.
    flow, left = edges["flow"].abs(), edges["mean"] * np.where(edges["flow"] < 0, -1, 1)
    axes[1].scatter(flow[~passed], left[~passed], 3, MUTED, linewidths=0)
    axes[1].scatter(flow[passed], left[passed], 9, KIND_COLOURS["curl"], linewidths=0)
    axes[1].axhline(0, color=INK, linewidth=0.6)
    axes[1].set(xlabel="Size of the mean flow", ylabel="Flow left, in its direction")
    panel(axes[1], "b", "A dot per edge")
    if xyz is not None:
        ends = np.column_stack([rows_of(edges[end], regions) for end in ("source", "target")])
        plot_brain_flow(xyz, ends, edges["mean"], axes[2], colour=MUTED, most=MOST_ARROWS)
        panel(axes[2], "c", "What remains")
    verdict = (
        f"Significant edges ({test}; orange in b): {passed.sum():,} of {len(edges):,}."
        if testable
        else f"No edge could have been significant ({test})."
    )
    footer(figure, [*[verdict] * (not row["global_regressed"]), *caveats, *notes])
    return figure

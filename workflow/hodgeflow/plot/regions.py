"""Which regions lead and which follow: figure 8 of the paper."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.plot.brain import draw_values, plot_brain_values
from hodgeflow.plot.case_study import bars, locate, memberships, rows_of, short_names, significant
from hodgeflow.plot.style import (
    DIVERGING,
    INK,
    footer,
    new_figure,
    panel,
    style,
    symmetric_norm,
)

MOST_NAMED = 20
MOST_NETWORKS = 24
_AXIS = "← leads     z of divergence     follows →"


@style()
def regions_figure(
    regions: pd.DataFrame,
    networks: Sequence[str],
    regions_table: pd.DataFrame,
    test: str,
    caveats: Sequence[str] = (),
) -> Figure:
    """Every region's z on the brain, then the significant ones alone, by network, and by name.

    ``test`` names what decided significance, such as "Bonferroni, alpha 0.05".
    """
    rows = rows_of(regions_table["region"], regions)
    z, passed = np.full(len(regions), np.nan), np.zeros(len(regions), dtype=bool)
    z[rows], passed[rows] = regions_table["z"].to_numpy(dtype=float), significant(regions_table)
    norm = symmetric_norm(z)
    xyz, notes = locate(regions)
    maps = [("All regions, unthresholded", z)]
    if passed.any():
        maps.append((f"Significant regions ({test})", np.where(passed, z, np.nan)))
        verdict = (
            f"Significant ({test}): {passed.sum():,} of {len(rows):,} regions, "
            "marked by a black ring or a star."
        )
    else:
        verdict = f"No region is significant ({test})."

    letters = iter("abcd")
    if xyz is None:
        figure = new_figure(3.1)
        left, right = figure.subplots(1, 2)
    else:
        heights = [1.8 * len(maps) + 0.5, 3.1]
        figure = new_figure(sum(heights))
        grid = figure.add_gridspec(2, 1, height_ratios=heights)
        titled = [(next(letters), title, values) for title, values in maps]
        _brains(figure.add_subfigure(grid[0]), xyz, titled, passed, norm)
        left, right = figure.add_subfigure(grid[1]).subplots(1, 2)

    if 0 < len(networks) <= MOST_NETWORKS:
        _by_network(left, memberships(regions, networks), networks, z, passed, norm)
        panel(left, next(letters), "All regions, by network")
    else:
        why = f"{len(networks):,} are too many to name" if len(networks) else "there are none"
        notes.append(f"The regions are not grouped by network: {why}.")
        draw_values(left, np.column_stack([z, np.arange(len(z)) + 1]), z, norm=norm, marked=passed)
        left.set_ylabel("Region, in matrix order")
        left.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        left.invert_yaxis()
        panel(left, next(letters), "All regions")
    left.axvline(0, color=INK, linewidth=0.6)
    limit = 1.18 * (norm.vmax or 1.0)
    left.set(xlabel=_AXIS, xlim=(-limit, limit))
    left.locator_params(axis="x", nbins=4)
    panel(right, next(letters), _by_name(right, regions_table, norm))

    meaning = "z is the mean divergence over its SD under sign flips; it is no t statistic."
    footer(figure, [verdict, *caveats, *notes, meaning])
    return figure


def _brains(
    part: SubFigure,
    xyz: Floats,
    maps: Sequence[tuple[str, str, Floats]],
    passed: Bools,
    norm: Normalize,
) -> None:
    views = ("left", "top", "back", "right")
    axes = part.subplots(len(maps), 4, squeeze=False, width_ratios=[1.2, 0.9, 1, 1.2])
    for row, (letter, title, values) in zip(axes, maps, strict=True):
        for ax, view in zip(row, views, strict=True):
            plot_brain_values(xyz, values, ax, view, norm=norm, marked=passed)
            ax.set_anchor("N")
        panel(row[0], letter, title)
    colours = ScalarMappable(norm, DIVERGING)
    part.colorbar(
        colours, ax=axes, location="bottom", shrink=0.35, aspect=30, label=_AXIS, panchor=False
    )


def _by_network(
    ax: Axes, member: Ints, networks: Sequence[str], z: Floats, passed: Bools, norm: Normalize
) -> None:
    groups, row = np.unique(member, return_inverse=True)
    scatter = 0.5 * ((np.arange(len(z)) * 0.618034) % 1 - 0.5)  # even, and the same every time
    draw_values(ax, np.column_stack([z, row + scatter]), z, norm=norm, marked=passed)
    names = short_names([*networks, "(no network)"])
    ax.set_yticks(range(len(groups)), [names[i] for i in groups], parse_math=False)
    ax.set_ylim(len(groups) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="y", color="#ececec", linewidth=0.5)


def _by_name(ax: Axes, table: pd.DataFrame, norm: Normalize) -> str:
    """Name both ends of the ranking. The mean breaks ties, since one subject's z is always ±1."""
    ranked = table.dropna(subset="z").round({"z": 9}).sort_values(["z", "mean"], kind="stable")
    half, title = MOST_NAMED // 2, "By name"
    if len(ranked) > MOST_NAMED:
        ranked = pd.concat([ranked.head(half), ranked.tail(half)])
        title = f"The {half} lowest and {half} highest"
    labels = short_names(ranked["region"], 32)
    fills = DIVERGING(norm(ranked["z"].to_numpy(dtype=float)))
    bars(ax, labels, ranked["z"], fills, significant(ranked), slots=6)
    ax.set_xlabel(_AXIS)
    return title

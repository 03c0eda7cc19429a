"""Which regions lead and which follow: figure 8 of the paper."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.plot.brain import draw_values
from hodgeflow.plot.case_study import bars, memberships, rows_of, short_names, significant
from hodgeflow.plot.on_brain import HEIGHT, Brain
from hodgeflow.plot.style import (
    DIVERGING,
    INK,
    footer,
    new_figure,
    panel,
    style,
    symmetric_norm,
)
from hodgeflow.plot.surface import NO_VALUE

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
    *,
    brain: Brain | None = None,
    testable: bool = True,
) -> Figure:
    """Every region's z on the brain, then the significant ones alone, by network, and by name.

    ``test`` names what decided significance, such as "Bonferroni, alpha 0.05".
    """
    rows = rows_of(regions_table["region"], regions)
    z, passed = np.full(len(regions), np.nan), np.zeros(len(regions), dtype=bool)
    z[rows], passed[rows] = regions_table["z"].to_numpy(dtype=float), significant(regions_table)
    norm = symmetric_norm(z)
    brain = brain or Brain(regions)
    notes = brain.notes()
    maps = [("All regions, unthresholded", z)]
    if passed.any():
        maps.append((f"Significant regions ({test})", np.where(passed, z, np.nan)))
        verdict = (
            f"Significant ({test}): {passed.sum():,} of {len(rows):,} regions, "
            f"marked by a black {brain.mark} or a star."
        )
    else:
        verdict = f"No region {'is' if testable else 'could have been'} significant ({test})."

    letters = iter("abcd")
    if not brain.drawable:
        figure = new_figure(3.1)
        left, right = figure.subplots(1, 2)
    else:
        heights = [*[HEIGHT - 0.4] * (len(maps) - 1), HEIGHT, 3.1]
        figure = new_figure(sum(heights))
        *places, bottom = figure.subfigures(len(heights), squeeze=False, height_ratios=heights).flat
        for place, (title, values) in zip(places, maps, strict=True):
            label = _AXIS if place is places[-1] else None
            notes += brain.draw(place, values, passed, label, ScalarMappable(norm, DIVERGING))
            panel(place.axes[0], next(letters), title)
        left, right = bottom.subplots(1, 2)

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
    named = "The bars show the mean and its standard error, in products of z-scores, coloured by z."
    footer(figure, [verdict, *brain.specks(passed), *caveats, *notes, meaning, named])
    return figure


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
    """Name both ends of the ranking by the mean, which the text follows too. Colour shows z."""
    ranked = table.dropna(subset="mean").sort_values("mean", kind="stable")
    half, title = MOST_NAMED // 2, "By name"
    if len(ranked) > MOST_NAMED:
        ranked = pd.concat([ranked.head(half), ranked.tail(half)])
        title = f"The {half} lowest and {half} highest means"
    labels = short_names(ranked["region"], 32)
    fills = DIVERGING(norm(ranked["z"].to_numpy(dtype=float)))
    fills[ranked["z"].isna()] = (*NO_VALUE, 1)
    bars(ax, labels, ranked["mean"], fills, significant(ranked), ranked.get("se"), slots=6)
    ax.set_xlabel("← leads     mean divergence     follows →")
    return title

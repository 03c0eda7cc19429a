"""A measure's clearest effects, with its controls at the same places."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from hodgeflow.plot.case_study import short_names, significant
from hodgeflow.plot.inference.parts import name_rows
from hodgeflow.plot.style import INK, MUTED, blank
from hodgeflow.study.design.effects import confounded, ranked, statistic
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import PLACES

MOST_ROWS = 8
_CONFOUNDED = "#E69F00"


def outcome(table: pd.DataFrame, noun: str = "") -> str:
    found, explained = int(significant(table).sum()), int(confounded(table).sum())
    if len(table) == 1:
        return "significant" if found else "not significant"
    text = f"{found:,} of {len(ranked(table)):,} {noun}significant"
    return f"{text}, {explained:,} confounded" if explained else text


def short_places(table: pd.DataFrame, rows: pd.Index) -> list[str]:
    """The rows' places in the table's direction, cut so that each still differs from all others."""
    parts = table[["region"] if "region" in table else [c for c in table if c in PLACES]]
    names = pd.unique(parts.to_numpy().ravel())
    short = dict(zip(names, short_names(names, (38, 30, 22)[parts.shape[1] - 1]), strict=True))
    return [" → ".join(short[name] for name in row) for row in parts.loc[rows].to_numpy()]


def _short_pairs(pairs: list[str]) -> list[str]:
    """Each level is cut on its own, so that the order of the subtraction stays."""
    split = [re.split("( − | by )", pair) for pair in pairs]
    levels = [level for parts in split for level in parts[::2]]
    short = dict(zip(levels, short_names(levels, 15), strict=True))
    return ["".join(short.get(part, part) for part in parts) for parts in split]


def effect_label(measure: str, slope: bool) -> str:
    unit = f"{MEASURES[measure].symbol}{' per unit' * slope}".strip()
    return ("Slope" if slope else "Difference") + f" ({unit})" * bool(unit)


@dataclass(frozen=True)
class Forest:
    """One row of panels."""

    tables: Mapping[str, pd.DataFrame]
    """The tests of a measure and then of its controls, by name, all with the same places."""
    contrasts: pd.DataFrame | None = None
    """Of an F test: the first measure's rows of contrasts.tsv."""
    testable: bool = True
    """Whether anything could have been significant."""

    @cached_property
    def rows(self) -> pd.Index:
        orders = [ranked(table) for table in self.tables.values()]
        turns = pd.concat([pd.Series(order) for order in orders]).sort_index(kind="stable")
        first = next(iter(self.tables.values()))
        shown = first.loc[turns.drop_duplicates().head(MOST_ROWS).astype(int)]
        return shown.sort_values("partial_eta2" if "F" in shown else "estimate").index

    @property
    def height(self) -> float:
        narrow = len(self.tables) + (self.contrasts is not None) > 2
        return 0.58 + 0.1 * (max(len(self.rows), 1) + narrow)

    def draw(self, place: SubFigure, slope: bool) -> None:
        paired = self.contrasts is not None
        axes = place.subplots(1, len(self.tables) + paired, squeeze=False)[0]
        measure, first = next(iter(self.tables.items()))
        if len(first) == 1 and len(self.tables) == 2:  # a share and its excess compare by size
            axes[1].sharex(axes[0])
        for ax, (name, table) in zip(axes, self.tables.items(), strict=False):
            title = MEASURES[name].meaning.capitalize()
            _title(ax, title, self._count(table), len(axes) > 2)
            names = short_places(first, self.rows) if ax is axes[0] else []
            label = "Partial η²" if "F" in table else effect_label(name, slope)
            _forest(ax, table.loc[self.rows], names, label)
        if self.contrasts is not None:
            _title(axes[-1], "Clearest pair", self._count(self.contrasts), len(axes) > 2)
            best = self.contrasts.loc[ranked(self.contrasts)]
            # contrasts.tsv has all places in the measure's order, once for each pair.
            best = best.groupby(best.index % max(len(first), 1)).head(1)
            best = best.set_axis(best.index % max(len(first), 1)).reindex(self.rows)
            pairs = _short_pairs(["" if pd.isna(pair) else pair for pair in best["levels"]])
            _forest(axes[-1], best, pairs, effect_label(measure, slope))
            axes[-1].tick_params(axis="y", labelleft=False, labelright=True)

    def _count(self, table: pd.DataFrame) -> str:
        if not len(ranked(table)):
            return ""
        return outcome(table) if self.testable else "not testable"


def _title(ax: Axes, title: str, count: str, narrow: bool) -> None:
    title += (":\n" if narrow else ": ") + count if count else ""
    ax.set_title(title, loc="left", fontsize=6.5, color=INK, pad=3)


def _forest(ax: Axes, shown: pd.DataFrame, names: list[str], label: str) -> None:
    if statistic(shown).count() == 0:
        blank(ax, "Not estimated")
        if any(names):
            name_rows(ax, names)
        return
    rows = np.arange(len(shown))
    faces = np.select([confounded(shown), significant(shown)], [_CONFOUNDED, INK], "white")
    size = shown["partial_eta2" if "F" in shown else "estimate"]
    if "F" in shown:
        ax.hlines(rows, 0, size, color=MUTED, linewidth=0.5, linestyles=":")
    else:
        ax.hlines(rows, shown["ci_low"], shown["ci_high"], color=INK, linewidth=0.8)
    ax.scatter(size, rows, 12, faces, edgecolors=INK, linewidths=0.8, zorder=3)
    ax.set_xlabel(label, labelpad=1, fontsize=6.5)
    name_rows(ax, names, len(shown))
    ax.locator_params(axis="x", nbins=3)

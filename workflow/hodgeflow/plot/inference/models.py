"""A model's clearest effects in each measure, with its controls at the same places."""

from collections.abc import Mapping, Sequence
from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hodgeflow.plot.case_study import significant
from hodgeflow.plot.inference.parts import name_rows
from hodgeflow.plot.style import INK, MUTED, blank, footer, new_figure, panel, shorten, style

MOST_ROWS = 10
Tables = Mapping[str, pd.DataFrame]


@style()
def model_figure(
    tables: Tables,
    contrast: str,
    test: str,
    caveats: Sequence[str] = (),
    controls: Mapping[str, Tables] | None = None,
) -> Figure:
    """A row of panels for each of ``tables``, whose rows are named by the column ``name``.

    ``controls`` has, under the same titles, the tables to set beside it, with the same index.
    """
    beside = [(controls or {}).get(title, {}) for title in tables]
    heights = [
        0.7 + 0.12 * (bool(others) + min(max(len(table), 1), MOST_ROWS))
        for table, others in zip(tables.values(), beside, strict=True)
    ]
    figure = new_figure(sum(heights) + 0.1)
    # Each row has its own margin, so that long names in one do not squeeze the others.
    rows = figure.subfigures(len(tables), 1, squeeze=False, height_ratios=heights)[:, 0]
    for number, ((title, table), others) in enumerate(zip(tables.items(), beside, strict=True)):
        # The share and its excess have one unit, and are compared by size.
        grid = rows[number].subplots(1, 1 + len(others), sharex=len(others) == 1, squeeze=False)
        first, shown = grid[0, 0], _clearest(table)
        panel(first, ascii_lowercase[number % 26], _title(title, table, "\n" if others else " "))
        _forest(first, table.loc[shown], True)
        for ax, (name, control) in zip(grid[0, 1:], others.items(), strict=True):
            ax.set_title(_title(name, control, "\n"), loc="left", fontsize=7.5, color=MUTED)
            _forest(ax, control.loc[shown], False)
    by = "F or |t|" if any("F" in table for table in tables.values()) else "|t|"
    meaning = (
        f"Effect: {contrast}. Filled dots are significant ({test}) and are counted in the titles. "
        f"Up to {MOST_ROWS} rows with the largest {by} are shown, so their effects are overstated; "
        "lines are uncorrected 95% intervals."
    )
    if any(beside):
        meaning += " Grey titles mark controls, in the same rows. An open dot does not show that"
        meaning += " there is no effect."
    footer(figure, [meaning, *caveats])
    return figure


def _statistic(table: pd.DataFrame) -> pd.Series:
    return table["F" if "F" in table else "t"].abs()


def _title(title: str, table: pd.DataFrame, gap: str) -> str:
    found, tested = int(significant(table).sum()), _statistic(table).count()
    count = f"{found:,} of {tested:,}" if len(table) > 1 else "not " * (not found) + "significant"
    name, _, pairwise = title.capitalize().partition(", ")
    return name + f":{gap}{count} {pairwise}".rstrip() * bool(tested)


def _clearest(table: pd.DataFrame) -> pd.Index:
    table = table[_statistic(table).notna()]
    shown = table.iloc[np.lexsort((-_statistic(table), ~significant(table)))[:MOST_ROWS]]
    return shown.sort_values("F" if "F" in table else "estimate").index


def _forest(ax: Axes, shown: pd.DataFrame, named: bool) -> None:
    if _statistic(shown).count() == 0:
        return blank(ax, "There are none" if named else "Not estimated")
    rows, faces = np.arange(len(shown)), np.where(significant(shown), INK, "white")
    if "F" in shown:
        ax.hlines(rows, 0, shown["F"], color=MUTED, linewidth=0.5, linestyles=":")
    else:
        ax.hlines(rows, shown["ci_low"], shown["ci_high"], color=INK, linewidth=0.8)
    size = shown["F" if "F" in shown else "estimate"]
    ax.scatter(size, rows, 16, faces, edgecolors=INK, linewidths=0.8, zorder=3)
    ax.set_xlabel("F" if "F" in shown else "Effect", labelpad=1)
    names = [
        " → ".join(shorten(p, 22 if len(ps) > 2 else 32) for p in ps)
        for ps in (name.split(" → ") for name in shown["name"])
    ]
    if "pair" in shown:
        names = [
            f"{shorten(p, 30)}: {n}".removesuffix(": ")
            for p, n in zip(shown["pair"], names, strict=True)
        ]
    name_rows(ax, names if named else [""] * len(names))

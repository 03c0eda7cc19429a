"""A model's clearest effects in each measure."""

from collections.abc import Mapping, Sequence
from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hodgeflow.plot.case_study import significant
from hodgeflow.plot.inference.parts import name_rows
from hodgeflow.plot.style import INK, blank, footer, new_figure, panel, shorten, style

MOST_ROWS = 10


@style()
def model_figure(
    tables: Mapping[str, pd.DataFrame], contrast: str, test: str, caveats: Sequence[str] = ()
) -> Figure:
    """A panel for each of ``tables``, whose rows are named by the column ``name``."""
    heights = [0.1 + 0.12 * min(max(len(table), 1), MOST_ROWS) for table in tables.values()]
    figure = new_figure(sum(heights) + 0.5 * len(tables) + 0.2)
    axes = figure.subplots(len(tables), 1, height_ratios=heights, squeeze=False)[:, 0]
    for ax, letter, (title, table) in zip(axes, ascii_lowercase, tables.items(), strict=False):
        if table.empty:
            blank(ax, "There are none")
        else:
            _forest(ax, table)
        count = f": {significant(table).sum():,} of {len(table):,}" * (len(table) > 1)
        panel(ax, letter, f"{title.capitalize()}{count}")
    axes[-1].set_xlabel("Effect")
    meaning = (
        f"Effect: {contrast}. Filled dots are significant ({test}) and are counted in the titles. "
        f"Up to {MOST_ROWS} rows with the largest |t| are shown, so their effects are overstated; "
        "lines are uncorrected 95% intervals."
    )
    footer(figure, [meaning, *caveats])
    return figure


def _forest(ax: Axes, table: pd.DataFrame) -> None:
    clearest = np.lexsort((-table["t"].abs(), ~significant(table)))[:MOST_ROWS]
    shown = table.iloc[clearest].sort_values("estimate")
    rows, faces = np.arange(len(shown)), np.where(significant(shown), INK, "white")
    ax.hlines(rows, shown["ci_low"], shown["ci_high"], color=INK, linewidth=0.8)
    ax.scatter(shown["estimate"], rows, 16, faces, edgecolors=INK, linewidths=0.8, zorder=3)
    places = [name.split(" → ") for name in shown["name"]]
    name_rows(ax, [" → ".join(shorten(p, 22 if len(ps) > 2 else 32) for p in ps) for ps in places])

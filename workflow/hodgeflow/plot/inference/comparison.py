"""Pairs of regional maps against each other."""

import math
from collections.abc import Sequence
from string import ascii_lowercase

import pandas as pd
from matplotlib.figure import Figure

from hodgeflow.plot.style import (
    MUTED,
    SMALL,
    WIDTH,
    footer,
    network_colours,
    new_figure,
    panel,
    shorten,
    style,
)

_MOST_PANELS, _MOST_NETWORKS = 24, 20


@style()
def comparison_figure(pairs: pd.DataFrame, maps: pd.DataFrame, notes: Sequence[str] = ()) -> Figure:
    """A panel for each row of comparison.tsv, and in it a dot for each row of maps.tsv."""
    shown = pairs.head(_MOST_PANELS)
    across = 2 if len(shown) in (1, 2, 4) else 3
    down, networks = math.ceil(len(shown) / across), list(maps["network"].dropna().unique())
    colours = network_colours(networks) if len(networks) <= _MOST_NETWORKS else {}
    figure = new_figure(0.3 + down * 0.85 * WIDTH / across)
    for number, (_, row) in enumerate(shown.iterrows()):
        ax = figure.add_subplot(down, across, number + 1)
        x, y = (maps[f"{row[side]}: {row[f'{side}_map']}"] for side in ("first", "second"))
        ax.scatter(
            x, y, s=9, c=[colours.get(name, MUTED) for name in maps["network"]], linewidths=0
        )
        for side, label in (("first", ax.set_xlabel), ("second", ax.set_ylabel)):
            label(f"{shorten(row[side], 36)}\n{shorten(row[f'{side}_map'], 40)}", fontsize=SMALL)
        ceiling = "" if pd.isna(row["ceiling"]) else f", ceiling {row['ceiling']:.2f}"
        panel(
            ax, ascii_lowercase[number], f"r {row['r']:.2f}{ceiling}, p {row['p_bonferroni']:.2g}"
        )
        ax.locator_params(nbins=4)
    if colours:
        dots = [ax.scatter([], [], s=12, color=colour, linewidths=0) for colour in colours.values()]
        names = [shorten(name, 16) for name in colours]
        figure.legend(dots, names, loc="outside upper center", ncols=7, fontsize=SMALL)
    told = "A dot is a region. p allows for smoothness, and is Bonferroni-corrected over all pairs."
    more = f"The first {len(shown)} of {len(pairs)} pairs are shown."
    footer(figure, [told, *[more] * (len(shown) < len(pairs)), *notes])
    return figure

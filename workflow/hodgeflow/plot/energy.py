"""How each subject's energy divides among the gradient, curl and harmonic parts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from hodgeflow.plot.case_study import short_names
from hodgeflow.plot.style import (
    FAINT,
    KIND_COLOURS,
    MUTED,
    footer,
    new_figure,
    panel,
    style,
)

MOST_NAMED = 40
_SHARES = {"curl_share": ("observed", KIND_COLOURS["curl"]), "curl_share_null": ("null", MUTED)}


@style()
def energy_figure(energy_table: pd.DataFrame, caveats: Sequence[str] = ()) -> Figure:
    """Each subject's shares of energy, and the curl share beside its null if the table has one.

    Up to 40 subjects are named. More are ranked by curl share, which is then shown as a histogram.
    """
    if energy_table.empty:
        raise ValueError("energy_table has no subject")
    count, named = len(energy_table), len(energy_table) <= MOST_NAMED
    table = energy_table if named else energy_table.sort_values("curl_share", kind="stable")
    shares = table.reindex(columns=list(_SHARES)).astype(float).dropna(axis=1, how="all")
    figure = new_figure(1.2 + max(0.13 * count, min(0.22 * count, 1.6)) if named else 3.2)
    left, right = figure.subplots(1, 2, width_ratios=[1.2, 1])
    _stack(left, table, named)
    (_dots if named else _histogram)(right, shares)
    right.set_xlabel("curl / (curl + gradient)")
    panel(left, "a", "Energy by subject")
    panel(right, "b", "Curl share")
    for ax in (left, right):
        if len(ax.get_legend_handles_labels()[0]) > 1:
            ax.legend(
                loc="lower right",
                bbox_to_anchor=(1, 1),
                ncols=3,
                borderaxespad=0.2,
                handlelength=0.9,
                handletextpad=0.4,
                columnspacing=0.9,
            )
    notes = ["Energy is the sum of squares of the flow over edges and pairs of frames."]
    undefined = table["curl_share"].isna().sum()
    if undefined:
        notes.append(f"Subjects without a curl share, left out of b: {undefined:,}.")
    footer(figure, [*caveats, *notes])
    return figure


def _stack(ax: Axes, table: pd.DataFrame, named: bool) -> None:
    energy = table[list(KIND_COLOURS)].astype(float)
    shares = energy.div(energy.sum(axis=1), axis=0).fillna(0.0)
    rank, start = np.arange(len(table)) + 1, np.zeros(len(table))
    for kind, colour in KIND_COLOURS.items():
        share = shares[kind].to_numpy()
        if named:
            ax.barh(rank, share, 0.75, start, color=colour, label=kind)
        else:
            ax.stairs(
                start + share,
                np.arange(len(table) + 1) + 0.5,
                baseline=start,
                orientation="horizontal",
                fill=True,
                color=colour,
                linewidth=0,
                label=kind,
            )
        start = start + share
    ax.set(xlim=(0, 1), ylim=(len(table) + 0.5, 0.5), xlabel="Share of all energy")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    if named:
        ax.set_yticks(rank, short_names(table["subject"]), parse_math=False)
        ax.tick_params(axis="y", length=0)
    ax.set_ylabel("Subject" if named else f"{len(table):,} subjects, ranked by curl share")


def _dots(ax: Axes, shares: pd.DataFrame) -> None:
    """A row a subject, level with the bars beside it."""
    rank = np.arange(len(shares)) + 1
    for column, values in shares.items():
        label, colour = _SHARES[column]
        face, area = (colour, 16) if column == "curl_share" else ("none", 30)
        ax.scatter(values, rank, area, facecolors=face, edgecolors=colour, lw=0.8, label=label)
    ax.hlines(rank, 0, 1, color=FAINT, linewidth=0.4, zorder=0)
    right = min(max(np.nanmax(shares.to_numpy(), initial=0.0) * 1.15, 0.1), 1.02)
    ax.set(xlim=(-0.02 * right, right), ylim=(len(shares) + 0.5, 0.5), yticks=[])
    ax.spines["left"].set_visible(False)


def _histogram(ax: Axes, shares: pd.DataFrame) -> None:
    import seaborn

    bins = np.histogram_bin_edges(shares.melt()["value"].dropna(), 30)
    for column, values in shares.items():
        label, colour = _SHARES[column]
        seaborn.histplot(
            x=values, bins=bins, element="step", color=colour, alpha=0.45, label=label, ax=ax
        )
    ax.set_ylabel("Subjects")
    ax.locator_params(axis="y", integer=True)

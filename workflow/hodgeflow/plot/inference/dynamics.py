"""Energy by Hodge frequency and over time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hodgeflow.plot.style import (
    FAINT,
    INK,
    KIND_COLOURS,
    footer,
    new_figure,
    panel,
    plain_log_ticks,
    shorten,
    style,
)

MOST_SUBJECTS = 6


@style()
def spectrum_figure(spectrum: pd.DataFrame) -> Figure:
    figure = new_figure(2.6)
    left, right = figure.subplots(1, 2)
    for kind in ("curl", "gradient", "harmonic"):
        modes = spectrum[(spectrum["kind"] == kind) & (spectrum["energy"] > 0)]
        if len(modes):
            dots = {"s": 5, "color": KIND_COLOURS[kind], "linewidths": 0}
            left.scatter(modes["eigenvalue"], modes["energy"], label=kind, **dots)
            right.scatter(modes["eigenvalue"], modes["energy"] / modes["energy_null"], **dots)
    left.set(yscale="log", xlabel="Eigenvalue", ylabel="Energy per pair of frames (z⁴)")
    low, high = np.log10(left.get_ylim())
    left.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
    plain_log_ticks(left.yaxis)
    left.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        handletextpad=0,
        borderaxespad=0,
        columnspacing=0.5,
        markerscale=1.5,
    )
    right.axhline(1, color=INK, linewidth=0.6)
    right.set(xlabel="Eigenvalue", ylabel="Observed / surrogates")
    panel(left, "a", "Energy by mode")
    panel(right, "b", "Against no lead-lag")
    footer(
        figure,
        ["Means over subjects, with the null scaled to the same sum. No test is made."],
    )
    return figure


@style()
def over_time_figure(tables: Mapping[str, pd.DataFrame], subjects: int) -> Figure:
    """A row for each of ``tables``, out of ``subjects`` in all, with the runs end to end."""
    figure = new_figure(0.6 + 0.9 * len(tables))
    axes = figure.subplots(len(tables), 1, sharex=True, squeeze=False)[:, 0]
    for ax, (subject, table) in zip(axes, tables.items(), strict=True):
        start = 0.0
        for _, run in table.groupby("run", sort=False):
            if start:
                ax.axvline(start / 60, color=FAINT, linewidth=0.6)
            full = run.set_index("frame").reindex(range(1, run["frame"].max() + 1))
            for kind in ("gradient", "curl"):
                line = {"color": KIND_COLOURS[kind], "linewidth": 0.6, "label": kind}
                ax.plot((start + full["time"]) / 60, full[kind], **line)
            start += run["time"].max()
        ax.set_ylabel(shorten(subject, 14), parse_math=False)
        ax.set_ylim(bottom=0)
        ax.margins(x=0)
    axes[-1].set_xlabel("Minutes, runs end to end")
    figure.supylabel("Energy (z⁴)", fontsize=7)
    figure.legend(
        *(part[:2] for part in axes[0].get_legend_handles_labels()),
        loc="outside upper right",
        ncols=2,
    )
    shown = f"The first {len(tables)} of {subjects:,} subjects. " * (subjects > len(tables))
    footer(
        figure,
        [f"{shown}Energy is the sum of squares over edges. Stationary noise has bursts too."],
    )
    return figure

"""Agreement between halves, and correlation with head motion."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hodgeflow.plot.case_study import significant
from hodgeflow.plot.inference.parts import jitter, name_rows
from hodgeflow.plot.style import INK, KIND_COLOURS, MUTED, blank, footer, new_figure, panel, style
from hodgeflow.study.measures import MEASURES

_MAPS = {
    "r_own": ("same subject", "o", KIND_COLOURS["gradient"]),
    "r_others": ("different subjects", "x", MUTED),
    "r_group": ("group means", "D", INK),
}


@style()
def reliability_figure(reliability: pd.DataFrame, motion: pd.DataFrame, test: str) -> Figure:
    figure = new_figure(2.6)
    left, middle, *last = figure.subplots(1, 2 if motion.empty else 3)
    if reliability["icc"].isna().all():
        blank(left, "Needs two subjects\nwith two halves")
    else:
        rows = np.arange(len(reliability))
        left.hlines(rows, reliability["icc_low"], reliability["icc_high"], color=INK, linewidth=0.8)
        left.plot(reliability["icc"], rows, "o", color=INK)
        _finish(left, reliability["measure"], "ICC of the two halves")
    maps = reliability.dropna(subset="r_own")
    if maps.empty:
        blank(middle, "The runs are too short")
    else:
        for column, (label, marker, colour) in _MAPS.items():
            middle.plot(maps[column], range(len(maps)), marker, color=colour, label=label)
        _finish(middle, maps["measure"], "Correlation")
        figure.legend(loc="outside upper center", ncols=3, handletextpad=0.1)
    for right in last:
        for row, (_, table) in enumerate(motion.groupby("measure", sort=False)):
            colours = np.where(significant(table), KIND_COLOURS["curl"], MUTED)
            size = 12 if len(table) < 30 else 3
            right.scatter(table["r"], row + jitter(len(table)), size, colours, linewidths=0)
        _finish(right, motion["measure"].drop_duplicates(), "Spearman's r")
        right.set_xlim(-1.05, 1.05)
        panel(right, "c", "Head motion")
    panel(left, "a", "Subjects' differences")
    panel(middle, "b", "Maps of the two halves")
    notes = [
        "Halves are whole runs where they can be. Halves of one run say nothing of other days."
    ]
    if motion.empty:
        notes.append("Head motion is left out: it is known for fewer than four subjects.")
    else:
        notes.append(
            "c: each place's rank correlation with mean framewise displacement, which is positive "
            f"where those who move more have larger values. Orange dots are significant ({test})."
        )
    footer(figure, notes)
    return figure


def _finish(ax: Axes, measures: pd.Series, label: str) -> None:
    name_rows(ax, [MEASURES[name].meaning.replace("zero-lag ", "") for name in measures])
    ax.set(xlabel=label, xlim=(min(ax.get_xlim()[0], -0.05), 1.05))

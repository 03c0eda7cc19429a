"""The ladder of explanations, and the loops that outlive it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hodgeflow.plot.brain import plot_brain_flow
from hodgeflow.plot.case_study import locate, rows_of, significant
from hodgeflow.plot.inference.parts import name_rows
from hodgeflow.plot.style import (
    FAINT,
    INK,
    KIND_COLOURS,
    MUTED,
    blank,
    footer,
    new_figure,
    panel,
    style,
)

_CORNERS = ("first", "second", "third")
_TITLES = {
    "yes": "Some circulation is left after all three explanations",
    "no": "No circulation was detected after all three explanations",
    "undecided": "These data cannot decide whether there is circulation",
}


@style()
def verdict_figure(
    regions: pd.DataFrame,
    steps: pd.DataFrame,
    loops: pd.DataFrame,
    verdict: str,
    notes: Sequence[str] = (),
) -> Figure:
    found, colour = loops[significant(loops)], KIND_COLOURS["curl"]
    xyz = locate(regions)[0] if len(found) else None
    figure = new_figure(2.5)
    figure.suptitle(_TITLES[verdict], x=0.01, ha="left", fontweight="bold", fontsize=9)
    axes = figure.subplots(1, 2 if xyz is None else 3)
    rows = np.arange(len(steps))
    names = ["mean flow", "after delays", "after response\nshapes", "after shapes\nand any waves"]
    if steps["energy"].isna().all():
        blank(axes[0], "Needs two subjects")
    else:
        axes[0].barh(rows, steps["energy"], 0.6, color=MUTED)
        errors = steps["se"].astype(float).fillna(0)
        axes[0].errorbar(steps["energy"], rows, xerr=errors, fmt="none", color=INK, linewidth=0.6)
        axes[0].axvline(0, color=INK, linewidth=0.6)
        name_rows(axes[0], names)
        axes[0].set_xlabel("Energy shared by subjects ± SE (z⁴)")
    panel(axes[0], "a", "What each explanation leaves")

    if steps["p"].isna().all():
        blank(axes[1], "No loop can be tested")
    else:
        passed, ax = significant(steps), axes[1]
        ax.scatter(
            steps["detectable"],
            rows,
            45,
            INK,
            marker="|",
            lw=0.8,
            label="detectable with 80% power",
        )
        for chosen, face, label in ((passed, colour, "significant"), (~passed, "white", "not")):
            if (chosen := chosen & steps["p"].notna()).any():
                label = label if face == colour else "not significant"
                ax.scatter(
                    steps["loop"][chosen], rows[chosen], 25, face, ec=INK, lw=0.6, label=label
                )
        name_rows(ax, [""] * len(names))
        for row in rows[steps["p"].notna()]:
            ax.axhline(row, color=FAINT, linewidth=0.4, zorder=0)
        ax.set(
            xlim=(0, 1.1 * steps[["loop", "detectable"]].max(axis=None)),
            xlabel="Size of the loop (fraction)",
        )
        ax.legend(loc="upper left", handletextpad=0.1, labelspacing=0.2, borderaxespad=0)
    panel(axes[1], "b", "The clearest triangle")

    if xyz is not None:
        corners = np.column_stack([rows_of(found[corner], regions) for corner in _CORNERS])
        ends = np.column_stack([corners.ravel(), np.roll(corners, -1, axis=1).ravel()])
        plot_brain_flow(xyz, ends, found["size"].to_numpy().repeat(3), axes[2], colour=colour)
        panel(axes[2], "c", "Significant loops")
        if cut := axes[2].get_xlabel():
            notes = [*notes, f"c: the {cut}."]
            axes[2].set_xlabel("")
    footer(figure, notes)
    return figure

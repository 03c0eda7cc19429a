"""The curl share beside its null, and the energy of the mean flow that repeats."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hodgeflow.plot.inference.parts import name_rows
from hodgeflow.plot.style import INK, KIND_COLOURS, MUTED, blank, footer, new_figure, panel, style


@style()
def nulls_figure(
    energy: pd.DataFrame,
    share: pd.DataFrame,
    reproducible: pd.DataFrame,
    caveats: Sequence[str] = (),
) -> Figure:
    figure = new_figure(2.4)
    left, middle, right = figure.subplots(1, 3)
    both = energy[["curl_share_null", "curl_share"]].to_numpy(float)
    left.scatter(*both.T, 14 if len(both) < 100 else 4, KIND_COLOURS["curl"], linewidths=0)
    limits = np.nanmin(both) - 0.02, np.nanmax(both) + 0.02
    left.plot(limits, limits, color=MUTED, linewidth=0.6, zorder=0)
    left.set(xlim=limits, ylim=limits, xlabel="Surrogates with no lead-lag", ylabel="Observed")
    difference = f"mean difference {share['excess'].iloc[0]:+.2g}".replace("-", "−")
    left.text(0.04, 0.96, difference, transform=left.transAxes, va="top")
    panel(left, "a", "Each subject's curl share")
    _energies(middle, reproducible[reproducible["scope"] == "own"], "The runs are too short")
    panel(middle, "b", "Common to both halves")
    _energies(right, reproducible[reproducible["scope"] == "shared"], "Needs two subjects")
    panel(right, "c", "Common to subjects")
    footer(
        figure,
        [
            "Bars show the mean and its standard error. Each p is from sign flips of subjects, and "
            "is uncorrected.",
            "Regional delays alone put some of the mean flow into curl, so curl here is no "
            "evidence of circulation.",
            *caveats,
        ],
    )
    return figure


def _energies(ax: Axes, table: pd.DataFrame, why_not: str) -> None:
    if table["energy"].isna().all():
        return blank(ax, why_not)
    colours = [KIND_COLOURS[part] for part in table["part"]]
    errors = {"xerr": table["se"].fillna(0), "error_kw": {"ecolor": INK, "elinewidth": 0.6}}
    ax.barh(range(len(table)), table["energy"], 0.6, color=colours, **errors)
    name_rows(ax, [f"{row.part}\np = {row.p:.2g}" for row in table.itertuples()])
    ax.set_xlabel("Energy of the mean flow (z⁴)")

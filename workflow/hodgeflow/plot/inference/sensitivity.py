"""Which findings hold in which variant, and the connectome among its rewirings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hodgeflow.plot.case_study import significant
from hodgeflow.plot.inference.parts import jitter
from hodgeflow.plot.style import (
    DIVERGING,
    INK,
    KIND_COLOURS,
    MUTED,
    SMALL,
    footer,
    new_figure,
    panel,
    shorten,
    style,
    symmetric_norm,
    wrap,
)

MOST = {"networks": 17, "triplets": 5}
_PREFIX = {"networks": "Divergence: ", "triplets": "Curl: "}
_GRAPH_MEASURES = ("curl_share", "gradient_share", "energy", "mean_flow")


@style()
def sensitivity_figure(
    summary: pd.DataFrame,
    rewired: pd.DataFrame,
    rewirings: pd.DataFrame,
    test: str,
    caveats: Sequence[str] = (),
) -> Figure:
    main = summary[summary["setting"] == "main"]
    rank = main["z"].abs().groupby(main["measure"]).rank(method="first", ascending=False)
    shown = main[~(rank > main["measure"].map(MOST))]
    heights = [0.9 + 0.19 * len(shown), 1.3][: 1 if rewired.empty else 2]
    figure = new_figure(sum(heights))
    parts = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    _grid(parts[0].subplots(), summary, shown)
    notes = [
        f"Numbers are estimates; the curl share's null is in brackets. Stars: significant ({test} "
        "for networks and triplets, else uncorrected). Grey: no test. The triplets shown are the "
        "main analysis' clearest."
    ]
    if not rewired.empty:
        axes, rows = parts[1].subplots(1, len(_GRAPH_MEASURES)), rewired.set_index("measure")
        for ax, measure in zip(axes, _GRAPH_MEASURES, strict=True):
            _among(ax, rows.loc[measure], rewirings[measure].iloc[1:])
        panel(axes[0], "b", f"The connectome (orange) among {len(rewirings) - 1} rewirings")
        notes.append("Rewired graphs keep each degree, but have fewer triangles and longer edges.")
    footer(figure, [*notes, *caveats])
    return figure


def _grid(ax: Axes, summary: pd.DataFrame, shown: pd.DataFrame) -> None:
    keys = pd.MultiIndex.from_frame(shown[["measure", "name"]])
    variants = summary.groupby(["setting", "value"], sort=False)
    columns = [table.set_index(["measure", "name"]).reindex(keys) for _, table in variants]
    z = np.column_stack([column["z"].to_numpy(float) for column in columns])
    norm: Normalize = symmetric_norm(z)
    colours = DIVERGING.with_extremes(bad="#dddddd")
    mesh = ax.pcolormesh(z, cmap=colours, norm=norm, edgecolors="white", linewidth=0.5)
    for x, column in enumerate(columns):
        for y, (row, star) in enumerate(zip(column.itertuples(), significant(column), strict=True)):
            text = "n/a" if pd.isna(row.estimate) else f"{row.estimate:.2g}{'*' * int(star)}"
            if keys[y][0] == "curl_share":
                text = f"{row.estimate:.2f}{'*' * int(star)} ({row.null:.2f})"
            colour = "white" if abs(z[y, x]) > 0.55 * (norm.vmax or 1) else INK
            size = min(SMALL, 50 / len(columns))
            ax.text(x + 0.5, y + 0.5, text, ha="center", va="center", color=colour, size=size)
    names = [
        _PREFIX.get(measure, "") + shorten(name, 36) + ": r with main" * (measure == "map")
        for measure, name in keys
    ]
    heads = ["main" if s == "main" else f"{s.split('_')[0]}\n{v}" for (s, v), _ in variants]
    ax.set_yticks(np.arange(len(keys)) + 0.5, names, parse_math=False)
    ax.set_xticks(np.arange(len(heads)) + 0.5, heads, size=min(SMALL, 50 / len(columns)))
    ax.invert_yaxis()
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.figure.colorbar(mesh, ax=ax, shrink=0.5, aspect=25, pad=0.01, label="z against the null")
    panel(ax, "a", "One setting changed at a time")


def _among(ax: Axes, row: pd.Series, null: pd.Series) -> None:
    ax.scatter(null, jitter(len(null)), 5, MUTED, linewidths=0)
    ax.scatter([row["observed"]], [0], 30, KIND_COLOURS["curl"], marker="D", linewidths=0)
    label = "\n".join([*wrap(row["name"], 1.6), f"p {row['p']:.2g}"])
    ax.set(yticks=[], ylim=(-0.5, 0.5))
    ax.set_xlabel(label, size=SMALL)
    ax.margins(x=0.12)
    ax.locator_params(axis="x", nbins=3)
    ax.spines["left"].set_visible(False)

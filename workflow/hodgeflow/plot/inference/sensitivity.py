"""Which findings hold in which variant, the graph among its rewirings, and edge weights."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hodgeflow.plot.case_study import significant
from hodgeflow.plot.inference.parts import jitter, name_rows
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

MOST = {"networks": 17, "network_latency": 17, "triplets": 5}
MOST_MODELS = 20
_PREFIX = {"networks": "Divergence: ", "network_latency": "Latency: ", "triplets": "Curl: "}
_GRAPH_MEASURES = ("curl_share", "gradient_share", "energy", "mean_flow")


@style()
def sensitivity_figure(
    summary: pd.DataFrame,
    rewired: pd.DataFrame,
    rewirings: pd.DataFrame,
    test: str,
    caveats: Sequence[str] = (),
    *,
    weights: pd.DataFrame | None = None,
    models: pd.DataFrame | None = None,
) -> Figure:
    main = summary[summary["setting"] == "main"]
    rank = main["z"].abs().groupby(main["measure"]).rank(method="first", ascending=False)
    shown = main[~(rank > main["measure"].map(MOST))]
    heights = [0.9 + 0.19 * len(shown)]
    if models is not None and len(models):
        heights.append(0.8 + 0.19 * min(models.groupby(["model", "measure"]).ngroups, MOST_MODELS))
    heights += [1.3] * (not rewired.empty) + [1.6] * (weights is not None)
    figure = new_figure(sum(heights))
    parts = iter(figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0])
    letters = iter("bcd")
    _grid(next(parts).subplots(), summary, shown)
    notes = [
        "a: numbers are estimates, with divergence and curl in products of z-scores, energy in "
        "their squares and latency in seconds. The curl share's null is in brackets. A star marks "
        f"a significant one ({test} for networks and triplets, else uncorrected), and grey cells "
        "have no test. The triplets shown are the main analysis' clearest."
    ]
    if models is not None and len(models):
        notes.append(_models(next(parts).subplots(), models, next(letters)))
    if not rewired.empty:
        axes, rows = next(parts).subplots(1, len(_GRAPH_MEASURES)), rewired.set_index("measure")
        for ax, measure in zip(axes, _GRAPH_MEASURES, strict=True):
            _among(ax, rows.loc[measure], rewirings[measure].iloc[1:])
        title = f"The study's graph (orange) among {len(rewirings) - 1} rewirings"
        panel(axes[0], next(letters), title)
        notes.append(
            "Rewired graphs keep each degree, but not the triangles or the edges' lengths."
        )
    if weights is not None:
        notes.append(_weights(next(parts).subplots(1, 2), weights, next(letters)))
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
            if keys[y][0] == "curl_share" and pd.notna(row.estimate):
                text = f"{row.estimate:.2f}{'*' * int(star)} ({row.null:.2f})"
            text = f"−{text[1:]}" if text.startswith("-") else text
            colour = "white" if abs(z[y, x]) > 0.55 * (norm.vmax or 1) else INK
            size = min(SMALL, 50 / len(columns))
            ax.text(x + 0.5, y + 0.5, text, ha="center", va="center", color=colour, size=size)
    names = [
        _PREFIX.get(measure, "") + shorten(name, 36) + ": r with main" * (measure == "map")
        for measure, name in keys
    ]
    _label(ax, names, summary)
    ax.figure.colorbar(mesh, ax=ax, shrink=0.5, aspect=25, pad=0.01, label="z against the null")
    panel(ax, "a", "One setting changed at a time")


def _label(ax: Axes, names: Sequence[str], table: pd.DataFrame) -> None:
    """Name the rows of a grid that has a column for each of the table's variants."""
    variants = table[["setting", "value"]].drop_duplicates().to_numpy()
    heads = ["main" if s == "main" else f"{s.split('_')[0]}\n{v}" for s, v in variants]
    ax.set_yticks(np.arange(len(names)) + 0.5, names, parse_math=False)
    ax.set_xticks(np.arange(len(heads)) + 0.5, heads, size=min(SMALL, 50 / len(heads)))
    ax.invert_yaxis()
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def _models(ax: Axes, models: pd.DataFrame, letter: str) -> str:
    tables = list(models.groupby(["model", "measure"], sort=False))
    tables.sort(key=lambda named: named[1]["holds"].isna().all())  # those with an effect first
    shown, width = tables[:MOST_MODELS], models.groupby(["setting", "value"]).ngroups
    shares = np.full((len(shown), width), np.nan)
    for y, (_, table) in enumerate(shown):
        for x, (_, rows) in enumerate(table.groupby(["setting", "value"], sort=False)):
            holds, count = rows["holds"].dropna().astype(bool), rows["significant_places"].iloc[0]
            lacking = pd.isna(count) or table["holds"].notna().any()
            text = "n/a" if lacking else f"({count:.0f})"
            if len(holds):
                shares[y, x], text = holds.mean(), f"{holds.sum()}/{len(holds)}"
            look = {"color": "white" if shares[y, x] > 0.6 else INK, "size": min(SMALL, 50 / width)}
            ax.text(x + 0.5, y + 0.5, text, look, ha="center", va="center")
    colours = colormaps["Greens"].with_extremes(bad="#dddddd")
    mesh = ax.pcolormesh(shares, cmap=colours, vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
    _label(ax, [f"{shorten(model, 20)}: {measure}" for (model, measure), _ in shown], models)
    ax.figure.colorbar(mesh, ax=ax, aspect=15, pad=0.01, label="share")
    panel(ax, letter, "The models' significant effects that hold")
    return (
        "Models: of the main analysis' significant places that a variant has, how many stay "
        "significant with the same sign (F has no sign). Where the main analysis has none, the "
        "variant's own number is in brackets."
    ) + f" The first {len(shown)} of {len(tables)} are shown." * (len(shown) < len(tables))


def _weights(axes: Sequence[Axes], weights: pd.DataFrame, letter: str) -> str:
    rows = np.arange(len(weights))
    maps = {"potential_r": INK, "divergence_r": MUTED}
    for ax, columns in zip(axes, (KIND_COLOURS, maps), strict=True):
        for place, (column, colour) in enumerate(columns.items()):
            y = rows + 0.27 * (place - (len(columns) - 1) / 2)
            ax.barh(y, weights[column], 0.25, color=colour, label=column.removesuffix("_r"))
            ax.scatter(weights[f"{column}_null"], y, 9, "white", edgecolors=INK, lw=0.5, zorder=3)
        name_rows(ax, list(weights["weighting"]))
        ax.set_xlim(right=1.03)
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    axes[0].set_xlabel("share of the weighted energy", size=SMALL)
    axes[1].set_xlabel("r with the unweighted map", size=SMALL)
    panel(axes[0], letter, "The group's mean flow under edge weights")
    return "Weights: circles are for noise alone, the subjects' departures from the mean. No test."


def _among(ax: Axes, row: pd.Series, null: pd.Series) -> None:
    ax.scatter(null, jitter(len(null)), 5, MUTED, linewidths=0)
    ax.scatter([row["observed"]], [0], 30, KIND_COLOURS["curl"], marker="D", linewidths=0)
    label = "\n".join([*wrap(row["name"], 1.6), f"p {row['p']:.2g}"])
    ax.set(yticks=[], ylim=(-0.5, 0.5))
    ax.set_xlabel(label, size=SMALL)
    ax.margins(x=0.12)
    ax.locator_params(axis="x", nbins=3)
    ax.spines["left"].set_visible(False)

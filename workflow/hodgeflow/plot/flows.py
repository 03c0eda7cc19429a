"""The mean flow by pair of regions, network and triplet of networks: figure 7 of the paper."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from hodgeflow.arrays import Floats, Ints
from hodgeflow.plot.case_study import (
    bars,
    memberships,
    rows_of,
    short_names,
    significant,
    strongest,
)
from hodgeflow.plot.style import (
    FAINT,
    FLOW_MAP,
    INK,
    MUTED,
    SMALL,
    blank,
    footer,
    network_colours,
    new_figure,
    panel,
    style,
)

MOST_NETWORKS = 24
MOST_TRIPLETS = 30


@style()
def flows_figure(
    regions: pd.DataFrame,
    networks: Sequence[str],
    edges_table: pd.DataFrame,
    networks_table: pd.DataFrame,
    triplets_table: pd.DataFrame,
    caveats: Sequence[str] = (),
    *,
    untestable: Collection[str] = (),
) -> Figure:
    """The gradient and curl parts as one matrix, the networks' divergence and the triplets' curl.

    As in the paper, a cell below the diagonal is positive when the gradient part flows from its row
    to its column, and the mirrored cell above is positive when the curl part flows the same way.
    ``untestable`` has ``networks`` or ``triplets`` if nothing in that table could be significant.
    """
    rows = max(min(len(networks_table), MOST_NETWORKS), min(len(triplets_table), MOST_TRIPLETS))
    lower = 0.65 + 0.1 * max(rows, 8) if rows else 0.0
    figure = new_figure(4.6 + lower)
    grid = figure.add_gridspec(2, 1, height_ratios=[4.6, lower]) if rows else None
    top = figure.add_subfigure(grid[0]) if grid else figure
    colours = network_colours(networks)
    notes = _matrix(top.add_subplot(), regions, colours, edges_table)
    if grid:
        left, right = figure.add_subfigure(grid[1]).subplots(1, 2)
        notes += _divergence(left, networks_table, colours) + _curl(right, triplets_table)
        panel(
            left, "b", "Divergence by network" + _passed(networks_table, "networks" in untestable)
        )
        panel(right, "c", "Curl by triplet" + _passed(triplets_table, "triplets" in untestable))
        tested = [table for table in (networks_table, triplets_table) if len(table)]
        errors = any(table["se"].notna().any() for table in tested)
        starred = any(significant(table).any() for table in tested)
        notes.append(
            ("Error bars are 3 standard errors." if errors else "One subject gives no error bars.")
            + " A star marks a significant mean." * starred
        )
    else:
        notes.append("Network divergence and triplet curl are left out: there are no networks.")
    footer(figure, [*caveats, *notes])
    return figure


def _matrix(
    ax: Axes, regions: pd.DataFrame, colours: dict[str, str], edges: pd.DataFrame
) -> list[str]:
    count, member = len(regions), memberships(regions, list(colours))
    place = np.argsort(np.argsort(member, kind="stable"))
    source, target = (place[rows_of(edges[end], regions)] for end in ("source", "target"))
    later, earlier = np.maximum(source, target), np.minimum(source, target)
    sign = np.where(source > target, 1, -1)  # of a flow from the later region to the earlier
    rounding = 1e-9 * np.abs(edges["flow"].to_numpy(dtype=float)).max(initial=0.0)
    for kind, cells, bottom, label in (
        (
            "gradient",
            (later, earlier),
            0.02,
            "Gradient (z²), below the diagonal\n+ row leads column",
        ),
        ("curl", (earlier, later), 0.56, "Curl (z²), above the diagonal\n+ column leads row"),
    ):
        values = sign * edges[kind].to_numpy(dtype=float)
        matrix = np.full((count, count), np.nan, dtype=np.float32)
        matrix[cells] = values
        limit = _colour_limit(values, rounding)
        image = ax.imshow(
            matrix,
            cmap=FLOW_MAP,
            norm=Normalize(-limit, limit),
            extent=(0.5, count + 0.5, count + 0.5, 0.5),
            interpolation="nearest" if count <= 1200 else "antialiased",
            gid=kind,
        )
        scale = ax.inset_axes((1.04, bottom, 0.025, 0.42))
        clipped = (np.abs(values) > limit).any()
        ax.figure.colorbar(image, cax=scale, label=label, extend="both" if clipped else "neither")
    ax.plot([0.5, count + 0.5], [0.5, count + 0.5], color=MUTED, linewidth=0.5)
    ax.spines[:].set(visible=True, color=MUTED)
    panel(ax, "a", "Mean flow between regions" + ", ordered by network" * bool(colours))
    notes = ["a: white cells are pairs without an edge. Each half has its own colour scale."]
    if colours:
        return notes + _network_strips(ax, member, colours)
    ax.set(xlabel="Region, in matrix order", ylabel="Region, in matrix order")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    return notes


def _colour_limit(values: Floats, rounding: float) -> float:
    """The 99th percentile of many edges, so that a few do not pale the rest. Never mere noise."""
    size = np.abs(values)[np.abs(values) > rounding]
    if not len(size):
        return rounding * 1e9 or 1.0
    return float(np.quantile(size, 0.99 if len(size) > 100 else 1.0))


def _network_strips(ax: Axes, member: Ints, colours: dict[str, str]) -> list[str]:
    """A coloured band along two sides of the matrix, named down the left."""
    count, band = len(member), 0.018
    groups, sizes = np.unique(member, return_counts=True)
    names, fills = short_names([*colours, "(no network)"]), [*colours.values(), FAINT]
    starts = np.cumsum(sizes) - sizes + 0.5
    ax.set(xticks=[], yticks=[])
    for group, start, size in zip(groups, starts, sizes, strict=True):
        for strip, transform in (
            (Rectangle((-band, start), band, size), ax.get_yaxis_transform()),
            (Rectangle((start, -band), size, band), ax.get_xaxis_transform()),
        ):
            strip.set(transform=transform, facecolor=fills[group], clip_on=False)
            ax.add_artist(strip)
    if len(groups) > 36:
        return [f"a: the {len(colours):,} networks are too many to name."]
    ax.hlines(starts[1:], 0.5, count + 0.5, color=MUTED, linewidth=0.3)
    ax.vlines(starts[1:], 0.5, count + 0.5, color=MUTED, linewidth=0.3)
    centres = starts + sizes / 2
    for group, centre, y in zip(groups, centres, _spread(centres, count), strict=True):
        ax.annotate(
            names[group],
            (-band, centre),
            (-0.05, y),
            xycoords=ax.get_yaxis_transform(),
            ha="right",
            va="center",
            fontsize=SMALL + 0.5,
            annotation_clip=False,
            arrowprops={"arrowstyle": "-", "color": INK, "lw": 0.4, "relpos": (1, 0.5)}
            | {"shrinkA": 0, "shrinkB": 0, "patchA": None},
        )
    return []


def _spread(centres: Floats, count: int) -> Floats:
    """The nearest places to ``centres`` that leave a line of text between labels."""
    from scipy.optimize import isotonic_regression

    steps = 0.026 * count * np.arange(len(centres))
    return np.clip(isotonic_regression(centres - steps).x, 0.5, count + 0.5 - steps[-1]) + steps


def _passed(table: pd.DataFrame, untestable: bool) -> str:
    if table.empty:
        return ""
    return ": not testable" if untestable else f": {significant(table).sum() or 'none'} significant"


def _divergence(ax: Axes, table: pd.DataFrame, colours: dict[str, str]) -> list[str]:
    if table.empty:
        blank(ax, "Left out: there are no networks.")
        return []
    shown = strongest(table, MOST_NETWORKS)
    names = shown["network"].tolist()
    fills = [colours.get(name, FAINT) for name in names]
    labels = short_names(names, 22)
    bars(ax, labels, shown["mean"], fills, significant(shown), 3 * shown["se"], slots=4)
    ax.set_xlabel("← leads    Divergence (z²)    follows →")
    return _selection("b", shown, table, "networks")


def _curl(ax: Axes, table: pd.DataFrame) -> list[str]:
    if table.empty:
        blank(ax, "Left out: no triangle\njoins three different networks.")
        return []
    shown = strongest(table, MOST_TRIPLETS).sort_values("mean", ascending=False, kind="stable")
    names = short_names(shown[["first", "second", "third"]].to_numpy().ravel(), 17)
    labels = [
        " → ".join(names[3 * row : 3 * row + 3]) + f" ({triangles:,})"
        for row, triangles in enumerate(shown["triangles"])
    ]
    fills = FLOW_MAP(np.where(shown["mean"] < 0, 0.25, 0.75))
    bars(ax, labels, shown["mean"], fills, significant(shown), 3 * shown["se"], slots=4)
    ax.set_xlabel("← against    Curl (z²)    along →")
    reading = (
        "c: networks stand in the order of group/triplets.tsv. Positive curl runs along the "
        "arrows, and negative curl against them. Brackets count the triangles."
    )
    return [reading, *_selection("c", shown, table, "triplets")]


def _selection(letter: str, shown: pd.DataFrame, table: pd.DataFrame, what: str) -> list[str]:
    if len(shown) == len(table):
        return []
    passed = significant(table).sum()
    first = f", significant ones first ({significant(shown).sum()} of {passed:,})" if passed else ""
    return [f"{letter}: the {len(shown)} of {len(table):,} {what} with the largest means{first}."]

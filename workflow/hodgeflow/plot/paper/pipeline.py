"""Figure 5: the pipeline, with a study's own matrices."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import Figure
from scipy import sparse

from hodgeflow.arrays import Floats
from hodgeflow.plot.paper.simplices import counts, draw_brain_complex
from hodgeflow.plot.style import (
    DIVERGING,
    FLOW_MAP,
    MUTED,
    blank,
    footer,
    new_figure,
    panel,
    shorten,
    style,
    symmetric_norm,
)
from hodgeflow.signals.toolbox.illustrations import Excerpt
from hodgeflow.topology.complex import SimplicialComplex

_MOST_COLUMNS = 1500


@style()
def pipeline_figure(
    K: SimplicialComplex,
    regions: pd.DataFrame,
    matrix: Floats,
    run: Excerpt,
    subject: str,
    title: str = "Group connectome",
) -> Figure:
    """From the graph's weights to its boundary matrices, and from a run to its divergence."""
    figure = new_figure(5.6)
    domain, operators, signal = figure.subfigures(
        3, 1, squeeze=False, height_ratios=[1.25, 0.9, 1.05]
    ).flat

    weights, graph, brain = domain.subplots(1, 3, width_ratios=[1.15, 1, 1])
    logs = np.log10(np.where(matrix > 0, matrix, np.nan))
    _image(weights, logs, "region", "region", "viridis", None, "log₁₀ weight")
    panel(weights, "a", title)
    adjacency = K.laplacian(0).toarray() < 0
    _image(graph, 1.0 * adjacency, "region", "region", "Greys", Normalize(0, 1))
    density = adjacency.sum() / (K.size(0) * (K.size(0) - 1))
    panel(graph, "b", f"Graph: top {100 * density:.3g}% of pairs")
    for ax in (weights, graph):
        ax.set_aspect("equal")
    notes = draw_brain_complex(brain, K, regions, "top")
    brain.set_xlabel(counts(K, ",\n"))
    panel(brain, "c", "Simplicial complex")

    first, second = operators.subplots(1, 2)
    _entries(first, K.boundary(1), "region", "edge")
    panel(first, "d", f"B₁: {K.size(0):,} × {K.size(1):,}")
    _entries(second, K.boundary(2), "edge", "triangle")
    panel(second, "e", f"B₂: {K.size(1):,} × {K.size(2):,}")

    steps = signal.subplots(1, 3)
    for ax, letter, title, values, rows, colours in (
        (steps[0], "f", "Cleaned, z-scored series", run.series, "region", DIVERGING),
        (steps[1], "g", "Lead-lag flow on the edges", run.flow, "edge", FLOW_MAP),
        (steps[2], "h", "Its divergence, B₁ · flow", run.divergence, "region", DIVERGING),
    ):
        size = np.abs(values[np.isfinite(values)])
        norm = symmetric_norm(np.quantile(size, 0.99) if size.size else 1)
        _image(ax, values.T, rows, "frame", colours, norm, "")
        panel(ax, letter, title)
    for ax in (weights, graph, steps[0], steps[1]):
        ax.annotate(
            "→",
            (1.0, 1.0),
            (16, 6),
            xycoords="axes fraction",
            textcoords="offset points",
            color=MUTED,
            size=10,
        ).set_in_layout(False)
    explained = (
        "In d and e, purple is −1 and orange is 1. Panels f to h show "
        f"{len(run.series):,} frames of subject {shorten(subject, 60)}; their colours end "
        "at the 99th percentile of size, and frames that are not used are white."
    )
    footer(figure, [explained, *notes])
    return figure


def _image(
    ax: Axes,
    values: Floats,
    rows: str,
    columns: str,
    colours: str | Colormap,
    norm: Normalize | None,
    scale: str | None = None,
) -> None:
    height, width = values.shape
    extent = (0.5, width + 0.5, height + 0.5, 0.5)
    image = ax.imshow(values, colours, norm, aspect="auto", extent=extent, interpolation="nearest")
    ax.set(xlabel=columns, ylabel=rows)
    ax.locator_params(integer=True, nbins=5)
    if scale is not None:
        ax.figure.colorbar(image, ax=ax, label=scale, shrink=0.8, aspect=25, pad=0.03)


def _entries(ax: Axes, matrix: sparse.sparray, rows: str, columns: str) -> None:
    """A dot for each entry of a sparse matrix."""
    if matrix.nnz == 0:
        blank(ax, f"no {columns}s")
        return
    step = -(-matrix.shape[1] // _MOST_COLUMNS)
    entries = matrix[:, ::step].tocoo()
    area = float(np.clip(1500 / entries.nnz, 0.4, 12))
    for sign, shade in ((-1, 0.1), (1, 0.78)):
        chosen = entries.data == sign
        x, y = step * entries.col[chosen] + 1, entries.row[chosen] + 1
        ax.scatter(x, y, area, color=FLOW_MAP(shade), marker="s", linewidths=0)
    ax.set(xlim=(0.5, matrix.shape[1] + 0.5), ylim=(matrix.shape[0] + 0.5, 0.5))
    ax.set(xlabel=columns if step == 1 else f"{columns} (1 in {step:,} drawn)", ylabel=rows)
    ax.locator_params(integer=True, nbins=5)

"""Values against frequency, and small matrices."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import finite, unmasked
from hodgeflow.labels import along, names_of, overlap
from hodgeflow.plot.style import (
    FAINT,
    FLOW_MAP,
    KIND_COLOURS,
    SMALL,
    blank,
    new_figure,
    style,
    symmetric_norm,
)
from hodgeflow.signals.spectrum import Eigenbasis


@style()
def plot_spectrum(
    basis: Eigenbasis, values: ArrayLike, ax: Axes | None = None, *, label: str = "coefficient"
) -> Axes:
    """A value for each mode, such as a Fourier coefficient or a gain, at the mode's frequency.

    Parameters
    ----------
    basis : Eigenbasis
        The modes, from :func:`eigenbasis`.
    values : array of shape (modes,)
        In any unit.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    label : str, optional
        The label of the vertical axis.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with ``ax.figure.savefig``.

    See Also
    --------
    fourier
    """
    heights = finite(basis.by_mode(values, "values"), "values")
    if heights.shape != basis.values.shape:
        raise ValueError(f"values has shape {heights.shape} for {len(basis.values)} modes")
    if ax is None:
        ax = new_figure(2.2, 3.5).add_subplot()
    ax.axhline(0, color=FAINT, linewidth=0.6)
    for (kind, colour), marker in zip(KIND_COLOURS.items(), "o^s", strict=True):
        if (modes := basis.kinds == kind).any():
            ax.plot(basis.values[modes], heights[modes], marker, color=colour, ms=2.5, label=kind)
    ax.set(xlabel="frequency (eigenvalue)", ylabel=label)
    ax.legend(handletextpad=0)
    return ax


@style()
def plot_matrix(
    matrix: ArrayLike | sparse.sparray,
    rows: Sequence[object],
    columns: Sequence[object],
    ax: Axes | None = None,
) -> Axes:
    """A small matrix, such as a boundary, with its entries written out. Zeros stay empty.

    Parameters
    ----------
    matrix : array or sparse array of shape (rows, columns)
        The entries, in any unit.
    rows : sequence
        A name for each row.
    columns : sequence
        A name for each column.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with ``ax.figure.savefig``.

    Examples
    --------
    >>> [text.get_text() for text in plot_matrix([[-1], [0], [1]], "abc", ["ac"]).texts]
    ['−1', '1']
    """
    for axis, names in enumerate((rows, columns)):
        if overlap(names_of(matrix, axis) or (), names):
            matrix = along(matrix, axis, list(names), "matrix", ("rows", "columns")[axis])
    values = finite(sparse.csr_array(unmasked(matrix, "matrix")).toarray(), "matrix")
    if values.shape != (len(rows), len(columns)):
        raise ValueError(f"matrix is {values.shape}, but the names are {len(rows), len(columns)}")
    if ax is None:
        ax = new_figure(3.0, 3.5).add_subplot()
    blank(ax)
    shades = symmetric_norm(2.2 * values)
    ax.pcolormesh(values, cmap=FLOW_MAP, norm=shades, edgecolors="white", linewidth=1)
    for i, j in np.argwhere(values):
        text = f"{values[i, j]:.3g}".replace("-", "−")
        ax.text(j + 0.5, i + 0.5, text, ha="center", va="center", size=SMALL)
    ax.set_xticks(np.arange(len(columns)) + 0.5, map(str, columns), parse_math=False)
    ax.set_yticks(np.arange(len(rows)) + 0.5, map(str, rows), parse_math=False)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.set(ylim=(len(rows), 0), aspect="equal")
    return ax

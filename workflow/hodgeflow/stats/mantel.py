"""Do two symmetric matrices agree better than they would with one's regions shuffled?"""

import math

import numpy as np

from hodgeflow.arrays import Floats


def ranked(matrix: Floats) -> Floats:
    """The ranks of a symmetric matrix's pairs, ties sharing their mean rank."""
    upper = np.triu_indices(len(matrix), 1)
    _, position, counts = np.unique(matrix[upper], return_inverse=True, return_counts=True)
    ranks = np.zeros(matrix.shape)
    ranks[upper] = (np.cumsum(counts) - (counts - 1) / 2)[position]
    return ranks + ranks.T


def mantel(first: Floats, second: Floats) -> tuple[float, float]:
    """The correlation over pairs, and its z among all shuffles of the regions.

    The variance over shuffles is Mantel's (1967) closed form. Both are NaN with fewer than four
    regions or with a constant matrix.
    """
    n = len(first)
    if n < 4:
        return math.nan, math.nan
    x, y = centred(first), centred(second)
    bx, by = float(np.vdot(x, x)), float(np.vdot(y, y))
    if bx == 0 or by == 0:
        return math.nan, math.nan
    dx, dy = (float(np.square(matrix.sum(axis=1)).sum()) for matrix in (x, y))
    variance = (
        2 * bx * by
        + 4 * (dx - bx) * (dy - by) / (n - 2)
        + (2 * bx - 4 * dx) * (2 * by - 4 * dy) / ((n - 2) * (n - 3))
    ) / (n * (n - 1))
    product = float(np.vdot(x, y))
    return product / math.sqrt(bx * by), product / math.sqrt(variance) if variance > 0 else math.nan


def centred(matrix: Floats) -> Floats:
    """Less the mean over pairs, with zeros on the diagonal."""
    result = matrix - (matrix.sum() - np.trace(matrix)) / (matrix.size - len(matrix))
    np.fill_diagonal(result, 0)
    return result

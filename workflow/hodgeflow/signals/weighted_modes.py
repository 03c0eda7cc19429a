"""The lowest and highest curl modes of a weighted complex, without any dense matrix.

Weights spread the eigenvalues over as many orders of magnitude as they span themselves, and no
iteration on the Laplacian would reach the lowest. These are the highest of its pseudo-inverse,
which is P W^½ U⁺ W^½ P, with P the curl projector and U the unweighted up Laplacian.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, eigsh

from hodgeflow.arrays import Floats
from hodgeflow.signals.decomposition import decompose
from hodgeflow.topology.weighted import Weighted


def weighted_curl_ends(K: Weighted, order: int, count: int) -> tuple[Floats, Floats]:
    """``count`` eigenpairs of the up Laplacian from each end of its nonzero spectrum."""
    up, plain = K.laplacian(order, "up"), K.plain.laplacian(order, "up")
    jacobi = sparse.diags_array(1 / plain.diagonal().clip(1))

    def inverse(signal: Floats) -> Floats:
        # The second projection removes rounding, which would leave the system without a solution.
        wanted = decompose(K.plain, K.root * decompose(K, signal, order).curl, order).curl
        solution, failed = cg(plain, wanted, rtol=1e-12, M=jacobi)
        if failed:
            raise ValueError("the curl modes did not converge: ask for all with a large curl_ends")
        return decompose(K, K.root * solution, order).curl

    high_values, high = _highest(up.dot, count, np.zeros((K.size(order), 0)))
    inverses, low = _highest(inverse, count, high)
    return np.r_[1 / inverses[::-1], high_values], np.hstack([low[:, ::-1], high])


def _highest(
    operator: Callable[[Floats], Floats], count: int, without: Floats
) -> tuple[Floats, Floats]:
    """The highest eigenpairs that are orthogonal to the columns ``without``, the highest last.

    Lanczos can miss copies of a repeated eigenvalue, so it runs until nothing higher is left.
    """
    size, rng = len(without), np.random.default_rng(0)

    def beside(known: Floats, k: int) -> tuple[Floats, Floats]:
        def deflated(signal: Floats) -> Floats:
            image = operator(signal - known @ (signal @ known))
            return image - known @ (image @ known)

        linear = LinearOperator((size, size), deflated, dtype=float)
        return eigsh(linear, k, which="LA", v0=rng.standard_normal(size), tol=1e-10)

    values, vectors = beside(without, count)
    while True:
        (value,), vector = beside(np.hstack([without, vectors]), 1)
        if value <= values[0] * (1 + 1e-8):
            return values, vectors
        values[0], vectors[:, :1] = value, vector
        rising = np.argsort(values)
        values, vectors = values[rising], vectors[:, rising]

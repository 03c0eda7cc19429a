"""Projection onto the span of sparse columns, quick for thousands of signals at once.

The projection of f onto the columns of M is M G⁻¹ Mᵀf with G = MᵀM, and its energy is ‖L⁻¹ Mᵀf‖²
with G = LLᵀ. SuperLU would solve for one signal after another. Here L is found in rounds: each
eliminates columns of which no two overlap, and is then one sparse product for all signals. What
is left when the rounds stop paying is factored as a dense matrix.
"""

import numpy as np
from scipy import linalg, sparse
from scipy.linalg.blas import dtrsm, dtrsv

from hodgeflow.arrays import Floats, Ints

_DENSE = 0.15  # from about this share of nonzero entries on, dense products are the faster
_SMALLEST_ROUND = 16


class Cholesky:
    """The factor L of a symmetric positive definite matrix G.

    >>> factor = Cholesky(sparse.csr_array([[2.0, 1.0], [1.0, 2.0]]))
    >>> factor.solve(np.array([[3.0], [3.0]])).round(9).tolist()
    [[1.0], [1.0]]
    """

    def __init__(self, matrix: sparse.sparray) -> None:
        size, matrix = matrix.shape[0], sparse.csr_array(matrix)
        left, self._scale = np.arange(size), np.ones((size, 1))
        order, rounds, done = [], [], 0
        entries = [(np.zeros(0), left[:0], left[:0])]
        while matrix.nnz < _DENSE * len(left) ** 2:
            pivots = _apart(matrix)
            if len(pivots) < _SMALLEST_ROUND:
                break
            rounds.append(slice(done, done := done + len(pivots)))
            order.append(left[pivots])
            self._scale[rounds[-1], 0] = scale = matrix.diagonal()[pivots] ** -0.5
            rest = np.delete(np.arange(len(left)), pivots)
            left, matrix = left[rest], matrix[rest]
            below = (matrix[:, pivots] @ sparse.diags_array(scale)).tocoo()
            entries.append((below.data, left[below.row], order[-1][below.col]))
            matrix = (matrix[:, rest] - below @ below.T).tocsr()
        self._order, self._tail = np.concatenate([*order, left]), slice(done, size)
        self._place = np.argsort(self._order)
        self._dense = linalg.cholesky(matrix.toarray().T, lower=True, overwrite_a=True)
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        lower = sparse.csr_array((values, (self._place[rows], self._place[columns])), (size, size))
        upper = lower.T.tocsr()
        self._forward = [(part, lower[part]) for part in [*rounds, self._tail]]
        self._backward = [(part, upper[part]) for part in reversed(rounds)]

    def energy(self, columns: Floats) -> Floats:
        """cᵀ G⁻¹ c for each column c."""
        whitened = self._whiten(columns)
        return np.einsum("ij,ij->j", whitened, whitened)

    def solve(self, columns: Floats) -> Floats:
        """G⁻¹ c for each column c."""
        values = self._whiten(columns)
        self._solve_tail(values, transposed=True)
        for part, above in self._backward:
            values[part] = (values[part] - above @ values) * self._scale[part]
        return values[self._place]

    def _whiten(self, columns: Floats) -> Floats:
        values = columns.take(self._order, axis=0)
        for part, below in self._forward:
            if below.nnz:
                values[part] -= below @ values
            values[part] *= self._scale[part]
        self._solve_tail(values, transposed=False)
        return values

    def _solve_tail(self, values: Floats, transposed: bool) -> None:
        tail = values[self._tail].T
        if tail.shape[1] and len(tail) == 1:
            tail[0] = dtrsv(self._dense, tail[0], lower=1, trans=transposed)
        elif tail.size:
            tail[:] = dtrsm(1.0, self._dense, tail, side=1, lower=1, trans_a=not transposed)


def _apart(matrix: sparse.csr_array) -> Ints:
    """The rows with fewer entries than any row that they touch, so no two of them touch."""
    size, degree = matrix.shape[0], np.diff(matrix.indptr).astype(np.intp)
    key = degree * size + np.random.default_rng(0).permutation(size)
    least = np.minimum.reduceat(key[matrix.indices], matrix.indptr[:-1])
    chosen = np.flatnonzero(key == least)
    # Rounding can cancel an entry but not its mirror image, which would let two through.
    return chosen[np.diff(matrix[chosen][:, chosen].indptr) == 1]


class Columns:
    """A matrix M of sparse columns, cut to the rows in use. Well-filled columns are held dense."""

    def __init__(self, matrix: sparse.sparray) -> None:
        matrix = sparse.csc_array(matrix)
        self.support: Ints = np.flatnonzero(np.bincount(matrix.indices))
        """The rows in which some column is not zero."""
        matrix = matrix[self.support]
        thin = np.diff(matrix.indptr) <= _DENSE * len(self.support)
        self._filled = np.flatnonzero(~thin)
        self._dense = matrix[:, self._filled].toarray()
        self._thin = (matrix @ sparse.diags_array(thin.astype(np.float64))).tocsc()
        self._thin.eliminate_zeros()

    def gram(self) -> sparse.sparray:
        """MᵀM."""
        place = sparse.eye_array(self._thin.shape[1], format="csr")[self._filled]
        across = sparse.csr_array(self._thin.T @ self._dense) @ place
        among = place.T @ sparse.csr_array(self._dense.T @ self._dense) @ place
        return self._thin.T @ self._thin + across + across.T + among

    def products(self, supported: Floats) -> Floats:
        """Mᵀf, from the rows ``support`` of f."""
        products = self._thin.T @ supported
        products[self._filled] = self._dense.T @ supported
        return products

    def combine(self, weights: Floats) -> Floats:
        """The rows ``support`` of M · weights."""
        return self._thin @ weights + self._dense @ weights[self._filled]


class Span:
    """The span of independent sparse columns. Called on signals as columns, it projects them.

    >>> Span(sparse.csc_array([[1.0], [1.0], [0.0]]))(np.array([2.0, 0.0, 5.0])).round(9).tolist()
    [1.0, 1.0, 0.0]
    """

    def __init__(self, basis: sparse.sparray) -> None:
        self._columns = Columns(basis)
        self._gram = Cholesky(self._columns.gram())
        self.support = self._columns.support

    def energy(self, supported: Floats) -> Floats:
        """Each projection's sum of squares, from the signals' rows ``support``."""
        return self._gram.energy(self._columns.products(supported))

    def __call__(self, signals: Floats) -> Floats:
        supported = signals[self.support].reshape(len(self.support), -1)
        first = self._project(supported)
        projected = np.zeros((len(signals), supported.shape[1]))
        # The normal equations square the condition number; one refinement wins that back.
        projected[self.support] = first + self._project(supported - first)
        return projected.reshape(signals.shape)

    def _project(self, supported: Floats) -> Floats:
        return self._columns.combine(self._gram.solve(self._columns.products(supported)))

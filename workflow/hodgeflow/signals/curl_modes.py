"""The lowest and highest curl modes, without any dense matrix of edges."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from hodgeflow.arrays import Floats
from hodgeflow.signals.decomposition import decompose
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import harmonic_basis, laplacian_pseudoinverse

_ROUNDS, _REFRESH = 500, 16
_DENSE_NODES, _DENSE_HOLES = 2000, 200  # up to here dense projectors are the cheaper


def plain_curl_ends(K: SimplicialComplex, order: int, count: int) -> tuple[Floats, Floats]:
    """``count`` eigenpairs of the up Laplacian from each end of its nonzero spectrum."""
    up, size = K.laplacian(order, "up"), K.size(order)
    start, other = np.random.default_rng(0).standard_normal((2, size))
    if K.size(order + 1) < 4 * size:
        # With few triangles, eigenvalues repeat and crowd near zero. Lanczos would miss copies
        # of the first kind, and take very long over the second.
        top = float(eigsh(up, 1, which="LA", v0=start, tol=1e-4)[0][0]) * 1.01
        low_values, low = _filtered(K, order, up, count, top)
        high_values, high = _highest(K, order, up, count, top, low)
    else:
        width = min(size, max(4 * count, 40))
        high_values, high = eigsh(up, count, which="LA", v0=start, ncv=width, tol=1e-11)
        top = 1.01 * high_values[-1]
        if _highest_left(up, high, other) > high_values[0] + 1e-10 * top:  # a copy was missed
            high_values, high = _highest(K, order, up, count, top)
        given = K, order, up, count, top, high
        low_values, low = _preconditioned(*given) or _filtered(*given)
    return np.concatenate([low_values, high_values]), np.hstack([low, high])


def _highest(
    K: SimplicialComplex,
    order: int,
    up: sparse.csr_array,
    count: int,
    top: float,
    found: Floats | None = None,
) -> tuple[Floats, Floats]:
    turned = top * sparse.eye_array(K.size(order)) - up
    values, modes = _filtered(K, order, turned, count, top, found)
    return top - values[::-1], modes[:, ::-1]


def _highest_left(up: sparse.csr_array, found: Floats, start: Floats) -> float:
    """The highest eigenvalue apart from the modes ``found``, from below."""

    def rest(signal: Floats) -> Floats:
        image = up @ signal
        return image - found @ (image @ found)

    left = LinearOperator(up.shape, rest, dtype=float)
    return float(eigsh(left, 1, which="LA", v0=start, tol=1e-4)[0][0])


def _curl_part(K: SimplicialComplex, order: int) -> Callable[[Floats], Floats]:
    """Projects rows, in place if it can."""
    if order != 1 or K.size(0) > _DENSE_NODES or K.betti(1) > _DENSE_HOLES:
        return lambda rows: decompose(K, rows, order).curl
    down, inverse, holes = K.boundary(1), laplacian_pseudoinverse(K), harmonic_basis(K, 1)

    def project(rows: Floats) -> Floats:
        rows -= (down.T @ (inverse @ (down @ rows.T))).T
        rows -= (rows @ holes) @ holes.T
        return rows

    return project


def _preconditioned(
    K: SimplicialComplex, order: int, up: sparse.csr_array, count: int, top: float, found: Floats
) -> tuple[Floats, Floats] | None:
    """As :func:`_filtered`, by LOBPCG (Knyazev 2001); None if that stalls.

    Where triangles are many, the lowest modes lie on the few edges that are in few of them, so
    dividing by the diagonal is close to inverting. SciPy's lobpcg needs a dense basis of what to
    stay out of, which here is all gradients.
    """
    project, scale = _curl_part(K, order), 1 / up.diagonal().clip(1)
    width = min(count + 4, K.rank(order + 1) - found.shape[1])
    # A row a vector: the block, its last steps, and its preconditioned residuals.
    basis, image, spare = np.empty((3, 3 * width, K.size(order)))
    fresh, held = np.random.default_rng(0).standard_normal((width, K.size(order))) * scale, 0
    open_ = np.ones(width, dtype=np.bool_)
    for round_ in range(_ROUNDS):
        if held and round_ % _REFRESH == 0:
            # Rounding lets gradients in, which would grow, since their eigenvalue is lower still.
            basis[:held] = project(basis[:held])
            image[:held] = (up @ basis[:held].T).T
        fresh = project(fresh)
        fresh -= (fresh @ found) @ found.T
        end = held + len(fresh)
        basis[held:end], image[held:end] = fresh, (up @ fresh.T).T
        gram = basis[:end] @ basis[:end].T
        lengths = np.sqrt(gram.diagonal().clip(1e-300))
        sizes, axes = np.linalg.eigh(gram / np.outer(lengths, lengths))
        white = axes[:, sizes > 1e-9] / np.sqrt(sizes[sizes > 1e-9]) / lengths[:, None]
        if white.shape[1] < width:
            return None
        values, rotation = np.linalg.eigh(white.T @ (basis[:end] @ image[:end].T) @ white)
        weights = (white @ rotation[:, :width]).T
        if held:  # the step of a vector that has converged is only rounding
            weights = np.vstack([weights, weights[open_] * (np.arange(end) >= width)])
        held = len(weights)
        np.matmul(weights, basis[:end], out=spare[:held])
        np.matmul(weights, image[:end], out=basis[:held])
        basis, image, spare = spare, basis, image
        residual = image[:width] - values[:width, None] * basis[:width]
        # The modes found are inexact too, and no step can mend what lies along them.
        residual -= (residual @ found) @ found.T
        open_ = np.sqrt(np.vecdot(residual, residual)) > 2e-13 * top
        if not open_[:count].any():
            # The images were updated and not computed, so the result is put to the test.
            modes = decompose(K, basis[:count], order).curl.T
            off = np.linalg.norm(up @ modes - modes * values[:count], axis=0).max() / top
            skew = np.abs(modes.T @ modes - np.eye(count)).max()
            return (values[:count], modes) if max(off, skew) < 1e-11 else None
        fresh = residual[open_] * scale
    return None


def _filtered(
    K: SimplicialComplex,
    order: int,
    matrix: sparse.csr_array,
    count: int,
    top: float,
    found: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The lowest eigenpairs among curl signals, other than those ``found``; all are below ``top``.

    Subspace iteration with a Chebyshev filter (Zhou, Saad, Tiago and Chelikowsky 2006): the
    polynomial is small from the block's highest Ritz value up, and grows steeply below it.
    """
    found = np.zeros((K.size(order), 0)) if found is None else found
    width = min(2 * count + 4, K.rank(order + 1) - found.shape[1])
    block = np.random.default_rng(0).standard_normal((K.size(order), width))
    used = np.unique(K.boundary(order + 1).indices)  # curl signals are zero elsewhere
    inner = matrix[used][:, used]
    for _ in range(_ROUNDS):
        block = decompose(K, block.T, order).curl.T
        block = np.linalg.qr(block - found @ (found.T @ block))[0]
        image = matrix @ block
        values, rotation = np.linalg.eigh(block.T @ image)
        block, image = block @ rotation, image @ rotation
        if np.linalg.norm(image - block * values, axis=0)[:count].max() < 1e-11 * top:
            return values[:count], block[:, :count]
        low = max(values[-1], 1.05 * values[count - 1])
        high = max(top, 2 * low)
        scaled = (inner * 4 - sparse.eye_array(len(used)) * 2 * (high + low)) / (high - low)
        before, now = block[used], scaled @ block[used] / 2
        # Up to this degree nothing grows over a millionfold, so no direction is lost to rounding.
        for _ in range(int(14 / math.acosh((high + low) / (high - low))) - 1):
            after = scaled @ now
            after -= before
            before, now = now, after
        block[used] = now
    raise ValueError(f"the curl modes did not converge in {_ROUNDS} rounds: ask for more of them")

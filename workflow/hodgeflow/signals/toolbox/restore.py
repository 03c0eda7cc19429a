"""Denoising a signal and filling in its gaps.

``down`` weighs the penalty on divergence and ``up`` that on curl. Leave ``up`` at 0 for a flow
that is conserved, such as traffic, and ``down`` at 0 for one without circulation, such as prices.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse

from hodgeflow.arrays import Bools, Floats, finite, mask_of, unmasked
from hodgeflow.errors import warn
from hodgeflow.signals.decomposition import apply, least_squares
from hodgeflow.topology.alignment import by_simplex
from hodgeflow.topology.complex import SimplicialComplex


def denoise(
    K: SimplicialComplex, signal: ArrayLike, down: float = 1.0, up: float = 1.0, order: int = 1
) -> Floats:
    """The x with least ‖x − y‖² + down ‖div x‖² + up ‖curl x‖².

    That is the low-pass filter (I + down · L_down + up · L_up)⁻¹ y.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    signal : array of shape (..., simplices)
        A flow on edges, or a signal on the simplices of ``order``, in any unit.
    down : float, optional
        The weight of the penalty on divergence, zero or more and without unit.
    up : float, optional
        The same for curl.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    ndarray of shape (..., simplices)
        x, in the unit of the signal y.

    See Also
    --------
    trend_filter, interpolate

    Examples
    --------
    >>> denoise(SimplicialComplex([(0, 1, 2)]), [4.0, -4.0, 4.0]).round(9).tolist()
    [1.0, -1.0, 1.0]
    """
    values = K.check_signal(signal, order)
    penalty = _penalty(K, order, down, up, root=True)
    system = sparse.vstack([sparse.eye_array(K.size(order)), penalty], format="csr")
    zeros = np.zeros((*values.shape[:-1], penalty.shape[0]))
    return least_squares(system, np.concatenate([values, zeros], axis=-1))


def trend_filter(
    K: SimplicialComplex, signal: ArrayLike, down: float = 1.0, up: float = 1.0, order: int = 1
) -> Floats:
    """The x with least ½ ‖x − y‖² + down ‖div x‖₁ + up ‖curl x‖₁, after Yang and Isufi 2022.

    Unlike :func:`denoise` it keeps a few strong sources and eddies, and sets the rest to zero.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    signal : array of shape (..., simplices)
        A flow on edges, or a signal on the simplices of ``order``, in any unit.
    down : float, optional
        The weight of the penalty on divergence, zero or more and in the signal's unit.
    up : float, optional
        The same for curl.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    ndarray of shape (..., simplices)
        x, in the unit of the signal y.

    Examples
    --------
    >>> trend_filter(SimplicialComplex([(0, 1, 2)]), [4.0, -4.0, 4.0]).round(6).tolist()
    [3.0, -3.0, 3.0]
    """
    values = K.check_signal(signal, order)
    penalty = _penalty(K, order, down, up)
    result = values.copy()
    for index in np.ndindex(values.shape[:-1]):
        if penalty.nnz and (scale := np.abs(values[index]).max()):
            result[index] = scale * _shrink(penalty / scale, values[index] / scale)
    return result


def interpolate(
    K: SimplicialComplex,
    signal: ArrayLike,
    known: ArrayLike,
    down: float = 1.0,
    up: float = 1.0,
    order: int = 1,
) -> Floats:
    """Keep the ``known`` values and choose the others for least down ‖div x‖² + up ‖curl x‖².

    Where the known values do not settle the others, the smallest solution comes with a warning.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    signal : array of shape (..., simplices)
        In any unit. Where it is not known it may hold anything, NaN too.
    known : array of bool of shape (simplices,)
        True where the signal was measured.
    down : float, optional
        The weight of the penalty on divergence, zero or more. Only its ratio to ``up`` matters.
    up : float, optional
        The same for curl.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    ndarray of shape (..., simplices)
        The signal with its gaps filled, in the same unit.

    See Also
    --------
    gaussian_process, denoise

    Examples
    --------
    >>> path = SimplicialComplex([(0, 1), (1, 2), (2, 3)])
    >>> interpolate(path, [2.0, np.nan, 2.0], [True, False, True]).round(9).tolist()
    [2.0, 2.0, 2.0]
    """
    signal = by_simplex(K, signal, order, "signal", oriented=True)
    known = by_simplex(K, known, order, "known", oriented=False)
    values, mask = observed(signal, known, K.size(order))
    penalty = _penalty(K, order, down, up, root=True)
    system = penalty[:, np.flatnonzero(~mask)]
    values[..., ~mask] = least_squares(system, -apply(penalty, values))
    probe = np.random.default_rng(0).standard_normal(system.shape[1])
    if loose := int((np.abs(least_squares(system, system @ probe) - probe) > 1e-6).sum()):
        warn(
            f"The known values do not settle {loose} of the {len(probe)} missing ones; "
            "the smallest values that fit are returned."
        )
    return values


def observed(signal: ArrayLike, known: ArrayLike, size: int) -> tuple[Floats, Bools]:
    """A copy of ``signal`` that is zero where it is masked or not known, and where it is known."""
    values, mask = np.asarray(signal), np.asarray(unmasked(known, "known"))
    if mask.dtype != bool or mask.shape != (size,) or values.shape[-1:] != (size,):
        raise ValueError(
            f"known must be {size} booleans, and signal must have {size} values on its last axis"
        )
    if (hidden := mask_of(signal)) is not None:
        mask = mask & ~hidden.reshape(-1, size).all(axis=0)
        unmasked(signal, "signal", (..., mask))
    return finite(np.where(mask, values, 0), "signal"), mask


def _penalty(
    K: SimplicialComplex, order: int, down: float, up: float, root: bool = False
) -> sparse.csr_array:
    """Divergence above curl, each times its weight or the root of it."""
    if not (0 <= down < np.inf and 0 <= up < np.inf):
        raise ValueError(f"down and up must be finite and zero or more, not {down} and {up}")
    power = 0.5 if root else 1
    rows = [down**power * K.boundary(order), up**power * K.boundary(order + 1).T]
    matrix = sparse.vstack(rows, format="csr")
    matrix.eliminate_zeros()
    return matrix


def _shrink(penalty: sparse.csr_array, y: Floats) -> Floats:
    """Through the dual: x = y − Dᵀz for the z within its bounds that makes x smallest."""
    bounds = abs(penalty).max(axis=1).toarray()
    D = penalty.sign()

    def cost(z: Floats) -> tuple[float, Floats]:
        x = y - D.T @ z
        return float(x @ x) / 2, -(D @ x)

    best = optimize.minimize(
        cost,
        np.zeros(D.shape[0]),
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-bounds, bounds),
        options={"ftol": 0, "gtol": 1e-10, "maxiter": 50_000, "maxfun": 100_000},
    )
    if best.status == 1:
        warn("The trend filter reached its limit of steps, so its result is approximate.")
    return y - D.T @ best.x

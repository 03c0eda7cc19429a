"""The lead-lag flow e_ij[t] = x_i[t] x_j[t+lag] − x_j[t] x_i[t+lag], positive when i leads j.

With x the earlier frame of a pair and Δ the step to the later one, e_ij = x_i Δ_j − x_j Δ_i.
Everything here uses that form, which loses fewer digits on smooth signals. Every function takes
``pairs``, the earlier frames of the pairs to use (see :func:`frame_pairs`); the default is all.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints, blocks, whole
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import (
    curl_projector,
    harmonic_basis,
    holes_dominate,
    laplacian_pseudoinverse,
)

_CACHED_VALUES = 1 << 16  # a block of the flow this large stays in the processor's cache


@dataclass(frozen=True)
class Energy:
    """Sums of squares over edges and pairs of frames."""

    gradient: float
    curl: float
    harmonic: float

    @property
    def curl_share(self) -> float:
        """curl / (curl + gradient), as in the paper; NaN where there is neither."""
        both = self.curl + self.gradient
        return self.curl / both if both else float("nan")


def frame_pairs(keep: ArrayLike, lag: int = 1, runs: ArrayLike | None = None) -> Ints:
    """The frames t for which t and t + lag are both kept and, given ``runs``, in one run.

    ``keep`` and ``runs`` have one entry a frame, censored frames included.

    >>> frame_pairs([1, 1, 0, 1, 1, 1, 1], runs=[0, 0, 0, 0, 0, 1, 1]).tolist()
    [0, 3, 5]
    """
    lag = whole(lag, "lag", 1)
    kept = np.asarray(keep, dtype=bool)
    usable = kept[:-lag] & kept[lag:]
    if runs is not None:
        run = np.asarray(runs)
        if run.shape != kept.shape:
            raise ValueError(f"runs has shape {run.shape}, but keep has {kept.shape}")
        seams = np.concatenate([[0], np.cumsum(run[1:] != run[:-1])])
        usable &= seams[:-lag] == seams[lag:]
    return np.flatnonzero(usable)


def steps(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """x and Δ, each nodes × pairs, so that a node's values lie together in memory."""
    lag = whole(lag, "lag", 1)
    values = K.check_signal(series, 0, "series")
    if values.ndim != 2 or len(values) <= lag:
        raise ValueError(f"series must be (time, nodes) with over {lag} frames, not {values.shape}")
    by_node = np.ascontiguousarray(values.T)
    if pairs is None:
        return by_node[:, :-lag], by_node[:, lag:] - by_node[:, :-lag]
    first = np.asarray(pairs)
    if first.ndim != 1 or first.dtype.kind not in "iu" or len(first) == 0:
        raise ValueError("pairs must list one or more frame numbers, as frame_pairs returns them")
    if first.min() < 0 or first.max() + lag >= len(values):
        raise ValueError(f"pairs must lie between 0 and {len(values) - lag - 1}")
    x = by_node.take(first, axis=1)
    return x, by_node.take(first + lag, axis=1) - x


def lead_lag(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> Floats:
    """The flow on every edge for every pair of frames, ``(time − lag, E)``.

    >>> lead_lag(SimplicialComplex([(0, 1)]), [[1, 0], [0, 1]]).tolist()
    [[1.0]]
    """
    x, delta = steps(K, series, lag, pairs)
    flow = np.empty((K.size(1), x.shape[1]))
    for block in blocks(K.size(1), _CACHED_VALUES // x.shape[1]):
        flow[block] = _flow(K.simplices(1)[block], x, delta)
    return flow.T


def mean_lead_lag(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> Floats:
    """The time-mean flow ``(E,)``: the antisymmetric part of xᵀΔ."""
    x, delta = steps(K, series, lag, pairs)
    tail, head = K.simplices(1).T
    products = x @ delta.T
    return (products[tail, head] - products[head, tail]) / x.shape[1]


def lagged_correlation(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """r(lag) and r(−lag) on each edge, for z-scored series. Their difference is the mean flow."""
    x, delta = steps(K, series, lag, pairs)
    tail, head = K.simplices(1).T
    products = x @ (x + delta).T / x.shape[1]
    return products[tail, head], products[head, tail]


def lead_lag_energy(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> Energy:
    """The energy of the flow's three parts, without forming the flow.

    With adjacency A the divergence series is D = Δ ∘ (Ax) − x ∘ (AΔ), the gradient energy is
    ⟨L0⁺, DDᵀ⟩ and the total is ⟨A, x²(Δ²)ᵀ − (xΔ)(xΔ)ᵀ⟩. The cheaper of the harmonic and curl
    energies is computed in blocks, and the other is the rest.
    """
    x, delta = steps(K, series, lag, pairs)
    adjacency = _adjacency(K)
    D = _divergence(adjacency, x, delta)
    gradient = max(float(np.vdot(laplacian_pseudoinverse(K), D @ D.T)), 0.0)
    both = x * delta
    total = float(np.vdot(adjacency, (x * x) @ (delta * delta).T - both @ both.T))
    rest = max(total - gradient, 0.0)
    if holes_dominate(K):
        curl = float(_curl_energy(K, x, delta).sum())
        return Energy(gradient, curl, max(rest - curl, 0.0) if K.betti(1) else 0.0)
    harmonic = float(_harmonic_energy(K, x, delta).sum())
    return Energy(gradient, max(rest - harmonic, 0.0), harmonic)


def _flow(edges: Ints, x: Floats, delta: Floats) -> Floats:
    tail, head = edges.T
    flow, backward = x[tail], x[head]
    flow *= delta[head]
    backward *= delta[tail]
    flow -= backward
    return flow


def _adjacency(K: SimplicialComplex) -> Floats:
    return K.cached("adjacency", lambda: (K.laplacian(0).toarray() < 0).astype(np.float64))


def _divergence(adjacency: Floats, x: Floats, delta: Floats) -> Floats:
    return delta * (adjacency @ x) - x * (adjacency @ delta)


def _harmonic_energy(K: SimplicialComplex, x: Floats, delta: Floats) -> Floats:
    """For each pair of frames, from blocks of edges."""
    basis = harmonic_basis(K)
    coefficients = np.zeros((K.betti(1), x.shape[1]))
    if K.betti(1):
        for block in blocks(K.size(1), max(_CACHED_VALUES // x.shape[1], K.betti(1))):
            coefficients += basis[block].T @ _flow(K.simplices(1)[block], x, delta)
    return np.square(coefficients).sum(axis=0)


def _curl_energy(K: SimplicialComplex, x: Floats, delta: Floats) -> Floats:
    """For each pair of frames, from blocks of frames."""
    energy = np.zeros(x.shape[1])
    if K.rank(2):
        for block in blocks(len(energy), (1 << 21) // K.size(1)):
            flow = _flow(K.simplices(1), x[:, block], delta[:, block])
            energy[block] = np.square(curl_projector(K)(flow)).sum(axis=0)
    return energy

"""The lead-lag flow e_ij[t] = x_i[t] x_j[t+lag] − x_j[t] x_i[t+lag], positive when i leads j.

With x the earlier frame of a pair and Δ the step to the later one, e_ij = x_i Δ_j − x_j Δ_i.
Everything here uses that form, which loses fewer digits on smooth signals. Every function takes
``pairs``, the earlier frames of the pairs to use (see :func:`frame_pairs`); the default is all.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Bools, Floats, Ints, blocks, finite, mask_of, truths, unmasked, whole
from hodgeflow.errors import warn
from hodgeflow.labels import together
from hodgeflow.signals.series.standard import REMEDY, far_from_z_scores
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.holes import Holes
from hodgeflow.topology.subspaces import curl_span, holes_dominate, laplacian_pseudoinverse

_CACHED_VALUES = 1 << 16  # a block of the flow this large stays in the processor's cache
_SPARSE_DENSITY = 0.17  # below it, products with the adjacency are faster as sparse ones


@dataclass(frozen=True)
class Energy:
    """Sums of squares over edges and pairs of frames."""

    gradient: float
    """Of the flow's gradient part."""
    curl: float
    """Of its curl part."""
    harmonic: float
    """Of its harmonic part."""

    @property
    def curl_share(self) -> float:
        """curl / (curl + gradient), as in the paper; NaN where there is neither."""
        both = self.curl + self.gradient
        return self.curl / both if both else float("nan")


@dataclass(frozen=True)
class Summary:
    """What a study keeps of a flow. The arrays have a value an edge."""

    energy: Energy
    """Of the flow's three parts."""
    forward: Floats
    """r(lag), for z-scored series."""
    backward: Floats
    """r(−lag)."""

    @property
    def flow(self) -> Floats:
        """The time-mean flow."""
        return self.forward - self.backward


def frame_pairs(keep: ArrayLike, lag: int = 1, runs: ArrayLike | None = None) -> Ints:
    """The frames t for which t and t + lag are both kept and, given ``runs``, in one run.

    Parameters
    ----------
    keep : array of bool of shape (time,)
        An entry for every frame, censored ones included: true or 1 for those that count.
    lag : int, optional
        The distance between the two frames of a pair, in frames.
    runs : array of shape (time,), optional
        A label for each frame's run. No pair of frames joins two runs.

    Returns
    -------
    ndarray of int of shape (pairs,)
        The earlier frame of each pair, counted from 0. Other functions take it as ``pairs``.

    See Also
    --------
    lead_lag

    Examples
    --------
    >>> frame_pairs([1, 1, 0, 1, 1, 1, 1], runs=[0, 0, 0, 0, 0, 1, 1]).tolist()
    [0, 3, 5]
    """
    lag = whole(lag, "lag", 1)
    keep, runs = together({"keep": keep, "runs": runs})
    kept = truths(keep, "keep")
    run = run_numbers(runs, kept)
    return np.flatnonzero(kept[:-lag] & kept[lag:] & (run[:-lag] == run[lag:]))


def run_numbers(runs: ArrayLike | None, kept: Bools) -> Ints:
    """For each frame, the number of seams between runs that come before it."""
    seams = np.zeros(kept.shape, dtype=np.intp)
    if runs is not None:
        run = np.asarray(unmasked(runs, "runs"))
        if run.shape != kept.shape:
            raise ValueError(f"runs has shape {run.shape}, but keep has {kept.shape}")
        seams[1:] = np.cumsum(run[1:] != run[:-1])
    return seams


def steps(
    K: SimplicialComplex | None, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """x and Δ, each nodes × pairs, so that a node's values lie together in memory."""
    return _steps(*checked(K, series, lag, pairs), lag)


def checked(
    K: SimplicialComplex | None, series: ArrayLike, lag: int, pairs: ArrayLike | None
) -> tuple[Floats, Ints]:
    """The series as nodes × frames, and the pairs."""
    lag = whole(lag, "lag", 1)
    if (mask := mask_of(series)) is not None:
        first = _first_frames(pairs, len(mask), lag)
        series = unmasked(series, "series", np.r_[first, first + lag])
    values = finite(series, "series") if K is None else K.check_signal(series, 0, "series")
    if values.ndim != 2 or len(values) <= lag:
        raise ValueError(f"series must be (time, nodes) with over {lag} frames, not {values.shape}")
    return np.ascontiguousarray(values.T), _first_frames(pairs, len(values), lag)


def _first_frames(pairs: ArrayLike | None, frames: int, lag: int) -> Ints:
    if pairs is None:
        return np.arange(frames - lag)
    first = np.asarray(unmasked(pairs, "pairs"))
    if first.ndim != 1 or first.dtype.kind not in "iu" or len(first) == 0:
        raise ValueError("pairs must list one or more frame numbers, as frame_pairs returns them")
    if first.min() < 0 or int(first.max()) + lag >= frames:
        raise ValueError(f"pairs must lie between 0 and {frames - lag - 1}")
    if first.max() <= 1 and len(np.unique(first)) < len(first):
        raise ValueError(
            "pairs looks like a mask of 0 and 1, but must list frame numbers: "
            "pass frame_pairs(mask, lag)"
        )
    return first.astype(np.intp)


def _steps(by_node: Floats, first: Ints, lag: int) -> tuple[Floats, Floats]:
    x = _frames(by_node, first)
    return x, _frames(by_node, first + lag) - x


def _frames(by_node: Floats, frames: Ints) -> Floats:
    """Those columns, with no copy if they follow one another."""
    if (np.diff(frames) == 1).all():
        return by_node[:, frames[0] : frames[-1] + 1]
    return by_node.take(frames, axis=1)


def lead_lag(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> Floats:
    """The lead-lag flow e_ij[t] = x_i[t] x_j[t+lag] − x_j[t] x_i[t+lag] on every edge.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        Each node's time series, usually z-scored as by :func:`clean`.
    lag : int, optional
        The distance between the two frames of a pair, in frames.
    pairs : array of int of shape (pairs,), optional
        The earlier frame of each pair to use, as from :func:`frame_pairs`. By default all are used.

    Returns
    -------
    ndarray of shape (pairs, edges)
        In the square of the series' unit, and positive when an edge's first node leads its second.
        By default there are time − lag pairs.

    See Also
    --------
    mean_lead_lag, lead_lag_energy, decompose

    Examples
    --------
    >>> lead_lag(SimplicialComplex([(0, 1)]), [[1, 0], [0, 1]]).tolist()
    [[1.0]]
    """
    return flow_on(K.simplices(1), *steps(K, series, lag, pairs)).T


def mean_lead_lag(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> Floats:
    """The mean of :func:`lead_lag` over time, without forming the flow.

    With x the earlier frames and Δ the steps to the later ones, it is (xᵀΔ − Δᵀx) / pairs.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        Each node's time series, usually z-scored as by :func:`clean`.
    lag : int, optional
        The distance between the two frames of a pair, in frames.
    pairs : array of int of shape (pairs,), optional
        The earlier frame of each pair to use, as from :func:`frame_pairs`. By default all are used.

    Returns
    -------
    ndarray of shape (edges,)
        In the square of the series' unit, and positive when an edge's first node leads its second.

    See Also
    --------
    lagged_correlation, lead_matrix
    """
    x, delta = steps(K, series, lag, pairs)
    tail, head = K.simplices(1).T
    products = x @ delta.T
    return (products[tail, head] - products[head, tail]) / x.shape[1]


def lagged_correlation(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """r(lag) and r(−lag) on each edge, for z-scored series. Their difference is the mean flow.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        Each node's time series, z-scored as by :func:`clean`.
    lag : int, optional
        The distance between the two frames of a pair, in frames.
    pairs : array of int of shape (pairs,), optional
        The earlier frame of each pair to use, as from :func:`frame_pairs`. By default all are used.

    Returns
    -------
    forward : ndarray of shape (edges,)
        r(lag), the mean of x_i[t] x_j[t+lag], for an edge from i to j.
    backward : ndarray of shape (edges,)
        r(−lag), the mean of x_j[t] x_i[t+lag].

    See Also
    --------
    mean_lead_lag
    """
    by_node, first = checked(K, series, lag, pairs)
    if far_from_z_scores(by_node.T, first):
        raise ValueError(f"series is far from z-scored, so these are no correlations: {REMEDY}")
    return _lagged(K, by_node, first, lag)


def lead_lag_energy(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> Energy:
    """The energy of the flow's three parts, without forming the flow.

    With adjacency A the divergence series is D = Δ ∘ (Ax) − x ∘ (AΔ), the gradient energy is
    ⟨L0⁺, DDᵀ⟩ and the total is ⟨A, x²(Δ²)ᵀ − (xΔ)(xΔ)ᵀ⟩. The cheaper of the harmonic and curl
    energies is computed from the flow on the edges that it needs, and the other is the rest.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        Each node's time series, usually z-scored as by :func:`clean`.
    lag : int, optional
        The distance between the two frames of a pair, in frames.
    pairs : array of int of shape (pairs,), optional
        The earlier frame of each pair to use, as from :func:`frame_pairs`. By default all are used.

    Returns
    -------
    Energy
        The numbers ``gradient``, ``curl`` and ``harmonic``: sums of squares over edges and pairs of
        frames, in the fourth power of the series' unit. ``curl_share`` is curl / (curl + gradient).

    See Also
    --------
    null_energy, lead_lag_summary
    """
    return _energy(K, *checked(K, series, lag, pairs), lag)


def lead_lag_summary(
    K: SimplicialComplex, series: ArrayLike, lag: int = 1, pairs: ArrayLike | None = None
) -> Summary:
    """The energies, the lagged correlations and the mean flow in one go.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        Each node's time series, z-scored as by :func:`clean`.
    lag : int, optional
        The distance between the two frames of a pair, in frames.
    pairs : array of int of shape (pairs,), optional
        The earlier frame of each pair to use, as from :func:`frame_pairs`. By default all are used.

    Returns
    -------
    Summary
        ``energy`` as from :func:`lead_lag_energy`, the correlations ``forward`` and ``backward``
        (edges,) as from :func:`lagged_correlation`, and their difference ``flow`` (edges,).

    Examples
    --------
    >>> summary = lead_lag_summary(SimplicialComplex([(0, 1)]), [[2, 0], [0, 1]])
    >>> summary.flow.tolist(), round(summary.energy.gradient, 9)
    ([2.0], 4.0)
    """
    by_node, first = checked(K, series, lag, pairs)
    if far_from_z_scores(by_node.T, first):
        warn(f"The series are far from z-scored, so r(±lag) are no correlations: {REMEDY}.")
    return Summary(_energy(K, by_node, first, lag), *_lagged(K, by_node, first, lag))


def _lagged(K: SimplicialComplex, by_node: Floats, first: Ints, lag: int) -> tuple[Floats, Floats]:
    tail, head = K.simplices(1).T
    products = _frames(by_node, first) @ _frames(by_node, first + lag).T
    return products[tail, head] / len(first), products[head, tail] / len(first)


def _energy(K: SimplicialComplex, by_node: Floats, first: Ints, lag: int) -> Energy:
    return energy_and_gram(K, by_node, first, lag)[0]


def energy_and_gram(
    K: SimplicialComplex, by_node: Floats, first: Ints, lag: int
) -> tuple[Energy, Floats]:
    """From what :func:`checked` gives: the energies, and DDᵀ."""
    x, delta = _steps(by_node, first, lag)
    if 2 * K.size(1) < _SPARSE_DENSITY * K.size(0) ** 2:
        D, total = _sparse_sums(K, by_node, first, lag)
    else:
        adjacency = dense_adjacency(K)
        D = _divergence_from(x, delta, *_steps(adjacency @ by_node, first, lag))
        total = _total(adjacency, x, delta)
    gram = D @ D.T
    gradient = max(float(np.vdot(laplacian_pseudoinverse(K), gram)), 0.0)
    rest = max(total - gradient, 0.0)
    if holes_dominate(K):
        curl = float(curl_energies(K, x, delta).sum())
        return Energy(gradient, curl, max(rest - curl, 0.0) if K.betti(1) else 0.0), gram
    harmonic = 0.0
    if K.betti(1):
        harmonic = float(_hole_energy(K, x, delta, D).sum())
        harmonic = max(harmonic - gradient * _holes(K).with_gradient, 0.0)
    return Energy(gradient, max(rest - harmonic, 0.0), harmonic), gram


def _total(adjacency: Floats, x: Floats, delta: Floats) -> float:
    both = x * delta
    return float(np.vdot(adjacency, (x * x) @ (delta * delta).T - both @ both.T))


def total_and_gram(K: SimplicialComplex, x: Floats, delta: Floats) -> tuple[float, Floats]:
    """The energy and DDᵀ of the flows between any two sets of vectors, nodes × pairs."""
    D = divergence_series(dense_adjacency(K), x, delta)
    return _total(dense_adjacency(K), x, delta), D @ D.T


def _sparse_sums(
    K: SimplicialComplex, by_node: Floats, first: Ints, lag: int
) -> tuple[Floats, float]:
    """D and the total energy, from so few frames at a time that they stay in the cache."""
    adjacency = K.cached("sparse adjacency", lambda: sparse.csr_array(dense_adjacency(K)))
    upper = K.cached("upper adjacency", lambda: sparse.triu(adjacency, format="csr"))
    D, total = np.empty((len(by_node), len(first))), 0.0
    for block in blocks(len(first), max(_CACHED_VALUES // len(by_node), 64)):
        frames, places = np.unique([first[block], first[block] + lag], return_inverse=True)
        earlier, later = places.reshape(2, -1)
        values = np.ascontiguousarray(_frames(by_node, frames))
        x, around = _frames(values, earlier), adjacency @ values
        delta, x_around = _frames(values, later) - x, _frames(around, earlier)
        D[:, block] = _divergence_from(x, delta, x_around, _frames(around, later) - x_around)
        both = x * delta
        total += np.vdot(x * x, adjacency @ (delta * delta)) - 2 * np.vdot(both, upper @ both)
    return D, float(total)


def flow_on(edges: Ints, x: Floats, delta: Floats) -> Floats:
    flow = np.empty((len(edges), x.shape[1]))
    for block in blocks(len(edges), _CACHED_VALUES // 4 // x.shape[1]):
        tail, head = edges[block].T
        forward, backward = x[tail], x[head]
        forward *= delta[head]
        backward *= delta[tail]
        np.subtract(forward, backward, out=flow[block])
    return flow


def _flows(edges: Ints, x: Floats, delta: Floats) -> Iterator[tuple[slice, Floats]]:
    """Blocks of frames, each with its flow."""
    for block in blocks(x.shape[1], min(max((1 << 20) // len(edges), 64), 256)):
        parts = x[:, block], delta[:, block]
        # Copies lie together in the cache, which pays once each row is read several times.
        yield block, flow_on(edges, *(map(np.copy, parts) if len(edges) > len(x) else parts))


def dense_adjacency(K: SimplicialComplex) -> Floats:
    return K.cached("adjacency", lambda: (K.laplacian(0).toarray() < 0).astype(np.float64))


def divergence_series(adjacency: Floats, x: Floats, delta: Floats) -> Floats:
    return _divergence_from(x, delta, adjacency @ x, adjacency @ delta)


def _divergence_from(x: Floats, delta: Floats, x_around: Floats, delta_around: Floats) -> Floats:
    return delta * x_around - x * delta_around


def _holes(K: SimplicialComplex) -> Holes:
    return K.cached("holes", lambda: Holes(K))


def _hole_energy(K: SimplicialComplex, x: Floats, delta: Floats, D: Floats) -> Floats:
    holes = _holes(K)
    flows = _flows(K.simplices(1)[holes.edges], x, delta)
    return np.concatenate([holes.energy(flow, D[:, block]) for block, flow in flows])


def harmonic_energies(K: SimplicialComplex, x: Floats, delta: Floats) -> Floats:
    """For each pair of frames."""
    if K.betti(1) == 0:
        return np.zeros(x.shape[1])
    D = divergence_series(dense_adjacency(K), x, delta)
    energy = _hole_energy(K, x, delta, D)
    if _holes(K).with_gradient:
        energy -= np.einsum("ij,ij->j", D, laplacian_pseudoinverse(K) @ D)
    return energy


def curl_energies(K: SimplicialComplex, x: Floats, delta: Floats) -> Floats:
    """For each pair of frames."""
    if K.rank(2) == 0:
        return np.zeros(x.shape[1])
    span = curl_span(K)
    flows = _flows(K.simplices(1)[span.support], x, delta)
    return np.concatenate([span.energy(flow) for _, flow in flows])

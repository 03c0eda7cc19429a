"""The mean energies of all time-reversible surrogates, without drawing one.

In a stretch of n frames a surrogate is Σ_k ±a_k φ_k[t], with cosines φ_k. Its flow at a lag L is a
sum over k < l of the flows between the vectors a_k and a_l, each with a sign of its own and the
weight w_kl[t] = φ_k[t] φ_l[t+L] − φ_l[t] φ_k[t+L]. The signs are uncorrelated, so any energy has
the mean Σ W_kl · energy(a_k, a_l), where W = Σ_t w[t]². With c_k = cos(πkL/n),

    W_kl = (2/n) (1 − c_k c_l),

apart from a term where k + l = n, and less ⌊L/2⌋ pairs of frames that would cross each of its ends.
Weights of the form p_k q_l add up to the mean energy between two independent vectors with the
second moments P = aᵀ diag(p) a and Q = aᵀ diag(q) a, which takes a few products of matrices.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from hodgeflow.arrays import Floats, Ints, blocks, whole
from hodgeflow.signals.coefficients import Modes, operations
from hodgeflow.signals.lead_lag import Energy, checked, dense_adjacency, frame_pairs, total_and_gram
from hodgeflow.signals.series.frames import censored_series
from hodgeflow.signals.spectrum import VALUE_LIMIT
from hodgeflow.signals.surrogates import stretches
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.subspaces import harmonic_basis, laplacian_pseudoinverse

Part = tuple[Floats, float]
"""A stretch's cosine coefficients, and the share of its pairs of frames that count."""
Term = tuple[tuple[Floats, Floats], tuple[Floats, Floats]]
"""(a, p) and (b, q), for P = aᵀ diag(p) a and Q = bᵀ diag(q) b."""
_MOST_OPERATIONS = 1.5e11
_SHORT = 16  # frames, up to which every two cosines are taken one by one
_NEGLIGIBLE = 1e-10  # of a stretch's weight, for all dropped pairs of cosines together


@dataclass(frozen=True)
class Moments:
    """Sums over pairs of frames, from which a flow's energies follow."""

    total: float
    gram: Floats
    """Regions × regions: the products of the divergences."""
    modes: Floats
    """The squared coefficients in the modes that were asked for."""

    def energy(self, K: SimplicialComplex) -> Energy:
        """The first modes must span the harmonic flows."""
        gradient = max(float(np.vdot(laplacian_pseudoinverse(K), self.gram)), 0.0)
        harmonic = max(float(self.modes[: K.betti(1)].sum()), 0.0)
        return Energy(
            gradient, max(self.total - gradient - harmonic, 0.0) * bool(K.rank(2)), harmonic
        )


def drawn(regions: int, edges: int, holes: int) -> int:
    """How many surrogates to draw: 0 for the exact null, or ten where hundreds of holes make them
    cheaper."""
    dear = min(operations(regions, edges, holes)) > _MOST_OPERATIONS or edges * holes > VALUE_LIMIT
    return 10 if dear else 0


def harmonic(K: SimplicialComplex) -> Modes:
    return K.cached("harmonic modes", lambda: Modes(K, harmonic_basis(K)))


def null_energy(
    K: SimplicialComplex,
    series: ArrayLike,
    lag: int = 1,
    *,
    keep: ArrayLike | None = None,
    runs: ArrayLike | None = None,
    pairs: ArrayLike | None = None,
) -> Energy:
    """The mean energies of all time-reversible surrogates, in closed form.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        Each node's time series, z-scored as by :func:`clean`.
    lag : int, optional
        The distance between the two frames of a pair, in frames.
    keep : array of bool of shape (time,), optional
        True for the frames that count. By default all do.
    runs : array of shape (time,), optional
        A label for each frame's run. No pair of frames joins two runs.
    pairs : array of int of shape (pairs,), optional
        The earlier frames of the pairs to use; by default those that ``keep`` and ``runs`` allow.
        Where only some pairs of a stretch are used, all of them count in that proportion.

    Returns
    -------
    Energy
        The numbers ``gradient``, ``curl`` and ``harmonic``, in squared products of z-scores. Its
        ``curl_share`` is the null of the series' own.

    See Also
    --------
    lead_lag_energy, curl_share_null

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=(4000, 3))
    >>> round(null_energy(SimplicialComplex([(0, 1, 2)]), x).curl_share, 2)
    0.33
    """
    values, kept, runs = censored_series(K, series, keep, runs)
    used = checked(K, values, lag, frame_pairs(kept, lag, runs) if pairs is None else pairs)[1]
    spans = stretches(kept, lag, runs)
    return expected(K, values, whole(lag, "lag", 1), spans, used, harmonic(K)).energy(K)


def expected(
    K: SimplicialComplex, series: Floats, lag: int, spans: list[slice], pairs: Ints, modes: Modes
) -> Moments:
    """The mean of the surrogates' moments. ``series`` is time × regions."""
    cosines = [fft.dct(series[span], axis=0, norm="ortho") for span in spans]
    home = np.full(len(series), -1)
    for number, span in enumerate(spans):
        home[span] = number
    inside = (home[pairs] == home[pairs + lag]) & (home[pairs] >= 0)
    counts = np.bincount(home[pairs[inside]], minlength=len(spans))
    parts = [(a, count / (len(a) - lag)) for a, count in zip(cosines, counts, strict=True) if count]

    def at(frame: int) -> tuple[Floats, Floats]:
        """A frame outside the stretches is the same in every surrogate."""
        if home[frame] < 0:
            return series[frame : frame + 1], np.ones(1)
        own = cosines[home[frame]]
        return own, _cosines(len(own), frame - spans[home[frame]].start) ** 2

    short = [part for part in parts if len(modes) and modes.prefers_vectors(len(part[0]))]
    long = [part for part in parts if not (len(modes) and modes.prefers_vectors(len(part[0])))]
    crossing = [(at(frame), at(frame + lag)) for frame in pairs[~inside]]
    found = _summed(K, long, crossing, lag, modes)
    if not short:
        return found
    more = _summed(K, short, [], lag, Modes(K, modes.vectors[:, :0]))
    by_mode = sum(share * modes.of_vectors(a, _all_weights(len(a), lag)) for a, share in short)
    return Moments(found.total + more.total, found.gram + more.gram, found.modes + by_mode)


def _summed(
    K: SimplicialComplex, parts: list[Part], crossing: list[Term], lag: int, modes: Modes
) -> Moments:
    total, gram, adjacency = 0.0, np.zeros((K.size(0),) * 2), dense_adjacency(K)
    terms = [((a, p * share), (a, q)) for a, share in parts for p, q in _weights(len(a), lag)]

    def second_moments() -> Iterator[tuple[Floats, Floats]]:
        nonlocal total, gram
        for first, second in terms + crossing:
            P, AP, APA = _products(adjacency, *first)
            Q, AQ, AQA = _products(adjacency, *second)
            total += float(P.diagonal() @ adjacency @ Q.diagonal() - np.vdot(adjacency * P, Q))
            mixed = AP * AQ.T
            gram += Q * APA + P * AQA - mixed - mixed.T
            yield P, Q

    by_mode = modes.expected(second_moments())
    for sign, u, v in _single_flows(parts, lag):
        own_total, own_gram = total_and_gram(K, u, v)
        total, gram = total + sign * own_total, gram + sign * own_gram
        by_mode += sign * modes.of_pairs(u, v)
    return Moments(float(total), gram, by_mode)


def _all_weights(n: int, lag: int) -> Floats:
    """W, from its definition."""
    waves = _cosines(n, np.arange(n))
    earlier, later = waves[:-lag], waves[lag:]
    apart, both = np.square(earlier).T @ np.square(later), earlier * later
    return (apart + apart.T - 2 * both.T @ both).clip(0)


def _cosines(n: int, frame: ArrayLike) -> Floats:
    """φ_k at one frame, or frames × k."""
    k = np.arange(n)
    return np.sqrt((2 - (k == 0)) / n) * np.cos(
        np.pi / n * np.multiply.outer(np.add(frame, 0.5), k)
    )


def _weights(n: int, lag: int) -> Iterator[tuple[Floats, Floats]]:
    """p and q, such that the sums p_k q_l + q_k p_l add up to W_kl wherever k + l ≠ n."""
    if n <= _SHORT:
        return
    half = np.pi / n * lag / 2 * np.arange(n)
    yield np.sin(half) ** 2 * 4 / n, np.cos(half) ** 2
    for frame in range(-lag, -lag + lag // 2):
        earlier, later = _cosines(n, frame), _cosines(n, frame + lag)
        yield -2 * earlier**2, later**2
        yield 2 * earlier * later, earlier * later


def _single_flows(parts: list[Part], lag: int) -> Iterator[tuple[int, Floats, Floats]]:
    """The pairs of cosines that ``_weights`` leaves over: a sign, and two of regions × pairs."""
    found: dict[int, list[tuple[Floats, Floats]]] = {1: [], -1: []}
    for a, share in parts:
        n = len(a)
        if n <= _SHORT:
            k, m = np.triu_indices(n, 1)
            weights = _all_weights(n, lag)[k, m]
        else:
            k = np.arange(1, (n + 1) // 2)
            weights = 2 / n * np.sin(np.pi / n * lag / 2 * (n - 2 * k)) ** 2
            power, (p, q) = np.vecdot(a, a), next(_weights(n, lag))
            size = weights * power[k] * power[n - k]
            order = size.argsort()
            counts = order[size[order].cumsum() > _NEGLIGIBLE * (power @ p) * (power @ q)]
            k, m, weights = k[counts], n - k[counts], weights[counts]
        found[1 if n <= _SHORT else (-1) ** lag].append(
            (a[k] * np.sqrt(share * weights)[:, None], a[m])
        )
    for sign, both in found.items():
        if both:
            first, second = (np.vstack(side) for side in zip(*both, strict=True))
            for some in blocks(len(first), 2048):
                yield sign, first[some].T.copy(), second[some].T.copy()


def _products(adjacency: Floats, a: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """P = aᵀ diag(weights) a, AP and APA."""
    left = right = a * np.sqrt(np.abs(weights))[:, None]
    if (weights < 0).any():
        right = left * np.sign(weights)[:, None]
    P = left.T @ right
    if len(a) > len(adjacency):
        return P, (AP := adjacency @ P), AP @ adjacency
    around = left @ adjacency
    return P, around.T @ right, around.T @ (around if right is left else right @ adjacency)

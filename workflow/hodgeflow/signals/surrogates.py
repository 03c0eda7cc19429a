"""Time-reversible surrogates: the data's spectra and zero-lag covariance, and no lead-lag.

A stretch of series is a sum of cosines, x[t] = Σ_k a_k cos(πk(t + ½)/n), with a vector a_k over
the regions. Spectra and zero-lag covariance lie in the products a_k a_kᵀ, and lags in the products
of different k. A random sign for each k, common to all regions, keeps the first exactly and makes
the second zero on average. Unlike Fourier phase randomisation this does not join a stretch's end to
its start, whose jump would spread over every step of the surrogate. The flow is weaker near a
stretch's ends, though, so compare shares of energy and not energies.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from hodgeflow.arrays import Floats, finite, whole
from hodgeflow.signals.lead_lag import frame_pairs, lead_lag_energy
from hodgeflow.signals.series.frames import censored_series
from hodgeflow.topology.complex import SimplicialComplex

Seed = int | np.random.Generator


def stretches(keep: ArrayLike, lag: int = 1, runs: ArrayLike | None = None) -> list[slice]:
    """The spans of frames that chains of usable pairs cover. None crosses a seam between runs.

    >>> [(s.start, s.stop) for s in stretches([1, 1, 0, 1, 1, 1, 1], runs=[0, 0, 0, 0, 0, 1, 1])]
    [(0, 2), (3, 5), (5, 7)]
    """
    first = frame_pairs(keep, lag, runs)
    chains = np.split(first, np.flatnonzero(np.diff(first) > lag) + 1)
    return [slice(int(chain[0]), int(chain[-1]) + lag + 1) for chain in chains if len(chain)]


def reversible_surrogate(
    series: ArrayLike, spans: list[slice] | None = None, seed: Seed = 0
) -> Floats:
    """One surrogate of ``series`` (time × regions), made for each of ``spans`` apart.

    Frames outside the spans are copied and reach no other frame.

    >>> x = np.random.default_rng(0).normal(size=(50, 3))
    >>> y = reversible_surrogate(x)
    >>> np.allclose(y.T @ y, x.T @ x), np.allclose(y, x)
    (True, False)
    """
    rng = np.random.default_rng(seed)
    surrogate = finite(series, "series").copy()
    if surrogate.ndim != 2:
        raise ValueError(f"series must be (time, regions), not of shape {surrogate.shape}")
    for span in [slice(None)] if spans is None else spans:
        cosines = fft.dct(surrogate[span], axis=0, norm="ortho")
        cosines *= rng.choice([-1.0, 1.0], (len(cosines), 1))
        surrogate[span] = fft.idct(cosines, axis=0, norm="ortho")
    return surrogate


def curl_share_null(
    K: SimplicialComplex,
    series: ArrayLike,
    lag: int = 1,
    *,
    keep: ArrayLike | None = None,
    runs: ArrayLike | None = None,
    pairs: ArrayLike | None = None,
    count: int = 10,
    seed: Seed = 0,
) -> Floats:
    """The curl share of ``count`` surrogates, each measured on the same pairs as the data.

    The surrogates are time-reversible: they keep the spectra and the zero-lag covariance, and on
    average no region leads another.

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
        The earlier frame of each pair to use. By default they are those that ``keep`` and ``runs``
        allow.
    count : int, optional
        The number of surrogates.
    seed : int or numpy.random.Generator, optional
        The source of the random draws.

    Returns
    -------
    ndarray of shape (count,)
        Each surrogate's curl / (curl + gradient), between 0 and 1.

    See Also
    --------
    null_energy, lead_lag_energy
    """
    values, kept, runs = censored_series(K, series, keep, runs)
    used = frame_pairs(kept, lag, runs) if pairs is None else pairs
    spans, rng = stretches(kept, lag, runs), np.random.default_rng(seed)
    surrogates = (reversible_surrogate(values, spans, rng) for _ in range(whole(count, "count", 1)))
    return np.array([lead_lag_energy(K, one, lag, used).curl_share for one in surrogates])

"""One subject's latencies in seconds, and their fit on the graph's edges.

Let r be an edge's correlation as a function of the lag in frames, and shift its two regions by
d = τ_target − τ_source. The shifted series have the mean flow f = r(d + 1) − r(d − 1), and their
frame-to-frame differences have the covariance c = 2r(d) − r(d + 1) − r(d − 1). A small delay δ that
is still left gives f ≈ 2cδ, so a Hodge potential with weights w,

    (B1 diag(w c) B1ᵀ) δτ = B1 (w f) / 2,

improves τ. One such step from τ = 0 overstates large delays, since f/c grows like a tangent.
Repeating it until nothing is left does not, whatever the spectra.

The weights are the group's c, since one subject's are too noisy where coupling is weak. The fit
ends where B1 (w f) = 0, so a subject's own strength of coupling does not scale its latencies.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hodgeflow.arrays import Bools, Floats, whole
from hodgeflow.signals.series.frames import censored_series, check_tr
from hodgeflow.signals.series.standard import require_centred
from hodgeflow.signals.timing.cohort_latency import whitened_latency
from hodgeflow.signals.timing.cross_correlation import (
    MARGIN,
    CrossCorrelation,
    cross_correlation,
    interpolate,
)
from hodgeflow.signals.timing.potential import laplacian_solve, weighted_potential
from hodgeflow.signals.timing.shifting import shiftable
from hodgeflow.topology.complex import SimplicialComplex

LONGEST_DELAY = 8.0
"""Seconds between the two ends of an edge; at most 80 frames."""
COUPLED_Z = 2.0
"""An edge is coupled in a subject when its aligned correlation, there and in the group, lies this
many of the subject's standard errors from zero, on the same side."""
GROUP_Z = 3.5
"""The group's must also lie this many of its own from zero, which matters up to three subjects."""
RIVAL_Z = 3.0
"""An edge is not coupled if its correlation at a distant lag is so many standard errors larger."""
_MOST_STEPS = 40
_SETTLED = 1e-4  # frames


@dataclass(frozen=True)
class Template:
    """What a group tells each subject's fit: where to start, and how to weigh the edges."""

    frames: Floats
    weights: Floats
    correlation: Floats
    """On each edge once aligned."""
    subjects: int
    rival: Floats
    """On each edge, the largest absolute correlation at a lag far from the fitted one."""


@dataclass(frozen=True)
class Latency:
    """One subject's latencies, and the flow that they leave."""

    seconds: Floats
    """A value per region, positive for late, with mean zero; NaN where too weakly coupled."""
    residual: Floats
    """The mean flow after each region is shifted by its latency; 0 where an end has none."""
    se: Floats | None = None
    """Each latency's standard error in seconds, if ``errors`` was asked for."""


def edge_correlations(
    K: SimplicialComplex,
    series: ArrayLike,
    tr: float,
    lag: int = 1,
    *,
    keep: ArrayLike | None = None,
    runs: ArrayLike | None = None,
) -> CrossCorrelation | None:
    """One subject's correlations at every lag that a fit needs; None if the runs are too short."""
    values, kept, runs = censored_series(K, series, keep, runs)
    require_centred(values, kept)
    most = math.ceil(_reach(tr)) + whole(lag, "lag", 1) + MARGIN
    return cross_correlation(K, values, most, kept, runs)


def template(K: SimplicialComplex, table: Floats, subjects: int, tr: float) -> Template:
    """Fit the mean over ``subjects`` of ``edge_correlations(...).table``.

    The fit starts from the lags at which the edges peak, so that a long delay is not mistaken for
    a short one between anticorrelated regions.
    """
    reach, centre = _reach(tr), table.shape[1] // 2
    most = math.ceil(reach / 2)
    size = np.abs(table[:, centre - most : centre + most + 1])
    trust = size.max(axis=1) ** 4
    start = weighted_potential(K, trust, trust * (size.argmax(axis=1) - most))
    frames = _align(K, table, start, None, np.zeros(K.size(1)), reach)
    delays = _delays(K, frames, reach)
    before, aligned, after = interpolate(table, delays, (-1, 0, 1))
    rival = _rival(table, delays, reach)
    return Template(frames, 2 * aligned - before - after, aligned, subjects, rival)


def latency(
    K: SimplicialComplex,
    series: ArrayLike,
    tr: float,
    lag: int = 1,
    *,
    keep: ArrayLike | None = None,
    runs: ArrayLike | None = None,
    group: Template | None = None,
    errors: bool = False,
    method: str | None = None,
) -> Latency:
    """Fit one subject's latencies. For several subjects, :func:`whitened_latency` is more precise.

    Latencies are relative, so only the largest set of coupled regions gets any.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        Each node's time series, z-scored as by :func:`clean`.
    tr : float
        The repetition time, in seconds.
    lag : int, optional
        The lag of the residual flow, in frames. The latencies do not depend on it.
    keep : array of bool of shape (time,), optional
        True for the frames that count. By default all do.
    runs : array of shape (time,), optional
        A label for each frame's run. No pair of frames joins two runs.
    group : Template, optional
        For ``edges``, the group's fit from ``hodgeflow.signals.timing.latency.template``.
        Without it the subject is its own template, which is much less stable.
    errors : bool, optional
        Whether to compute standard errors too.
    method : {"whitened", "edges"}, optional
        By default ``whitened``, which uses all pairs of regions, as a study does. ``edges`` uses
        the delays on the complex's edges, and is the default if ``group`` is given.

    Returns
    -------
    Latency
        ``seconds`` (nodes,) is positive for late, has mean zero, and is NaN where a region is too
        weakly coupled. ``se`` (nodes,) is in seconds too, or None. ``residual`` (edges,) is the
        mean flow that the latencies leave, a difference of correlations.

    See Also
    --------
    whitened_latency, lag_projection

    Examples
    --------
    >>> time = np.arange(5000.0)[:, None] - [0.0, 1.5]
    >>> series = sum(np.sin(time * speed) for speed in np.linspace(0.1, 0.6, 60))
    >>> latency(SimplicialComplex([(0, 1)]), series, tr=1.0).seconds.round(2).tolist()
    [-0.75, 0.75]
    """
    method = method or ("edges" if group else "whitened")
    if method not in ("whitened", "edges") or (group and method != "edges"):
        raise ValueError(f"method must be edges, or whitened with no group, not {method!r}")
    values, kept, runs = censored_series(K, series, keep, runs)
    correlation = edge_correlations(K, values, tr, lag, keep=kept, runs=runs)
    if method == "edges":
        to_fit = correlation if lag == 1 else edge_correlations(K, values, tr, keep=kept, runs=runs)
        seconds, se = edge_latency(K, to_fit, values, tr, kept, runs, group, errors)
    else:
        fit = whitened_latency([values], tr, keep=[kept], runs=[runs])
        seconds, se = fit.seconds[0], fit.se[0]
    residual, (tail, head) = np.zeros(K.size(1)), K.simplices(1).T
    if correlation is not None:
        delays = (seconds[head] - seconds[tail]) / tr
        known = np.abs(delays) < _reach(tr)
        backward, forward = interpolate(correlation.table[known], delays[known], (-lag, lag))
        residual[known] = forward - backward
    return Latency(seconds, residual, se if errors else None)


def edge_latency(
    K: SimplicialComplex,
    correlation: CrossCorrelation | None,
    series: Floats,
    tr: float,
    keep: Bools,
    runs: ArrayLike | None,
    group: Template | None,
    errors: bool,
) -> tuple[Floats, Floats]:
    """The latencies by the method ``edges``, and their standard errors if ``errors``, else NaN.

    ``correlation`` is :func:`edge_correlations` of the series at a lag of 1.
    """
    (seconds, se), reach = np.full((2, K.size(0)), np.nan), _reach(tr)
    if correlation is None:
        return seconds, se
    group = group or template(K, correlation.table, 1, tr)
    least = np.tanh(COUPLED_Z * correlation.error)
    frames = _align(K, correlation.table, group.frames, group.weights, least, reach)
    delays = _delays(K, frames, reach)
    (aligned,) = interpolate(correlation.table, delays, (0,))
    within = np.abs(delays) < reach
    bar = np.tanh(max(COUPLED_Z, GROUP_Z / math.sqrt(group.subjects)) * correlation.error)
    coupled = (np.abs(group.correlation) > bar) & (np.sign(group.correlation) * aligned > least)
    # A delay far from the group's is more likely another peak of a slow oscillation.
    near = np.abs(delays - _delays(K, group.frames, reach)) < reach / 2
    # A delay beyond the reach leaves the fit on a side lobe, and the true peak then stands higher.
    for rival, fitted, subjects in (
        (group.rival, group.correlation, group.subjects),
        (_rival(correlation.table, delays, reach), aligned, 1),
    ):
        error = correlation.error / math.sqrt(subjects)
        higher = np.arctanh(rival.clip(max=0.999)) - np.arctanh(np.abs(fitted).clip(max=0.999))
        coupled &= (higher < RIVAL_Z * error) | (rival < np.tanh(2 * RIVAL_Z * error))
    timed = _largest_component(K, within & coupled & near)
    if timed.any():
        seconds[timed] = (frames[timed] - frames[timed].mean()) * tr
    if errors:
        se = _errors(K, series, keep, runs, tr, frames * tr, group.weights, timed)
    return seconds, se


def _rival(table: Floats, delays: Floats, reach: float) -> Floats:
    centre, most = table.shape[1] // 2, math.ceil(reach) + 1 + MARGIN
    rival = np.zeros(len(table))
    for lag in range(-most, most + 1):
        size = np.abs(table[:, centre + lag])
        size *= np.abs(lag - delays) > reach / 2
        np.maximum(rival, size, out=rival)
    return rival


def _errors(
    K: SimplicialComplex,
    series: Floats,
    keep: Bools,
    runs: ArrayLike | None,
    tr: float,
    seconds: Floats,
    weights: Floats,
    timed: Bools,
) -> Floats:
    """From how far each pair of frames would move the fit, once the regions are shifted."""
    se = np.full(K.size(0), np.nan)
    if not timed.any() or not (subject := shiftable(series, tr, keep, runs, flatten=False)):
        return se
    among = timed[K.simplices(1)].all(axis=1)
    tail, head = (timed.cumsum() - 1)[K.simplices(1)[among].T]
    spectra, weights = subject.advanced(seconds)[:, timed], weights[among]
    shifted, slopes = subject.series(spectra), subject.slopes(spectra)
    stiffness = weights * (slopes.T @ slopes)[tail, head] / len(slopes)
    usual = weights**2 * abs(stiffness.sum()) / np.sum(weights**2)
    matrix = np.zeros((timed.sum(),) * 2)
    matrix[tail, head] = matrix[head, tail] = weights
    inflow = subject.inflow(shifted, shifted @ matrix)
    matrix[tail, head] = matrix[head, tail] = np.maximum(stiffness, usual / 4)
    se[timed] = subject.standard_error(laplacian_solve(matrix, inflow))
    return se


def _reach(tr: float) -> float:
    return min(LONGEST_DELAY / check_tr(tr), 80.0)


def _delays(K: SimplicialComplex, frames: Floats, reach: float) -> Floats:
    return (K.boundary(1).T @ frames).clip(-reach, reach)


def _align(
    K: SimplicialComplex,
    table: Floats,
    frames: Floats,
    weights: Floats | None,
    least: Floats,
    reach: float,
) -> Floats:
    """Step until the edges whose correlation exceeds ``least`` have settled."""
    for _ in range(_MOST_STEPS):
        before, aligned, after = interpolate(table, _delays(K, frames, reach), (-1, 0, 1))
        coupling = 2 * aligned - before - after
        w = coupling if weights is None else weights
        # The floor keeps a step finite where a subject's coupling is weak. It moves no solution.
        step = weighted_potential(K, np.maximum(w * coupling, w * w / 4), w * (after - before) / 2)
        frames = frames + step.clip(-reach / 8, reach / 8)
        if np.abs(K.boundary(1).T @ step)[np.abs(aligned) > least].max(initial=0) < _SETTLED:
            break
    return frames


def _largest_component(K: SimplicialComplex, edges: Bools) -> Bools:
    """The nodes of the largest component of these edges; of equals, the one with most edges."""
    tail, head = K.simplices(1)[edges].T
    if len(tail) == 0:
        return np.zeros(K.size(0), dtype=bool)
    graph = sparse.coo_array((np.ones(len(tail)), (tail, head)), shape=(K.size(0),) * 2)
    count, labels = connected_components(graph, directed=False)
    order = np.lexsort([np.bincount(labels[tail], minlength=count), np.bincount(labels)])
    return labels == order[-1]

"""Latencies from all pairs of regions, weighed by the group's partial coupling.

A small delay gives two regions the flow F_ij = 2 C_ij (τ_j − τ_i), with C their coupling. The noise
in F is mostly that of signals which many regions share. Weights A = −(C + λ diag C)⁻¹ discount it:
column j of A predicts region j from the others, and the fit makes each region's flow from its
prediction zero. That is a Hodge potential on the complete graph,

    (diag(Σ_i A_ij C_ij) − A ∘ C) δτ = Σ_i A_ij F_ij / 2,

and for λ = 0 a step towards the likeliest delays of Gaussian series. The matrix on the left is
positive semidefinite for any C (Fiedler's inequality). C is the group's, so one inverse serves all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, special

from hodgeflow.arrays import Bools, Floats
from hodgeflow.signals.timing.cross_correlation import mean_lead
from hodgeflow.signals.timing.potential import laplacian_inverse, largest_set
from hodgeflow.signals.timing.shifting import Shiftable

REACH = 8.0
"""Seconds from the median region."""
LARGEST_ERROR = 2.0
"""Seconds. A latency with a larger standard error says nothing within the reach."""
LEAST_RIDGE, RIDGE_PER_NOISE = 0.4, 3.0
"""λ is the first plus the second times the regions per independent frame of the whole group."""
_SEARCHED, _GUARDED = 30.0, 60.0  # seconds of lags, for the group's start and for a rival peak
_STARTERS = 8
_ENOUGH = 7  # subjects, among whom the chance peaks of each one average out
_DISPUTED, _PARTNERS = 2.0, 5  # seconds between two fits of a region; regions that decide it
_CLEARLY = 2.0  # standard errors
_MOST_STEPS, _LINEAR = 8, 1.25  # seconds, up to which the flow grows in proportion to a delay


@dataclass(frozen=True)
class Whitener:
    """What a group tells each subject's fit. Regions that are not ``timed`` have zeros."""

    seconds: Floats
    timed: Bools
    weights: Floats
    """A, without its diagonal."""
    solver: Floats
    """The pseudoinverse of the matrix on the left."""
    stiffness: Floats
    """Σ_i A_ij C_ij for each region, by which a subject's strength of coupling is measured."""
    held_out: Floats
    """The same, less what the weights owe to the noise of the subjects that made them."""
    ridge: float


def whitener(subjects: Sequence[Shiftable], count: int, ridge: float | None = None) -> Whitener:
    """Fit the group's latencies and weights for ``count`` regions. The order plays no part."""
    if not subjects:
        return _untimed(count)
    subjects = sorted(subjects, key=lambda s: (-len(s.pairs), s.independent))
    seconds = _start(subjects[:_STARTERS])
    group = _settle(subjects[:_STARTERS], seconds, ridge, 12)
    if len(subjects) > _STARTERS:
        group = _settle(subjects, np.where(group.timed, group.seconds, seconds), ridge, 3)
    elif len(subjects) < _ENOUGH:
        group = _without_chance_delays(subjects, group, ridge)
    return group


def _without_chance_delays(
    subjects: Sequence[Shiftable], peaked: Whitener, ridge: float | None
) -> Whitener:
    """Check the fit that started from the peaks against one that starts from no delay.

    In a short scan, some pairs peak at a distant lag by chance, and a region that starts there
    settles on a side lobe. Where the fits differ, the long delay must match the undisputed regions
    clearly better. A region for which neither fit wins is not timed.
    """
    if not peaked.timed.any():
        return peaked
    near = _settle(subjects, np.zeros(len(peaked.timed)), ridge, 12).seconds
    apart = peaked.seconds - near
    far = peaked.seconds - np.quantile(apart[peaked.timed], 0.5, method="lower")
    disputed = np.abs(far - near) > _DISPUTED
    if not disputed.any():
        return peaked
    far_match, near_match = (_match(subjects, seconds, ~disputed) for seconds in (far, near))
    far_wins = ~disputed | (far_match - near_match > _CLEARLY * _error(subjects))
    near_wins = (near_match >= far_match) & (near_match > np.arctanh(_bar(subjects, len(near))))
    return _settle(subjects, np.where(far_wins, far, near), ridge, 12, far_wins | near_wins)


def _match(subjects: Sequence[Shiftable], seconds: Floats, partners: Bools) -> Floats:
    """Fisher's z of each shifted region's mean absolute correlation with its closest partners."""
    total = np.zeros((partners.sum(), len(seconds)))
    for subject in subjects:
        series = subject.series(subject.advanced(seconds))[subject.pairs]
        size = np.linalg.norm(series, axis=0)
        series /= np.where(size > 0, size, 1)
        total += series[:, partners].T @ series
    closest = np.sort(np.abs(total), axis=0)[-_PARTNERS:] / len(subjects)
    return np.arctanh(closest.mean(axis=0).clip(max=0.999))


def _error(subjects: Sequence[Shiftable]) -> float:
    """Of the mean of these subjects' correlations between two independent regions."""
    return math.sqrt(sum(1 / max(s.independent - 3, 1) for s in subjects)) / len(subjects)


def _bar(subjects: Sequence[Shiftable], tries: int) -> float:
    """The correlation that at most one in twenty uncoupled regions reaches in so many tries."""
    return math.tanh(-special.ndtri(0.025 / tries) * _error(subjects))


def _start(subjects: Sequence[Shiftable]) -> Floats:
    """From the lags at which pairs peak, lest a long delay pass for a short anticorrelation."""
    step, count = subjects[0].step, subjects[0].spectra.shape[1]
    most, parts = math.ceil(_SEARCHED / step), []
    for subject in subjects:
        own = np.zeros((subject.frames + most, count), np.float32)
        own[subject.pairs] = subject.series(subject.spectra)[subject.pairs]
        size = np.linalg.norm(own, axis=0)
        parts.append(own / np.where(size > 0, size, 1))
    series = np.vstack(parts)
    best, lags = np.abs(series.T @ series), np.zeros((count, count))
    for lag in range(1, most + 1):
        size = np.abs(series[:-lag].T @ series[lag:])
        lags[size > best] = lag * step
        np.maximum(best, size, out=best)
    backward = (best < best.T) | ((best == best.T) & (lags > lags.T))
    best, lags = np.maximum(best, best.T), np.where(backward, -lags.T, lags)
    # Rounded, so that the order of the sums above cannot reach the result.
    peak = (best.astype(np.float64) / len(subjects)).round(2)
    trust = np.where(peak > _bar(subjects, count * most), peak**4, 0)
    np.fill_diagonal(trust, 0)
    laplacian = np.diag(trust.sum(axis=0) + 1e-4) - trust
    return linalg.solve(laplacian, (trust * lags).sum(axis=0), assume_a="pos")


def _settle(
    subjects: Sequence[Shiftable],
    seconds: Floats,
    ridge: float | None,
    rounds: int,
    usable: Bools | None = None,
) -> Whitener:
    count, noise = len(seconds), _error(subjects) ** 2
    ridge = LEAST_RIDGE + RIDGE_PER_NOISE * count * noise if ridge is None else ridge
    for _ in range(rounds):
        coupling, flow = np.zeros((2, count, count))
        for subject in subjects:
            spectra = subject.advanced(seconds)
            series, slopes = subject.series(spectra), subject.slopes(spectra)
            coupling += slopes.T @ slopes / len(slopes)
            flow += mean_lead(series, subject.pairs)
        coupling, flow = coupling / len(subjects), flow / len(subjects)
        size = np.outer(*[np.sqrt(coupling.diagonal())] * 2)
        coupled = np.abs(coupling) > _bar(subjects, count) * size
        timed = largest_set(coupled if usable is None else coupled & np.outer(usable, usable))
        if not timed.any():
            return _untimed(count)
        among, (weights, solver) = np.ix_(timed, timed), np.zeros((2, count, count))
        own = coupling[among] / size[among]
        precision = linalg.inv(own + ridge * np.eye(len(own)))
        # Weights fit the noise in their own subjects' C and F, and that answers to no delay.
        fitted = 1 - ridge * precision.diagonal()
        np.fill_diagonal(precision, 0)
        stiffness, chance = -precision * own, 2 * noise * fitted * (fitted.sum() - fitted)
        real = (1 - chance / stiffness.sum(axis=0)).clip(0.4, 1)
        corrected = stiffness * np.sqrt(np.outer(real, real))
        weights[among], solver[among] = -precision / size[among], laplacian_inverse(corrected)
        step = solver @ (weights * flow).sum(axis=0) / 2
        seconds = seconds + step.clip(-1, 1)
        if np.abs(step).max() < 0.05:
            break
    sums = np.zeros((2, count))
    sums[:, timed] = stiffness.sum(axis=0), corrected.sum(axis=0)
    return Whitener(seconds, timed, weights, solver, sums[0], sums[1], ridge)


def _untimed(count: int) -> Whitener:
    zeros, nothing = np.zeros(count), np.zeros((count, count))
    return Whitener(zeros, np.zeros(count, bool), nothing, nothing, zeros, zeros, np.nan)


def whitened(subject: Shiftable | None, group: Whitener, member: bool) -> tuple[Floats, Floats]:
    """One subject's latencies, with mean zero, and their standard errors; NaN for none.

    ``member`` says whether the subject is among those that ``group`` was fitted to. One step from
    the group's latencies has the least noise. It falls short of a large departure, so only the
    regions that have one are shifted further.
    """
    none = np.full((2, len(group.timed)), np.nan)
    if subject is None or not group.timed.any():
        return none[0], none[1]
    shifts, usual = group.seconds, group.stiffness if member else group.held_out
    far = np.zeros(len(shifts), bool)
    for _ in range(_MOST_STEPS):
        spectra = subject.advanced(shifts)
        series, slopes = subject.series(spectra), subject.slopes(spectra)
        partners = series @ group.weights
        predicted = subject.slopes(fft.rfft(partners, axis=0))
        strength = np.vdot(slopes, predicted) / len(slopes) / usual.sum()
        terms = subject.inflow(series, partners) @ group.solver / max(strength, 0.1)
        step, se = terms.mean(axis=0), subject.standard_error(terms)
        seconds, step = shifts + step, step - np.median(step[group.timed])
        far |= np.abs(step) > np.maximum(4 * se, _LINEAR)
        if (np.abs(step[far]) < _LINEAR / 5).all():
            break
        shifts = shifts + far * step.clip(-REACH / 4, REACH / 4)
    timed = group.timed & series.any(axis=0) & (se <= LARGEST_ERROR)
    timed &= ~(far & (np.abs(step) > _LINEAR))  # these never settled
    timed &= np.abs(seconds - np.median(seconds[group.timed])) <= REACH
    timed &= ~_outshone(subject, series, partners)
    timed &= ~_detached(subject, slopes, predicted, strength * usual)
    if timed.sum() < 2:
        return none[0], none[1]
    if (timed != group.timed).any():
        se = subject.standard_error(terms - terms[:, timed].mean(axis=1, keepdims=True))
    return np.where(timed, seconds - seconds[timed].mean(), np.nan), np.where(timed, se, np.nan)


def _products(first: Floats, second: Floats) -> Floats:
    """For each region, the sum over frames."""
    return np.einsum("ti,ti->i", first, second)


def _detached(subject: Shiftable, slopes: Floats, predicted: Floats, usual: Floats) -> Bools:
    """Whether a region's coupling with its prediction is clearly, and by half, below the usual.

    The step shrinks with the coupling. Such a region, whether lesioned or too late to match, would
    thus get the group's latency in place of its own.
    """
    coupling = _products(slopes, predicted) / len(slopes)
    size = np.sqrt(_products(slopes, slopes) * _products(predicted, predicted)) / len(slopes)
    return usual - coupling > np.maximum(usual / 2, _CLEARLY * _error([subject]) * size)


def _outshone(subject: Shiftable, series: Floats, partners: Floats) -> Bools:
    """Whether a region matches its prediction clearly better at a distant lag than here."""
    present = np.zeros((subject.frames, 1))
    present[subject.pairs] = 1
    series, partners = series * present, partners * present
    size = np.sqrt(_products(series, series) * _products(partners, partners))
    match = fft.irfft(fft.rfft(series, axis=0) * fft.rfft(partners, axis=0).conj(), axis=0)
    frame = np.arange(subject.frames)
    apart = np.minimum(frame, subject.frames - frame) * subject.step
    rival = np.abs(match[(apart > REACH / 2) & (apart <= _GUARDED)]).max(axis=0, initial=0)
    both = np.array([match[0], rival]) / np.where(size > 0, size, 1)
    here, rival = np.arctanh(both.clip(-0.999, 0.999))
    error = _error([subject])
    return (rival > 4.5 * error) & (rival - here > _CLEARLY * error)

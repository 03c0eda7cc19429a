"""The travelling waves that subjects share: the planes of the group's lead matrix.

Fixed regional delays in any shared signal make such planes too. So each region is first shifted by
the group's whitened latency, and a wave is a plane of the flow that is left.

A signal of angular frequency ω that reaches region i with strength aᵢ at time τᵢ gives the lead
matrix 2 sin(ω·TR) (p qᵀ − q pᵀ), with p = a cos ωτ and q = a sin ωτ. The matrix fixes the plane of
p and q and their area, but not the two vectors. The zero-lag covariance supplies the rest: p is the
direction of most variance in the plane, scaled to its standard deviation, and ω is the frequency of
that pattern's time course. q is then perpendicular to p, with the length that the area demands. The
variance along q is not used, since it is small and unrelated activity would swell it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from hodgeflow.arrays import Bools, Floats, Ints, finite, mask_of, summable, truths, unmasked
from hodgeflow.errors import warn
from hodgeflow.labels import together
from hodgeflow.signals.lead_lag import frame_pairs
from hodgeflow.signals.series.frames import check_tr
from hodgeflow.signals.series.standard import REMEDY, far_from_z_scores
from hodgeflow.signals.timing.cross_correlation import mean_lead
from hodgeflow.signals.timing.shifting import advance, shiftable
from hodgeflow.signals.timing.whitened import whitener

FEWEST_SUBJECTS = 5
MOST_WAVES = 5
FOLDS = 8
LEAST_SHARE = 0.01
"""A plane with less of the shared flow is no wave, however many subjects confirm it."""
WEAK = 0.25
"""A region has no arrival below this part of the wave's typical strength."""
VANISHED = 0.05
"""Below this mean correlation between its regions, a subject has no global signal."""

Source = Callable[[], Iterable[tuple[int, Floats, Bools, Any]]]
"""Gives each subject's number, series, kept frames and runs, anew at each call, in any order."""


@dataclass(frozen=True)
class Waves:
    """The first axis of each array is the wave, strongest first, unless it says otherwise."""

    share: Floats
    """What remains after the shift, in held-out subjects, of the energy that was shared before."""
    p: Floats
    """One-sided, that the held-out subjects' mean score is no more than 0."""
    period: Floats
    """Seconds, of the wave's typical frequency."""
    strength: Floats
    """Waves × regions: the wave's standard deviation, where a region's whole series has 1."""
    phase: Floats
    """Waves × regions, in radians from −π to π; positive is late."""
    scores: Floats
    """Subjects × waves, each subject's on planes that were fitted without it."""
    planes: Floats
    """Waves × 2 × regions: orthonormal u and v, of which u leads. See :func:`wave_scores`."""
    fold: Ints
    """For each subject, the fold with which it was held out."""
    fold_planes: Floats
    """Folds × waves × 2 × regions: the planes without each fold."""
    delays: Floats
    """For each region, the seconds that were shifted out before all of the above."""
    mean_correlation: Floats
    """For each subject, the mean over pairs of regions, before the shift."""

    @property
    def lacks_global_signal(self) -> bool:
        """Whether a quarter of the subjects or more have none, as after its regression."""
        lacking = int((self.mean_correlation < VANISHED).sum())
        return lacking > 0 and 4 * lacking >= len(self.mean_correlation)

    @property
    def extent(self) -> Floats:
        """The share of the regions that it reaches: m/N if it is equally strong in m of N."""
        power = self.strength**2
        return power.mean(axis=1) ** 2 / (power**2).mean(axis=1)

    @property
    def arrival(self) -> Floats:
        """Waves × regions, in seconds; positive is late, and the strong regions lie around 0.

        It is what remains beyond the fixed delays, so its spread is a lower bound on the wave's.
        NaN where the wave is weak, and beyond a quarter of a period, where a late copy of a signal
        cannot be told from an early one that is upside down.
        """
        power = self.strength**2
        typical = np.sqrt((power**2).sum(axis=1) / power.sum(axis=1))[:, None]
        known = (self.strength >= WEAK * typical) & (np.abs(self.phase) < np.pi / 2)
        return np.where(known, self.phase * self.period[:, None] / (2 * np.pi), np.nan)


def waves(
    series: Sequence[ArrayLike],
    tr: float,
    *,
    keep: Sequence[ArrayLike | None] | None = None,
    runs: Sequence[ArrayLike | None] | None = None,
    delays: ArrayLike | None = None,
) -> Waves:
    """Find the waves that outlive fixed regional delays, and that held-out subjects confirm.

    They are planes of the group's lead matrix at a lag of one frame, once the delays are removed.
    After global signal regression fixed delays can pass for a wave, so it warns of a wave in series
    whose mean over regions nearly vanishes.

    Parameters
    ----------
    series : list of arrays of shape (time, regions)
        An array for each of five or more subjects, z-scored as by :func:`clean`. DataFrames are
        matched by their columns, and the maps follow the first one's order.
    tr : float
        The repetition time, in seconds.
    keep : list of arrays of bool of shape (time,), optional
        For each subject, true for the frames that count. By default all do. The others may be NaN
        or masked.
    runs : list of arrays of shape (time,), optional
        For each subject, a label for each frame's run. No pair of frames joins two runs.
    delays : array of shape (regions,), optional
        The seconds to shift out of each region; positive is late. By default the group's whitened
        latencies. With zeros, the planes describe all lead-lag, that of fixed delays included.

    Returns
    -------
    Waves
        From none to five waves. ``share`` of the flow, ``extent``, ``p`` and ``period`` (seconds)
        have the shape (waves,). The maps ``arrival`` (seconds; positive is late) and ``strength``
        are (waves, regions), and the subjects' ``scores`` (subjects, waves). Share and arrival are
        what remains beyond the fixed delays, and so are lower bounds on the wave's own.

    See Also
    --------
    lead_matrix, circulation

    Examples
    --------
    One signal that reaches each region after its own delay is no wave:

    >>> time = np.arange(2000.0)[:, None] - [0.0, 0.5, 1.0]
    >>> series = [2**0.5 * np.sin(0.3 * time + start) for start in range(6)]
    >>> len(waves(series, tr=1.0).share)
    0
    >>> (waves(series, tr=1.0, delays=[0, 0, 0]).arrival.round(2) + 0).tolist()
    [[-0.5, 0.0, 0.5]]
    """
    if len(series) < FEWEST_SUBJECTS:
        raise ValueError(
            f"series has {len(series)} subjects, but {FEWEST_SUBJECTS} are needed to confirm a wave"
        )
    for name, given in {"keep": keep, "runs": runs}.items():
        if given is not None and len(given) != len(series):
            raise ValueError(f"{name} must have an entry for each of the {len(series)} subjects")
    subjects: list[tuple[int, Floats, Bools, Any]] = []
    aligned = together({f"series[{i}]": own for i, own in enumerate(series)}, -1)
    for i, own in enumerate(aligned):
        marks: dict[str, Any] = {f"keep[{i}]": keep, f"runs[{i}]": runs}
        marks = {name: None if given is None else given[i] for name, given in marks.items()}
        own, usable, run = together({f"series[{i}]": own} | marks)
        shape = np.shape(own)
        if len(shape) != 2 or (subjects and shape[1] != subjects[0][1].shape[1]):
            raise ValueError(
                f"series[{i}] has shape {shape}, but each subject must be frames × regions, "
                "with the same regions"
            )
        kept = np.ones(shape[0], bool) if usable is None else truths(usable, f"keep[{i}]")
        if kept.shape != shape[:1]:
            raise ValueError(f"keep[{i}] has shape {kept.shape}, for {shape[0]} frames")
        if mask_of(own) is not None:
            own = unmasked(own, f"series[{i}]", kept)
        values = finite(np.where(kept[:, None], own, 0), f"series[{i}]")
        if len(frame_pairs(kept, 1, run)) == 0:
            raise ValueError(f"series[{i}] has no two usable frames in a row: leave it out")
        if far_from_z_scores(values, kept):
            raise ValueError(f"series[{i}] is far from z-scored: {REMEDY}")
        subjects.append((i, values, kept, run))
    tr, regions = check_tr(tr), subjects[0][1].shape[1]
    if delays is None:
        timed = [shiftable(values, tr, kept, run) for _, values, kept, run in subjects]
        if not any(timed):
            raise ValueError("the series are too brief to fit the regions' delays: give delays")
        delays = whitener([subject for subject in timed if subject], regions).seconds
    else:
        delays = together({"series[0]": aligned[0], "delays": delays}, -1)[1]
    if (seconds := finite(delays, "delays")).shape != (regions,):
        raise ValueError(f"delays has shape {seconds.shape}, for {regions} regions")
    found = fit_waves(lambda: subjects, len(subjects), seconds, tr)
    if len(found.share) and seconds.any() and found.lacks_global_signal:
        warn(
            "The series' mean over regions nearly vanishes, as after global signal regression, "
            "which lets fixed delays pass for a wave. Look for waves in series that keep the "
            "global signal."
        )
    return found


def fit_waves(
    subjects: Source, count: int, delays: Floats, tr: float, alpha: float = 0.05
) -> Waves:
    """:func:`waves` with one subject in memory at a time. Too few subjects have no wave.

    The test is one-sided, at half of ``alpha``.
    """
    regions = len(delays)
    fold = np.random.default_rng(0).permutation(count) % FOLDS
    correlation: Floats = np.full(count, np.nan)
    if count < FEWEST_SUBJECTS or regions < 2:
        none, maps, planes = np.empty(0), np.empty((0, regions)), np.empty((0, 2, regions))
        folds = np.empty((FOLDS, *planes.shape))
        scores = np.empty((count, 0))
        return Waves(none, none, none, maps, maps, scores, planes, fold, folds, delays, correlation)
    leads, energies = np.zeros((min(count, FOLDS), regions, regions)), np.zeros(count)
    unshifted = np.zeros((regions, regions))
    for i, series, keep, runs in subjects():
        pairs = frame_pairs(keep, 1, runs)
        unshifted += (lead := summable(mean_lead(series, pairs)))
        energies[i], correlation[i] = np.vdot(lead, lead), _mean_correlation(series[keep])
        leads[fold[i]] += summable(mean_lead(advance(series, tr, keep, runs, delays), pairs))
    total = leads.sum(axis=0)
    planes, without = _planes(total), np.array([_planes(total - part) for part in leads])
    scores, moments = np.zeros((count, len(planes))), np.zeros((count, 2, len(planes), 2, 2))
    for i, series, keep, runs in subjects():
        series, pairs = advance(series, tr, keep, runs, delays), frame_pairs(keep, 1, runs)
        scores[i] = wave_scores(without[fold[i]], series, pairs)
        courses = (planes.reshape(-1, regions) @ series.T).reshape(len(planes), 2, -1)
        earlier, later = courses[..., pairs], courses[..., pairs + 1]
        both = np.array([(earlier + later) / 2, later - earlier])
        moments[i] = both @ both.mT / len(pairs)
    level, change = moments.mean(axis=0)
    shared = (np.sum(unshifted**2) - energies.sum()) / (regions * (regions - 1))
    share, p = _confirmation(scores, shared, alpha / 2)
    found = int(np.cumprod((p <= alpha / 2) & (share >= LEAST_SHARE)).sum())
    maps = np.empty((found, regions), complex)
    period = np.empty(found)
    for k, plane in enumerate(planes[:found]):
        maps[k], turn = _pattern(plane, plane @ total @ plane.T / count, level[k], change[k])
        period[k] = 2 * np.pi * tr / turn
    return Waves(
        *(share[:found], p[:found], period, np.abs(maps), np.angle(maps)),
        *(scores[:, :found], planes[:found], fold, without[:, :found], delays),
        mean_correlation=correlation,
    )


def wave_scores(planes: Floats, series: Floats, pairs: Ints) -> Floats:
    """The flow along each plane, as a root mean square over all pairs of regions, with a sign.

    It is √2 uᵀFv / √(N(N − 1)) for the lead matrix F, which is never formed.
    """
    u, v = (planes[:, side] @ series.T for side in (0, 1))
    flow = u[:, pairs] * v[:, pairs + 1] - v[:, pairs] * u[:, pairs + 1]
    regions = series.shape[1]
    return flow.mean(axis=1) * np.sqrt(2 / (regions * (regions - 1)))


def _mean_correlation(series: Floats) -> float:
    """From the variance of the sum of the z-scored regions, without any that is flat."""
    spread = series.std(axis=0)
    if (count := np.count_nonzero(spread)) < 2:
        return np.nan
    total = series @ (1 / np.where(spread > 0, spread, np.inf))
    return float((total.var() - count) / (count * (count - 1)))


def _planes(lead: Floats) -> Floats:
    """The strongest first. Those beyond the matrix's rank are zero."""
    size = len(lead)
    most = min(MOST_WAVES, size // 2)
    span = linalg.eigh(lead.T @ lead, subset_by_index=(size - 2 * most, size - 1))[1]
    values, vectors = np.linalg.eigh(1j * (span.T @ lead @ span))
    live = -values[:most] > 1e-6 * np.abs(values).max()
    both = np.sqrt(2) * (span @ vectors[:, :most] * live).T
    return np.stack([both.real, both.imag], axis=1)


def _confirmation(scores: Floats, shared: float, level: float) -> tuple[Floats, Floats]:
    """Each plane's share and p. ``shared`` sums the products of all two different subjects.

    Any two subjects of different folds enter each other's scores, which can double the variance of
    the mean where there is no wave. The t test allows for that.
    """
    count, mean = len(scores), scores.mean(axis=0)
    energy = np.maximum(scores.sum(axis=0) ** 2 - (scores**2).sum(axis=0), 0) * (mean > 0)
    error = np.sqrt(2 * scores.var(axis=0, ddof=1) / count)
    p = special.stdtr(count - 1, -mean / np.maximum(error, 1e-100))
    confirmed = energy[np.cumprod(p <= level, dtype=bool)].sum()
    # Both energies are estimates, and the parts must not exceed the whole.
    return energy / (max(shared, confirmed) or 1.0), p


def _pattern(
    plane: Floats, lead: Floats, level: Floats, change: Floats
) -> tuple[np.ndarray, float]:
    """p + iq, and ω in radians a frame, from the group's 2 × 2 matrices within the plane."""
    variances, axes = np.linalg.eigh(level + change / 4)
    along = axes[:, 1] * (1 if (axes[:, 1] @ plane).sum() >= 0 else -1)
    across, spread = axes[:, 0], np.sqrt(variances[1])
    turn = 2 * np.arctan2(np.sqrt(along @ change @ along), 2 * np.sqrt(along @ level @ along))
    late = along @ lead @ across / (2 * np.sin(turn) * spread)
    return (spread * along + 1j * late * across) @ plane, float(turn)

"""The library's entries to the whitened latencies and the lag projection."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Bools, Floats, finite, mask_of, unmasked
from hodgeflow.labels import together
from hodgeflow.signals.series.frames import check_tr, kept_frames
from hodgeflow.signals.series.standard import require_centred
from hodgeflow.signals.timing.potential import common_zero, mean_interval
from hodgeflow.signals.timing.projection import projection
from hodgeflow.signals.timing.shifting import shiftable
from hodgeflow.signals.timing.whitened import whitened, whitener

Each = Sequence[ArrayLike | None] | ArrayLike | None


@dataclass(frozen=True)
class Latencies:
    """In seconds against the mean of the regions: positive is late, and NaN is none."""

    seconds: Floats
    """Subjects × regions."""
    se: Floats
    """The standard error of each, from its subject's own frames."""
    mean: Floats
    """Over subjects, a value per region."""
    low: Floats
    """The lower end of the mean's 95% interval; NaN for fewer than two subjects."""
    high: Floats
    """Its upper end."""


def whitened_latency(
    series: Sequence[ArrayLike] | ArrayLike,
    tr: float,
    *,
    keep: Each = None,
    runs: Each = None,
    ridge: float | None = None,
) -> Latencies:
    """A cohort's latencies from all pairs of regions, weighed by the group's partial coupling.

    Parameters
    ----------
    series : list of arrays of shape (time, regions)
        An array for each subject, or one such array, cleaned and z-scored. Subjects may differ in
        length. Tables with named columns are put in the order of the first.
    tr : float
        The repetition time, in seconds.
    keep : list of arrays of bool of shape (time,), optional
        For each subject, true for the frames that count. By default all do.
    runs : list of arrays of shape (time,), optional
        For each subject, a label for each frame's run. No pair of frames joins two runs.
    ridge : float, optional
        Positive and without unit; a larger one whitens less. By default it grows with the number of
        regions per independent frame of the cohort.

    Returns
    -------
    Latencies
        ``seconds`` and ``se`` (subjects, regions), and ``mean``, ``low`` and ``high`` (regions,),
        all in seconds; positive is late. A region that is uncoupled, or over 8 s from the median
        region, has NaN.

    See Also
    --------
    latency, lag_projection

    Examples
    --------
    >>> time = np.arange(3000.0)[:, None] - [0.0, 1.5]
    >>> series = sum(np.sin(time * speed) for speed in np.linspace(0.1, 0.6, 60)) / 30**0.5
    >>> whitened_latency([series[:1500], series[1500:]], tr=1.0).mean.round(2).tolist()
    [-0.75, 0.75]
    """
    if ridge is not None and not 0 < ridge < np.inf:
        raise ValueError(f"ridge must be a positive number, not {ridge!r}")
    subjects = []
    for values, kept, own in _cohort(series, keep, runs):  # only one is copied at a time
        subjects.append(shiftable(values, check_tr(tr), kept, own))
    group = whitener([own for own in subjects if own], values.shape[1], ridge)
    return _together([whitened(own, group, member=True) for own in subjects])


def lag_projection(
    series: Sequence[ArrayLike] | ArrayLike, tr: float, *, keep: Each = None, runs: Each = None
) -> Latencies:
    """Each subject's weighted lag projection, as in Raut and colleagues (2019).

    It understates delays by a quarter or more, and its standard errors leave that out.

    Parameters
    ----------
    series : list of arrays of shape (time, regions)
        An array for each subject, or one such array, cleaned and z-scored. Subjects may differ in
        length. Tables with named columns are put in the order of the first.
    tr : float
        The repetition time, in seconds.
    keep : list of arrays of bool of shape (time,), optional
        For each subject, true for the frames that count. By default all do.
    runs : list of arrays of shape (time,), optional
        For each subject, a label for each frame's run. No pair of frames joins two runs.

    Returns
    -------
    Latencies
        ``seconds`` and ``se`` (subjects, regions), and ``mean``, ``low`` and ``high`` (regions,),
        all in seconds; positive is late. A region over 4 s from most of those that it is coupled to
        has NaN.

    See Also
    --------
    whitened_latency, latency
    """
    cohort = list(_cohort(series, keep, runs))
    return _together([projection(values, check_tr(tr), kept, own) for values, kept, own in cohort])


def _together(fits: list[tuple[Floats, Floats]]) -> Latencies:
    seconds = common_zero([own for own, _ in fits])
    se = np.where(np.isnan(seconds), np.nan, [own for _, own in fits])
    return Latencies(seconds, se, *mean_interval(seconds))


def _cohort(series: Any, keep: Any, runs: Any) -> Iterator[tuple[Floats, Bools, Any]]:
    if not hasattr(series, "ndim"):
        series = list(series)
    if len(series) == 0:
        raise ValueError("series holds no subject")
    if getattr(series, "ndim", 0) == 2 or np.ndim(series[0]) == 1:
        series, keep, runs = [series], [keep], [runs]
    keep, runs = ([None] * len(series) if each is None else each for each in (keep, runs))
    if not len(series) == len(keep) == len(runs):
        raise ValueError(f"keep and runs need an array for each of the {len(series)} subjects")
    names = [f"series[{number}]" for number in range(len(series))]
    if any(np.ndim(own) != 2 for own in series):
        raise ValueError("series must hold a (time, regions) array for each subject")
    ordered = together(dict(zip(names, series, strict=True)), axis=1)
    for name, *given in zip(names, ordered, keep, runs, strict=True):
        values, kept, own = together(dict(zip((name, "keep", "runs"), given, strict=True)))
        kept = kept_frames(kept, len(values))
        if mask_of(values) is not None:
            values = unmasked(values, name, kept)
        values = finite(np.where(kept[:, None], values, 0), name)
        if values.shape[1] != (count := np.shape(ordered[0])[1]):
            raise ValueError(f"{name} has {values.shape[1]} regions, and series[0] has {count}")
        require_centred(values, kept)
        size = np.sqrt(np.einsum("ti,ti->i", values, values) / max(kept.sum(), 1))
        values /= np.where(size > 0, size, 1)
        yield values, kept, own

"""Which frames are usable, and their division into two independent halves."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Bools, Floats, Ints, mask_of, truths, unmasked
from hodgeflow.labels import together
from hodgeflow.signals.lead_lag import frame_pairs, run_numbers
from hodgeflow.topology.complex import SimplicialComplex

GAP_SECONDS = 30.0
"""Left out between the halves of one run, so that slow signal does not carry over."""


def kept_frames(keep: ArrayLike | None, frames: int) -> Bools:
    """``keep`` as one truth value a frame; None keeps all."""
    kept = np.ones(frames, dtype=bool) if keep is None else truths(keep, "keep")
    if kept.shape != (frames,):
        raise ValueError(f"keep has shape {kept.shape}, but the series has {frames} frames")
    return kept


def censored_series(
    K: SimplicialComplex, series: ArrayLike, keep: ArrayLike | None, runs: ArrayLike | None
) -> tuple[Floats, Bools, ArrayLike | None]:
    """The series as (time, nodes), with ``keep`` and ``runs`` in the order of its frames."""
    series, keep, runs = together({"series": series, "keep": keep, "runs": runs})
    if (mask := mask_of(series)) is not None:
        series = unmasked(series, "series", kept_frames(keep, len(mask)))
    values = K.check_signal(series, 0, "series")
    if values.ndim != 2:
        raise ValueError(f"series must be (time, nodes), not of shape {values.shape}")
    return values, kept_frames(keep, len(values)), runs


def place(series: Floats, frames: Ints, into: Floats, places: Ints) -> None:
    """``into[places] = series[frames]``, by unbroken stretches, which is several times as fast."""
    breaks = np.flatnonzero((np.diff(frames) != 1) | (np.diff(places) != 1)) + 1
    for start, stop in pairwise([0, *breaks.tolist(), len(frames)]):
        into[places[start] : places[stop - 1] + 1] = series[frames[start] : frames[stop - 1] + 1]


def check_tr(tr: float) -> float:
    if not 0 < tr < math.inf:
        raise ValueError(f"tr must be a positive number of seconds, not {tr!r}")
    return float(tr)


def halves(
    keep: ArrayLike, tr: float, lag: int = 1, runs: ArrayLike | None = None
) -> tuple[Bools, Bools] | None:
    """``keep`` for an earlier and a later half; None if either would hold no pair of frames.

    The cut is the seam between runs that is nearest the middle, if each side then has a quarter of
    the pairs or more. Otherwise it is the middle pair, and 30 s around it are left out.

    >>> [half.sum().item() for half in halves(np.ones(100), tr=2.0, runs=np.arange(100) // 60)]
    [60, 40]
    >>> [half.sum().item() for half in halves(np.ones(100), tr=2.0)]
    [42, 42]
    """
    kept = truths(keep, "keep")
    pairs, frame = frame_pairs(kept, lag, runs), np.arange(len(kept))
    if len(pairs) == 0:
        return None
    cut, margin = pairs[len(pairs) // 2] + (lag + 1) // 2, math.ceil(GAP_SECONDS / check_tr(tr) / 2)
    seams = np.flatnonzero(np.diff(run_numbers(runs, kept))) + 1
    imbalance = np.abs(np.searchsorted(pairs, seams) / len(pairs) - 0.5)
    if len(seams) and imbalance.min() <= 0.25:
        cut, margin = seams[imbalance.argmin()], 0
    both = kept & (frame < cut - margin), kept & (frame >= cut + margin)
    return both if all(len(frame_pairs(half, lag, runs)) for half in both) else None

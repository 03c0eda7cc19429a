"""Which frames belong to which condition, and a basis for the response that events evoke."""

import numpy as np
from scipy.interpolate import BSpline

from hodgeflow.arrays import Bools, Floats

RESPONSE_SECONDS = 30.0
"""How long the response to a moment's activity lasts, with its undershoot."""
_KNOTS = 2.0  # seconds apart; wider ones miss the response to a brief event
_ROUNDING = 1e-3  # of a frame
_BUMP = BSpline.basis_element(np.arange(-2.0, 3.0), extrapolate=False)


def covered(onsets: Floats, durations: Floats, frames: int, tr: float) -> Bools:
    """The frames k with onset ≤ k·tr < onset + duration for any event.

    >>> covered(np.array([2.1]), np.array([1.4]), 6, 0.7).astype(int).tolist()
    [0, 0, 0, 1, 1, 0]
    """
    edges = np.ceil(np.array([onsets, onsets + durations]) / tr - _ROUNDING)
    inside = np.zeros(frames, dtype=bool)
    for first, after in edges.clip(0, frames).astype(int).T:
        inside[first:after] = True
    return inside


def evoked_basis(onsets: Floats, durations: Floats, frames: int, tr: float) -> Floats:
    """Frames × regressors that span any smooth response to one kind of event.

    This is a finite impulse response model in cubic splines, so onsets need not lie on frames.
    Events of one duration get a free course from their onset until the response has died away.
    Long or unequal ones get a plateau, and a free course after their onset and after their end.
    """
    times = np.arange(frames) * tr

    def course(starts: Floats, seconds: float) -> Floats:
        knots = np.arange(np.ceil(seconds / _KNOTS) + 1)
        total = np.zeros((frames, len(knots)))
        for start in starts:
            since = (times - start) / _KNOTS
            near = (since > -2) & (since < knots[-1] + 2)
            total[near] += np.nan_to_num(_BUMP(since[near, None] - knots))
        return total

    if np.ptp(durations) <= 0.1 * _KNOTS and durations.max() <= RESPONSE_SECONDS:
        return course(onsets, durations.max() + RESPONSE_SECONDS)
    ends = onsets + durations
    # The plateau has smooth edges, which the courses can reshape.
    step = _BUMP.antiderivative()
    rise = [step(((times[:, None] - at) / _KNOTS - 2).clip(-2, 2)) for at in (onsets, ends)]
    plateau = (rise[0] - rise[1]).sum(axis=1)
    courses = [course(starts, RESPONSE_SECONDS) for starts in (onsets, ends)]
    return np.column_stack([plateau, *courses])

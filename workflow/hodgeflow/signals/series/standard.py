"""Whether series are near enough to z-scores for their products to be correlations.

The bounds are wide, because a half, a session or a task condition of a z-scored run is not exactly
z-scored itself. Frames of zeros are censored ones, and do not count.
"""

import numpy as np

from hodgeflow.arrays import Bools, Floats, Ints

REMEDY = "z-score each region first, as clean does"
_TYPICAL = (0.25, 2.5)  # the median region's root mean square
_ANY = (0.01, 10.0)  # every region's
_LEAST_SPREAD = 0.05  # the median region's standard deviation
_FEW_FRAMES = 20  # fewer may be small or level by chance
_SAMPLE = 64


def far_from_z_scores(series: Floats, used: Ints | Bools) -> bool:
    """Whether neither the whole of ``series`` (time × regions) nor its ``used`` frames are near.

    >>> x = np.random.default_rng(0).normal(size=(100, 3))
    >>> [far_from_z_scores(y, np.arange(50)) for y in (x, x + 100, x / 100)]
    [False, True, True]
    """
    sample = series[:: max(len(series) // _SAMPLE, 1)]  # which settles the usual case at no cost
    return not (_near(sample, len(series)) or _near(series) or _near(series[used]))


def _near(series: Floats, sampled_from: int = 0) -> bool:
    values = series[series.any(axis=1)]
    if values.size == 0:
        return not sampled_from
    size = np.sqrt(np.square(values).mean(axis=0))
    live = size > 0
    if size.max() > _ANY[1]:
        return False
    if max(len(values), sampled_from) < _FEW_FRAMES:
        return True
    return bool(
        _TYPICAL[0] <= np.median(size[live]) <= _TYPICAL[1]
        and size[live].min() >= _ANY[0]
        and np.median(values.std(axis=0)[live]) >= _LEAST_SPREAD
    )


def require_centred(series: Floats, kept: Bools) -> None:
    """For a method that scales the series itself, but takes their means to be zero."""
    if kept.any() and far_from_z_scores(series, kept):
        mean, spread = series[kept].mean(axis=0), series[kept].std(axis=0)
        if (off := (np.abs(mean) > spread) & (spread > 0)).any():
            raise ValueError(
                f"series is far from z-scored, with a mean of {mean[off][0]:.3g} and a standard "
                f"deviation of {spread[off][0]:.3g} in one region: {REMEDY}"
            )

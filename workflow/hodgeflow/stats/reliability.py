"""Agreement between two measurements of the same subjects, and correlation with head motion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow import arrays
from hodgeflow.arrays import Floats, finite, with_nan
from hodgeflow.labels import stacked
from hodgeflow.stats.models.linear_model import linear_model
from hodgeflow.stats.models.results import LinearModel


def icc(measurements: ArrayLike) -> Floats:
    """ICC(2,1), absolute agreement of single measurements, from repeats × subjects × tests.

    With k repeats, n subjects and the mean squares of subjects, repeats and error, it is
    (S − E)/(S + (k − 1)E + k(R − E)/n). It is NaN where nothing varies or a value is NaN.

    Parameters
    ----------
    measurements : array of shape (repeats, subjects, ...)
        In any unit, with two or more repeats and subjects.

    Returns
    -------
    ndarray of shape (...)
        The intraclass correlation of each test, without unit.

    Examples
    --------
    >>> icc([[1.0, 2.0, 3.0], [1.0, 2.0, 3.0]]).item()
    1.0
    """
    values = with_nan(stacked(measurements, "measurements"))
    if values.ndim < 2 or min(values.shape[:2]) < 2:
        raise ValueError(f"icc needs 2 or more repeats and subjects, not shape {values.shape}")
    k, n = values.shape[:2]
    values = values - values.mean(axis=(0, 1))
    by_subject, by_repeat = values.mean(axis=0), values.mean(axis=1)
    subjects = k * np.square(by_subject).sum(axis=0) / (n - 1)
    repeats = n * np.square(by_repeat).sum(axis=0) / (k - 1)
    residual = values - by_subject - by_repeat[:, None]
    error = np.square(residual).sum(axis=(0, 1)) / ((n - 1) * (k - 1))
    total = subjects + (k - 1) * error + k * (repeats - error) / n
    return (subjects - error) / np.where(total > 0, total, np.nan)


@dataclass(frozen=True)
class MapAgreement:
    own: Floats
    """For each subject, the correlation of its two maps."""
    others: Floats
    """For each subject, the mean correlation of its maps with the other half of everyone else."""
    group: float
    """The correlation of the two group means."""


def map_agreement(first: ArrayLike, second: ArrayLike, oriented: bool = False) -> MapAgreement:
    """Pearson correlations between maps (subjects × places) from two halves of the data.

    Values on ``oriented`` places, edges or triangles, are not centred: their mean depends on the
    order of the regions, and a cosine does not.

    >>> result = map_agreement([[1, 2, 3], [3, 2, 1]], [[2, 4, 6], [6, 5, 4]])
    >>> result.own.round(9).tolist(), result.others.round(9).tolist()
    ([1.0, 1.0], [-1.0, -1.0])
    """
    one, other = finite(first, "first"), finite(second, "second")
    if one.ndim != 2 or one.shape != other.shape:
        raise ValueError(f"maps must both be (subjects, places), not {one.shape} and {other.shape}")

    def unit(maps: Floats) -> Floats:
        centred = maps if oriented else maps - maps.mean(axis=-1, keepdims=True)
        length = np.linalg.norm(centred, axis=-1, keepdims=True)
        return centred / np.where(length > 0, length, np.nan)

    group = float(unit(one.mean(axis=0)) @ unit(other.mean(axis=0)))
    one, other = unit(one), unit(other)
    own = np.vecdot(one, other)
    with_all = one @ other.sum(axis=0) + other @ one.sum(axis=0)
    others = (with_all - 2 * own) / (2 * len(own) - 2 or np.nan)
    return MapAgreement(own, others, group)


def against_motion(
    values: ArrayLike, motion: ArrayLike, permutations: int = 20000, seed: int = 0
) -> LinearModel:
    """Spearman's correlation (``.r``) of each column with the subjects' motion, by permutation."""
    from scipy.stats import rankdata

    data = finite(values, "values")
    data = data[:, None] if data.ndim == 1 else data
    ranks = (rankdata(data[:, some], axis=0) for some in arrays.blocks(data.shape[1], 4096))
    return linear_model(ranks, rankdata(finite(motion, "motion")), None, None, permutations, seed)

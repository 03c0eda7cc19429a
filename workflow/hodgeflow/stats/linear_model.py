"""Tests of one term of a linear model, y = xβ + Zγ + ε, for many y at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hodgeflow.arrays import Floats, Ints, finite, whole
from hodgeflow.stats import engine
from hodgeflow.stats.fit import Part, lengths
from hodgeflow.stats.inputs import Missing, by_subject
from hodgeflow.stats.inputs import Values as Values
from hodgeflow.stats.nulls import Null


@dataclass(frozen=True)
class LinearModel:
    """One entry a test in each array. All p-values are two-sided."""

    estimate: Floats
    """The slope, or the mean difference of a paired model."""
    se: Floats
    """Ordinary; robust (CR2) given blocks or unequal variances."""
    ci_low: Floats
    """The lower end of the 95% interval from Student's t, for each test on its own."""
    ci_high: Floats
    """Its upper end."""
    t: Floats
    """The ordinary t."""
    d: Floats
    """The estimate over the residual standard deviation: Cohen's d for two groups or pairs."""
    r: Floats
    """The partial correlation."""
    p: Floats
    """Uncorrected, from the draws."""
    p_bonferroni: Floats
    """Family-wise over the tests, by Bonferroni's correction."""
    p_maxt: Floats
    """Family-wise over the tests, from each draw's largest statistic."""
    p_fdr: Floats
    """Adjusted for the false discovery rate over the tests."""
    exact: bool
    """Whether every rearrangement was enumerated."""
    smallest_p: float
    """No data could give less with this design and these blocks."""
    tests: int
    """How many tests the corrections count: the columns that the nuisance does not exhaust."""
    n: Ints
    """How many subjects each test used; 0 where it could not be fitted, and all else is NaN."""


def linear_model(
    values: Values,
    predictor: ArrayLike,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    equal_variance: bool = True,
    strata: ArrayLike | None = None,
    missing: Missing = "raise",
) -> LinearModel:
    """Test the slope of each column of ``values`` on ``predictor``.

    An intercept is always fitted. With B random draws, of which b are at least as extreme as the
    data, p = (b + 1)/(B + 1).

    Parameters
    ----------
    values : array of shape (subjects, tests)
        In any unit. One test may have the shape (subjects,), and many may come from an iterator
        over blocks of columns.
    predictor : array of shape (subjects,)
        In any unit. With 0 and 1 for two groups, the slope is group 1 minus group 0.
    covariates : array of shape (subjects,) or (subjects, covariates), optional
        Numbers to adjust for, in any units, without a column for the intercept.
    blocks : array of shape (subjects,), optional
        A label for each subject's family. Subjects move within their family, and whole families of
        one size change places.
    permutations : int, optional
        The number of random draws. If there are no more distinct ones, all are enumerated.
    seed : int, optional
        The seed of the random draws.
    equal_variance : bool, optional
        If false, p comes from a bootstrap within the groups that ``strata`` labels: see
        :mod:`hodgeflow.stats.bootstrap`.
    strata : array of shape (subjects,), optional
        A label for each subject's group, for the bootstrap. By default the groups are those of a
        predictor with two values.
    missing : {"raise", "omit"}, optional
        Whether to refuse NaN, or to test each column on the subjects in whom it is not NaN.

    Returns
    -------
    LinearModel
        Arrays of shape (tests,). ``estimate``, ``se``, ``ci_low`` and ``ci_high`` are in the
        values' unit per unit of the predictor. ``t``, ``d``, ``r``, ``n``, the two-sided ``p`` and
        the corrected ``p_bonferroni``, ``p_maxt`` and ``p_fdr`` have no unit.

    See Also
    --------
    paired_model, f_model

    Examples
    --------
    >>> result = linear_model([1.0, 2.0, 3.0, 7.0, 8.0, 9.0], [0, 0, 0, 1, 1, 1])
    >>> result.estimate.round(9).tolist(), result.p.tolist()
    ([6.0], [0.1])
    """
    values, predictor, covariates, blocks, strata = by_subject(
        values, predictor=predictor, covariates=covariates, blocks=blocks, strata=strata
    )
    x = finite(predictor, "predictor")
    if x.ndim != 1:
        raise ValueError(f"predictor must hold one number per subject, not have shape {x.shape}")
    null = engine.null_of(
        x[:, None], covariates, blocks, permutations, seed, equal_variance, strata
    )
    return _test(values, null, missing)


def paired_model(
    differences: Values,
    subjects: int,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    equal_variance: bool = True,
    missing: Missing = "raise",
) -> LinearModel:
    """Test the mean of each column of ``differences`` by flipping signs.

    Covariates are centred, so the estimate is the difference at their mean. Flips assume symmetric
    differences, which skewed conditions of unequal variance do not give.

    Parameters
    ----------
    differences : array of shape (subjects, tests)
        One condition minus the other, in any unit. One test may have the shape (subjects,), and
        many may come from an iterator over blocks of columns.
    subjects : int
        The number of rows of ``differences``.
    covariates : array of shape (subjects,) or (subjects, covariates), optional
        Numbers to adjust for, in any units, without a column for the intercept.
    blocks : array of shape (subjects,), optional
        A label for each subject's family. A family flips as one.
    permutations : int, optional
        The number of random draws. If there are no more distinct ones, all are enumerated.
    seed : int, optional
        The seed of the random draws.
    equal_variance : bool, optional
        If false, p comes from a bootstrap of the subjects instead of flips.
    missing : {"raise", "omit"}, optional
        Whether to refuse NaN, or to test each column on the subjects in whom it is not NaN.

    Returns
    -------
    LinearModel
        Arrays of shape (tests,), as from :func:`linear_model`. ``estimate`` is the mean difference,
        in the unit of ``differences``.

    See Also
    --------
    sign_flip, linear_model

    Examples
    --------
    >>> paired_model([1.0, 2.0, 3.0], subjects=3).p.tolist()
    [0.25]
    """
    differences, covariates, blocks = by_subject(differences, covariates=covariates, blocks=blocks)
    subjects = whole(subjects, "subjects", 1)
    null = engine.null_of(subjects, covariates, blocks, permutations, seed, equal_variance)
    return _test(differences, null, missing)


def _test(values: Values, null: Null, missing: Missing) -> LinearModel:
    tally, effects = engine.Tally(null), []
    for fit in engine.fits(values, null, missing, contrasts=False):
        tally.add(fit)
        effects.append(np.full((7, fit.tests), np.nan))
        for part in fit.parts:
            effects[-1][:, part.columns] = _effects(part)
    estimate, se, low, high, t, d, r = np.hstack(effects)
    return LinearModel(estimate, se, low, high, t, d, r, **tally.result())


def _effects(part: Part) -> list[Floats]:
    design, along = part.design, part.along[0, 0]
    sd = lengths(part.residual[:, 0]) / np.sqrt(design.freedom)
    se = (np.linalg.norm(part.scores[0, :, 0], axis=0) if design.robust else sd) / design.length
    with np.errstate(divide="ignore", invalid="ignore"):
        t = np.where(part.live, along / sd, 0)
    estimate, margin = along / design.length, special.stdtrit(design.error_freedom, 0.975) * se
    interval = estimate - margin, estimate + margin
    return [estimate, se, *interval, t, t / design.length, along / part.length]

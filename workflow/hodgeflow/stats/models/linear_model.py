"""Tests of one term of a linear model, y = xβ + Zγ + ε, for many y at once."""

from numpy.typing import ArrayLike

from hodgeflow.arrays import finite, whole
from hodgeflow.stats.models.engine import Model
from hodgeflow.stats.models.inputs import Missing, Values, by_subject
from hodgeflow.stats.models.results import LinearModel, Run


def linear_model(
    values: Values,
    predictor: ArrayLike,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    missing: Missing = "raise",
) -> LinearModel:
    """Test the slope of each column of ``values`` on ``predictor``.

    An intercept is always fitted. The test allows for noise that differs between the groups, or
    grows with the predictor or a covariate: p is the larger of that from shuffles and that from
    sign flips, once each subject's fitted SD is divided out. With B random draws, of which b are at
    least as extreme as the data, p = (b + 1)/(B + 1).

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
    values, predictor, covariates, blocks = by_subject(
        values=values, predictor=predictor, covariates=covariates, blocks=blocks
    )
    x = finite(predictor, "predictor")
    if x.ndim != 1:
        raise ValueError(f"predictor must hold one number per subject, not have shape {x.shape}")
    model = Model(x, covariates, blocks, permutations, seed)
    return Run(model, values, missing, within=False).t_test()


def paired_model(
    differences: Values,
    subjects: int,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    missing: Missing = "raise",
) -> LinearModel:
    """Test the mean of each column of ``differences`` by flipping signs.

    Covariates are centred, so the estimate is the difference at their mean. Flips assume symmetric
    differences, so p is raised as far as the differences show a skew.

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
    differences, covariates, blocks = by_subject(
        differences=differences, covariates=covariates, blocks=blocks
    )
    model = Model(whole(subjects, "subjects", 1), covariates, blocks, permutations, seed)
    return Run(model, differences, missing, within=False).t_test()

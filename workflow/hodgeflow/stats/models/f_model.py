"""F tests of several terms at once, between subjects, within them, or both."""

from numpy.typing import ArrayLike

from hodgeflow.stats.models import engine
from hodgeflow.stats.models.inputs import Missing, Values
from hodgeflow.stats.models.results import FTest, Run


def f_model(
    values: Values,
    terms: ArrayLike | None,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    contrasts: ArrayLike | None = None,
    missing: Missing = "raise",
) -> FTest:
    """Test whether the columns of ``terms`` together explain each test's values.

    An intercept is always fitted, so three groups take two columns. With ``terms=None`` the mean is
    tested, as in a paired model. Values of orthonormal contrasts within each subject give the
    repeated-measures F. Whole subjects are rearranged, so p does not assume sphericity, and a
    subject who lacks one contrast is missing for that test.

    Parameters
    ----------
    values : array of shape (subjects, tests) or (subjects, contrasts, tests)
        In any unit. Many tests may come from an iterator over blocks of the last axis.
    terms : array of shape (subjects, terms) or None
        The columns to test together, without one for the intercept. None tests the mean.
    covariates : array of shape (subjects,) or (subjects, covariates), optional
        Numbers to adjust for, in any units, without a column for the intercept.
    blocks : array of shape (subjects,), optional
        A label for each subject's family. Subjects move within their family, and whole families of
        one size change places.
    permutations : int, optional
        The number of random draws. If there are no more distinct ones, all are enumerated.
    seed : int, optional
        The seed of the random draws.
    contrasts : array of shape (combinations, terms), optional
        Combinations of the terms' coefficients to give a t test each, from the same draws. With
        columns for groups B and C, the pairs B − A, C − A and C − B are [1, 0], [0, 1] and [−1, 1].
        They need values of shape (subjects, tests).
    missing : {"raise", "omit"}, optional
        Whether to refuse NaN, or to test each column on the subjects in whom it is not NaN.

    Returns
    -------
    FTest
        ``F``, its degrees of freedom ``df1`` and ``df2``, ``partial_eta2``, ``n``, ``p`` and the
        corrected ``p_bonferroni``, ``p_maxt`` and ``p_fdr``, each of shape (tests,) and without
        unit. ``contrasts`` is a result as from :func:`linear_model` with arrays of shape
        (combinations, tests), corrected over both.

    See Also
    --------
    linear_model, cluster_test

    Examples
    --------
    >>> groups = [[0, 0], [0, 0], [1, 0], [1, 0], [0, 1], [0, 1]]
    >>> result = f_model([1.0, 2.0, 4.0, 5.0, 7.0, 8.0], groups)
    >>> result.F.round(9).tolist(), result.p.round(4).tolist()
    ([36.0], [0.0667])
    """
    values, model = engine.prepare(values, terms, covariates, blocks, permutations, seed)
    return Run(model, values, missing, contrasts=contrasts).f_test()

"""F tests of several terms at once, between subjects, within them, or both."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints
from hodgeflow.stats import engine
from hodgeflow.stats.inputs import Missing, Values


@dataclass(frozen=True)
class FTest:
    """One entry a test in each array. The rest is as in :class:`LinearModel`."""

    F: Floats
    """The ordinary F, also where p allows for blocks or unequal variances."""
    df1: Floats
    """The degrees of freedom of F's numerator."""
    df2: Floats
    """Those of its denominator."""
    partial_eta2: Floats
    """The share that the terms explain of what the covariates leave."""
    n: Ints
    """How many subjects each test used."""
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
    """How many tests the corrections count."""


def f_model(
    values: Values,
    terms: ArrayLike | None,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    equal_variance: bool = True,
    strata: ArrayLike | None = None,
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
    equal_variance : bool, optional
        If false, p comes from a bootstrap within the groups that ``strata`` labels.
    strata : array of shape (subjects,), optional
        A label for each subject's group, for the bootstrap. By default the groups come from
        ``terms``.
    missing : {"raise", "omit"}, optional
        Whether to refuse NaN, or to test each column on the subjects in whom it is not NaN.

    Returns
    -------
    FTest
        ``F``, its degrees of freedom ``df1`` and ``df2``, ``partial_eta2``, ``n``, ``p`` and the
        corrected ``p_bonferroni``, ``p_maxt`` and ``p_fdr``, each of shape (tests,) and without
        unit.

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
    values, null = engine.prepare(
        values, terms, covariates, blocks, permutations, seed, equal_variance, strata
    )
    tally, tables = engine.Tally(null), []
    for fit in engine.fits(values, null, missing):
        tally.add(fit)
        table = np.full((4, fit.tests), np.nan)
        for part in fit.parts:
            explained, left = (np.square(v).sum(axis=(0, 1)) for v in (part.along, part.residual))
            first, second = part.design.tested * fit.contrasts, part.design.freedom * fit.contrasts
            with np.errstate(divide="ignore", invalid="ignore"):
                ratio = np.where(part.live, explained / first / (left / second), 0)
            rows = np.broadcast_arrays(ratio, first, second, explained / np.square(part.length))
            table[:, part.columns] = rows
        tables.append(table)
    ratio, df1, df2, share = np.hstack(tables)
    return FTest(ratio, df1, df2, share, **tally.result())

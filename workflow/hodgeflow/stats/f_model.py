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
    df2: Floats
    partial_eta2: Floats
    n: Ints
    p: Floats
    p_bonferroni: Floats
    p_maxt: Floats
    p_fdr: Floats
    exact: bool
    smallest_p: float
    tests: int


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
    """Test whether the columns of ``terms`` (subjects × k) together explain each test's values.

    An intercept is always fitted, so three groups take two columns. With ``terms=None`` the mean
    is tested, as in a paired model. ``values`` is subjects × tests, or subjects × q × tests for q
    orthonormal contrasts within each subject, which gives the repeated-measures F. Whole subjects
    are rearranged, so p does not assume sphericity, and a subject who lacks one contrast is missing
    for that test. The other arguments are those of :func:`linear_model`.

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

"""What the t, F and cluster tests share: from arguments to fits, and from draws to p-values."""

from collections.abc import Iterator
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hodgeflow.arrays import Floats, Ints, finite, whole
from hodgeflow.stats import inputs
from hodgeflow.stats.bootstrap import Bootstrap, strata_of
from hodgeflow.stats.corrections import bonferroni, fdr
from hodgeflow.stats.fit import Design, Fit
from hodgeflow.stats.inputs import Missing, Values
from hodgeflow.stats.nulls import Flips, Null, Shuffles
from hodgeflow.stats.sign_flip import TIE

_BINS, _BIN_WIDTH = 10000, 0.02  # of χ²


def null_of(
    terms: Floats | int,
    covariates: ArrayLike | None,
    blocks: ArrayLike | None,
    permutations: int,
    seed: int,
    equal_variance: bool = True,
    strata: ArrayLike | None = None,
) -> Null:
    """The draws that test ``terms`` (subjects × k), or the mean of that number of subjects."""
    subjects = terms if isinstance(terms, int) else len(terms)
    nuisance = inputs.centred(covariates, subjects)
    family = np.arange(subjects) if blocks is None else inputs.numbered(blocks, "blocks", subjects)
    most = whole(permutations, "permutations", 1)
    if isinstance(terms, int):
        one = None if equal_variance else np.zeros(subjects, dtype=np.intp)
        mean = Design(np.column_stack([nuisance, np.ones(subjects)]), 1, True, family, one)
        return Flips(mean, most, seed) if equal_variance else Bootstrap(mean, most, seed)
    nuisance = np.column_stack([np.ones(subjects), nuisance])
    model = np.column_stack([nuisance, *(x - x.mean() for x in terms.T)])
    if equal_variance:
        design = Design(model, terms.shape[1], False, family, None)
        return Shuffles(design, np.column_stack([terms, nuisance]), most, seed)
    given = None if strata is None else inputs.numbered(strata, "strata", subjects)
    stratum = strata_of(terms, given, family)
    return Bootstrap(Design(model, terms.shape[1], False, family, stratum), most, seed)


def prepare(
    values: Values,
    terms: ArrayLike | None,
    covariates: ArrayLike | None,
    blocks: ArrayLike | None,
    permutations: int,
    seed: int,
    equal_variance: bool,
    strata: ArrayLike | None,
) -> tuple[Values, Null]:
    """The values in the design's order of subjects, and the draws; no ``terms`` tests the mean."""
    values, terms, covariates, blocks, strata = inputs.by_subject(
        values, terms=terms, covariates=covariates, blocks=blocks, strata=strata
    )
    tested: Floats | int
    if terms is None:
        values, tested = inputs.count_subjects(values)
    else:
        x = finite(terms, "terms")
        if x.ndim not in (1, 2) or not x.size:
            raise ValueError(f"terms must be (subjects, terms), not {x.shape}")
        tested = x.reshape(len(x), -1)
    return values, null_of(tested, covariates, blocks, permutations, seed, equal_variance, strata)


def fits(values: Values, null: Null, missing: Missing, contrasts: bool = True) -> Iterator[Fit]:
    blocks = inputs.column_blocks(values, null.design.subjects, missing, contrasts)
    return (Fit(null.design, block) for block in blocks)


def freedoms(null: Null, fit: Fit) -> tuple[int, Floats]:
    """The degrees of freedom of each test's statistic; NaN where it cannot be fitted."""
    second = np.full(fit.tests, np.nan)
    for part in fit.parts:
        second[part.columns] = null.freedom(part.design) * fit.contrasts
    return null.design.tested * fit.contrasts, second


def p_of(null: Null, reached: Ints | int) -> Floats:
    observed = 0 if null.exact else 1  # enumeration already holds the data as they are
    return np.asarray((reached + observed) / (null.draws + observed))


def p_of_largest(null: Null, largest: Floats | Ints, bars: Floats | Ints) -> Floats:
    """The family-wise p of each bar, given each draw's largest statistic."""
    return p_of(null, null.draws - np.searchsorted(np.sort(largest), bars))


class PValues(TypedDict):
    n: Ints
    p: Floats
    p_bonferroni: Floats
    p_maxt: Floats
    p_fdr: Floats
    exact: bool
    smallest_p: float
    tests: int


class Tally:
    """Counts the draws that reach each test's statistic, one block of tests after another.

    A bootstrap's tail is too short where a small group happens to hide its skew, and those are the
    tests that look significant. So its p is never below the parametric one, and Bonferroni's and
    the FDR correction start from no less than the p among the draws of all tests together.
    """

    def __init__(self, null: Null) -> None:
        self.null, self.largest = null, np.zeros(null.draws)
        self.blocks: list[tuple[np.ndarray, ...]] = []
        self.pool = np.zeros(_BINS, dtype=np.int64) if isinstance(null, Bootstrap) else None

    def add(self, fit: Fit) -> None:
        shares, (first, second) = self.null.shares(fit), freedoms(self.null, fit)
        bar, reached = shares.observed - TIE, np.zeros(fit.tests, dtype=np.int64)
        # Bartlett's factor puts tests of different n on one scale, that of χ², for max-T.
        factor = np.maximum(np.nan_to_num(second + first / 2 - 1), 0.1)
        for some in self.null.batches(fit):
            least = -np.expm1(-self.largest[some] / factor[0])
            if screened := shares.screened(some, bar, least):
                count, top = screened[0], _chi_squared(screened[1], factor[0])
            else:
                count, top = self._count(shares.drawn(some), bar, factor, fit.complete)
            reached += count
            np.maximum(self.largest[some], top, out=self.largest[some])
        floor = np.where(np.isnan(second), np.nan, 0)
        if self.pool is not None:
            floor = special.betaincc(first / 2, second / 2, shares.observed)
        n = np.where(np.isnan(second), 0, fit.present.sum(axis=0))
        self.blocks.append((reached, _chi_squared(bar, factor), floor, fit.live, n))

    def _count(
        self, drawn: Floats, bar: Floats, factor: Floats, alike: bool
    ) -> tuple[Ints, Floats]:
        """How many draws reach each bar, and each draw's largest χ²."""
        if self.pool is not None:
            self.pool += np.bincount(_bin(_chi_squared(drawn, factor)).ravel(), None, _BINS)
        count = (drawn >= bar).view(np.uint8).sum(axis=0, dtype=np.uint8)
        if alike:
            return count, _chi_squared(drawn.max(axis=1), factor[0])
        return count, _chi_squared(drawn, factor).max(axis=1)

    def result(self) -> PValues:
        reached, bars, floor, live, n = map(np.concatenate, zip(*self.blocks, strict=True))
        p = np.maximum(p_of(self.null, reached), floor)
        p_bonferroni, p_fdr = p.copy(), p.copy()
        each = p[live]
        if self.pool is not None:
            pooled = np.cumsum(self.pool[::-1])[::-1][_bin(bars[live])]
            each = np.maximum(each, pooled / (self.null.draws * len(each)))
        p_bonferroni[live], p_fdr[live] = bonferroni(each), fdr(each)
        return PValues(
            n=n,
            p=p,
            p_bonferroni=p_bonferroni,
            p_maxt=np.maximum(p_of_largest(self.null, self.largest, bars), p),
            p_fdr=p_fdr,
            exact=self.null.exact,
            smallest_p=float(p_of(self.null, self.null.ties())),
            tests=int(live.sum()),
        )


def _chi_squared(share: Floats, factor: Floats) -> Floats:
    return np.log(np.maximum(1 - share, 1e-14)) * -factor


def _bin(chi_squared: Floats) -> Ints:
    return np.minimum(chi_squared / _BIN_WIDTH, _BINS - 1).astype(np.intp)

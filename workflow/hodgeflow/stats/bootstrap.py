"""The null of a test whose groups may differ in variance, and so cannot be shuffled.

The statistic is Wald's with HC2 errors (CR2 given blocks), which is Welch's t² for two groups.
A subject's score is its weight in the estimate times its residual of the whole model over √(1 − h).
Whole subjects, or whole blocks, are drawn with replacement within each group, and each draw's sum
of scores is studentised by that draw's own variances. A group thus keeps its variance, its skew and
its correlations between tests.
"""

import numpy as np

from hodgeflow.arrays import Floats, Ints, blocks
from hodgeflow.stats.exchange import AT_ONCE
from hodgeflow.stats.fit import FEWEST, Design, Fit
from hodgeflow.stats.nulls import Null, Shares, whiten

_CAUTION = 3
_FEWEST_BLOCKS = 10
_NO_VARIANCE = 1e-14
_STEADY = 0.02
"""The observed variance's weight in a draw's. Without it, draws that repeat one subject would give
a test with few subjects an infinite statistic, and max-T would find nothing in any other test."""


def strata_of(terms: Floats, given: Ints | None, family: Ints) -> Ints:
    """Each subject's stratum: as given, or else the groups that the tested terms stand for.

    A continuous predictor makes one stratum. So do blocks that span groups, unless there are enough
    blocks of each composition.
    """
    together = np.zeros(len(terms), dtype=np.intp)
    if given is None:
        given = np.unique(terms, axis=0, return_inverse=True)[1].ravel()
        if given.max() > terms.shape[1]:
            return together
    holds = np.zeros((family.max() + 1, given.max() + 1), dtype=np.bool_)
    holds[family, given] = True
    kind = np.unique(holds, axis=0, return_inverse=True)[1].ravel()
    if holds.sum(axis=1).max() > 1 and np.bincount(kind).min() < 2 * FEWEST:
        return together
    return kind[family]


class Bootstrap(Null):
    def __init__(self, design: Design, draws: int, seed: int) -> None:
        _require_variances(design)
        self.design, self.draws, self.exact = design, draws, False
        strata = design.family_strata
        # In order of appearance, so that the draws do not depend on what the groups are called.
        self.groups = [np.flatnonzero(strata == one) for one in dict.fromkeys(strata.tolist())]
        levels = len(np.unique(design.terms[:, -design.tested :], axis=0))
        self.slope = levels > max(len(self.groups), design.tested + 1)
        rng = np.random.default_rng(seed)
        self.counts = [_counts(len(group), draws, rng) for group in self.groups]

    def freedom(self, design: Design) -> float:
        return design.error_freedom - design.tested + 1

    def shares(self, fit: Fit) -> Shares:
        tested, families = self.design.tested, self.design.families
        along = np.zeros((tested, 1, fit.contrasts, fit.tests))
        scores = np.zeros((tested, families, fit.contrasts, fit.tests))
        present, freedom = np.zeros((families, fit.tests)), np.ones(fit.tests)
        caution = np.ones((families, 1, fit.tests))
        for part in fit.parts:
            own = np.unique(self.design.family[part.rows])
            along[:, 0][..., part.columns] = part.along / part.length
            where = np.ix_(np.arange(tested), own, np.arange(fit.contrasts), part.columns)
            scores[where] = part.scores / part.length
            present[np.ix_(own, part.columns)] = 1
            if self.slope:
                caution[:, 0][np.ix_(own, part.columns)] = _caution(part.design)[:, None]
            freedom[part.columns] = part.design.error_freedom
        groups = [_Group(scores[:, group], present[group]) for group in self.groups]

        observed = _products(scores).sum(axis=1, keepdims=True)

        def share(sums: Floats, covariance: Floats) -> Floats:
            rows = [list(covariance[a * (a + 1) // 2 :][: a + 1]) for a in range(tested)]
            for row in rows:
                row[-1] += _NO_VARIANCE
            wald = np.square(whiten(rows, sums, _NO_VARIANCE / 2)).sum(axis=(0, 2))
            return wald / (wald + freedom)

        def drawn(some: slice) -> Floats:
            sums, covariance = groups[0].draw(self.counts[0][some].astype(float))
            for group, counts in zip(groups[1:], self.counts[1:], strict=True):
                more = group.draw(counts[some].astype(float))
                sums += more[0]
                covariance += more[1]
            covariance += _STEADY * (observed - covariance)
            return share(sums, covariance)

        return Shares(
            share(along, _products(scores * caution).sum(axis=1, keepdims=True))[0], drawn
        )


def _counts(size: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Draws × families: how often each is drawn."""
    chances = np.full(size, 1 / size)
    made = (rng.multinomial(size, chances, s.stop - s.start) for s in blocks(draws, AT_ONCE))
    return np.vstack([counts.astype(np.min_scalar_type(counts.max())) for counts in made])


class _Group:
    """One stratum's centred scores, as terms × families × contrasts × tests."""

    def __init__(self, scores: Floats, present: Floats) -> None:
        self.size = np.maximum(present.sum(axis=0), 1)
        self.present = None if present.all() else present
        self.scores = (scores - scores.sum(axis=1, keepdims=True) / self.size) * present[:, None]
        self.products = _products(self.scores)

    def draw(self, counts: Floats) -> tuple[Floats, Floats]:
        """The sum of the scores and its covariance, from those drawn who have a value."""
        terms, families, *rest = self.scores.shape
        sums = (counts @ self.scores.reshape(terms, families, -1)).reshape(terms, -1, *rest)
        drawn = self.size[None] if self.present is None else np.maximum(counts @ self.present, 1)
        covariance = counts @ self.products
        covariance -= _products(sums) / drawn
        weight = self.size / drawn
        sums *= weight[:, None]
        covariance *= weight * self.size / np.maximum(drawn - 1, 1)
        return sums, covariance


def _products(scores: Floats) -> Floats:
    """The lower triangle of the terms' products, row by row, summed over the contrasts."""
    pairs = zip(*np.tril_indices(len(scores)), strict=True)
    return np.array([np.einsum("fct,fct->ft", scores[a], scores[b]) for a, b in pairs])


def _require_variances(design: Design) -> None:
    blocked = design.families < design.subjects
    if blocked and design.families < _FEWEST_BLOCKS:
        raise ValueError(
            f"unequal variances need at least {_FEWEST_BLOCKS} blocks, since whole blocks are "
            f"resampled, and there are {design.families}: make the blocks a covariate instead"
        )
    if (smallest := design.group_sizes().min()) < FEWEST:
        raise ValueError(
            f"unequal variances need at least {FEWEST} {'blocks' if blocked else 'subjects'} in "
            f"each group, and one has {smallest}: leave it out, or assume equal variances"
        )
    if not design.has_variances:
        raise ValueError(
            "unequal variances cannot be estimated, because the effect rests on too few "
            f"{'blocks' if blocked else 'subjects'}: test fewer terms, or assume equal variances"
        )


def _caution(design: Design) -> Floats:
    """The factor on each family's observed score in the test of a slope.

    A slope leans on the few subjects at the ends of its predictor, whose residuals understate their
    noise by more than the draws can show. As in Cribari-Neto's HC4, a power of the leverage makes
    up for that. The power was chosen by simulation: see docs/models.md.
    """
    leverage = np.bincount(design.family, np.square(design.basis[-design.tested :]).sum(axis=0))
    return np.maximum(1 - leverage, 0.01) ** -_CAUTION

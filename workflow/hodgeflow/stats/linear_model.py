"""Permutation tests of one term of a linear model, y = xβ + Zγ + ε, for many y at once.

Freedman and Lane's method: rearrange the residuals of y on the nuisance Z, and fit the whole model
again. With those residuals e scaled to unit length, x made orthogonal to Z likewise, and Q an
orthonormal basis of Z, a rearrangement P has the partial correlation xᵀPe / √(1 − ‖QᵀPe‖²), which
orders the rearrangements as t does. So only the design is rearranged, never the data.

That t assumes one variance for all subjects. Where a small group is the noisier one it rejects too
often, and the studentised xᵀPe / √Σ x²(Pe)² is the better statistic.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special

from hodgeflow import arrays, labels
from hodgeflow.arrays import Floats, Ints, finite, unmasked, whole
from hodgeflow.stats import exchange
from hodgeflow.stats.corrections import bonferroni, fdr
from hodgeflow.stats.sign_flip import TIE

Values = ArrayLike | Iterator[Floats]
"""Subjects × tests, or an iterator over blocks of its columns."""

_NOTHING_LEFT = 1e-10  # of a column's length, after the nuisance is removed


@dataclass(frozen=True)
class LinearModel:
    """One entry a test in each array. All p-values are two-sided."""

    estimate: Floats
    se: Floats
    """Ordinary; robust (CR2) given blocks or unequal variances."""
    ci_low: Floats
    ci_high: Floats
    """The 95% interval from Student's t, for each test on its own."""
    t: Floats
    """The ordinary t."""
    d: Floats
    """The estimate over the residual standard deviation: Cohen's d for two groups or pairs."""
    r: Floats
    """The partial correlation."""
    p: Floats
    p_bonferroni: Floats
    p_maxt: Floats
    p_fdr: Floats
    exact: bool
    """Whether every rearrangement was enumerated."""
    smallest_p: float
    """No data could give less with this design and these blocks."""
    tests: int
    """How many tests the corrections count: the columns that the nuisance does not exhaust."""


def linear_model(
    values: Values,
    predictor: ArrayLike,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    equal_variance: bool = True,
) -> LinearModel:
    """Test the slope of each column of ``values`` on ``predictor`` (0 and 1 for two groups).

    An intercept is always fitted. ``blocks`` labels each subject's family: see
    :func:`hodgeflow.stats.exchange.shuffles`. All distinct rearrangements are enumerated when they
    are no more than ``permutations``; otherwise p = (b + 1)/(B + 1).

    >>> result = linear_model([1.0, 2.0, 3.0, 7.0, 8.0, 9.0], [0, 0, 0, 1, 1, 1])
    >>> result.estimate.round(9).tolist(), result.p.tolist()
    ([6.0], [0.1])
    """
    values, predictor, covariates, blocks = _by_subject(
        values, predictor=predictor, covariates=covariates, blocks=blocks
    )
    x = finite(predictor, "predictor")
    if x.ndim != 1:
        raise ValueError(f"predictor must hold one number a subject, not have shape {x.shape}")
    nuisance = np.column_stack([np.ones(len(x)), _centred(covariates, len(x))])
    design = _Design(x - x.mean(), nuisance, blocks, equal_variance)
    most = whole(permutations, "permutations", 1)
    orders, exact = exchange.shuffles(np.column_stack([x, nuisance]), design.family, most, seed)
    moving = design.basis[1 if equal_variance else -1 :]  # no shuffle moves the intercept
    return _test(values, design, lambda draws: moving[:, orders[draws]], len(orders), exact)


def paired_model(
    differences: Values,
    subjects: int,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
) -> LinearModel:
    """Test the mean of each column of ``differences`` (a row a subject) by flipping signs.

    Covariates are centred, so the estimate is the difference at their mean. A block flips as one.

    >>> paired_model([1.0, 2.0, 3.0], subjects=3).p.tolist()
    [0.25]
    """
    differences, covariates, blocks = _by_subject(differences, covariates=covariates, blocks=blocks)
    design = _Design(
        np.ones(whole(subjects, "subjects", 1)), _centred(covariates, subjects), blocks
    )
    signs, exact = exchange.flips(design.family, whole(permutations, "permutations", 1), seed)
    basis = design.basis[:, None]
    return _test(differences, design, lambda draws: basis * signs[draws], len(signs), exact)


def _by_subject(values: Values, **design: ArrayLike | None) -> list[Any]:
    """The values and the terms of the design, with the subjects in one order."""
    if not isinstance(values, Iterator):
        return labels.together({"values": values, **design})
    if (first := next(values, None)) is None:
        return [values, *design.values()]
    first, *terms = labels.together({"values": first, **design})
    if subjects := next(filter(None, (labels.names_of(one, 0) for one in (first, *terms))), None):
        values = (labels.along(block, 0, subjects, "values", "the subjects") for block in values)
    return [chain([first], values), *terms]


def _centred(covariates: ArrayLike | None, subjects: int) -> Floats:
    values = np.empty((subjects, 0)) if covariates is None else finite(covariates, "covariates")
    if values.ndim not in (1, 2) or len(values) != subjects:
        raise ValueError(f"covariates must have {subjects} rows, not shape {values.shape}")
    values = values[:, None] if values.ndim == 1 else values
    if (np.ptp(values, axis=0) == 0).any():
        raise ValueError("a covariate is the same for every subject")
    return values - values.mean(axis=0)


class _Design:
    """An orthonormal basis of the model, a row a term, with the tested term last."""

    def __init__(
        self, x: Floats, nuisance: Floats, blocks: ArrayLike | None, equal_variance: bool = True
    ) -> None:
        self.equal_variance = equal_variance
        terms = np.column_stack([nuisance, x])
        self.subjects, self.freedom = len(x), len(x) - terms.shape[1]
        if self.freedom < 1:
            raise ValueError(f"{len(x)} subjects are too few for {terms.shape[1]} terms")
        q, r = np.linalg.qr(terms)
        redundant = np.abs(r.diagonal()) <= 1e-8 * np.linalg.norm(terms, axis=0)
        if redundant[:-1].any():
            raise ValueError("a covariate is a combination of the others")
        if redundant[-1]:
            raise ValueError("the predictor is constant, or a combination of the covariates")
        self.basis: Floats = (q * np.sign(r.diagonal())).T
        self.length = abs(float(r[-1, -1]))
        names = np.arange(len(x)) if blocks is None else np.asarray(unmasked(blocks, "blocks"))
        if names.shape != x.shape:
            raise ValueError(f"blocks must hold {len(x)} labels, not have shape {names.shape}")
        self.family: Ints = np.unique(names, return_inverse=True)[1]
        families = int(self.family.max()) + 1
        robust = families > 1 and (families < len(x) or not equal_variance)
        self.clusters = self._clusters(families) if robust else None
        self.interval_freedom = float(self.freedom)
        if self.clusters is not None:  # by Satterthwaite's approximation
            left = self.clusters.toarray() - (self.clusters @ q) @ q.T
            gram = left @ left.T
            self.interval_freedom = max(np.trace(gram) ** 2 / (np.square(gram).sum() or 1), 1.0)

    def _clusters(self, families: int) -> sparse.csr_array:
        """Row g holds (I − H_gg)^(−½) x_g: Bell and McCaffrey's correction for fitted residuals."""
        weights = np.empty(self.subjects)
        for family in range(families):
            rows = self.family == family
            part = self.basis[:, rows]
            values, vectors = np.linalg.eigh(np.eye(rows.sum()) - part.T @ part)
            roots = np.where(values > 1e-10, values, np.inf) ** -0.5
            weights[rows] = vectors @ (roots * (part[-1] @ vectors))
        return sparse.csr_array((weights, (self.family, np.arange(self.subjects))))

    def fit(self, values: Floats) -> tuple[Floats, Floats]:
        """The nuisance's unit residuals (0 if none are left), and estimate, se, t, d, r as rows."""
        x, nuisance = self.basis[-1], self.basis[:-1]
        left = values - nuisance.T @ (nuisance @ values)
        length = np.linalg.norm(left, axis=0)
        live = length > _NOTHING_LEFT * np.linalg.norm(values, axis=0)
        left *= live
        along = x @ left
        residual = left - np.outer(x, along)
        sd = np.linalg.norm(residual, axis=0) / np.sqrt(self.freedom)
        se = sd if self.clusters is None else np.linalg.norm(self.clusters @ residual, axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.where(live, along / sd, 0)
        length[~live] = 1
        effects = [along / self.length, se / self.length, t, t / self.length, along / length]
        return left / length, np.array(effects)


def _test(
    values: Values, design: _Design, rearranged: Callable[[slice], Floats], draws: int, exact: bool
) -> LinearModel:
    """``rearranged`` gives the basis for some draws as terms × draws × subjects."""
    statistic = _squared_correlations if design.equal_variance else _squared_studentised
    largest, fitted, counts, lives, bars = np.zeros(draws), [], [], [], []
    for block in _column_blocks(values, design.subjects):
        unit, effects = design.fit(block)
        bar = statistic(design.basis[-1:, None], unit)[0] - TIE
        reached = np.zeros(len(bar), dtype=np.int64)
        for some in arrays.blocks(draws, 255):  # so that a block's counts fit in a byte
            null = statistic(rearranged(some), unit)
            reached += (null >= bar).view(np.uint8).sum(axis=0, dtype=np.uint8)
            np.maximum(largest[some], null.max(axis=1), out=largest[some])
        fitted.append(effects)
        counts.append(reached)
        bars.append(bar)
        lives.append(unit.any(axis=0))
    if not fitted:
        raise ValueError("values has no column to test")
    (estimate, se, t, d, r), live = np.hstack(fitted), np.concatenate(lives)
    observed = 0 if exact else 1  # enumeration already holds the data as they are
    p = (np.concatenate(counts) + observed) / (draws + observed)
    p_maxt = (draws - np.searchsorted(np.sort(largest), np.concatenate(bars)) + observed) / (
        draws + observed
    )
    p_bonferroni, p_fdr = np.ones((2, len(p)))
    p_bonferroni[live], p_fdr[live] = bonferroni(p[live]), fdr(p[live])
    # A draw that leaves the tested term as it is, or mirrors it, ties with any data.
    ties = sum(
        int((np.abs(rearranged(some)[-1] @ design.basis[-1]) > 1 - TIE).sum())
        for some in arrays.blocks(draws, 255)
    )
    margin = special.stdtrit(design.interval_freedom, 0.975) * se
    return LinearModel(
        *(estimate, se, estimate - margin, estimate + margin, t, d, r),
        *(p, p_bonferroni, p_maxt, p_fdr),
        exact=exact,
        smallest_p=(ties + observed) / (draws + observed),
        tests=int(live.sum()),
    )


def _squared_correlations(basis: Floats, unit: Floats) -> Floats:
    squares = basis.reshape(-1, basis.shape[-1]) @ unit
    squares = np.square(squares, out=squares).reshape(len(basis), -1, unit.shape[1])
    if len(squares) > 1:
        squares[-1] /= np.maximum(1 - squares[:-1].sum(axis=0), TIE)
    return squares[-1]


def _squared_studentised(basis: Floats, unit: Floats) -> Floats:
    return np.square(basis[-1] @ unit) / np.maximum(np.square(basis[-1]) @ np.square(unit), 1e-20)


def _column_blocks(values: Values, subjects: int) -> Iterator[Floats]:
    for given in values if isinstance(values, Iterator) else [values]:
        data = finite(given, "values")
        data = data[:, None] if data.ndim == 1 else data
        if data.ndim != 2 or len(data) != subjects:
            raise ValueError(f"values must be ({subjects} subjects, tests), not {data.shape}")
        yield from (data[:, columns] for columns in arrays.blocks(data.shape[1], 1024))

"""Least squares for y = Xβ + Zγ + ε and many y at once, each on the subjects that have it.

Arrays here and in the modules that build on this one start with the tests and end with the
subjects. What depends on the design alone has a single row if all tests have the same subjects.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from hodgeflow.arrays import Bools, Floats, Ints

_NOTHING_LEFT = 1e-10


@dataclass(frozen=True)
class Bases:
    """Orthonormal bases of a model among the subjects of each test, and zero in the others."""

    present: Bools
    """Tests × subjects."""
    nuisance: Floats
    """Tests × terms × subjects. It spans the covariates that are not redundant."""
    tested: Floats
    """Tests × terms × subjects. It spans what the tested terms add."""
    coefficients: Floats
    """Tests × terms × terms. It turns coordinates on ``tested`` into the terms' coefficients."""
    freedom: Floats
    """The residuals' degrees of freedom; NaN if these subjects cannot support the test."""


class Design:
    """A model whose ``tested`` terms are the last columns of ``terms`` (subjects × terms).

    ``family`` numbers each subject's block. ``paired`` says that the tested term is the mean;
    otherwise the first term is the intercept.
    """

    def __init__(self, terms: Floats, tested: int, paired: bool, family: Ints) -> None:
        self.terms, self.tested, self.paired = terms, tested, paired
        self.family, self.families, self.subjects = family, int(family.max()) + 1, len(terms)
        self.blocked = 1 < self.families < self.subjects
        if self.subjects <= terms.shape[1]:
            raise ValueError(f"{len(terms)} subjects are too few for {terms.shape[1]} terms")
        q, r = np.linalg.qr(terms)
        redundant = np.abs(r.diagonal()) <= 1e-8 * np.linalg.norm(terms, axis=0)
        if redundant[:-tested].any():
            raise ValueError("a covariate is a combination of the others")
        if redundant.any():
            what = "the predictor" if tested == 1 else "a tested term"
            others = "covariates" if tested == 1 else "covariates and the other terms"
            raise ValueError(f"{what} is constant, or a combination of the {others}")
        self.basis: Floats = np.ascontiguousarray(q.T)
        self._coefficients = np.linalg.inv(r[-tested:, -tested:])
        self._sd = np.ones(self.subjects)

    def divided(self, sd: Floats) -> "Design":
        """The design of weighted least squares, for values that are divided by ``sd``."""
        design = copy(self)
        design._sd = sd
        return design

    def among(self, present: Bools) -> Bases:
        """The model of each row of ``present``. A paired one centres its covariates anew."""
        mask, count = present[:, None], present.sum(axis=1)
        nuisance = self.basis[: -self.tested] * mask
        if self.paired:
            mean = nuisance.sum(axis=2, keepdims=True) / np.maximum(count, 1)[:, None, None]
            nuisance -= mean * mask
        nuisance, _, covariates = orthonormal(nuisance / self._sd)
        tested = self.basis[-self.tested :] / self._sd * mask
        tested, root, rank = orthonormal(without(tested, nuisance))
        freedom = count - covariates - self.tested
        fitted = (rank == self.tested) & (freedom > 0)
        if self.blocked:
            first = self.family[present.argmax(axis=1), None]
            fitted &= (present & (self.family != first)).any(axis=1)
        freedom = np.where(fitted, freedom, np.nan)
        return Bases(present, nuisance, tested, self._coefficients @ root, freedom)


class Fit:
    """The fit of a block of tests × contrasts × subjects, in which NaN is missing."""

    def __init__(self, design: Design, values: Floats) -> None:
        self.design, (self.tests, self.contrasts, _) = design, values.shape
        present = np.asarray(~np.isnan(values).any(axis=1))
        self.bases = design.among(present[:1] if (present == present[0]).all() else present)
        self.freedom: Floats = np.broadcast_to(self.bases.freedom, self.tests)
        self.fitted: Bools = ~np.isnan(self.freedom)
        self.n: Ints = present.sum(axis=1) * self.fitted
        values = np.where(present[:, None], values, 0)
        left = without(values, self.bases.nuisance)
        self.live: Bools = self.fitted & (energy(left) > _NOTHING_LEFT**2 * energy(values))
        """Whether the test can be fitted, and the nuisance leaves anything of it."""
        left[~self.live] = 0
        self.along: Floats = left @ self.bases.tested.mT
        """Tests × contrasts × terms: the values' coordinates on the tested basis."""
        self.residual: Floats = left - self.along @ self.bases.tested


def orthonormal(rows: Floats) -> tuple[Floats, Floats, Ints]:
    """The orthonormal rows nearest to these, the matrix that makes them, and their rank.

    The rows are of about unit length. If they are dependent, the result still projects on their
    span, and its squares still add up to the leverages.
    """
    values, vectors = np.linalg.eigh(rows @ rows.mT)
    root = (vectors * inverse_root(values)[:, None]) @ vectors.mT
    return root @ rows, root, (values > _NOTHING_LEFT).sum(axis=1)


def without(rows: Floats, basis: Floats) -> Floats:
    """What the orthonormal ``basis`` leaves of ``rows``."""
    return rows - (rows @ basis.mT) @ basis


def energy(rows: Floats) -> Floats:
    """Each test's sum of squares."""
    return np.einsum("trs,trs->t", rows, rows)


def leverage(*bases: Floats) -> Floats:
    """Each subject's sum of squares in each test."""
    return np.sum([np.einsum("trs,trs->ts", basis, basis) for basis in bases], axis=0)


def inverse_root(values: Floats) -> Floats:
    """Zero where the value is zero but for rounding."""
    return np.where(values > _NOTHING_LEFT, values, np.inf) ** -0.5


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """0/0 is 0 here, and anything else over 0 is infinite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(numerator == 0, 0, numerator / denominator)

"""Least squares for y = Xβ + Zγ + ε and many y at once, each on the subjects that have it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hodgeflow.arrays import Bools, Floats, Ints

_NOTHING_LEFT = 1e-10  # of a column's length, after the nuisance is removed
FEWEST = 3
"""How many subjects or blocks a group needs for a variance of its own."""


class Design:
    """An orthonormal basis of the model, a row a term, with the ``tested`` terms last.

    ``family`` numbers each subject's block. ``stratum`` numbers its group if variances may differ.
    ``paired`` says that the tested term is the mean; otherwise the first term is the intercept.
    """

    def __init__(
        self, terms: Floats, tested: int, paired: bool, family: Ints, stratum: Ints | None
    ) -> None:
        self.terms, self.tested, self.paired = terms, tested, paired
        self.family, self.stratum, self.families = family, stratum, int(family.max()) + 1
        self.subjects, self.freedom = len(terms), len(terms) - terms.shape[1]
        if self.freedom < 1:
            raise ValueError(f"{len(terms)} subjects are too few for {terms.shape[1]} terms")
        self._q, r = np.linalg.qr(terms)
        redundant = _redundant(terms, r)
        if redundant[:-tested].any():
            raise ValueError("a covariate is a combination of the others")
        if redundant.any():
            what = "the predictor" if tested == 1 else "a tested term"
            others = "covariates" if tested == 1 else "covariates and the other terms"
            raise ValueError(f"{what} is constant, or a combination of the {others}")
        self.basis: Floats = (self._q * np.sign(r.diagonal())).T
        self.length = abs(float(r[-1, -1]))
        self.robust = stratum is not None or 1 < self.families < self.subjects

    def among(self, rows: Bools) -> "Design | None":
        """The design of some subjects, less the covariates that are redundant among them.

        None if they cannot support the test.
        """
        if rows.all():
            return self
        if rows.sum() < 2:
            return None
        terms, family = self.terms[rows], np.unique(self.family[rows], return_inverse=True)[1]
        if self.paired:
            covariates = terms[:, :-1][:, np.ptp(terms[:, :-1], axis=0) > 0]
            terms = np.column_stack([covariates - covariates.mean(axis=0), terms[:, -1]])
        while len(idle := np.flatnonzero(_redundant(terms, np.linalg.qr(terms).R))):
            if idle[0] >= terms.shape[1] - self.tested:
                return None
            terms = np.delete(terms, idle[0], axis=1)
        if len(terms) <= terms.shape[1]:
            return None
        stratum = None if self.stratum is None else self.stratum[rows]
        design = Design(terms, self.tested, self.paired, family, stratum)
        if self.stratum is None:
            return None if self.robust and design.families == 1 else design
        enough = design.group_sizes(int(self.stratum.max()) + 1).min() >= FEWEST
        return design if enough and design.has_variances else None

    def group_sizes(self, groups: int = 0) -> Ints:
        """How many families each stratum holds."""
        return np.bincount(self.family_strata, minlength=groups)

    @cached_property
    def family_strata(self) -> Ints:
        strata = np.zeros(self.families, dtype=np.intp)
        strata[self.family] = 0 if self.stratum is None else self.stratum
        return strata

    @cached_property
    def clusters(self) -> list[sparse.csr_array]:
        """For each tested term x, row g holds (I − H_gg)^(−½) x_g.

        This is Bell and McCaffrey's correction for fitted residuals: CR2, or HC2 without blocks.
        """
        weights = self.basis[-self.tested :] * _inverse_root(1 - np.square(self.basis).sum(axis=0))
        by_family, ends = np.argsort(self.family, kind="stable"), np.bincount(self.family).cumsum()
        for rows in np.split(by_family, ends[:-1]) if self.families < self.subjects else ():
            part = self.basis[:, rows]
            values, vectors = np.linalg.eigh(np.eye(len(rows)) - part.T @ part)
            for weight, x in zip(weights, part[-self.tested :], strict=True):
                weight[rows] = vectors @ (_inverse_root(values) * (x @ vectors))
        places = self.family, np.arange(self.subjects)
        return [sparse.csr_array((weight, places)) for weight in weights]

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        """Each family's loadings on the basis, and its expected share of the robust covariance."""
        loadings = np.stack([one @ self._q for one in self.clusters], axis=1)
        weights = np.stack([np.ones(self.families) @ one for one in self.clusters], axis=1)
        own = np.zeros((self.families, self.tested, self.tested))
        np.add.at(own, self.family, weights[:, :, None] * weights[:, None])
        return loadings, own - loadings @ loadings.mT

    @property
    def has_variances(self) -> bool:
        """False if an estimate rests on a subject or block that the model fits exactly."""
        unbiased = np.linalg.eigvalsh(self._moments[1].sum(axis=0)).min() > 0.9
        return bool(unbiased) and self.error_freedom > self.tested - 1

    @cached_property
    def error_freedom(self) -> float:
        """The degrees of freedom of the standard error.

        Satterthwaite's if it is robust, as Tipton and Pustejovsky extend them to several terms.
        """
        if not self.robust:
            return float(self.freedom)
        if self.stratum is None:
            # The families' covariance is diagonal less L Lᵀ, whose size is also that of Lᵀ L.
            last, variance = self._moments[0][:, -1], self._moments[1][:, -1, -1]
            between = np.square(last.T @ last).sum() - np.square(np.vecdot(last, last)).sum()
            return max(variance.sum() ** 2 / (variance @ variance + max(between, 0) or 1), 1.0)
        loadings, own = self._moments
        pairs = np.tensordot(loadings, loadings, (0, 0))
        spread = np.square(pairs).sum() + (pairs * pairs.transpose(2, 1, 0, 3)).sum()
        for sign, part in ((1, own), (-1, loadings @ loadings.mT)):
            spread += sign * (np.square(part).sum() + np.square(np.einsum("gss->g", part)).sum())
        return max(self.tested * (self.tested + 1) / (float(spread) or 1), 1.0)


def _redundant(terms: Floats, r: Floats) -> Bools:
    own = np.zeros(terms.shape[1])
    own[: len(r)] = np.abs(r.diagonal())
    return own <= 1e-8 * np.linalg.norm(terms, axis=0)


def lengths(columns: Floats) -> Floats:
    """As ``np.linalg.norm`` along the first axis, without its copy."""
    return np.sqrt(np.einsum("st,st->t", columns, columns))


def _inverse_root(values: Floats) -> Floats:
    return np.where(values > 1e-10, values, np.inf) ** -0.5


@dataclass(frozen=True)
class Part:
    """The fit of the columns that the same subjects have. Arrays end in contrasts × tests."""

    design: Design
    rows: Bools
    columns: Ints
    along: Floats
    """The values' coordinates on the tested terms."""
    residual: Floats
    length: Floats
    """Of what the nuisance leaves of each test; 1 where it leaves nothing."""
    live: Bools

    @property
    def scores(self) -> Floats:
        """Each family's contribution to the error of ``along``: terms × families × …"""
        flat = self.residual.reshape(len(self.residual), -1)
        scores = np.array([one @ flat for one in self.design.clusters])
        return scores.reshape(*scores.shape[:2], *self.residual.shape[1:])


class Fit:
    """The fit of a block of subjects × contrasts × tests, in which NaN is missing.

    ``unit`` holds the nuisance's residuals, scaled to unit length for each test, and zero where
    there are none. A test that cannot be fitted is in no part.
    """

    def __init__(self, design: Design, values: Floats) -> None:
        self.present: Bools = np.asarray(~np.isnan(values).any(axis=1))
        self.complete = bool(self.present.all())
        self.contrasts, self.tests = values.shape[1:]
        self.unit: Floats = np.zeros(values.shape)
        self.live: Bools = np.zeros(self.tests, dtype=np.bool_)
        self.parts: list[Part] = []
        alike: dict[bytes, list[int]] = {b"": list(range(self.tests))} if self.complete else {}
        for column, pattern in enumerate(() if alike else np.packbits(self.present, axis=0).T):
            alike.setdefault(pattern.tobytes(), []).append(column)
        for columns in map(np.array, alike.values()):
            rows = self.present[:, columns[0]]
            if (own := design.among(rows)) is not None:
                self._add(own, rows, columns, values)

    def _add(self, design: Design, rows: Bools, columns: Ints, values: Floats) -> None:
        where = np.ix_(np.flatnonzero(rows), np.arange(self.contrasts), columns)
        shape = (-1, self.contrasts, len(columns))
        flat = (values if self.complete else values[where]).reshape(design.subjects, -1)
        nuisance, tested = design.basis[: -design.tested], design.basis[-design.tested :]
        left = np.dot(nuisance.T, nuisance @ flat)
        np.subtract(flat, left, out=left)
        length, whole = (lengths(v.reshape(-1, len(columns))) for v in (left, flat))
        self.live[columns] = live = length > _NOTHING_LEFT * whole
        left[:, ~np.tile(live, self.contrasts)] = 0
        along = np.array([x @ left for x in tested])
        residual = np.dot(tested.T, along)
        residual = np.subtract(left, residual, out=residual).reshape(shape)
        length[~live] = 1
        if self.complete:
            np.divide(left.reshape(shape), length, out=self.unit)
        else:
            self.unit[where] = left.reshape(shape) / length
        self.parts.append(Part(design, rows, columns, along.reshape(shape), residual, length, live))

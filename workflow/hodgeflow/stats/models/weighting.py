"""The statistic that the draws are compared with, which allows for each subject's noise.

A subject's values and design are divided by the SD σ that is fitted for them. The estimate stays
the ordinary one: if it is aᵀy, it lies along σa among the divided values y/σ. The statistic is the
share of the divided residuals that lies in those directions, times its degrees of freedom. With one
σ for all, that is the score statistic, which orders the tests as t and F do.
"""

from functools import cached_property

import numpy as np

from hodgeflow.arrays import Floats
from hodgeflow.stats.models.fit import Bases, Fit, energy, leverage, orthonormal, ratio, without

_STEPS = 5


def fitted_sd(fit: Fit) -> Floats:
    """Each subject's SD, pooled over the tests and log-linear in the design, by gamma regression.

    It takes a fixed number of bounded steps, so a group without any variance does no harm.
    """
    squares = ratio(leverage(fit.residual), (energy(fit.residual) / fit.freedom)[:, None])
    room = fit.bases.present - leverage(fit.bases.nuisance, fit.bases.tested)
    observed, expected = (
        squares.sum(axis=0),
        (room * squares.any(axis=1, keepdims=True)).sum(axis=0),
    )
    known, basis = expected > 1e-6, fit.design.basis
    log_variance = np.zeros(len(known))
    for _ in range(_STEPS):
        excess = observed * np.exp(-log_variance) / np.where(known, expected, 1) - 1
        log_variance += basis @ np.where(known, excess, 0).clip(max=3) @ basis
    return np.exp((log_variance - log_variance.mean()).clip(-6, 6) / 2)


class Divided:
    """A model's bases, once each subject is divided by their SD."""

    def __init__(self, bases: Bases, sd: Floats) -> None:
        self.nuisance = orthonormal(bases.nuisance / sd)[0]
        self.tested, self.root, _ = orthonormal(bases.tested * sd)
        self.estimators = bases.coefficients @ (bases.tested * sd) @ self.tested.mT
        """Tests × terms × terms. It turns coordinates on ``tested`` into the coefficients."""
        self.null_freedom = bases.freedom + bases.tested.shape[1]

    @cached_property
    def room(self) -> Floats:
        """How much of the tested basis lies outside the nuisance after a flip, on average."""
        return 1 - np.vecdot(leverage(self.nuisance), leverage(self.tested)) / self.tested.shape[1]


class Weighted:
    """A block of tests, ready for the draws. A test that is not live is zero throughout."""

    def __init__(self, fit: Fit, sd: Floats) -> None:
        self.bases = bases = Divided(fit.bases, sd)
        self.present = np.asarray((fit.bases.present & fit.live[:, None]).any(axis=0))
        """The subjects who have a value in any test."""
        self.shared = Divided(fit.design.among(self.present[None]), sd)
        """Their model, which is the one that the draws rearrange."""
        self.freedom: Floats = np.where(fit.live, bases.null_freedom, fit.design.tested + 1)
        """The degrees of freedom without the tested terms."""
        terms = orthonormal(without(fit.bases.tested / sd, bases.nuisance))[0]
        residual = without(without(without(fit.residual / sd, bases.nuisance), terms), bases.tested)
        along = fit.along @ bases.root
        self.noise: Floats = np.sqrt(energy(residual) / fit.freedom)
        """The SD of the divided values."""
        scale = np.sqrt(ratio(self.freedom * fit.live, energy(residual) + energy(along)))
        self.along: Floats = along * scale[:, None, None]
        self.residual: Floats = residual * scale[:, None, None]
        self.values: Floats = self.residual + self.along @ bases.tested
        """What the nuisance leaves, with ``freedom`` as its sum of squares."""
        self.statistic: Floats = energy(self.along)


class Contrasts:
    """The tests of single combinations of the terms. Arrays start with tests × combinations.

    Each has a null hypothesis of its own, under which the other combinations may have an effect.
    """

    def __init__(self, weighted: Weighted, contrasts: Floats) -> None:
        self.directions, self.shared = (
            _unit(contrasts @ bases.estimators) for bases in (weighted.bases, weighted.shared)
        )
        self.along: Floats = np.vecdot(self.directions, weighted.along)
        left = energy(weighted.residual)[:, None] + np.square(self.along)
        freedom = weighted.freedom[:, None] - contrasts.shape[1] + 1
        self.scale: Floats = np.sqrt(freedom / np.maximum(left, 1e-12))
        self.statistic: Floats = np.square(self.along * self.scale)


def _unit(rows: Floats) -> Floats:
    return ratio(rows, np.linalg.norm(rows, axis=-1, keepdims=True))

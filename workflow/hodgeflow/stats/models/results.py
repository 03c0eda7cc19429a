"""The results of t and F tests, and the pass over a set of values that gives them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints, finite
from hodgeflow.stats.models import engine
from hodgeflow.stats.models.effects import Columns, f_effects, t_effects
from hodgeflow.stats.models.inputs import Missing, Values
from hodgeflow.stats.models.weighting import Weighted, fitted_sd


@dataclass(frozen=True)
class LinearModel:
    """One entry a test in each array. All p-values are two-sided."""

    estimate: Floats
    """The slope, or the mean difference of a paired model."""
    se: Floats
    """Robust to unequal variances (HC2), and to blocks (CR2)."""
    ci_low: Floats
    """The lower end of the 95% interval from Student's t, for each test on its own."""
    ci_high: Floats
    """Its upper end."""
    t: Floats
    """The ordinary t."""
    d: Floats
    """The estimate over the residual standard deviation: Cohen's d for two groups or pairs."""
    r: Floats
    """The partial correlation."""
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
    """How many tests the corrections count: the columns that the nuisance does not exhaust."""
    n: Ints
    """How many subjects each test used; 0 where it could not be fitted, and all else is NaN."""


@dataclass(frozen=True)
class FTest:
    """One entry a test in each array. The rest is as in :class:`LinearModel`."""

    F: Floats
    """The ordinary F, although p allows for blocks and unequal variances."""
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
    contrasts: LinearModel | None = None
    """The combinations of the terms that were asked for, as combinations × tests."""


class Run:
    """The tests of one set of values, which is read once. ``within`` allows contrasts in it."""

    def __init__(
        self,
        model: engine.Model,
        values: Values,
        missing: Missing,
        within: bool = True,
        contrasts: ArrayLike | None = None,
    ) -> None:
        self.tally, self.second = engine.Tally(model), engine.Tally(model)
        self.f: list[Columns] = []
        self.t: list[Columns] = []
        self.combinations: list[Columns] = []
        self.weighted_se: list[Floats] = []
        """The standard error that the statistic of a t test implies."""
        rows = None if contrasts is None else _checked(contrasts, model.design.tested)
        for fit in model.fits(values, missing, within and rows is None):
            sd = fitted_sd(fit)
            weighted = Weighted(fit, sd)
            engine.draw(fit, weighted, self.tally, None if rows is None else (rows, self.second))
            self.f.append(f_effects(fit))
            if model.design.tested == fit.contrasts == 1:
                self.t.append(t_effects(fit, np.ones(1), sd))
                self.weighted_se.append(weighted.noise * np.abs(weighted.bases.estimators[:, 0, 0]))
            if rows is not None:
                each = [t_effects(fit, row, sd) for row in rows]
                self.combinations.append({key: np.array([e[key] for e in each]) for key in each[0]})

    def t_test(self) -> LinearModel:
        return LinearModel(**_joined(self.t), **self.tally.result())

    def f_test(self) -> FTest:
        contrasts = None
        if self.combinations:
            contrasts = LinearModel(**_joined(self.combinations), **self.second.result())
        return FTest(**_joined(self.f), **self.tally.result(), contrasts=contrasts)


def _checked(contrasts: ArrayLike, terms: int) -> Floats:
    rows = np.atleast_2d(finite(contrasts, "contrasts"))
    if rows.ndim != 2 or rows.shape[1] != terms or not len(rows):
        raise ValueError(f"contrasts must be (combinations, {terms} terms), not {rows.shape}")
    if not rows.any(axis=1).all():
        raise ValueError("a row of contrasts is all zero")
    return rows


def _joined(blocks: list[Columns]) -> dict[str, Any]:
    return {key: np.concatenate([block[key] for block in blocks], axis=-1) for key in blocks[0]}

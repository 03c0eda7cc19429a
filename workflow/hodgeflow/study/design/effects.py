"""A design's test of several sets of values as one family, with a table for each set."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from hodgeflow.arrays import Bools, Floats
from hodgeflow.stats.models.family import Family, Pattern, family_test
from hodgeflow.stats.models.inputs import Values
from hodgeflow.study.cells import Cells
from hodgeflow.study.design.terms import Design
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures.measure import Measure, Sample

T_COLUMNS = {
    "estimate": "The other level minus the reference, or the slope per unit, given the covariates; "
    "in an interaction, that of one term in the other's",
    "se": "Its standard error, which allows for blocks and unequal variances",
    "ci_low": "The lower end of its 95% interval, uncorrected",
    "ci_high": "The upper end",
    "t": "Student's t of the ordinary model",
    "d": "The estimate over the residual standard deviation: Cohen's d for two levels",
    "r": "The partial correlation",
}
F_COLUMNS = {
    "F": "The F of the ordinary model, or the univariate F of repeated measures",
    "df1": "Its numerator's degrees of freedom",
    "df2": "Its denominator's",
    "partial_eta2": "The tested term's share of what the rest of the model leaves",
}
P_COLUMNS = {
    "p": "Two-sided and uncorrected, by permutation",
    "p_bonferroni": "Corrected over the whole family of tests by Bonferroni's method",
    "p_maxt": "Corrected over the whole family of tests by the largest statistic",
    "p_fdr": "Benjamini-Hochberg-corrected within the measure, times the family's measures",
    "n": "How many subjects have a value here",
}
POWER = 0.8


def contrasts_of(design: Design, data: Cells | Sample) -> list[Sample]:
    """A sample for each within contrast, with a row for each of the design's subjects."""
    if isinstance(data, Sample):
        return [data]
    samples = [data.combined(weights) for weights in design.weights(data.index)]

    def complete(sample: Sample) -> Sample:
        """All contrasts lack the same places, so that latencies get their zero from the same."""

        def fetch(name: str) -> Floats:
            lacking = np.any([np.isnan(other.stored(name)) for other in samples], axis=0)
            return np.where(lacking, np.nan, sample.stored(name))

        return Sample(sample.domain, sample.measures, fetch)

    return samples if len(samples) == 1 else list(map(complete, samples))


def stacked(contrasts: Sequence[Floats]) -> Floats:
    """Subjects × contrasts × places, from subjects × places for each within contrast."""
    return np.stack(contrasts, axis=1)


def values_of(measure: Measure, samples: Sequence[Sample]) -> Values:
    if measure.blocks:
        return map(stacked, zip(*map(measure.blocks, samples), strict=True))
    return stacked([sample[measure.name] for sample in samples])


@dataclass(frozen=True)
class Tests:
    """One family of tests."""

    frames: dict[str, pd.DataFrame]
    """For each set a row a place, with every p corrected over the whole family."""
    family: Family
    inference: Inference

    def corrected(self, name: str) -> Floats:
        return self.frames[name][f"p_{self.inference.correction}"].to_numpy(float)

    def significant(self, name: str) -> Bools:
        return self.corrected(name) <= self.inference.alpha

    def reachable(self, name: str) -> bool:
        """Whether any data could have made a test of the set significant."""
        sets = 1 if self.inference.correction == "maxt" else len(self.family.tested)
        return self.inference.can_pass(self.family.smallest_p * sets, self._places(name))

    def detectable(self, name: str, se: Floats) -> Floats:
        """The effect with these standard errors that would pass in 80% of such studies.

        Where the draws give no threshold on t, it is Bonferroni's, which asks a little more.
        """
        frame, places = self.frames[name], self._places(name)
        if not (places and self.reachable(name)):
            return np.full(len(frame), np.nan)
        if self.inference.correction == "maxt" and name in self.family.detectable:
            seconds = self.family.detectable[name]
            return np.where(np.isfinite(seconds), seconds, np.nan)
        level = self.inference.alpha / (places * len(self.family.tested))
        first, second = (frame["df1"], frame["df2"]) if "F" in frame else (1, _freedom(frame))
        critical = special.fdtri(first, second, 1 - level)
        return np.asarray(se * np.sqrt(special.ncfdtrinc(first, second, 1 - POWER, critical)))

    def _places(self, name: str) -> int:
        result = self.family.results.get(name)
        if result is None or name not in self.family.tested:
            return 0
        return 1 if isinstance(result, Pattern) else result.tests


def _freedom(frame: pd.DataFrame) -> pd.Series:
    """That of a t test's residuals, since r² = t² / (t² + freedom)."""
    return (frame["t"] ** 2 * (frame["r"] ** -2 - 1)).round()


def run_family(
    design: Design,
    sets: Mapping[str, Values],
    inference: Inference,
    patterns: Collection[str] = (),
    rival: Floats | None = None,
) -> Tests:
    """Test ``sets``, those in ``patterns`` as wholes. ``rival`` has further covariates."""
    terms, covariates = design.tested_columns, design.nuisance
    if rival is not None and terms is None:
        # A mean within subjects is tested at the covariates' mean, but a rival must be taken at
        # zero. With every second block's signs reversed, that mean is the slope on those signs.
        signs = 1 - 2.0 * (pd.factorize(np.array(design.blocks or design.subjects))[0] % 2)
        sets = {name: np.asarray(values) * signs[:, None, None] for name, values in sets.items()}
        terms = signs[:, None]
        covariates = np.hstack([covariates - covariates.mean(axis=0), rival]) * terms
    elif rival is not None:
        covariates = np.hstack([covariates, rival])
    family = family_test(
        sets,
        terms,
        covariates,
        design.blocks,
        inference.permutations,
        inference.seed,
        patterns=patterns,
        alpha=inference.alpha,
    )
    return Tests({name: _frame(family, name, design.omnibus) for name in sets}, family, inference)


def _frame(family: Family, name: str, omnibus: bool) -> pd.DataFrame:
    result = family.results[name]
    columns: dict[str, Any]
    if isinstance(result, Pattern):
        columns = {"estimate": result.size, "n": result.n}
        columns |= dict.fromkeys(("p", "p_bonferroni", "p_fdr"), result.p)
    else:
        names = [*(F_COLUMNS if omnibus else T_COLUMNS), *P_COLUMNS]
        columns = {column: getattr(result, column) for column in names}
    frame = pd.DataFrame(columns | {"p_maxt": family.p_family[name]})
    for column in ("p_bonferroni", "p_fdr"):
        frame[column] = (frame[column] * max(len(family.tested), 1)).clip(upper=1)
    return frame


def statistic(frame: pd.DataFrame) -> pd.Series:
    """The size of t or F: NaN where too few subjects have a value, and 0 where nothing varies."""
    return frame["t" if "t" in frame else "F"].astype(float).abs()


def confounded(frame: pd.DataFrame) -> Bools:
    return frame.reindex(columns=["confounded_by"])["confounded_by"].notna().to_numpy()


def ranked(frame: pd.DataFrame) -> pd.Index:
    """The tested rows, the clearest first.

    Significant rows come first, and of those the unconfounded. They go by the size of the effect,
    since one network's delay shifts all others a little, and may give them the larger t.
    """
    frame = frame[statistic(frame) > 0]
    significant = frame["significant"].eq(True).to_numpy(bool)
    size = frame.get("estimate", statistic(frame)).astype(float).abs().fillna(statistic(frame))
    order = np.where(significant, size, statistic(frame))
    return frame.index[np.lexsort((-order, confounded(frame), ~significant))]

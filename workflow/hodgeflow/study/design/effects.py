"""A design's tests of the measures, as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.stats.clusters import cluster_test
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.stats.inputs import Values
from hodgeflow.stats.results import FTest, LinearModel
from hodgeflow.study.cells import Cells
from hodgeflow.study.design.describe import effect
from hodgeflow.study.design.terms import Design
from hodgeflow.study.inference import ACROSS, P_VALUES, Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import PLACES, Measure, Sample, place_names
from hodgeflow.study.table import Caveat, Finding, Table

_P = P_VALUES | {"p": "Two-sided and uncorrected, by permutation, allowing for unequal variances"}
_N = {"n": "How many subjects have a value here"}
_T = {
    "estimate": "The other level minus the reference, or the slope per unit, given the covariates; "
    "in an interaction, that of one term in the other's",
    "se": "Its standard error; robust to blocks and unequal variances",
    "ci_low": "The lower end of its 95% interval, uncorrected",
    "ci_high": "The upper end",
    "t": "Student's t of the ordinary model",
    "d": "The estimate over the residual standard deviation: Cohen's d for two levels",
    "r": "The partial correlation",
}
_F = {
    "F": "The F of the ordinary model, or the univariate F of repeated measures",
    "df1": "Its numerator's degrees of freedom",
    "df2": "Its denominator's",
    "partial_eta2": "The tested term's share of what the rest of the model leaves",
}
_PAIRS = {
    "measure": "The measure",
    "contrast": "The levels that are compared, in the whole model",
    "levels": "The pair in short, for each term with three or more levels",
    "place": "The region, network, edge, triangle or triplet",
    "p_bonferroni": "Bonferroni-corrected over the measure's places and the contrasts",
    "p_maxt": "Corrected over the measure's places by the largest statistic, times the contrasts",
    "p_fdr": "Benjamini-Hochberg-corrected over the measure's places, times the contrasts",
}
_CLUSTERS = {
    "cluster": "A set of edges that are joined by their regions; 1 is the largest",
    "edges": "How many edges it has",
    "regions": "How many regions they join",
    "p": "Family-wise: the share of rearrangements whose largest cluster has as many edges",
}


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


def _values(measure: Measure, samples: Sequence[Sample]) -> Values:
    def together(own: Sequence[Floats]) -> Floats:
        return own[0] if len(own) == 1 else np.stack(own, axis=1)

    if measure.blocks:
        return map(together, zip(*map(measure.blocks, samples), strict=True))
    return together([sample[measure.name] for sample in samples])


def clearest(frame: pd.DataFrame) -> Any:
    """The label of the row with the largest statistic, among the significant ones if any are."""
    among = frame[frame["significant"]] if frame["significant"].any() else frame
    return among["t" if "t" in frame else "F"].abs().idxmax()


def numbers(row: pd.Series) -> dict[str, Any]:
    return {name: row[name] for name in ("ci_low", "ci_high", "F", "df1", "df2") if name in row}


@dataclass(frozen=True)
class Effects:
    model: str
    design: Design
    data: Cells | Sample
    """The cells that the design contrasts, or a row for each of its subjects."""
    inference: Inference
    across: int = 0
    """Over how many measures p is also corrected, if that is asked for."""
    _samples: dict[str, list[Sample]] = field(default_factory=dict, init=False)
    _limits: dict[str, dict[str, LinearModel | FTest]] = field(default_factory=dict, init=False)
    _floors: dict[str, tuple[float, int]] = field(default_factory=dict, init=False)

    def reachable(self, table: str, measures: int) -> bool:
        """Whether a table made so far could be significant, if corrected for so many measures."""
        smallest, tests = self._floors.get(table, (0, 1))
        return self.inference.can_pass(smallest * measures, tests)

    def samples(self, design: Design) -> list[Sample]:
        if (key := repr([term.compared for term in design.within])) not in self._samples:
            self._samples[key] = contrasts_of(design, self.data)
        return self._samples[key]

    def _fit(self, measure: Measure, design: Design, draws: int, pairs: int = 0) -> pd.DataFrame:
        """It notes a test that can never be significant, as the whole or as one of ``pairs``."""
        samples, columns = self.samples(design), [*(_F if design.omnibus else _T), *_P, *_N]
        places = measure.places(samples[0].domain)
        if places.empty:
            return places.reindex(columns=[*places, *columns])
        test = design.test(_values(measure, samples), draws, self.inference.seed)
        if draws == self.inference.permutations and test.tests:
            table = "contrasts" if pairs else measure.name
            self._floors[table] = test.smallest_p, test.tests
            self._floors["clusters"] = self._floors.get("clusters", (test.smallest_p, 1))
            floor = test.smallest_p * max(pairs, 1) * max(self.across, 1)
            if not self.inference.can_pass(floor, test.tests):
                self._limits.setdefault(table, {})[measure.name] = test
        return places.assign(**{column: getattr(test, column) for column in columns})

    def _decide(
        self, frame: pd.DataFrame, more: dict[str, str], caveats: Sequence[Caveat]
    ) -> Table:
        if self.across:
            corrected = f"p_{self.inference.correction}"
            frame = frame.assign(**{ACROSS: (frame[corrected] * self.across).clip(upper=1)})
            more = more | {ACROSS: f"{corrected} times the {self.across} measures asked for"}
        return self.inference.decide(frame, PLACES | _T | _F | _P | _N | more, caveats)

    def _finding(
        self, measure: Measure, frame: pd.DataFrame, names: Any, table: str = ""
    ) -> Iterator[Finding]:
        # The statistic is NaN where too few subjects have a value, and 0 where nothing varies.
        tested = int((frame["t" if "t" in frame else "F"].abs() > 0).sum())
        details: dict[str, Any] = {
            "model": self.model,
            "meaning": measure.meaning,
            "places": tested,
            "reachable": measure.name not in self._limits.get(table or measure.name, {}),
        }
        details["untested"] = len(frame) - tested
        if not tested:
            yield Finding("models", "untested", measure.meaning, details=details)
            return
        row = frame.loc[label := clearest(frame)]
        details |= numbers(row) | {"significant": frame["significant"].sum()}
        size = "estimate" if "t" in frame else "partial_eta2"
        yield self.inference.finding("models", "effect", names[label], row, size, **details)

    def table(self, measure: Measure, caveats: Sequence[Caveat] = ()) -> Table:
        """Each place is tested on the subjects that have it."""
        frame = self._fit(measure, self.design, self.inference.permutations)
        table = self._decide(frame, {}, caveats)
        return table.found(*self._finding(measure, table.frame, place_names(frame)))

    def pairwise(self, measure: Measure, caveats: Sequence[Caveat]) -> Table:
        pairs, frames = self.design.pairs(), []
        several = [term.compared for term in self.design.terms if term.compared]
        for design in pairs:
            own = self._fit(measure, design, self.inference.permutations, len(pairs))
            short = [" − ".join(term.compared[::-1]) for term in design.terms if term.pair]
            short = [
                pair for pair, term in zip(short, several, strict=True) if len(term) > 2
            ] or short
            names = {"measure": measure.name, "contrast": effect(design.terms)}
            frames.append(
                pd.DataFrame(names | {"place": place_names(own)})
                .join(own[[*_T, *_P, *_N]])
                .assign(levels=" by ".join(short))
            )
        frame = pd.concat(frames, ignore_index=True)
        for column in ("p_bonferroni", "p_maxt", "p_fdr"):
            frame[column] = (frame[column] * len(pairs)).clip(upper=1)
        table = self._decide(frame, _PAIRS, caveats)
        names = frame["contrast"]
        if len(frame) > len(pairs):
            names = names + " in " + frame["place"]
        found = self._finding(measure, table.frame, names, "contrasts")
        return table.found(
            *(replace(own, kind="pairwise") for own in found if own.kind == "effect")
        )

    def clusters(self, threshold: float, caveats: Sequence[Caveat]) -> tuple[Table, Table]:
        """The clusters of the edges' flow, and their edges."""
        design, samples, edges = self.design, self.samples(self.design), MEASURES["edges"]
        ends = samples[0].domain.K.simplices(1)
        tested = design.matrix(design.tested.values()) if design.between else None
        given = design.arguments(self.inference.permutations, self.inference.seed)
        found = cluster_test(_values(edges, samples), ends, tested, threshold=threshold, **given)
        labels = np.arange(1, len(found.sizes) + 1)
        regions = [len(np.unique(ends[found.labels == label])) for label in labels]
        frame = pd.DataFrame(
            dict(zip(_CLUSTERS, (labels, found.sizes, regions, found.p), strict=True))
        )
        table = self.inference.decide(frame, _CLUSTERS, caveats)
        details = {"model": self.model, "threshold": threshold, "clusters": len(frame)}
        details |= {"significant": table.frame["significant"].sum()}
        details |= {"reachable": self.reachable("clusters", 1)}
        finding = Finding("models", "clusters", details=details)
        if len(frame):
            details["regions"], row = regions[0], table.frame.iloc[0]
            finding = self.inference.finding("models", "clusters", "", row, "edges", **details)
        members = self._fit(edges, design, 1).drop(columns=[*_P, *_N])
        members.insert(0, "cluster", found.labels)
        members = members[found.labels > 0].sort_values("cluster", kind="stable")
        return table.found(finding), Table(members, _CLUSTERS | PLACES | _T | _F, (*caveats,))

    def unreachable(self) -> dict[str, Caveat]:
        """One caveat for all the tables made so far in which nothing can be significant."""
        if not self._limits:
            return {}
        tests = [test for own in self._limits.values() for test in own.values()]
        test, inference = max(tests, key=lambda own: own.smallest_p), self.inference
        pairwise = ", ".join(self._limits.get("contrasts", ()))
        names = [f"the contrasts of {pairwise}" if n == "contrasts" else n for n in self._limits]
        drawn = not test.exact and test.smallest_p * inference.permutations < 3
        remedy = "more permutations" if drawn else "more subjects or other blocks"
        least = (
            test.smallest_p * max(self.across, 1) * (len(self.design.pairs()) if pairwise else 1)
        )
        other = ", or max-T or FDR" * (least <= inference.alpha)
        text = (
            f"Model {self.model}: significance is impossible under "
            f"{CORRECTIONS[inference.correction]}{' across measures' * bool(self.across)} for "
            f"{', '.join(names)}, since the smallest p is {test.smallest_p:.2g}."
        )
        caveat = Caveat("unreachable", text, f"It would take {remedy}{other}.", warns=True)
        return dict.fromkeys(self._limits, caveat)

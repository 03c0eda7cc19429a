"""The config's ``inference`` section: the tests against zero, and the one place that decides."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.stats.shared import shared_energy
from hodgeflow.stats.sign_flip import sign_flip, unreachable
from hodgeflow.study.table import Caveat, Finding, Table

P_VALUES = {
    "p": "Two-sided, from sign flips of subjects, uncorrected",
    "p_bonferroni": "Bonferroni-corrected over this table's rows",
    "p_maxt": "Corrected over this table's rows by the largest statistic",
    "p_fdr": "Benjamini-Hochberg-corrected over this table's rows",
}
STATISTICS = {
    "subjects": "How many subjects count",
    "se": "The standard error over subjects",
    "z": "The estimate over its standard deviation under sign flips; no t statistic",
    **P_VALUES,
}


@dataclass(frozen=True)
class Inference:
    permutations: int
    correction: str
    alpha: float
    seed: int

    def __str__(self) -> str:
        return f"{CORRECTIONS[self.correction]}, alpha {self.alpha:g}"

    def decide(
        self, frame: pd.DataFrame, columns: Mapping[str, str], caveats: Iterable[Caveat] = ()
    ) -> Table:
        """The table with ``significant`` after its p-values, by the corrected p if it has one."""
        frame, p = frame.copy(), self.deciding(frame.columns)
        last = max(frame.columns.get_loc(name) for name in P_VALUES if name in frame)
        frame.insert(last + 1, "significant", frame[p] <= self.alpha)
        meaning = f"Whether {p} is at most {self.alpha:g}"
        return Table(frame, {**columns, "significant": meaning}, tuple(caveats))

    def finding(
        self, topic: str, kind: str, what: str, row: pd.Series, estimate: str, **details: Any
    ) -> Finding:
        """Of a row of a table that :meth:`decide` gave; ``estimate`` names its column."""
        p = self.deciding(row.index)
        correction = None if p == "p" else self.correction
        significant = None if pd.isna(row[p]) else bool(row["significant"])
        return Finding(topic, kind, what, row[estimate], row[p], correction, significant, details)

    def deciding(self, columns: pd.Index) -> str:
        """The p-value that ``significant`` goes by."""
        return f"p_{self.correction}" if f"p_{self.correction}" in columns else "p"

    def can_pass(self, smallest_p: float, tests: int) -> bool:
        """Whether any data could make one of so many tests significant."""
        return bool(smallest_p * (tests if self.correction == "bonferroni" else 1) <= self.alpha)

    def limits(self, subjects: int, tests: int = 1, warns: bool = False) -> list[Caveat]:
        """The caveat, if none of so many tests by sign flips can be significant."""
        why = unreachable(subjects, tests, self.permutations, self.alpha, self.correction)
        return [Caveat("unreachable", *why, warns=warns)] if why and subjects and tests else []

    def against_zero(
        self, family: Sequence[Floats], warns: bool = True
    ) -> tuple[list[pd.DataFrame], list[Caveat]]:
        """``mean``, ``se``, ``z`` and the p-values for each array of subjects × places.

        The sign flips and the corrections cover all the arrays at once. The caveat, if there is
        one, says why no place can be significant.
        """
        test = sign_flip(np.hstack(family), self.permutations, self.seed)
        frame = pd.DataFrame({name: getattr(test, name) for name in ("mean", "se", "z", *P_VALUES)})
        ends = np.cumsum([0, *(values.shape[1] for values in family)])
        frames = [frame.iloc[start:end].reset_index(drop=True) for start, end in pairwise(ends)]
        return frames, self.limits(len(family[0]), test.tests, warns)

    def mean(self, values: Floats) -> dict[str, Any]:
        """One test: the ``energy``, ``subjects``, ``se``, ``z`` and ``p`` of a value a subject."""
        values = values[np.isfinite(values)]
        if len(values) == 0:
            return _row(np.nan, 0, np.nan, np.nan, np.nan)
        test = sign_flip(values, self.permutations, self.seed)
        return _row(test.mean[0], len(values), test.se[0], test.z[0], test.p[0])

    def shared(self, flows: Floats) -> dict[str, Any]:
        """The same for the energy that the rows of subjects × edges share."""
        test = shared_energy(flows, self.permutations, self.seed)
        return _row(test.energy, len(flows), test.se, test.z, test.p)


def _row(energy: float, subjects: int, se: float, z: float, p: float) -> dict[str, Any]:
    return {"energy": energy, "subjects": subjects, "se": se, "z": z, "p": p}

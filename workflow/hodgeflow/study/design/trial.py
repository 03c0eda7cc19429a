"""Tries a model's significant effects on timing against their rivals.

There are two kinds. One is a change in the signals that moves latencies although no delay differs:
an effect must then show in the local latencies too. The other is anything that goes with the
tested term: an effect must outlive an adjustment for it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hodgeflow.arrays import Bools, Floats
from hodgeflow.study.design.effects import Tests, run_family, stacked
from hodgeflow.study.design.rivals import CHANCE, PARTLY, Rival, adjustment
from hodgeflow.study.design.terms import Design
from hodgeflow.study.design.timing import timing_sets, with_local_latency
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures.measure import Sample
from hodgeflow.study.table import Table

KEPT, KEPT_IF_SUSPECT = 0.5, 0.6
"""The share of an effect that the local latencies must keep, and the same if the signals differ.
They keep up to about half of what a wave does, which a large study would find significant."""
LOCAL_SLOPE = 0.8
"""The share of a true delay that they show."""
HINT = 0.2
"""A p up to this hints that the two kinds of latency disagree, or at a pattern in the local."""
UNMOVED = 0.8
"""An effect that keeps this share of its size beside a weakly related rival stands."""
COUPLING = "zero-lag coupling"
SIGNALS = {
    COUPLING: "a stronger wave or global signal",
    "the spectrum": "a slower or faster spectrum",
    "spikes": "spikes such as head motion makes",
}
"""What can differ in the signals, and the rival that each points to."""
ANY_SIGNAL = "a widely shared signal, such as a wave or the global signal"
_COLUMNS = {
    "rival": "Something other than timing that could differ with the tested term",
    "share": "How much of the tested term's variance it accounts for; n/a for the signals",
    "p": "Of its relation to the tested term. The signals' are corrected together, and so are "
    "those of the participants' columns that name no scanner",
    "differs": "Whether it is related to the tested term",
    "adjusted": "Whether the model's covariates hold it",
    "explains": "How many of the significant effects on timing it explains as well",
}

Effects = dict[str, Bools]
"""For each set of the timing family, a truth value a place."""


@dataclass(frozen=True)
class Trial:
    signals: dict[str, float]
    """The p of each of ``SIGNALS``."""
    rivals: Sequence[Rival]
    explained: dict[str, Effects]
    """For each rival that was tried, the significant effects that it explains as well."""

    def confounded_by(self, name: str, places: int) -> list[str | None]:
        """For each place of a set, the rivals that explain its effect as well."""
        rivals = [
            [rival for rival, effects in self.explained.items() if effects[name][place]]
            for place in range(places)
        ]
        return ["; ".join(names) or None for names in rivals]

    def table(self) -> Table:
        def explains(rival: str) -> int:
            return int(sum(places.sum() for places in self.explained.get(rival, {}).values()))

        rows = [
            [name, np.nan, p, p <= CHANCE, False, explains(SIGNALS[name])]
            for name, p in self.signals.items()
        ]
        if explains(ANY_SIGNAL):
            rows.append([ANY_SIGNAL, np.nan, np.nan, False, False, explains(ANY_SIGNAL)])
        rows += [
            [rival.name, rival.share, rival.p, rival.differs, rival.adjusted, explains(rival.name)]
            for rival in self.rivals
        ]
        return Table(pd.DataFrame(rows, columns=list(_COLUMNS)), _COLUMNS)


def try_rivals(
    design: Design,
    timing: Tests,
    sets: Mapping[str, Floats],
    others: Floats,
    samples: Sequence[Sample],
    rivals: Sequence[Rival],
) -> Trial:
    """``timing`` is the test of ``sets``, which were made from ``samples`` and ``others``."""
    signals = _signals(design, samples, timing.inference)
    explained: dict[str, Effects] = {}
    if any(timing.significant(name).any() for name in sets):
        local_sets = timing_sets(design, list(map(with_local_latency, samples)), others)
        lost = _lost_locally(design, timing, sets, local_sets, signals)
        named = [SIGNALS[name] for name, p in signals.items() if p <= CHANCE]
        explained = dict.fromkeys(named or [ANY_SIGNAL], lost)
        for rival in rivals:
            if rival.competes:
                explained[rival.name] = _lost_to(rival, design, timing, sets)
    return Trial(signals, rivals, explained)


def _signals(design: Design, samples: Sequence[Sample], inference: Inference) -> dict[str, float]:
    coupling, roughness = (
        stacked([sample.stored(name) for sample in samples])
        for name in ("shared_coupling", "roughness")
    )
    variances = coupling[..., : samples[0].domain.timing["components"].shape[1]]
    sets = {"variances": variances, "pattern": coupling}
    sets |= {"the spectrum": roughness[..., :1], "spikes": roughness[..., 1:]}
    family = run_family(design, sets, inference, ["pattern"]).family
    p = {name: pd.Series(values).min() for name, values in family.p_family.items()}
    return {COUPLING: np.fmin(p.pop("variances"), p.pop("pattern"))} | p


def _lost_locally(
    design: Design,
    timing: Tests,
    sets: Mapping[str, Floats],
    local_sets: Mapping[str, Floats],
    signals: Mapping[str, float],
) -> Effects:
    """The significant effects that the local latencies do not bear out.

    They ask more where the signals differ, or where the tested term moves the two kinds of latency
    apart, which a delay does not and a wave does.
    """
    local = run_family(design, local_sets, timing.inference, ["pattern"])
    apart = {"pattern": LOCAL_SLOPE * sets["pattern"] - local_sets["pattern"]}
    disagree = run_family(design, apart, timing.inference, ["pattern"]).family.p <= HINT
    suspect = disagree or any(p <= CHANCE for p in signals.values())
    lost = {}
    for name in sets:
        p = local.frames[name]["p"].to_numpy(float)
        before = _size(timing.frames[name], sets[name])
        after = _size(local.frames[name], local_sets[name])
        if suspect:
            holds = local.significant(name) & (after * before >= KEPT_IF_SUSPECT * before**2)
        elif name == "pattern":  # its size is too noisy to speak alone against it
            holds = p <= HINT
        else:
            holds = (p <= CHANCE) & (after * before >= KEPT * before**2)
        lost[name] = timing.significant(name) & ~holds
    return lost


def _size(frame: pd.DataFrame, values: Floats) -> Floats:
    """An effect in seconds. That of an F test is the SD of what it explains, and has no sign."""
    if "estimate" in frame:
        return frame["estimate"].to_numpy(float)
    spread = pd.DataFrame(values.reshape(-1, values.shape[-1])).std().to_numpy()
    return np.sqrt(frame["partial_eta2"].to_numpy(float)) * spread


def _lost_to(rival: Rival, design: Design, timing: Tests, sets: Mapping[str, Floats]) -> Effects:
    """The significant effects that are no longer so, in their direction, beside the rival."""
    found = {name: timing.significant(name) for name in sets}
    try:
        adjusted = run_family(
            design, sets, timing.inference, ["pattern"], adjustment(design, rival)
        )
    except ValueError:  # the tested term cannot be told from the rival
        return found
    lost = {}
    for name, values in sets.items():
        before, after = (_size(tests.frames[name], values) for tests in (timing, adjusted))
        stands = adjusted.significant(name) & (after * before >= 0)
        if rival.share < PARTLY:  # then a p that merely crosses alpha explains nothing
            stands |= (after * before >= UNMOVED * before**2) & (before != 0)
        lost[name] = found[name] & ~stands
    return lost

"""All tables of one model, from its design and the subjects' values."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hodgeflow.prose import series
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.study.cells import Cells
from hodgeflow.study.design.contrasts import PAIR_COLUMNS, clusters, pairwise
from hodgeflow.study.design.describe import contrast, direction, effect, per_unit
from hodgeflow.study.design.effects import (
    F_COLUMNS,
    P_COLUMNS,
    T_COLUMNS,
    Tests,
    contrasts_of,
    run_family,
    values_of,
)
from hodgeflow.study.design.groups import groups_table
from hodgeflow.study.design.overview import overview_table
from hodgeflow.study.design.question import BY_PLACE, Question, further_measures, measures_of
from hodgeflow.study.design.rivals import CHANCE, cautions, find_rivals
from hodgeflow.study.design.terms import COLUMNS, Design
from hodgeflow.study.design.timing import (
    WHOLE_MAP,
    others_maps,
    timing_sets,
)
from hodgeflow.study.design.trial import COUPLING, Trial, try_rivals
from hodgeflow.study.design.values import values_tables
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import PLACES, Domain, Sample
from hodgeflow.study.table import Caveat, Finding, Table
from hodgeflow.study.upstream import Treatment

_OF_THE_RUNS = ("slice_timing", "global_signal", "evoked", "probe")
"""The caveats that a model takes from its own runs, and not from the whole cohort."""
_COLUMNS = {
    **PLACES,
    **T_COLUMNS,
    **F_COLUMNS,
    **P_COLUMNS,
    "detectable": "The seconds that the study would find here with 80% power: a difference between "
    "two levels, or a slope",
    "confounded_by": "The rivals that explain a significant effect here as well",
}
_WHOLE_MAP = _COLUMNS | {
    "test": "pattern: whether the map of latencies differs in any way, over all its regions. "
    "amplitude: whether it is stretched along the mean map of the model's subjects",
    "estimate": "In seconds. For the pattern, the effect's root mean square over the regions, "
    "weighted towards differences between coupled regions. For the amplitude, the effect on the "
    "SD of the latencies along the mean map",
}


def model_tables(
    question: Question,
    design: Design,
    data: Cells | Sample,
    runs: pd.DataFrame,
    treatment: Treatment,
    inference: Inference,
    caveats: Sequence[Caveat],
) -> dict[str, Table]:
    """``data`` has the cells that the design contrasts, or a row for each of its subjects.

    ``runs`` are the model's rows of the quality table, and ``treatment`` has their upstream states.
    """
    samples = contrasts_of(design, data)
    rivals = find_rivals(question, design, runs, treatment.by_run())
    domain, others = samples[0].domain, others_maps(design, data)
    sets = timing_sets(design, samples, others)
    timing = run_family(design, sets, inference, ["pattern"])
    trial = try_rivals(design, timing, sets, others, samples, rivals)
    caveats = [
        *(caveat for caveat in caveats if caveat.kind not in _OF_THE_RUNS),
        *(caveat for caveat in treatment.caveats() if caveat.kind in _OF_THE_RUNS),
        *cautions(question, design, rivals),
    ]
    timing_caveats = caveats
    if domain.timing["method"] != "edges":  # no other method uses the graph
        timing_caveats = [caveat for caveat in caveats if caveat.kind != "graph"]

    def limits(*names: str) -> list[Caveat]:
        return [*timing_caveats, *_unreachable(question.name, timing, names)]

    frames = {name: _at_places(name, domain, design, timing) for name in BY_PLACE}
    further = further_measures(question.model)
    more = {name: values_of(MEASURES[name], samples) for name in further if _has(name, domain)}
    further_tests = run_family(design, more, inference) if more else None
    frames |= {name: _at_places(name, domain, design, further_tests) for name in further}
    pairs = {
        name: pairwise(design, data, MEASURES[name], frame, inference)
        for name, frame in frames.items()
        if design.omnibus and len(frame)
    }

    tables = {}
    for name in BY_PLACE:
        frame = frames[name].assign(detectable=_detectable(name, frames[name], timing, pairs))
        table = inference.decide(frame, _COLUMNS, limits(name))
        tables[name] = _with_rivals(table, trial.confounded_by(name, len(frame)))
    whole = pd.concat([timing.frames[name].assign(test=name) for name in WHOLE_MAP])
    whole = whole.reindex(columns=dict.fromkeys(["test", "estimate", *timing.frames["amplitude"]]))
    table = inference.decide(whole.reset_index(drop=True), _WHOLE_MAP, limits(*WHOLE_MAP))
    tables["whole_map"] = _with_rivals(table, [trial.confounded_by(n, 1)[0] for n in WHOLE_MAP])
    for name in further:
        blocked = _unreachable(question.name, further_tests, [name]) if further_tests else []
        tables[name] = inference.decide(frames[name], _COLUMNS, [*caveats, *blocked])
    if pairs:
        tables["contrasts"] = _contrasts(pairs, tables, inference, limits(*sets))
    tables["overview"] = overview_table(question.name, tables, inference)
    if threshold := question.forming_p:
        blocked = [] if timing.family.smallest_p <= inference.alpha else limits(*sets)
        notes = list(dict.fromkeys([*caveats, *blocked]))
        found = clusters(question.name, design, samples, threshold, inference, notes)
        tables["clusters"], tables["cluster_edges"] = found

    tested = {name: tables[name].frame for name in measures_of(question.model)}
    tables["values"], tables["means"] = values_tables(design, data, tested)
    tables["rivals"] = trial.table()
    index = data.index if isinstance(data, Cells) else None
    shown = [rival.label for rival in rivals if rival.label and rival.differs]
    tables["groups"] = groups_table(question, design, runs, index, shown)
    heading = _heading(question, design, timing, trial)
    return {"design": Table(design.table(), COLUMNS, tuple(limits(*sets)), (heading,))} | tables


def _has(name: str, domain: Domain) -> bool:
    return not MEASURES[name].places(domain).empty


def _at_places(name: str, domain: Domain, design: Design, tests: Tests | None) -> pd.DataFrame:
    places = MEASURES[name].places(domain)
    if tests is None or name not in tests.frames:
        columns = [*places, *(F_COLUMNS if design.omnibus else T_COLUMNS), *P_COLUMNS]
        return places.reindex(columns=columns)
    return places.join(tests.frames[name])


def _detectable(
    name: str, frame: pd.DataFrame, timing: Tests, pairs: Mapping[str, pd.DataFrame]
) -> np.ndarray:
    """For an F test, the difference of a pair with the median standard error."""
    if frame.empty:
        return np.empty(0)
    se = frame.get("se")
    if se is None:
        se = pairs[name].groupby(pairs[name].index % len(frame))["se"].median()
    return timing.detectable(name, se.to_numpy(float))


def _with_rivals(table: Table, rivals: Sequence[str | None]) -> Table:
    """To the rivals that were tried come those that the cohort's record names."""
    recorded = [caveat.rival for caveat in table.caveats if caveat.effect == "confounds"]
    named = pd.Series(
        ["; ".join(filter(None, [tried, *recorded])) for tried in rivals], dtype=object
    )
    confounded_by = named.where(table.frame["significant"] & (named != ""), None)
    return replace(table, frame=table.frame.assign(confounded_by=confounded_by))


def _contrasts(
    pairs: Mapping[str, pd.DataFrame],
    tables: Mapping[str, Table],
    inference: Inference,
    caveats: Sequence[Caveat],
) -> Table:
    """A significant pair has the rivals of the F test at its place."""
    frames = []
    for name, frame in pairs.items():
        rivals = tables[name].frame.reindex(columns=["confounded_by"])["confounded_by"].to_numpy()
        frames.append(frame.assign(confounded_by=np.resize(rivals, len(frame))))
    table = inference.decide(pd.concat(frames, ignore_index=True), _COLUMNS | PAIR_COLUMNS, caveats)
    rivals = table.frame["confounded_by"].where(table.frame["significant"])
    return replace(table, frame=table.frame.assign(confounded_by=rivals))


def _unreachable(model: str, tests: Tests, names: Collection[str]) -> list[Caveat]:
    """The caveat, if no test of these sets could have been significant."""
    family, inference = tests.family, tests.inference
    tested = [name for name in names if name in family.tested]
    if not tested or any(map(tests.reachable, tested)):
        return []
    which = f" for {series(tested)}" if any(map(tests.reachable, family.tested)) else ""
    remedy = "more subjects or other blocks"
    if not family.exact and family.smallest_p * inference.permutations < 3:
        remedy = "more permutations"
    if family.smallest_p <= inference.alpha:
        remedy += ", or max-T"
    text = (
        f"Model {model}: significance is impossible{which} under "
        f"{CORRECTIONS[inference.correction]}, since the smallest p is {family.smallest_p:.2g}."
    )
    return [Caveat("unreachable", text, f"It would take {remedy}.", warns=True)]


def _heading(question: Question, design: Design, timing: Tests, trial: Trial) -> Finding:
    details = {
        "contrast": contrast(question, design.terms),
        "subjects": len(design.subjects),
        "test": str(timing.inference),
        "effect": effect(design.terms),
        "direction": direction(design),
        "per_unit": per_unit(design),
        "within": question.within,
        "between": [term.name for term in design.between],
        "pairs": len(design.pairs()) if design.omnibus else 0,
        "terms": question.terms,
        "blocks": design.block_column,
        "testable": any(map(timing.reachable, timing.family.tested)),
        "coupling_p": trial.signals[COUPLING],
        "coupling_differs": trial.signals[COUPLING] <= CHANCE,
        "adjusted_for": [rival.name for rival in trial.rivals if rival.competes],
    }
    return Finding("models", "model", question.name, details=details)

"""The subjects' tables, the group's mean flow, and each measure's mean against zero."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.errors import warn
from hodgeflow.signals.decomposition import decompose
from hodgeflow.signals.timing.potential import potential
from hodgeflow.study.files import Products
from hodgeflow.study.inference import P_VALUES, STATISTICS, Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import PLACES, WIDEST, Measure, Sample, place_names, simplices
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.cells import cell_table
from hodgeflow.study.stages.waves import wave_tables
from hodgeflow.study.stages.work import FLOWS, SUMS, TIMING, Work
from hodgeflow.study.table import Caveat, Finding, Table, by_subject, can_be_significant

_ENERGY = {
    "subject": "The subject",
    "pairs": "How many pairs of frames the flow has",
    "gradient": "The gradient part's sum of squares over edges and pairs of frames",
    "curl": "The curl part's sum of squares over edges and pairs of frames",
    "harmonic": "The harmonic part's sum of squares over edges and pairs of frames",
    "curl_share": "curl / (curl + gradient)",
    "positive_forward": "The share of edges with r(lag) > 0, the source at the earlier frame",
    "positive_backward": "The share of edges with r(-lag) > 0, the target at the earlier frame",
    "curl_share_null": "The curl share of surrogates with no lead-lag at all",
}
_FLOW = PLACES | {
    "flow": "The mean over subjects of the time-mean flow: positive where source leads target",
    "gradient": "Its gradient part",
    "curl": "Its curl part",
    "harmonic": "Its harmonic part",
}
_LEAD = {
    "region": "The region",
    "*": "The group's mean flow, joined or not: positive where the row's region leads this one",
}
_LATENCY_SE = "The standard error of the latency here, in seconds, from the subject's own frames"
_POTENTIAL = "The plain Hodge potential of the time-mean flow, without unit: positive follows"
_FAMILIES = (("networks", "regions"), ("network_latency", "latency"))
"""The measures that answer one question, and are therefore corrected together."""


def subject_table(measure: Measure, sample: Sample, subjects: list[str]) -> Table:
    places = place_names(measure.places(sample.domain))
    meaning = f"The {measure.meaning} here, in {measure.unit}"
    return by_subject(subjects, sample[measure.name], places, meaning)


def families(preset: str | None) -> list[list[Measure]]:
    """The tested measures, grouped by their correction. The paper corrects each on its own."""
    joint = () if preset == "paper" else _FAMILIES
    tested = (name for name, measure in MEASURES.items() if measure.tested)
    grouped = (next((names for names in joint if name in names), (name,)) for name in tested)
    return [[MEASURES[name] for name in names] for names in dict.fromkeys(grouped)]


def group_tables(
    family: Sequence[Measure], sample: Sample, inference: Inference, caveats: Sequence[Caveat] = ()
) -> dict[str, Table]:
    """A subject without a value adds 0 to a place's sum, whatever its sign flip."""
    values = [np.nan_to_num(sample[m.name]) if m.partial else sample[m.name] for m in family]
    tests, limits = inference.against_zero(values, warns=not family[0].partial)
    names = [m.name for m, columns in zip(family, values, strict=True) if columns.any()]
    return {
        measure.name: _group_table(measure, sample, frame, inference, [*caveats, *limits], names)
        for measure, frame in zip(family, tests, strict=True)
    }


def _group_table(
    measure: Measure,
    sample: Sample,
    tests: pd.DataFrame,
    inference: Inference,
    caveats: Sequence[Caveat],
    family: Sequence[str],
) -> Table:
    frame, values = measure.places(sample.domain), sample[measure.name]
    if measure.regional:
        frame["network"] = sample.domain.membership
    if measure.partial:
        known = pd.DataFrame(values)
        frame["subjects"] = known.count()
        tests = tests.assign(mean=known.mean(), se=known.sem())
        tests.loc[known.count() == 0, ["z", *P_VALUES]] = np.nan
    frame = frame.join(tests)
    mean = {"mean": f"The mean over subjects of the {measure.meaning}, in {measure.unit}"}
    columns = PLACES | STATISTICS | mean | dict(measure.columns)
    if len(family) > 1:
        tables = " and ".join(f"group/{name}.tsv" for name in family)
        for name, meaning in P_VALUES.items():
            columns[name] = meaning.replace("this table's rows", f"the rows of {tables} together")
    table = inference.decide(
        measure.extend(frame, sample) if measure.extend else frame,
        columns,
        caveats if len(frame) else [],
    )
    rows = table.frame.dropna(subset="mean")
    if not rows["mean"].any():
        return table
    count = _count(measure, rows, inference, table.caveats, family)
    return table.found(*_findings(measure, rows, inference), count)


def _largest(rows: pd.DataFrame, column: str = "mean") -> pd.Series:
    """The row farthest from zero, among the significant ones if any are.

    The figures rank by the mean too: in a small cohort z saturates, and would miss a strong leader.
    """
    among = rows[rows["significant"]] if rows["significant"].any() else rows
    return among.loc[among[column].abs().fillna(0).idxmax()]


def _name(row: pd.Series) -> str:
    return place_names(row.to_frame().T)[0]


def _sides(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """The rows below zero and those above, if there are any."""
    return [own for own in (rows[rows["mean"] < 0], rows[rows["mean"] > 0]) if len(own)]


def _findings(measure: Measure, rows: pd.DataFrame, inference: Inference) -> Iterator[Finding]:
    def of(row: pd.Series, **details: Any) -> Finding:
        given = measure.name, measure.told, _name(row), row, "mean"
        return inference.finding(*given, z=row["z"], **details)

    if measure.told == "loop":
        yield of(row := _largest(rows, "z"), triangles=row["triangles"], corners=list(row.iloc[:3]))
    elif measure.told == "leaders":
        yield from (of(_largest(side)) for side in _sides(rows))
    else:
        seconds = measure.unit.startswith("seconds")
        for end in dict.fromkeys([rows["mean"].idxmin(), rows["mean"].idxmax()]):
            yield of(rows.loc[end], meaning=measure.meaning, seconds=seconds)


def _significant(rows: pd.DataFrame, inference: Inference) -> list[dict[str, Any]]:
    """On each side of zero, how many places are significant, and the largest of them."""
    p = inference.deciding(rows.columns)
    sides = [(len(side), _largest(side)) for side in _sides(rows[rows["significant"]])]
    return [{"count": n, "what": _name(row), "mean": row["mean"], "p": row[p]} for n, row in sides]


def _count(
    measure: Measure,
    rows: pd.DataFrame,
    inference: Inference,
    caveats: Sequence[Caveat],
    family: Sequence[str],
) -> Finding:
    places = next((f"{name}s" for name in ("region", "network") if name in rows), measure.name)
    untested = int((rows["mean"].eq(0) & ~(rows["se"] > 0)).sum())
    details: dict[str, Any] = {
        "places": len(rows) - untested,
        "test": str(inference),
        "correction": inference.correction,
        "reachable": can_be_significant(caveats),
        "sides": _significant(rows, inference),
        "family": list(family),
    }
    details |= {"untested": untested} if untested else {}
    return Finding(measure.name, "count", places, rows["significant"].sum(), details=details)


def group_tests(work: Work) -> Products:
    sample, subjects = loading.sample(work), loading.names(work)
    K, flows, inference = sample.domain.K, sample["edges"], Inference(**work.config["inference"])
    energy = {name: loading.stacked(work, FLOWS, name).ravel() for name in list(_ENERGY)[1:]}
    yield "subjects/energy.tsv", Table(pd.DataFrame({"subject": subjects, **energy}), _ENERGY)
    yield "subjects/potential.tsv", by_subject(subjects, potential(K, flows), K.nodes, _POTENTIAL)
    yield "subjects/flow.npy", flows
    se = np.where(np.isnan(sample["latency"]), np.nan, loading.stacked(work, TIMING, "latency_se"))
    yield "subjects/latency_se.tsv", by_subject(subjects, se, K.nodes, _LATENCY_SE)
    if not sample.domain.networks:
        warn("The regions have no networks, so there are no network or triplet results.")
    for measure in MEASURES.values():
        narrow = not measure.wide or len(measure.places(sample.domain)) <= WIDEST
        if narrow and measure.table != "subjects/energy":
            yield f"{measure.table}.tsv", subject_table(measure, sample, subjects)
    for family in families(work.config["preset"]):
        caveats = (
            loading.caveats(work, "global_signal") if family[0].timed else loading.caveats(work)
        )
        for name, table in group_tables(family, sample, inference, caveats).items():
            yield f"group/{name}.tsv", table
    mean, caveats = flows.mean(axis=0), loading.caveats(work)
    edges = simplices(K, 1).assign(flow=mean, **vars(decompose(K, mean)))
    yield "group/edges.tsv", Table(edges, _FLOW, tuple(caveats))
    total = sum((sums["lead"] for sums in work.each(SUMS)), np.zeros((K.size(0),) * 2))
    lead = pd.DataFrame(total / len(subjects), columns=K.nodes)
    lead.insert(0, "region", K.nodes, allow_duplicates=True)
    yield "group/lead_matrix.tsv", Table(lead, _LEAD, tuple(caveats))
    known_kept = bool(work.read(loading.UPSTREAM)["global_signal"].eq(False).all())
    yield from wave_tables(sample, loading.caveats(work, "global_signal"), known_kept)


def wide_tables(work: Work) -> Products:
    """The tables by subject that are too wide to be written unasked."""
    sample = loading.sample(work)
    for measure in MEASURES.values():
        if measure.wide and len(measure.places(sample.domain)) > WIDEST:
            yield f"{measure.table}.tsv", subject_table(measure, sample, loading.names(work))
            if loading.cell_source(work):
                table = cell_table(measure, loading.cells(work), loading.caveats(work))
                yield f"repeated/{measure.name}.tsv", table

"""A model's tests in short: a row for each measure, at its clearest place."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from hodgeflow.study.design.effects import P_COLUMNS, confounded, ranked, statistic
from hodgeflow.study.design.question import BY_PLACE
from hodgeflow.study.design.timing import WHOLE_MAP
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import place_names
from hodgeflow.study.table import Finding, Table, can_be_significant

_COLUMNS = {
    "measure": "A measure, or a test of the whole map",
    "family": "timing, on which the answer rests, or further",
    "places": "How many of its regions, networks or other places were tested",
    "significant_places": "How many are significant",
    "confounded_places": "How many of those a rival explains as well",
    "detectable": "The median over places of the seconds that the study would find with 80% power",
    "place": "Of the significant places the largest effect, unconfounded if any is; else the place "
    "with the largest statistic",
    "estimate": "The effect there",
    "ci_low": "The lower end of its 95% interval, uncorrected",
    "ci_high": "The upper end",
    "F": "Its F, if the model has an F test",
    "df1": "The numerator's degrees of freedom",
    "df2": "The denominator's degrees of freedom",
    "partial_eta2": "The tested term's share of what the rest of the model leaves",
    **{name: f"As in the measure's own table. {P_COLUMNS[name]}" for name in P_COLUMNS},
    "significant": "As in the measure's own table",
    "confounded_by": "The rivals that explain the effect there as well",
}


def overview_table(model: str, tables: Mapping[str, Table], inference: Inference) -> Table:
    """Each row that was tested is a finding, and the model's answer is made of those."""
    frames = {name: tables[name].frame for name in BY_PLACE}
    whole = tables["whole_map"].frame
    frames |= {name: whole[whole["test"] == name] for name in WHOLE_MAP}
    frames |= {name: table.frame for name, table in tables.items() if name in MEASURES}
    rows = [_row(name, frame) for name, frame in frames.items()]
    findings = [_finding(model, row, tables, inference) for row in rows if row["places"]]
    caveats = dict.fromkeys(caveat for table in tables.values() for caveat in table.caveats)
    frame = pd.DataFrame(rows, columns=list(_COLUMNS))
    return Table(frame, _COLUMNS, tuple(caveats), tuple(findings))


def _row(name: str, frame: pd.DataFrame) -> dict[str, Any]:
    tested = frame["p"].notna() if name == "pattern" else statistic(frame) > 0
    row = {
        "measure": name,
        "family": "timing" if name in (*BY_PLACE, *WHOLE_MAP) else "further",
        "places": int(tested.sum()),
        "significant_places": int(frame["significant"].sum()),
        "confounded_places": int(confounded(frame).sum()),
        "significant": False,
    }
    if not tested.any():
        return row
    if name in BY_PLACE:
        row["detectable"] = frame["detectable"].dropna().median()
    best = frame if name == "pattern" else frame.loc[ranked(frame)[:1]]
    shown = [column for column in best if column in _COLUMNS and column not in (*row, "measure")]
    row |= best[[*shown, "significant"]].iloc[0].dropna().to_dict()
    return row | {"place": name if name in WHOLE_MAP else place_names(best)[0]}


def _alike(frame: pd.DataFrame, row: Mapping[str, Any]) -> int:
    """How many places have an effect like the row's. The opposite sign may be its mere echo."""
    alike = frame["significant"] & (confounded(frame) == ("confounded_by" in row))
    if "estimate" in row:
        alike &= frame["estimate"] * row["estimate"] > 0
    return int(alike.sum())


def _finding(
    model: str, row: dict[str, Any], tables: Mapping[str, Table], inference: Inference
) -> Finding:
    name = row["measure"]
    details = {key: value for key, value in row.items() if key not in (*P_COLUMNS, "estimate")}
    meaning = MEASURES[name].meaning if name in MEASURES else f"the whole map's {name}"
    reachable = can_be_significant(tables.get(name, tables["whole_map"]).caveats)
    details |= {"model": model, "meaning": meaning, "reachable": reachable}
    if name in BY_PLACE:
        details["alike"] = _alike(tables[name].frame, row)
    if "contrasts" in tables:
        pairs = tables["contrasts"].frame
        pairs = pairs[(pairs["measure"] == name) & (pairs["place"] == row["place"])]
        if len(order := ranked(pairs)):
            pair = pairs.loc[order[0]]
            found = inference.finding("models", "pair", pair["direction"], pair, "estimate")
            details["pair"] = replace(found, details=pair[["ci_low", "ci_high"]].to_dict())
    size = "estimate" if "estimate" in row else "partial_eta2"
    return inference.finding("models", "effect", row["place"], pd.Series(row), size, **details)

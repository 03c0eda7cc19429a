"""A model's measures side by side, corrected for their number and set against their controls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from hodgeflow.study.design.effects import Effects, clearest, numbers
from hodgeflow.study.inference import ACROSS, Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import Measure, place_names
from hodgeflow.study.table import Finding, Table

_COLUMNS = {
    "measure": "A measure that the model asks for, or the clusters of edges",
    "places": "How many of its regions, networks or other places were tested",
    "significant_places": "How many are significant after correcting for all rows of this table",
    "explained_places": "How many of those may come from zero-lag coupling alone. For divergence, "
    "coupling has a significant effect there and latency has none in the same direction. For the "
    "curl share, its excess over surrogates has no significant effect in the same direction",
    "place": "The place with the largest statistic, among the significant and unexplained if any",
    "estimate": "The effect there; for an F test, partial eta squared; for clusters, the edges",
    "ci_low": "The lower end of its 95% interval, uncorrected",
    "ci_high": "The upper end",
    "F": "Its F, if the model has an F test",
    "df1": "The numerator's degrees of freedom",
    "df2": "The denominator's degrees of freedom",
    "p": "The p there, corrected within the measure as in its own table",
    ACROSS: "That p times the number of rows of this table",
    "p_maxt_across_measures": "The same with the max-T correction within the measure",
}


def overview_table(asked: Sequence[str], tables: Mapping[str, Table], effects: Effects) -> Table:
    names = [*asked, *["clusters"] * ("clusters" in tables)]
    rows = [_row(name, tables, effects, len(names)) for name in names]
    caveats = dict.fromkeys(caveat for name in names for caveat in tables[name].caveats)
    frame = pd.DataFrame([row for row, _ in rows], columns=list(_COLUMNS))
    table = effects.inference.decide(frame, _COLUMNS, caveats)
    findings = []
    for (own, details), (_, row) in zip(rows, table.frame.iterrows(), strict=True):
        given = "models", "overview", own.get("place", ""), row, "estimate"
        found = effects.inference.finding(*given)
        findings.append(replace(found, details=own | details))
    return replace(table, frame=table.frame[[*_COLUMNS, "significant"]]).found(*findings)


def _across(frame: pd.DataFrame, table: Table, inference: Inference, rows: int) -> pd.DataFrame:
    """A cluster's p is family-wise as it stands."""
    within = frame.get(f"p_{inference.correction}", frame["p"])
    frame = frame.drop(columns="significant").assign(
        **{"p": within, ACROSS: (within * rows).clip(upper=1)}
    )
    return inference.decide(frame, {}, table.caveats).frame


def _explained(measure: Measure, frames: Mapping[str, pd.DataFrame]) -> pd.Series:
    """Where the controls put an effect down to zero-lag coupling."""
    frame = frames[measure.name]
    if measure.name == "curl_share":
        return ~_follows(frames["curl_excess"], frame)
    coupled = timed = pd.Series(False, frame.index)
    for name in measure.controls:
        if MEASURES[name].timed:
            timed = timed | _follows(frames[name], frame)
        else:
            coupled = coupled | frames[name]["significant"]
    return coupled & ~timed


def _follows(control: pd.DataFrame, frame: pd.DataFrame) -> pd.Series:
    """Where the control has a significant effect in the measure's direction. An F has none."""
    return control["significant"] & ("t" not in frame or control["t"] * frame["t"] >= 0)


def _row(
    name: str, tables: Mapping[str, Table], effects: Effects, rows: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The row, and what else its finding holds."""
    table, inference, measure = tables[name], effects.inference, MEASURES.get(name)
    maxt = replace(inference, correction="maxt")
    frame, other = (_across(table.frame, table, own, rows) for own in (inference, maxt))
    places = table.findings[0].details.get("places", len(frame))
    row = {"measure": name, "places": places, "significant_places": 0, "explained_places": 0}
    details: dict[str, Any] = {
        "meaning": measure.meaning if measure else "clusters of edges",
        "seconds": bool(measure and measure.unit.startswith("seconds")),
        "noun": next((noun for noun in ("region", "network") if noun in frame), name[:-1]),
        "reachable": effects.reachable(name, rows),
    }
    if not places:
        return row, details
    if measure is None:
        label, explained = frame.index[0], pd.Series(False, frame.index)
        row |= {"place": "cluster 1", "estimate": frame["edges"][label]}
    else:
        frames = {own: tables[own].frame for own in (name, *measure.controls)}
        explained = _explained(measure, frames) & frame["significant"]
        counting = frame["significant"] & ~explained
        label = clearest(frame[counting] if counting.any() else frame)
        size = "estimate" if "t" in frame else "partial_eta2"
        row |= {"place": place_names(frame)[label], "estimate": frame[size][label]}
        row |= numbers(frame.loc[label])
        by_maxt = {
            key: _across(own, tables[key], maxt, effects.across or 1) for key, own in frames.items()
        }
        details["maxt_explained"] = _explained(measure, by_maxt)[label]
        details["controls"] = [
            _control(MEASURES[own], frames[own].loc[label], size, row["estimate"], inference)
            for own in measure.controls
        ]
        if "contrasts" in tables:
            details["pair"] = _pair(name, row["place"], tables["contrasts"], inference, rows)
    row |= {"significant_places": frame["significant"].sum(), "explained_places": explained.sum()}
    row |= {"p": frame["p"][label], ACROSS: frame[ACROSS][label]}
    row["p_maxt_across_measures"] = other[ACROSS][label]
    details |= {"alone": table.frame["significant"][label], "maxt": other["significant"][label]}
    return row, details


def _control(
    measure: Measure, row: pd.Series, size: str, effect: float, inference: Inference
) -> Finding:
    """A later region follows more, so a latency can oppose the ``effect``. Coupling cannot."""
    details = numbers(row) | {"opposed": measure.timed and row[size] * effect < 0}
    return inference.finding("models", "control", measure.meaning, row, size, **details)


def _pair(name: str, place: str, table: Table, inference: Inference, rows: int) -> Finding | None:
    """The clearest pairwise contrast at a place, which gives an F test its direction."""
    own = table.frame.reset_index(drop=True)
    own = own[(own["measure"] == name) & (own["place"] == place)].dropna(subset="t")
    if own.empty:
        return None
    own = _across(own, table, inference, rows)
    row = own.loc[clearest(own)]
    return inference.finding("models", "pair", row["contrast"], row, "estimate", **numbers(row))

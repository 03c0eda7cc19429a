"""The one answer of a model, from the findings of its overview."""

from collections.abc import Mapping, Sequence
from typing import Any

from hodgeflow.prose import count, paragraph, series
from hodgeflow.study.answers.answer import NO_ABSENCE, Answer, Status, strongest
from hodgeflow.study.findings.wording import interval, number, size, verdict
from hodgeflow.study.table import Caveat, Finding

_VASCULAR = Caveat("vascular", "An effect on the BOLD signal may be vascular and not neural.")
_NOUNS = {"network_latency": "network", "latency": "region"}
_WHOLE_MAP = {"pattern": "the whole map's pattern", "amplitude": "the spread of the latencies"}


def answer(heading: Finding, findings: Sequence[Finding]) -> Answer:
    name, model = heading.what, heading.details
    table = f"models/{name}/overview"
    rows = [found for found in findings if found.table == table]
    timing = [row for row in rows if row.details["family"] == "timing"]
    effects = [row for row in timing if row.significant]
    standing = [row for row in effects if "confounded_by" not in row.details]
    subjects = count(model["subjects"], "subject")

    status: Status
    if standing:
        status, caveats = "supported", [_VASCULAR]
        text = paragraph(_effects(standing, model), _ruled_out(effects, model))
    elif effects:
        status, caveats = "confounded", []
        rivals = series(_lead(effects).details["confounded_by"].split("; "), "or")
        text = f"{_effects(effects, model)} This could come from {rivals} alone."
    elif model["testable"]:
        status, caveats = "not supported", [NO_ABSENCE]
        text = _null(timing, model)
    else:
        status, caveats = "not testable", []
        text = f"With {subjects} and this design, no effect on timing could have been significant."
        if not timing:
            text = f"Too few of the {subjects} have latencies for a test."
    text = paragraph(text, _further([row for row in rows if row not in timing]))
    question = f"Model {name}: does timing vary with {_term(model)}?"
    return Answer(question, status, text, strongest([heading], *caveats), f"model-{name}", table)


def _term(model: Mapping[str, Any]) -> str:
    terms = model["terms"]
    return terms[0] if len(terms) == 1 else f"the interaction of {series(terms)}"


def _lead(effects: Sequence[Finding]) -> Finding:
    """A network says more than a region, and a region more than the whole map."""
    return next((row for row in effects if row.details["measure"] in _NOUNS), effects[0])


def _effects(effects: Sequence[Finding], model: Mapping[str, Any]) -> str:
    lead, others = _lead(effects), []
    for row in effects:
        measure = row.details["measure"]
        if row is not lead and measure in _NOUNS:
            others.append(count(row.details["alike"], _NOUNS[measure]))
        elif row is not lead:
            others.append(_WHOLE_MAP[measure])
        elif row.details.get("alike", 1) > 1:
            others.append(count(row.details["alike"] - 1, f"other {_NOUNS[measure]}"))
    start = f"In {count(model['subjects'], 'subject')}"
    if lead.details["measure"] in _NOUNS:
        start += " and against the mean of the regions"
    more = f", and {series(others)} differed too" if others else ""
    return f"{start}, {_effect(lead, model)}{more}."


def _effect(row: Finding, model: Mapping[str, Any]) -> str:
    measure, varied = row.details["measure"], f"varied with {_term(model)}"
    if measure == "pattern":
        return f"the pattern of latencies over the regions {varied} ({verdict(row)})"
    what, words = row.what, ("later", "earlier")
    if measure == "latency":
        what = f"region {what}"
    if measure == "amplitude":
        what, words = _WHOLE_MAP[measure], ("larger", "smaller")
    if "F" not in row.details:
        return f"{what} was {_shift(row, model['direction'], *words)}"
    if measure != "amplitude":
        what = f"the latency of {what}"
    text = f"{what} {varied} ({size(row.estimate or 0, row.details)}, {verdict(row)})"
    if "pair" not in row.details:
        return text
    pair = Finding.from_plain(row.details["pair"])
    return f"{text}: it was {_shift(pair, pair.what, *words)}"


def _shift(row: Finding, direction: str, positive: str, negative: str) -> str:
    """Such as: 0.3 s later in one group than in the other, with its interval and p."""
    seconds, ends = row.estimate or 0, [row.details["ci_low"], row.details["ci_high"]]
    if seconds < 0:
        ends = [-end for end in reversed(ends)]
    word = negative if seconds < 0 else positive
    return f"{number(abs(seconds))} s {word} {direction} ({interval(*ends)} s, {verdict(row)})"


def _ruled_out(effects: Sequence[Finding], model: Mapping[str, Any]) -> str:
    rivals = ["shared signals such as waves", *model["adjusted_for"]]
    start = "Zero-lag coupling differed as well, but this" if model["coupling_differs"] else "This"
    how = "allowing in turn" if rivals[1:] else "allowing"
    text = f"{start} held after {how} for {series(rivals)}"
    explained = sum(row.details["confounded_places"] for row in effects)
    if 2 * explained > sum(row.details["significant_places"] for row in effects):
        return f"{text}; {count(explained, 'other significant effect')} did not."
    return f"{text}."


def _null(timing: Sequence[Finding], model: Mapping[str, Any]) -> str:
    smallest = min(row.p for row in timing if row.p is not None)
    start = f"In {count(model['subjects'], 'subject')}, "
    if model["coupling_differs"]:
        p = number(model["coupling_p"])
        start += (
            f"zero-lag coupling varied with {_term(model)} (p {p}), but timing was not shown to"
        )
    else:
        start += f"timing was not shown to vary with {_term(model)}"
    unit = f" {model['per_unit']}".rstrip()
    sizes = [
        f"{number(row.details['detectable'])} s{unit} in a typical {_NOUNS[row.details['measure']]}"
        for row in timing
        if row.details.get("detectable")
    ]
    return paragraph(
        f"{start} (smallest corrected p {number(smallest)}).",
        sizes and f"The study had 80% power to detect {series(sizes, 'or')}.",
    )


def _further(rows: Sequence[Finding]) -> str:
    differing = [row.details["meaning"] for row in rows if row.significant]
    if not differing:
        return ""
    return f"Of the further measures, which need not reflect timing, {series(differing)} varied."

"""The one answer of a model, from the findings of its overview."""

from collections.abc import Sequence

from hodgeflow.report.prose import count, paragraph, series
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.study.answers.answer import NO_ABSENCE, Answer, status, strongest
from hodgeflow.study.table import Caveat, Finding
from hodgeflow.study.wording import number, size, verdict

_OF_FLOW = ("curl_share", "regions", "networks", "edges", "triangles", "triplets", "clusters")
_OF_LEAD_LAG = (*_OF_FLOW, "curl_excess", "latency", "network_latency", "waves")
_PRODUCT = Caveat(
    "meaning",
    "A flow is a delay times a coupling, so an effect on it need not be one on timing.",
)
_VASCULAR = Caveat("vascular", "An effect on the BOLD signal may be vascular and not neural.")
_SAID = {True: "changed too", False: "showed no significant effect", None: "could not be tested"}


def answer(heading: Finding, findings: Sequence[Finding]) -> Answer:
    name, told = heading.what, heading.details
    table = f"models/{name}/overview"
    rows = [found for found in findings if found.table == table]
    effects = [row for row in rows if _counts(row)]
    explained = [row for row in rows if row.significant and not _counts(row)]
    tested = [row for row in rows if _tested(row)]
    blocked = [row for row in rows if not row.details["reachable"]]
    empty = [row for row in rows if row not in tested + blocked]
    null = [row for row in tested if not row.significant]
    start = f"In {count(told['subjects'], 'subject')} ({told['contrast']}), "
    if effects:
        start += f"there was an effect on {', and on '.join(map(_effect, effects))}."
    elif tested:
        start += f"there was no significant effect on {_either(null)}." if null else ""
    else:
        start += "no effect could be tested."
    text = paragraph(
        start if effects or null or not tested else f"{start}the controls left no effect standing.",
        *(text for row in effects for text in (_pair(row), _controls(row))),
        *map(_explained, explained),
        effects and null and f"There was no significant effect on {_either(null)}.",
        *(_alone(row, len(rows)) for row in null + blocked if row.details.get("alone")),
        blocked and f"No effect on {_either(blocked)} could have passed the correction.",
        *(_maxt(row) for row in blocked if row.details.get("maxt")),
        tested and empty and f"There was nothing to test for {_either(empty)}.",
        (tested or blocked) and _correction(told["correction"], len(rows)),
    )
    more = [NO_ABSENCE] * bool(tested)
    if effects:
        timed = any(row.details["measure"] not in _OF_FLOW or _timed(row) for row in effects)
        more = [_VASCULAR if timed else _PRODUCT]
    lead_lag = len(rows) > 1 and all(row.details["measure"] in _OF_LEAD_LAG for row in rows)
    lead_lag = lead_lag or bool(explained)
    term = f"{'the interaction of ' * (len(told['terms']) > 1)}{series(told['terms'])}"
    return Answer(
        f"Model {name}: does {'lead-lag' if lead_lag else _either(rows)} vary with {term}?",
        status(bool(effects), bool(tested)),
        text,
        strongest(rows, *more),
        f"model-{name}",
        table,
    )


def _counts(row: Finding) -> bool:
    return bool(row.details["significant_places"] > row.details["explained_places"])


def _tested(row: Finding) -> bool:
    """That no edge enters a cluster is a result of the test."""
    told = row.details
    return told["reachable"] and (row.p is not None or told["measure"] == "clusters")


def _either(rows: Sequence[Finding]) -> str:
    return series((row.details["meaning"] for row in rows), "or")


def _control_findings(row: Finding) -> list[Finding]:
    return [Finding.from_plain(own) for own in row.details.get("controls", [])]


def _timed(row: Finding) -> bool:
    return any(own.significant and not own.details["opposed"] for own in _control_findings(row)[:1])


def _said(control: Finding) -> str:
    if control.significant and control.details["opposed"]:
        return "moved the opposite way"
    return _SAID[control.significant]


def _size(row: Finding) -> str:
    if row.details["measure"] == "clusters":
        return f"the largest has {count(int(row.estimate or 0), 'edge')}"
    return size(row.estimate or 0, row.details, " s" * row.details["seconds"])


def _where(row: Finding) -> str:
    meaning = row.details["meaning"]
    return meaning if row.what in (meaning, "cluster 1") else f"{meaning} in {row.what}"


def _effect(row: Finding) -> str:
    told, numbers = row.details, f"({_size(row)}, {verdict(row)})"
    if told["significant_places"] == 1 or told["measure"] == "clusters":
        return f"{_where(row)} {numbers}"
    some = f"{told['significant_places']:,} of {count(told['places'], told['noun'])}"
    return f"{told['meaning']} in {some}, most clearly {row.what} {numbers}"


def _pair(row: Finding) -> str:
    if not row.details.get("pair"):
        return ""
    pair = Finding.from_plain(row.details["pair"])
    told = size(pair.estimate or 0, pair.details, " s" * row.details["seconds"])
    return f"The clearest contrast of {_where(row)} was {pair.what} ({told}, {verdict(pair)})."


def _controls(row: Finding) -> str:
    """What the controls show at the place that the answer names."""
    if not (controls := _control_findings(row)):
        return ""
    if row.details["measure"] == "curl_share":
        return "The curl share's excess over surrogates with no lead-lag changed too."
    told = series(f"{own.what.removeprefix('network ')} {_said(own)}" for own in controls)
    more = row.details["explained_places"]
    others = f"; in {count(more, 'other')}, coupling alone may explain the effect" * bool(more)
    return f"In {row.what}, {told}{others}."


def _explained(row: Finding) -> str:
    start = f"An effect on {_effect(row)} may come from zero-lag coupling"
    if row.details["measure"] != "curl_share":
        latency = _said(_control_findings(row)[0])
        return f"{start} alone, which changed there while latency {latency}."
    (excess,) = _control_findings(row)
    if excess.significant is None or excess.estimate is None:
        return f"{start} and spectra alone, since its excess over surrogates could not be tested."
    did = "moved the opposite way" if excess.significant else "did not follow"
    numbers = f"{size(excess.estimate, excess.details)}, {verdict(excess)}"
    return f"{start} and spectra alone, since its excess over surrogates {did} ({numbers})."


def _alone(row: Finding, measures: int) -> str:
    """The measure's own table marks it as significant, so the answer must say why it does not."""
    return (
        f"The effect on {_where(row)} passed the correction within that measure (p "
        f"{number(row.details['p'])}), but not that for {measures} measures (p "
        f"{number(row.p or 0)})."
    )


def _maxt(row: Finding) -> str:
    p = number(row.details["p_maxt_across_measures"])
    doubt = ", which may come from zero-lag coupling alone" * row.details.get("maxt_explained", 0)
    return f"Under max-T, there was an effect on {_where(row)} ({_size(row)}, max-T p {p}){doubt}."


def _correction(correction: str, measures: int) -> str:
    within = f"P-values are corrected within each measure ({CORRECTIONS[correction]})"
    return f"{within} and for the {measures} measures." if measures > 1 else f"{within}."

"""The answers about the group as a whole."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hodgeflow.prose import count, paragraph, series
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.study.answers.answer import NO_ABSENCE, Answer, rival_sentence, status, strongest
from hodgeflow.study.findings.wording import number, verdict
from hodgeflow.study.table import Caveat, Finding

Findings = Sequence[Finding]
_VASCULAR = Caveat(
    "vascular", "A lag in the BOLD signal may be vascular, and is no evidence of cause."
)
_NO_WAVE = Caveat(
    "meaning",
    "A weak wave may have been missed, and one that is nearly all that the regions share cannot be "
    "told from fixed delays.",
)
_SMALL_LOOP = Caveat("meaning", "A weaker loop, or one outside the graph, may have been missed.")


@dataclass(frozen=True)
class _Ends:
    """A question about which networks and regions lie on either side of zero."""

    question: str
    measures: tuple[str, str]
    """That of the networks, and that of the regions."""
    sections: tuple[str, str]
    verbs: tuple[str, str]
    """For a negative mean and a positive one. ``{be}`` becomes was or were."""
    nothing: str
    mean: str


_LEADERS = _Ends(
    "Do some networks or regions lead, and others follow?",
    ("networks", "regions"),
    ("networks", "regions"),
    ("led", "followed"),
    "led or followed significantly",
    "mean divergence {}",
)
_TIMING = _Ends(
    "Are some networks or regions earlier than others, in seconds?",
    ("network_latency", "latency"),
    ("latency", "latency"),
    ("{be} early", "{be} late"),
    "was significantly early or late",
    "mean latency {} s",
)


def answers(findings: Findings) -> Iterator[Answer]:
    yield from (_ends(asked, findings) for asked in (_TIMING, _LEADERS))
    yield from (answer(findings) for answer in (_waves, _circulation))


def _of(findings: Findings, *kinds: str) -> list[Finding]:
    return [found for found in findings if found.kind in kinds]


def _motion(findings: Findings, *measures: str) -> list[Caveat]:
    return [
        Caveat("motion", f"The {found.what} is also significantly related to head motion.")
        for found in _of(findings, "motion")
        if found.estimate and found.details["measure"] in measures
    ]


def _side(asked: _Ends, side: Mapping[str, Any], named: bool) -> str:
    verb = asked.verbs[side["mean"] > 0].format(be="was" if side["count"] == 1 else "were")
    mean = asked.mean.format(number(side["mean"], sign=True))
    numbers = f"({mean}, corrected p {number(side['p'])})"
    if side["count"] == 1:
        return f"{side['what']} {verb} {numbers}"
    return f"{side['count']} {verb}" + f", most of all {side['what']} {numbers}" * named


def _places(asked: _Ends, counts: Findings) -> str:
    """How many networks and regions are significant. A set with any comes first, and names them."""
    counts = sorted(counts, key=lambda found: not found.estimate)
    sizes = [count(found.details["places"], found.what.removesuffix("s")) for found in counts]
    first = counts[0]
    if not first.estimate:
        return f"Of {series(sizes)}, none {asked.nothing}."
    clauses = []
    for size, found in zip(sizes, counts, strict=True):
        sides = [_side(asked, side, found is first) for side in found.details["sides"]]
        joined = (", and " if found is first else " and ").join(sides)
        clauses.append(f"{size}, {joined or f'none {asked.nothing}'}")
    return f"Of {'; of '.join(clauses)}."


def _ends(asked: _Ends, findings: Findings) -> Answer:
    tested = {f.topic: f for f in _of(findings, "count") if f.details["places"]}
    counts = [tested[name] for name in asked.measures if name in tested]
    if not counts:
        text = f"No region has a {asked.mean.split()[1]} that could be tested."
        table = f"group/{asked.measures[1]}"
        return Answer(asked.question, "not testable", text, "", asked.sections[1], table)
    shown = next((found for found in counts if found.estimate), counts[0])
    passable = [found for found in counts if found.details["reachable"]]
    blocked = [found.what for found in counts if found not in passable]
    name = CORRECTIONS[shown.details["correction"]]
    scope = " and ".join(f"the {found.what}" for found in passable)
    if len(passable) > 1:
        scope += " together" if len(shown.details["family"]) > 1 else " separately"
    text = paragraph(
        passable and f"{_places(asked, passable)} P-values are corrected over {scope} ({name}).",
        blocked
        and f"The {series(blocked)} could not be tested under {name} with so few subjects or sign "
        "flips.",
    )
    supported, testable = bool(shown.estimate), bool(passable)
    more = [*_motion(findings, *asked.measures), _VASCULAR]
    caveat = strongest(counts, *([NO_ABSENCE] if testable and not supported else more))
    section = asked.sections[asked.measures.index(shown.topic)]
    text = paragraph(text, supported and rival_sentence(shown.caveats))
    state = status(supported, testable, shown.caveats)
    return Answer(asked.question, state, text, caveat, section, shown.table)


def _waves(findings: Findings) -> Answer:
    whole, *waves = _of(findings, "few_for_waves", "waves", "wave")
    subjects = count(whole.details["subjects"], "subject")
    supported, testable = bool(waves), whole.kind == "waves"
    start = f"After fixed regional delays were removed, cross-validation in {subjects} confirmed"
    if not testable:
        text = (
            f"Confirming a wave takes {whole.details['fewest']} subjects with runs long enough to "
            f"be timed, and the study has {subjects}."
        )
    elif not supported:
        text = f"{start} no wave."
    else:
        first = waves[0]
        text = (
            f"{start} {count(len(waves), 'wave')}. "
            f"{'It' if len(waves) == 1 else 'The strongest'} extended over "
            f"{first.details['extent']:.0%} of the regions (one-sided, {verdict(first)}). What "
            f"remained of it was {first.estimate:.0%} of the flow that subjects share, a lower "
            "bound on its size."
        )
    caveat = strongest([whole], _VASCULAR if supported else _NO_WAVE) if testable else ""
    question = "Do the subjects share a wave of activity?"
    text = paragraph(text, supported and rival_sentence(whole.caveats))
    state = status(supported, testable, whole.caveats)
    return Answer(question, state, text, caveat, "waves", whole.table)


def _circulation(findings: Findings) -> Answer:
    (found,) = _of(findings, "verdict")
    told, start = found.details, "After regional delays, response shapes and waves were removed"
    more = []
    if told["verdict"] == "yes":
        loops = told["triangles"]
        text = (
            f"{start}, the flow still went round {count(len(loops), 'triangle')}"
            f"{', most clearly' if loops[1:] else ':'} {loops[0]} (size "
            f"{number(found.estimate or 0)} of the largest possible flow, "
            f"{verdict(found, 'Bonferroni-corrected')})."
        )
    elif told["verdict"] == "no":
        text = (
            f"{start}, no triangle of the graph carried a significant loop. A loop of "
            f"{number(told['detectable'])} of the largest possible flow would probably have been "
            "detected."
        )
        more = [_SMALL_LOOP]
    else:
        text = f"The run cannot tell, because {told['doubt']}."
    if told["verdict"] != "yes" and told.get("before_waves"):
        doubt = (
            "The flow did go round a triangle before the waves were removed, and a single loop can "
            "be mistaken for a wave."
        )
        more = [Caveat("local_wave", doubt)]
    return Answer(
        "Does activity circulate among regions?",
        status(told["verdict"] == "yes", told["verdict"] == "no", found.caveats),
        paragraph(text, told["verdict"] == "yes" and rival_sentence(found.caveats)),
        strongest([found], *more),
        "verdict",
        found.table,
    )

"""Findings in plain sentences, each number beside its null."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from hodgeflow.prose import count, series
from hodgeflow.study.findings.model_sentences import MODEL_KINDS
from hodgeflow.study.findings.wave_sentences import WAVE_KINDS
from hodgeflow.study.findings.wording import number, verdict
from hodgeflow.study.table import Finding, can_be_significant

Findings = list[Finding]


def sentences(findings: Iterable[Finding]) -> list[str]:
    """Neighbours of one table and kind may share a sentence."""
    groups = groupby(findings, lambda f: (f.table, f.kind))
    return [line for (_, kind), group in groups for line in _KINDS[kind](list(group))]


def _each(tell: Callable[[Finding], str]) -> Callable[[Findings], Iterable[str]]:
    return lambda findings: map(tell, findings)


def _complex(found: Finding) -> str:
    return (
        "The complex has {nodes} regions, {edges} edges and {triangles} triangles; its dimensions "
        "are {gradient} gradient, {curl} curl and {harmonic} harmonic.".format(**found.details)
    )


def _share(found: Finding) -> str:
    sd, subjects, null = (found.details[key] for key in ("sd", "subjects", "null"))
    if found.estimate is None or null is None:
        return "The curl share is not defined, since the flow has neither gradient nor curl."
    spread = f" ± {sd:.3f} (SD over {subjects} subjects)" if sd is not None else ""
    return (
        f"The curl share is {found.estimate:.3f}{spread}; surrogates with no lead-lag give "
        f"{null:.3f}. Delays and drifting noise both move the share, so it is not tested."
    )


def _test(found: Finding) -> str:
    """For a sentence that itself says whether the result is significant."""
    return verdict(found).removesuffix(", not significant")


def _numbers(found: Finding) -> str:
    z = "" if found.details["z"] is None else f", z {found.details['z']:.1f}"
    return f"mean {number(found.estimate or 0)}{z}, {_test(found)}"


def _leaders(ends: Findings) -> Iterator[str]:
    noun = ends[0].topic.removesuffix("s")
    for end in ends:
        verb, side = ("lead", "lowest") if (end.estimate or 0) < 0 else ("follow", "highest")
        told = f"{end.what} has the {side} mean divergence ({_numbers(end)})."
        if end.significant:
            yield f"Of the {noun}s that {verb} significantly, {told}"
        elif can_be_significant(end.caveats):
            yield f"No {noun} {verb}s significantly; {told}"
        else:
            yield f"Whether any {noun} {verb}s could not be tested; {told}"


def _loop(found: Finding) -> str:
    """The networks and the sign are those of the table's row."""
    told = found.details
    numbers = f"{_numbers(found)}; it rests on {count(told['triangles'], 'triangle')}"
    if not found.significant:
        start = "No triplet has a significant curl"
        if not can_be_significant(found.caveats):
            start = "Whether any triplet has a curl could not be tested"
        return f"{start}; {found.what} has the largest |z| ({numbers})."
    way = " → ".join(told["corners"][:: -1 if (found.estimate or 0) < 0 else 1])
    turned = f" Its sign is negative, so the flow runs {way}." * (way != found.what)
    return (
        f"The triplet {found.what} has the clearest curl ({numbers}).{turned} Regional delays "
        "alone also make curl."
    )


def _range(ends: Findings) -> Iterator[str]:
    unit = " s" * ends[0].details["seconds"]
    told = " to ".join(
        f"{number(end.estimate or 0, 3, True)}{unit} in {end.what} ({verdict(end)})" for end in ends
    )
    yield f"The mean {ends[0].details['meaning']} {'runs from' if ends[1:] else 'is'} {told}."


def _count(found: Finding) -> str:
    passed, told = int(found.estimate or 0), found.details
    places, more = f"{told['places']} {found.what}", told.get("untested", 0)
    left = f" Not tested, being zero in every subject: {more} more." * bool(more)
    if told.get("reachable", True):
        verb = "differs" if passed == 1 else "differ"
        return f"{passed} of {places} {verb} significantly from zero ({told['test']}).{left}"
    return (
        f"None of the {places} could have been significant, whatever the data ({told['test']})."
        + left
    )


def _repeats(parts: Findings) -> Iterator[str]:
    between = {"own": "Between each subject's halves", "shared": "Between subjects"}
    for scope, rows in groupby(parts, lambda part: part.details["scope"]):
        told: dict[bool, list[str]] = {True: [], False: []}
        for row in rows:
            energy = row.estimate or 0
            repeats = bool(row.significant and energy > 0)
            told[repeats].append(f"the {row.what} part (energy {number(energy)}, {_test(row)})")
        if told[True]:
            rest = f", but not significantly in {series(told[False], 'or')}" if told[False] else ""
            yield f"{between[scope]}, the mean flow repeats in {series(told[True])}{rest}."
        elif not can_be_significant(parts[0].caveats):
            yield (
                f"{between[scope]}, a repetition of the mean flow could not have been significant "
                f"in {series(told[False], 'or')}."
            )
        else:
            parts_told = series(told[False], "or")
            yield f"{between[scope]}, the mean flow does not repeat significantly in {parts_told}."


def _left(share: float) -> str:
    """An estimate near or below 0 does not show that nothing is left."""
    if share < 0.001:
        return "too little to measure"
    return f"{100 * share:.2g}%" if share < 0.995 else "about all"


def _circulation(findings: Findings) -> Iterator[str]:
    found = findings[0]
    told, beyond = found.details, "regional delays, response shapes and waves"
    if told["verdict"] == "yes":
        loops = len(told["triangles"])
        yield (
            f"Circulation: yes. After {beyond}, the flow still goes round {loops} "
            f"triangle{'s' * (loops > 1)}: {'; '.join(told['triangles'][:5])}"
            f"{' and others' * (loops > 5)} (the clearest has size {found.estimate:.2g}, "
            f"{verdict(found)})."
        )
    elif told["verdict"] == "no":
        yield (
            f"Circulation: no. After {beyond}, no loop round a triangle was detected; this cohort "
            f"would probably have shown a loop of size {told['detectable']:.2g} on a typical one."
        )
    else:
        yield f"Circulation: undecided, because {told['doubt']}."
    if told["verdict"] != "yes" and told.get("before_waves"):
        yield (
            "The flow did go round a triangle before the waves were removed. A wave can cause "
            "that, but a single loop can also be mistaken for a wave."
        )
    if told["shares"]:
        delays, shapes, waves = map(_left, told["shares"])
        yield (
            f"Of the flow that subjects share, delays leave {delays}, response shapes leave "
            f"{shapes}, and shapes together with any waves leave {waves}."
        )


def _halves(found: Finding) -> str:
    told = f"A subject's divergence map correlates at {found.estimate:.2f} between its halves"
    others, icc = found.details["others"], found.details["icc"]
    if others is None or icc is None:
        return f"{told}."
    return (
        f"{told}, against {others:.2f} between subjects; the median ICC is {icc:.2f}, where 0 is "
        "no stable difference between subjects."
    )


def _motion(counts: Findings) -> Iterator[str]:
    if counts[0].estimate is None:
        yield "Head motion is known for fewer than four subjects, so nothing is tested against it."
    else:
        test = counts[0].details["test"]
        tested = [own for own in counts if own.details.get("reachable", True)]
        related = [
            own.what + f" ({own.estimate:.0f} of {places} places)" * (places > 1)
            for own in tested
            if own.estimate and (places := own.details["places"])
        ]
        if related:
            yield (
                f"Of {count(len(tested), 'measure')}, head motion is significantly related to "
                f"{series(related)} ({test}, within each measure but not across them)."
            )
        elif tested:
            yield (
                f"Head motion is not significantly related to any of "
                f"{count(len(tested), 'measure')} ({test})."
            )
        if blocked := [own.what for own in counts if own not in tested]:
            yield (
                f"No relation of head motion to {series(blocked, 'or')} could have been "
                f"significant, whatever the data ({test})."
            )


def _holding(found: Finding) -> str:
    frail = "; ".join(f"{name} in {k} of {n}" for name, k, n in found.details["frail"][:6])
    return (
        f"Significant {found.what} that hold {found.details['where']}: {found.estimate:.0f} of "
        f"{found.details['findings']}{f'. Others hold in some: {frail}' * bool(frail)}."
    )


def _rewired(found: Finding) -> str:
    own, other = (number(value or 0, 3) for value in (found.estimate, found.details["rewired"]))
    if not found.details.get("reachable", True):
        return (
            f"{found.what}: {own} on the study's graph and {other} on rewired graphs, which are "
            "too few for a difference to be significant."
        )
    does = "differs" if found.significant else "does not differ significantly"
    return (
        f"{found.what}: the study's graph ({own}) {does} from rewired graphs ({other}; "
        f"{_test(found)})."
    )


_KINDS: dict[str, Callable[[Findings], Iterable[str]]] = {
    "text": _each(lambda found: found.what),
    "complex": _each(_complex),
    "share": _each(_share),
    "leaders": _leaders,
    "loop": _each(_loop),
    "range": _range,
    "count": _each(_count),
    "repeats": _repeats,
    "verdict": _circulation,
    **WAVE_KINDS,
    "halves": _each(_halves),
    "motion": _motion,
    **MODEL_KINDS,
    "holding": _each(_holding),
    "agreement": _each(
        lambda f: (
            f"The {f.what.lower()} correlates with the main one at {f.estimate:.2f} or more "
            f"(lowest: {f.details['variant']})."
        )
    ),
    "rewired": _each(_rewired),
}

"""The findings on waves in plain sentences."""

from collections.abc import Callable, Iterable, Iterator

from hodgeflow.study.table import Finding


def _too_few(findings: list[Finding]) -> Iterator[str]:
    yield (
        "The cohort is too small to look for waves: confirming one in held-out subjects takes "
        "{fewest} subjects, and there {0} {subjects}.".format(
            "is" if findings[0].details["subjects"] == 1 else "are", **findings[0].details
        )
    )


def _number(findings: list[Finding]) -> Iterator[str]:
    count, told = int(findings[0].estimate or 0), findings[0].details
    if not count:
        yield (
            f"Held-out subjects confirm no wave in the lead matrix of {told['subjects']} subjects; "
            "a weak one may have been missed."
        )
        return
    yield (
        f"Held-out subjects confirm {count} wave{'s' * (count != 1)} in the lead matrix of "
        f"{told['subjects']} subjects{', the most that are looked for' * (count == told['most'])}. "
        "A wave is a shared pattern of leads, which regional delays also make."
    )


def _sizes(findings: list[Finding]) -> Iterator[str]:
    first, *rest = findings
    more = "".join(
        f"; {f.what} holds {f.estimate:.0%} and extends over {f.details['extent']:.0%}"
        for f in rest
    )
    yield (
        f"{first.what.capitalize()} holds {first.estimate:.0%} of the flow that subjects share and "
        f"extends over {first.details['extent']:.0%} of the regions{more}."
    )


def _global(findings: list[Finding]) -> Iterator[str]:
    found = findings[0]
    if not found.what:
        yield "No wave is global, with an arrival in two thirds of the regions."
    elif found.estimate is None:
        yield f"Too few regions have a latency to compare its map with the global {found.what}."
    else:
        yield (
            f"The arrival of one global wave ({found.what}) fits {found.estimate:.0%} of the "
            f"latency map's variance (r {found.details['r']:.2f} over {found.details['regions']} "
            "regions). That part is the timing of one widely shared signal, which may travel, as "
            "blood does, or meet a fixed delay in each region."
        )


WAVE_KINDS: dict[str, Callable[[list[Finding]], Iterable[str]]] = {
    "few_for_waves": _too_few,
    "waves": _number,
    "wave": _sizes,
    "global_wave": _global,
}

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
            "Held-out subjects confirm no wave beyond fixed regional delays, in "
            f"{told['subjects']} subjects; a weak or a dominant one may have been missed."
        )
        return
    yield (
        f"Held-out subjects confirm {count} wave{'s' * (count != 1)}"
        f"{', the most that are looked for,' if count == told['most'] else ''} beyond fixed "
        f"regional delays, in {told['subjects']} subjects."
    )


def _sizes(findings: list[Finding]) -> Iterator[str]:
    first, *rest = findings
    more = "".join(
        f"; {f.what} holds {f.estimate:.0%} and extends over {f.details['extent']:.0%}"
        for f in rest
    )
    yield (
        f"Beyond fixed delays, {first.what} holds {first.estimate:.0%} of the flow that subjects "
        f"share and extends over {first.details['extent']:.0%} of the regions{more}. The delays "
        "take up part of any wave, so its share and the spread of its arrival are lower bounds."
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
            "regions). That part of the latencies may be the wave's, since a fit of fixed delays "
            "takes up some of any wave."
        )


WAVE_KINDS: dict[str, Callable[[list[Finding]], Iterable[str]]] = {
    "few_for_waves": _too_few,
    "waves": _number,
    "wave": _sizes,
    "global_wave": _global,
}

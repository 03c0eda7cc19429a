"""An answer, its status, and the choice of its one caveat."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from hodgeflow.prose import series
from hodgeflow.study.table import Caveat, Finding

Status = Literal["supported", "confounded", "not supported", "not testable"]
_GRAVEST_FIRST = (
    *("order", "confound", "slice_timing", "global_signal", "mixed", "evoked"),
    *("motion", "local_wave", "meaning", "probe", "graph"),
)
NO_ABSENCE = Caveat("meaning", "A result that is not significant does not show that there is none.")


@dataclass(frozen=True)
class Answer:
    question: str
    status: Status
    sentence: str
    caveat: str
    """The strongest of those that limit it."""
    topic: str
    """The section of the report that holds the evidence."""
    table: str


def status(significant: bool, testable: bool, caveats: Iterable[Caveat] = ()) -> Status:
    """A significant effect is confounded if one of its caveats has a rival that explains it."""
    if significant:
        return "confounded" if _rivals(caveats) else "supported"
    return "not supported" if testable else "not testable"


def rival_sentence(caveats: Iterable[Caveat]) -> str:
    """What ends the sentence of a confounded answer; nothing if there is no rival.

    >>> rival_sentence([Caveat("motion", "", effect="confounds", rival="head motion")])
    'This could come from head motion alone.'
    """
    rivals = _rivals(caveats)
    return f"This could come from {series(rivals, 'or')} alone." if rivals else ""


def _rivals(caveats: Iterable[Caveat]) -> list[str]:
    return list(dict.fromkeys(caveat.rival for caveat in caveats if caveat.effect == "confounds"))


def strongest(findings: Iterable[Finding], *more: Caveat) -> str:
    """A caveat that decides the status comes first, then a known fault of the data, then a doubt.

    A rival comes with the way forward. That the correction cannot pass is no caveat here, since
    the answer itself says so.
    """

    def rank(caveat: Caveat) -> tuple[bool, bool, int]:
        order = (*_GRAVEST_FIRST, caveat.kind).index(caveat.kind)
        return caveat.effect == "none", not caveat.warns or caveat.kind == "design", order

    caveats = [*(caveat for found in findings for caveat in found.caveats), *more]
    caveats = [caveat for caveat in caveats if caveat.kind != "unreachable"]
    if not caveats:
        return ""
    gravest = min(caveats, key=rank)
    return str(gravest) if gravest.effect == "confounds" else gravest.text

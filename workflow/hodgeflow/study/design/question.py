"""What a model of the config asks, and which of its names are factors of the runs."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hodgeflow.errors import InputError, listing
from hodgeflow.io.participants.table import Participants, read_participants
from hodgeflow.study.cells import FACTORS, Split
from hodgeflow.study.measures import MEASURES

Model = Mapping[str, Any]
Cell = tuple[str, ...]
"""A level of each of ``FACTORS``, which is empty where there is none."""
MOTION = "mean_fd"
"""A covariate that comes from the quality table, unless the participants table has it."""
BY_PLACE = ("network_latency", "latency")
"""The measures of timing, which every model tests."""
SCANNER = re.compile(
    r"(?<!po)site|cent(re|er)|scanner|magnet|manufactur|serial|coil|field.?strength|tesla|sequence|"
    r"protocol|software|cohort|dataset|batch",
    re.IGNORECASE,
)
"""In the names of columns that say where or how subjects were scanned."""
_FORMING_P = 0.001


def further_measures(model: Model) -> list[str]:
    """Those that the model asks for beside timing, with their companions.

    >>> further_measures({"measures": ["curl_share", "latency", "edges"]})
    ['curl_share', 'curl_excess', 'edges']
    """
    asked = [name for name in model.get("measures", []) if name in MEASURES]
    names = [name for measure in asked for name in (measure, *MEASURES[measure].controls)]
    return [name for name in dict.fromkeys(names) if name not in BY_PLACE]


def measures_of(model: Model) -> list[str]:
    """All that the model has a table of."""
    return [*BY_PLACE, *further_measures(model)]


def as_list(value: Any) -> list[str]:
    return [str(item) for item in (value if isinstance(value, list) else [value])]


@dataclass(frozen=True)
class Question:
    name: str
    model: Model
    factors: Collection[str] = ("session",)
    """The names that mean the runs' session, task or condition. Any other is a column."""

    @property
    def source(self) -> str:
        return f"models.{self.name}"

    @property
    def terms(self) -> list[str]:
        return as_list(self.model["test"])

    @property
    def within(self) -> list[str]:
        return [term for term in self.terms if term in self.factors]

    @property
    def where(self) -> dict[str, list[str]]:
        return {str(name): as_list(own) for name, own in self.model.get("where", {}).items()}

    @property
    def frames(self) -> dict[str, list[str]]:
        """The part of ``where`` that selects frames. The rest selects subjects."""
        return {name: own for name, own in self.where.items() if name in self.factors}

    @property
    def split(self) -> Split | None:
        """The cells that it needs, or None for whole subjects."""
        return Split(tuple(self.within), self.frames) if self.within or self.frames else None

    @property
    def covariates(self) -> list[str]:
        """An interaction adjusts for its own terms anyway."""
        own = self.terms if len(self.terms) > 1 else []
        return [name for name in self.model.get("covariates", []) if name not in own]

    @property
    def times(self) -> dict[str, float]:
        given = sorted(self.model.get("times", {}).items(), key=lambda visit: visit[1])
        return {str(session): float(time) for session, time in given}

    @property
    def forming_p(self) -> float | None:
        """At which an edge enters a cluster, if clusters are asked for."""
        asked = self.model.get("clusters", False)
        return _FORMING_P if asked is True else asked or None

    def levels(self, term: str) -> list[str]:
        """Those that are surely this term's. In an interaction a plain list may be either's."""
        given = self.model.get("levels", {})
        if isinstance(given, Mapping):
            return as_list(given.get(term, []))
        return as_list(given) if self.terms == [term] else []


def ask(
    name: str, model: Model, data: Mapping[str, Any], cells: Mapping[str, Collection[Cell]]
) -> Question:
    """``cells`` are each subject's. Task and condition may also be participants' columns."""
    question = Question(name, model)
    _require_sense(question)
    named = [own for own in FACTORS[1:] if own in (*question.terms, *question.where)]
    table = participants(question.source, data, list(cells), named)
    factors = ["session"]
    for own in named:
        found = {cell[FACTORS.index(own)] for held in cells.values() for cell in held} - {""}
        if own not in table:
            factors.append(own)
        elif len(found) > 1:
            levels = question.levels(own) + question.where.get(own, [])
            # Tested alone and without levels, it can only be a number.
            if found & set(levels) if levels else question.terms != [own]:
                cause = (
                    f"{own} is a column of the participants table, and the runs have the {own}s "
                    f"{listing(sorted(found))}, so it could mean either"
                )
                raise InputError(question.source, cause, "Rename the column")
    return Question(name, model, factors)


def participants(
    source: str,
    data: Mapping[str, Any],
    subjects: list[str],
    wanted: Sequence[str],
    needed: Sequence[str] = (),
) -> Participants:
    """The table is read only if a column is ``wanted``. It must have those that are ``needed``."""
    table = read_participants(data, subjects, wanted)
    if absent := [column for column in needed if column not in table]:
        if not data["participants"]:
            cause = f"it uses {listing(absent)}, but data.participants is not set"
            raise InputError(source, cause, "Name a table with a row per subject")
        cause = f"{source} uses {listing(absent)}, but the columns are {listing(table.cells, 30)}"
        raise InputError(table.source, cause, "Correct the name")
    return table


def _require_sense(question: Question) -> None:
    """The faults that show in the config alone."""
    model, source, terms = question.model, question.source, question.terms
    if unknown := [measure for measure in model.get("measures", []) if measure not in MEASURES]:
        cause = f"there is no measure {listing(unknown)}"
        raise InputError(source, cause, f"Give measures from {listing(MEASURES, 30)}")
    labelled = [*model.get("covariates", []), *(terms if len(terms) > 1 else [])]
    if stray := set(model.get("categorical", [])) - set(labelled):
        cause = f"categorical names {listing(sorted(stray))}, which is no covariate"
        raise InputError(source, cause, "List it in covariates too")
    if isinstance(given := model.get("levels"), Mapping) and (stray := set(given) - set(terms)):
        cause = f"levels names {listing(sorted(map(str, stray)))}, which is not tested"
        raise InputError(source, cause, f"Give levels for {' or '.join(terms)}")
    if question.times and "session" not in terms:
        cause = "it has times, but does not test session"
        raise InputError(source, cause, "Write test: session, or test: [group, session]")
    if question.times and question.levels("session"):
        cause = "it has both times and levels for session"
        raise InputError(source, cause, "Keep times for a slope, or levels for differences")
    if len(set(question.times.values())) == 1:
        raise InputError(source, "its times are all the same", "Give each session its own time")

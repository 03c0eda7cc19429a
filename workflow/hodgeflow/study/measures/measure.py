"""What a measure is, and the values of all measures in a sample of subjects."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.study.subject import Subject
from hodgeflow.topology.complex import SimplicialComplex

WIDEST = 2000
"""A wide measure's table by subject is written unasked only up to this many places."""
PLACES = {
    "region": "The region",
    "network": "The network",
    "source": "The edge's region of lower index; positive flow means that it leads",
    "target": "The edge's region of higher index",
    "first": "The first region or network; positive curl circulates first, second, third",
    "second": "The second",
    "third": "The third",
    "wave": "The wave; 1 is the strongest",
    "measure": "What was measured",
}


@dataclass(frozen=True)
class Domain:
    """What all subjects are measured on."""

    K: SimplicialComplex
    membership: list[str | None]
    """Each region's network."""
    networks: list[str]
    timing: Any = None
    """What the group tells each subject's latencies; only ``timed`` measures get it."""
    seed: int | None = None
    """The study's, for a stage that may draw surrogates."""
    waves: int = 0
    """How many the subjects share."""


def regions(domain: Domain) -> pd.DataFrame:
    return pd.DataFrame({"region": domain.K.nodes})


def simplices(K: SimplicialComplex, order: int) -> pd.DataFrame:
    columns = ["source", "target"] if order == 1 else ["first", "second", "third"]
    return pd.DataFrame(np.array(K.nodes, dtype=object)[K.simplices(order)], columns=columns)


def place_names(places: pd.DataFrame) -> list[str]:
    """One text a row. A region's network is no part of its name.

    >>> place_names(pd.DataFrame({"source": ["a"], "target": ["b"], "p": [0.1]}))
    ['a → b']
    """
    naming = ["region"] if "region" in places else [name for name in places if name in PLACES]
    return [" → ".join(map(str, row)) for row in places[naming].to_numpy().tolist()]


@dataclass(frozen=True)
class Measure:
    """A number for each subject and place. Give it ``of_subject``, ``values`` or both."""

    name: str
    meaning: str
    unit: str
    """With the meaning of its sign, if it has one."""
    places: Callable[[Domain], pd.DataFrame] = regions
    """A row a place, named by columns of ``PLACES``."""
    of_subject: Callable[[Subject, Domain], Floats] | None = None
    """A value a place from the series of a subject, or of a half or a cell. It is stored."""
    values: Callable[["Sample"], Floats] | None = None
    """Subjects × places from what is stored, or from other measures. A paired model gives it
    differences, so it must be linear."""
    oriented: bool = False
    """Whether the sign depends on the order of the regions, as on an edge."""
    tested: bool = False
    """Whether 0 means no effect, so that group/NAME.tsv tests the mean against it."""
    partial: bool = False
    """Whether a subject may have no value at a place."""
    timed: bool = False
    """Whether ``of_subject`` needs ``Domain.timing``."""
    halved: bool = True
    """Whether it is also measured in each half, for its reliability."""
    controls: Sequence[str] = ()
    """The measures that a model of this one also tests, because they could explain its effect."""
    wide: bool = False
    """Whether it can have too many places for its table by subject to be written unasked."""
    blocks: Callable[["Sample"], Iterator[Floats]] | None = None
    """The values a few places at a time, if all at once would not fit in memory. Only models
    use such a measure."""
    subject_table: str = ""
    """The name of its table under subjects/, if that is not its own."""
    extend: Callable[[pd.DataFrame, "Sample"], pd.DataFrame] | None = None
    """Adds columns to group/NAME.tsv, which ``columns`` describes."""
    columns: Mapping[str, str] = field(default_factory=dict)
    told: str = "range"
    """The kind of finding that group/NAME.tsv gives: range, leaders or loop."""
    symbol: str = ""
    """The unit in short, for an axis."""

    @property
    def regional(self) -> bool:
        return self.places is regions

    @property
    def table(self) -> str:
        return f"subjects/{self.subject_table or self.name}"


@dataclass(frozen=True)
class Sample:
    """``sample[name]`` is subjects × places. A row may also be a half, or a difference."""

    domain: Domain
    measures: Mapping[str, Measure]
    fetch: Callable[[str], Floats]
    """Gives what ``of_subject`` stored for a measure."""
    known: dict[str, Floats] = field(default_factory=dict)
    _stored: dict[str, Floats] = field(default_factory=dict, init=False)

    def __getitem__(self, name: str) -> Floats:
        if name not in self.known:
            derive = self.measures[name].values
            self.known[name] = derive(self) if derive else self.stored(name)
        return self.known[name]

    def stored(self, name: str) -> Floats:
        if name not in self._stored:
            self._stored[name] = self.fetch(name)
        return self._stored[name]

    def rows(self, chosen: Sequence[int] | np.ndarray) -> Self:
        return type(self)(self.domain, self.measures, lambda name: self.stored(name)[chosen])

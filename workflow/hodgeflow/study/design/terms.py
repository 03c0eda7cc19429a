"""A design as numbers: columns between subjects, and contrasts of cells within them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import combinations, product
from math import prod
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from hodgeflow.arrays import Floats

Key = tuple[str, ...]
"""A level of each term that varies within subjects."""
COLUMNS = {
    "subject": "A subject in the model",
    "predictor": "The tested term: 0 for the reference and 1 for the other level, the column's "
    "value, or the product of two such; n/a within subjects, and where several columns are tested",
    "block": "The subject's exchangeability block",
    "*": "A covariate, a main effect or a tested column; name=level is 1 for that level and 0 for "
    "the others",
}


@dataclass(frozen=True)
class Term:
    name: str
    values: Mapping[Any, Any] | None = None
    """Each subject's level or number. None for a session, task or condition."""
    levels: Sequence[str] = ()
    """The reference first. A number has none."""
    times: Mapping[str, float] = field(default_factory=dict)
    """Of the levels, if the slope over them is tested."""
    pair: Sequence[str] = ()
    """The reference and the other level, if only these two are compared."""

    @property
    def compared(self) -> Sequence[str]:
        """No levels for a slope."""
        return () if self.times else self.pair or self.levels

    def of(self, subjects: list[str]) -> pd.Series:
        return pd.Series(self.values, subjects)

    def columns(self, subjects: list[str]) -> Iterator[tuple[str, Floats, bool]]:
        """Each with its name, and whether it is tested."""
        own = self.of(subjects)
        if not self.levels:
            yield self.name, own.to_numpy(float), True
        for level in self.levels:
            if level != self.compared[0]:
                yield f"{self.name}={level}", (own == level).to_numpy(float), level in self.compared

    def contrasts(self, levels: Sequence[str]) -> Floats:
        """Contrasts × ``levels``: a slope, a difference, or an orthonormal set for an F test.

        >>> Term("session", times={"a": 0, "b": 1, "c": 2}).contrasts("ac").tolist()
        [[-0.5, 0.5]]
        """
        if self.times:
            times = np.array([self.times[level] for level in levels])
            return (times - times.mean())[None] / (len(times) * times.var())
        if len(levels) == 2:
            return np.array([[-1.0, 1.0]])
        return np.linalg.qr(np.eye(len(levels))[:, 1:] - 1 / len(levels))[0].T


def levels_used(within: Sequence[Term], held: Collection[Key]) -> list[Sequence[str]]:
    """Each term's levels for a subject with these cells. A slope takes the complete visits."""
    used = [term.compared for term in within]
    for place, term in enumerate(within):
        if term.times:
            used[place] = [
                visit
                for visit in term.levels
                if set(product(*used[:place], [visit], *used[place + 1 :])) <= set(held)
            ]
    return used


@dataclass(frozen=True)
class Design:
    subjects: list[str]
    terms: list[Term]
    """One, or two for their interaction."""
    covariates: dict[str, list[float]]
    blocks: list[str] | None
    block_column: str | None
    """The column of the participants table that gave the blocks."""
    cells: Mapping[str, Collection[Key]] = field(default_factory=dict)
    """Those that each subject has."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each term that is a number, or an empty text."""
    levels: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    """The levels of each other column with their numbers of subjects, the reference first."""
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """Subjects by the first reason for which they are left out."""
    labels: dict[str, list[str | None]] = field(default_factory=dict)
    """The participants' other columns with few levels, in the model or not."""
    motion: list[float] | None = None
    """The participants table's mean_fd, in the model or not, if it has one."""

    @property
    def within(self) -> list[Term]:
        return [term for term in self.terms if term.values is None]

    @property
    def between(self) -> list[Term]:
        return [term for term in self.terms if term.values is not None]

    @property
    def omnibus(self) -> bool:
        """Whether it takes an F test."""
        return any(len(term.compared) > 2 for term in self.terms)

    @cached_property
    def _columns(self) -> list[tuple[str, Floats, bool]]:
        own = [list(term.columns(self.subjects)) for term in self.between]
        if len(own) < 2:
            return own[0] if own else []
        products = [(f"{a[0]} × {b[0]}", a[1] * b[1], a[2] and b[2]) for a, b in product(*own)]
        return [(name, values, False) for name, values, _ in own[0] + own[1]] + products

    @property
    def tested(self) -> dict[str, Floats]:
        """No column where a mean within subjects is tested."""
        return {name: values for name, values, tested in self._columns if tested}

    @property
    def main_effects(self) -> dict[str, Floats]:
        """The terms' own columns that are adjusted for."""
        return {name: values for name, values, tested in self._columns if not tested}

    @property
    def predictor(self) -> list[float] | None:
        """The tested column, if there is just one."""
        return next(iter(self.tested.values())).tolist() if len(self.tested) == 1 else None

    @cached_property
    def groups(self) -> pd.DataFrame:
        """Each subject's level of the terms that divide subjects."""
        own = {term.name: term.of(self.subjects) for term in self.between if term.levels}
        return pd.DataFrame(own, index=self.subjects)

    def matrix(self, columns: Collection[Any]) -> Floats:
        return np.reshape([*columns], (-1, len(self.subjects))).T

    @property
    def tested_columns(self) -> Floats | None:
        """Subjects × columns; None where a mean within subjects is tested."""
        return self.matrix(self.tested.values()) if self.between else None

    @property
    def nuisance(self) -> Floats:
        """Subjects × the columns that are adjusted for."""
        return self.matrix([*self.covariates.values(), *self.main_effects.values()])

    def pairs(self) -> list[Self]:
        """The designs of the pairwise contrasts, on the same subjects."""
        choices = [
            [replace(term, pair=pair) for pair in combinations(term.compared, 2)] or [term]
            for term in self.terms
        ]
        return [replace(self, terms=list(terms)) for terms in product(*choices)]

    def keys(self, subject: str) -> list[Key]:
        """The subject's cells that count."""
        return list(product(*levels_used(self.within, self.cells.get(subject, ()))))

    def weights(self, index: pd.DataFrame) -> list[sparse.csr_array]:
        """Subjects × cells for each within contrast. ``index`` names each cell's levels."""
        names = ["subject", *(term.name for term in self.within)]
        place = {tuple(row): n for n, row in enumerate(index[names].to_numpy().tolist())}
        count = prod(max(len(term.compared) - 1, 1) for term in self.within)
        matrices = [sparse.lil_array((len(self.subjects), len(index))) for _ in range(count)]
        for row, subject in enumerate(self.subjects):
            used = levels_used(self.within, self.cells.get(subject, ()))
            factors: list[Any] = [np.ones((1, 1)), *map(Term.contrasts, self.within, used)]
            own = reduce(np.kron, factors)
            for matrix, weights in zip(matrices, own, strict=True):
                matrix[row, [place[subject, *key] for key in product(*used)]] = weights
        return [sparse.csr_array(matrix) for matrix in matrices]

    def table(self) -> pd.DataFrame:
        first = {"subject": self.subjects, "predictor": self.predictor, "block": self.blocks}
        last = self.main_effects | (self.tested if self.predictor is None else {})
        return pd.concat(map(pd.DataFrame, (first, self.covariates, last)), axis=1)

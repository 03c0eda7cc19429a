"""Reads a model's columns, and finds the subjects who have all that it needs."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, collect_warnings, listing, warn
from hodgeflow.io.cohort.patterns import natural
from hodgeflow.io.participants.variables import Variable
from hodgeflow.study.cells import FACTORS
from hodgeflow.study.design.faults import require_fit, require_known, require_levels
from hodgeflow.study.design.labels import labels_of, relatives
from hodgeflow.study.design.question import MOTION, Cell, Question, as_list, participants
from hodgeflow.study.design.terms import Design, Key, Term, levels_used


class _Draft:
    """The subjects who are still in the model, and the columns that they are read from."""

    def __init__(
        self,
        question: Question,
        data: Mapping[str, Any],
        cells: Mapping[str, Collection[Cell]],
        motion: Floats | None,
    ) -> None:
        self.question, self.source, self.cells = question, question.source, cells
        self.subjects, self.left_out = list(cells), dict[str, list[str]]()
        self.categorical, block = (
            question.model.get("categorical", []),
            question.model.get("blocks"),
        )
        chosen = [name for name in question.where if name not in question.factors]
        wanted = [term for term in question.terms if term not in question.factors]
        wanted += [*question.covariates, *([block] if block else []), *chosen]
        wanted += question.model.get("ignore", [])
        needed = [column for column in wanted if column != MOTION]
        self.table = participants(self.source, data, self.subjects, wanted, needed)
        if not wanted:
            with suppress(InputError), collect_warnings():  # only to look for relatives
                self.table = participants(self.source, data, self.subjects, ["family"])
        labels = (block, *self.categorical, *chosen)
        if MOTION not in self.table and (MOTION in labels or question.levels(MOTION)):
            cause = f"{MOTION} is a number, so it has no levels and gives no blocks"
            remedy = "Use it as a plain covariate, or test it without levels"
            raise InputError(self.source, cause, remedy)
        stand_in = np.arange(len(cells)) ** 0.5
        self.motion = pd.Series(stand_in if motion is None else motion, self.subjects, float)

    def drop(self, reasons: Mapping[Any, str]) -> None:
        for subject in self.subjects:
            if reasons.get(subject):
                self.left_out.setdefault(reasons[subject], []).append(subject)
        self.subjects = [subject for subject in self.subjects if not reasons.get(subject)]

    def drop_missing(self, column: str, values: pd.Series) -> None:
        self.drop(dict.fromkeys(values.index[values.isna()], f"no value of {column}"))

    def read(self, column: str) -> Variable:
        if column in self.categorical and [column] != self.question.terms:
            return Variable(self.table.column(column, self.subjects).levels(), numeric=False)
        if column in self.table:
            return self.table.column(column, self.subjects).variable()
        if self.motion.isna().all():
            cause = f"it uses {MOTION}, but no subject's head motion is known"
            remedy = (
                "Name files with framewise displacement in data.confounds, add a column "
                f"{MOTION} to the participants table, or take {MOTION} out of the model"
            )
            raise InputError(self.source, cause, remedy)
        return Variable(self.motion[self.subjects], True, "mm")

    def present(self, name: str, wanted: Collection[str] = (), who: Iterable[str] = ()) -> set[str]:
        """The values of a column or factor among ``who``, or else among all."""
        who = list(who or self.cells)
        if name in self.question.factors:
            return {cell[FACTORS.index(name)] for s in who for cell in self.cells[s]} - {""}
        if name not in self.table:
            return set()
        return set(self.table.column(name, who).levels(wanted).dropna())

    def select(self, frames: Mapping[str, list[str]]) -> None:
        """Apply ``where``, of whose factors ``frames`` are not applied yet."""
        where = {n: own for n, own in self.question.where.items() if n not in self.question.factors}
        for name, values in (where | dict(frames)).items():
            require_known(self.source, values, self.present(name, values), name)
        for name, values in where.items():
            own = self.table.column(name, self.subjects).levels(values)
            self.drop(dict.fromkeys(own.index[~own.isin(values)], f"where leaves out their {name}"))
        self.cells = {
            subject: [c for c in held if all(c[FACTORS.index(n)] in frames[n] for n in frames)]
            for subject, held in self.cells.items()
        }
        chosen = self.question.frames
        reason = "no frames of " + " and ".join(f"{n} {' or '.join(chosen[n])}" for n in chosen)
        self.drop({subject: reason for subject, held in self.cells.items() if chosen and not held})
        if self.question.where and not self.subjects:
            cause = "no subject meets all that its where asks for"
            raise InputError(self.source, cause, "Drop a part of where, or give it more values")

    def given_levels(self) -> dict[str, list[str]]:
        """A plain list in an interaction goes to the term whose values they are."""
        question, given = self.question, self.question.model.get("levels")
        levels = {term: question.levels(term) for term in question.terms}
        if isinstance(given, list) and len(levels) > 1:
            wanted = as_list(given)
            free = [term for term in levels if not (term == "session" and question.times)]
            found = {term: self.present(term, wanted) for term in free}
            owners = [term for term in free if set(wanted) <= found[term]]
            if len(owners) != 1:
                held = "; ".join(f"{t} has {listing(sorted(own))}" for t, own in found.items())
                cause = f"its levels are values of {'both' if owners else 'neither'} of its terms"
                remedy = f"Spell them as there, by name: levels: {{{free[0]}: [reference, other]}}"
                raise InputError(self.source, f"{cause} ({held})", remedy)
            levels[owners[0]] = wanted
        return levels

    def term(self, name: str, levels: list[str], units: dict[str, str]) -> Term:
        """Those who lack it are left out, unless it varies within subjects."""
        times = self.question.times if name == "session" else {}
        levels, values = list(times) or levels, None
        if name not in self.question.factors:
            if not levels and (read := self.read(name)).numeric:
                self.drop_missing(name, read.values)
                units[name] = read.unit
                return Term(name, read.values.dropna().to_dict())
            values = self.table.column(name, self.subjects).levels(levels)
        found = self.present(name, levels, self.subjects)
        if not levels and len(self.question.terms) > 1:
            levels = sorted(found, key=natural)
        require_levels(self.source, levels, found, name, bool(self.question.where))
        if values is None:
            return Term(name, None, levels, times)
        self.drop_missing(name, values)
        none = "neither level" if len(levels) == 2 else "none of the levels"
        self.drop({s: f"{name} is {v}, {none}" for s, v in values.items() if v not in levels})
        return Term(name, values.dropna().to_dict(), levels)

    def listed_motion(self) -> list[float] | None:
        """A column that cannot be read must not stop a model that does not use it."""
        if MOTION in self.table:
            with suppress(InputError), collect_warnings():
                read = self.table.column(MOTION, self.subjects).variable()
                return read.values.tolist() if read.numeric else None
        return None


def build_design(
    question: Question,
    data: Mapping[str, Any],
    cells: Mapping[str, Collection[Cell]],
    motion: Floats | None = None,
    selected: bool = False,
) -> Design:
    """``data`` is that section of the config. ``cells`` and ``motion`` have each subject's.

    Without ``motion``, mean_fd is taken on trust and left out. The cells are ``selected`` if they
    hold only the frames of ``where``. Subjects who lack something are left out with a warning.
    """
    draft, units = _Draft(question, data, cells, motion), dict[str, str]()
    draft.select({} if selected else question.frames)
    asked = list(draft.subjects)
    terms = [draft.term(name, levels, units) for name, levels in draft.given_levels().items()]
    within = [term for term in terms if term.values is None]
    keys = {
        subject: {tuple(cell[FACTORS.index(t.name)] for t in within) for cell in held}
        for subject, held in draft.cells.items()
    }
    if within:
        draft.drop({subject: _lacking(within, held) for subject, held in keys.items()})
    known = motion is not None or MOTION in draft.table
    nuisance = {c: draft.read(c) for c in question.covariates if known or c != MOTION}
    needed = {column: variable.values for column, variable in nuisance.items()}
    if block := question.model.get("blocks"):
        needed[block] = draft.table.column(block, draft.subjects).levels(words=False)
    for column, values in needed.items():
        draft.drop_missing(column, values)
    subjects = draft.subjects
    if gone := pd.Index(asked).difference(subjects, sort=False).tolist():
        warn(
            f"Model {question.name} leaves out {len(gone)} of {len(asked)} subjects, who lack a "
            f"value or a {within[0].name if within else 'session'} or are in neither level: "
            f"{listing(gone)}."
        )
    levels = {
        column: _text_levels(question, column, variable.values[subjects])
        for column, variable in nuisance.items()
        if not variable.numeric
    }
    for term in terms:
        if term.values is not None and term.levels:
            sizes = Counter(term.of(subjects))
            levels[term.name] = [(level, sizes[level]) for level in term.levels]
    blocks = list(needed[block][subjects]) if block else None
    used = [*question.terms, *question.model.get("ignore", [])]
    if not block and (found := relatives(draft.table, subjects, [*used, *question.covariates])):
        block, blocks = found
    frame = pd.DataFrame({column: v.values[subjects] for column, v in nuisance.items()})
    design = Design(
        subjects,
        terms,
        pd.get_dummies(frame, prefix_sep="=", drop_first=True, dtype=float).to_dict("list")
        if nuisance
        else {},
        blocks,
        block,
        keys,
        units | {column: v.unit for column, v in nuisance.items() if v.numeric},
        levels,
        draft.left_out,
        labels_of(draft.table, subjects, [*used, block or ""]),
        draft.listed_motion(),
    )
    require_fit(question, design)
    return design


def _lacking(within: list[Term], held: Collection[Key]) -> str:
    """Why a subject with these cells has no contrast, or an empty text."""
    used = levels_used(within, held)
    for term, own in zip(within, used, strict=True):
        if term.times and len({term.times[visit] for visit in own}) < 2:
            return "fewer than two of the times"
    absent = [" in ".join(key) for key in product(*used) if key not in held]
    return f"no {' and '.join(term.name for term in within)} {' or '.join(absent)}" * bool(absent)


def _text_levels(question: Question, column: str, values: pd.Series) -> list[tuple[str, int]]:
    found = sorted(Counter(values).items())
    if column not in question.model.get("categorical", []) and len(found) > max(4, len(values) / 2):
        examples = listing((level for level, _ in found), 4)
        cause = f"{column} is text with {len(found)} levels for {len(values)} subjects"
        remedy = "Write it as numbers, merge levels, or list it in categorical if it is meant"
        raise InputError(question.source, f"{cause} ({examples})", remedy)
    if alone := [repr(level) for level, count in found if count == 1]:
        warn(
            f"In model {question.name}, a single subject has the {column} {listing(alone)}, and "
            "so adds nothing to the estimate. Check the spelling, or merge levels."
        )
    return found

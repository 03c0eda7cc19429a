"""The designs that cannot be tested, each with its cause and remedy."""

from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from hodgeflow.errors import InputError, listing
from hodgeflow.stats.models.f_model import f_model
from hodgeflow.study.design.describe import reasons
from hodgeflow.study.design.question import Question
from hodgeflow.study.design.terms import Design

_ORIGINS = {
    "session": "Put {session} in data.timeseries, or a column session in the samples table",
    "task": "Put {task} in data.timeseries, or a column task in the samples or participants table",
    "condition": "Name events files in data.events, or a column condition in data.participants",
}


def require_known(
    source: str, levels: Sequence[str], present: Collection[str], name: str, where: bool = False
) -> None:
    if unknown := [level for level in levels if level not in present]:
        found, who = listing(sorted(present), 12) or "not given", " that where keeps" * where
        cause = f"no subject{who} has the {name} {listing(unknown)}; the values are {found}"
        remedy = "Spell levels as there, in quotes if they look like numbers"
        remedy += ", or widen where" * where
        raise InputError(source, cause, remedy if present else _ORIGINS.get(name, remedy))


def require_levels(
    source: str, levels: Sequence[str], present: Collection[str], name: str, where: bool
) -> None:
    if len(set(levels)) < max(len(levels), 2):
        found = listing(sorted(present), 12) or "not given"
        cause = f"it needs two different levels of {name}, whose values are {found}"
        remedy = "Give levels: [reference, other], or more for an F test"
        if len(present) < 2:
            remedy = "Widen where" if where else _ORIGINS.get(name, "Test another column")
        raise InputError(source, cause, remedy)
    require_known(source, levels, present, name, where)


def require_fit(question: Question, design: Design) -> None:
    if fault := _empty(design) or _determined(question, design) or _refused(question, design):
        cause = "; it leaves out ".join([f"it cannot be fitted: {fault[0]}", *reasons(design)])
        raise InputError(question.source, cause, fault[1])


def _empty(design: Design) -> tuple[str, str] | None:
    if not design.subjects and design.within:
        remedy = (
            "Choose levels that the same subjects have. If each has one only, compare them by a "
            "column of the participants table with another name"
        )
        return "no subject has all that it needs", remedy
    if not design.subjects:
        return "no subject has all that it needs", "Check its columns"
    terms = [term for term in design.between if term.levels]
    held = set(map(tuple, design.groups.to_numpy().tolist()))
    empty = [
        " with ".join(f"{term.name} {level}" for term, level in zip(terms, cell, strict=True))
        for cell in product(*(term.levels for term in terms))
        if cell not in held
    ]
    if empty:
        remedy = "Leave that level out of levels, merge it with another, or test one term alone"
        return f"it has an empty cell, since no subject has {listing(empty, 4)}", remedy
    return None


def _determined(question: Question, design: Design) -> tuple[str, str] | None:
    """Names the covariates that make a column redundant."""
    adjusted = design.covariates | design.main_effects
    if len(design.subjects) <= 1 + len(adjusted) + len(design.tested):
        return None  # too few subjects make any column so

    def freedom(columns: Collection[Any]) -> int:
        centred = design.matrix(columns) - design.matrix(columns).mean(axis=0)
        scaled = centred / np.linalg.norm(centred, axis=0).clip(1e-300)
        varies = np.ptp(centred, axis=0) > 0
        return int(np.linalg.matrix_rank(scaled[:, varies], 1e-8)) if varies.any() else 0

    def culprits(columns: list[Any], others: Mapping[str, list[Any]]) -> list[str] | None:
        """A smallest set of ``others`` that determines a combination of ``columns``."""

        def determine(names: list[str]) -> bool:
            given = [column for name in names for column in others[name]]
            return freedom(given + columns) < freedom(given) + len(columns)

        if not determine(names := list(others)):
            return None
        for name in others:
            if determine(fewer := [other for other in names if other != name]):
                names = fewer
        return names

    by_name = {
        name: [own for key, own in adjusted.items() if key == name or key.startswith(f"{name}=")]
        for name in [*(term.name for term in design.between), *question.covariates]
    }
    tested = " × ".join(term.name for term in design.between)
    if design.tested and (found := culprits(list(design.tested.values()), by_name)) is not None:
        if not found:
            return f"{tested} is constant among its subjects", "Test another column"
        if not (removable := [name for name in found if name in question.covariates]):
            return f"{tested} follows from {listing(found)} alone", "Test one term alone"
        cause = f"{tested} is a combination of the covariates ({listing(found)})"
        remedy = (
            f"These data cannot tell them apart. Use where to keep subjects who differ in {tested} "
            f"alone, or take {listing(removable)} out and report the confound"
        )
        return cause, remedy
    for name in reversed(question.covariates):
        others = {other: own for other, own in by_name.items() if other != name}
        if (found := culprits(by_name[name], others)) is not None:
            why = f"a combination of {listing(found)}" if found else "the same for every subject"
            return f"the covariate {name} is {why}", f"Take {name} out of covariates"
    return None


def _refused(question: Question, design: Design) -> tuple[str, str] | None:
    try:
        nothing = np.zeros((len(design.subjects), 1))
        f_model(nothing, design.tested_columns, design.nuisance, design.blocks, permutations=1)
    except ValueError as error:
        if question.where and "too few" in str(error):
            return str(error), "Widen where, or fit fewer terms"
        return str(error), "Check its columns, and remove covariates that are redundant or too many"
    return None

"""From a model of the config and the participants table to the numbers of a design."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, collect_errors, collect_warnings, listing, warn
from hodgeflow.io.participants import Participants
from hodgeflow.io.variables import Variable
from hodgeflow.stats.linear_model import LinearModel, Values, linear_model, paired_model
from hodgeflow.study.measures import MEASURES

Model = Mapping[str, Any]
MOTION = "mean_fd"
"""A covariate that comes from the quality table, unless the participants table has it."""


@dataclass(frozen=True)
class Design:
    subjects: list[str]
    predictor: list[float] | None
    """None for paired sessions."""
    covariates: dict[str, list[float]]
    blocks: list[str] | None
    equal_variance: bool
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each term that is a number, or an empty text."""
    levels: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    """The levels of each other term with their numbers of subjects, the reference first."""
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """Subjects by the first reason for which they are left out."""

    def test(self, values: Values, permutations: int, seed: int) -> LinearModel:
        nuisance = np.reshape([*self.covariates.values()], (-1, len(self.subjects))).T
        rest = (nuisance, self.blocks, permutations, seed)
        if self.predictor is None:
            return paired_model(values, len(self.subjects), *rest)
        return linear_model(values, self.predictor, *rest, equal_variance=self.equal_variance)

    def table(self) -> pd.DataFrame:
        first = {"subject": self.subjects, "predictor": self.predictor, "block": self.blocks}
        return pd.concat([pd.DataFrame(first), pd.DataFrame(self.covariates)], axis=1)


COLUMNS = {
    "subject": "A subject in the model",
    "predictor": "The tested term: 0 for the reference and 1 for the other level, or the column's "
    "value; n/a for paired sessions",
    "block": "The subject's exchangeability block",
    "*": "A covariate; name=level is 1 for that level and 0 for the others",
}


def levels_of(model: Model) -> list[str]:
    return [str(level) for level in model.get("levels", [])]


def measures_of(model: Model) -> list[str]:
    return model.get("measures", ["curl_share", "networks", "triplets", "regions"])


def contrast(model: Model) -> str:
    """
    >>> contrast({"test": "group", "levels": ["control", "patient"], "covariates": ["age"]})
    'group patient less control, given age'
    """
    levels, given, test = model.get("levels"), ", ".join(model.get("covariates", [])), model["test"]
    what = f"{test} {levels[1]} less {levels[0]}" if levels else f"per unit {test}"
    return what + f", given {given}" * bool(given)


def build_design(
    name: str,
    model: Model,
    data: Mapping[str, Any],
    sessions: Mapping[str, Collection[str]],
    motion: Floats | None = None,
) -> Design:
    """``data`` is that section of the config. ``sessions`` and ``motion`` have each subject's.

    Without ``motion``, mean_fd is taken on trust and left out. Subjects that lack a value or a
    session, or are in neither level, are left out with a warning.
    """
    source, test, block = f"models.{name}", model["test"], model.get("blocks")
    covariates, categorical = model.get("covariates", []), model.get("categorical", [])
    if unknown := [measure for measure in measures_of(model) if measure not in MEASURES]:
        cause = f"there is no measure {listing(unknown)}"
        raise InputError(source, cause, f"Give measures from {listing(MEASURES, 30)}")
    if stray := set(categorical) - set(covariates):
        cause = f"categorical names {listing(sorted(stray))}, which is no covariate"
        raise InputError(source, cause, "List it in covariates too")
    wanted = [test] * (test != "session") + covariates + [block] * bool(block)
    table = _participants(source, data, list(sessions), wanted)
    if MOTION in wanted and MOTION not in table:
        if MOTION in (block, *categorical) or (test == MOTION and levels_of(model)):
            cause = f"{MOTION} is a number, so it has no levels and gives no blocks"
            raise InputError(
                source, cause, "Use it as a plain covariate, or test it without levels"
            )
        if motion is None and test != MOTION:
            covariates = [column for column in covariates if column != MOTION]
    moved = pd.Series(
        np.arange(len(sessions)) ** 0.5 if motion is None else motion, list(sessions), float
    )

    def read(column: str, subjects: Iterable[str]) -> Variable:
        if column in categorical and column != test:
            return Variable(table.column(column, subjects).levels(), numeric=False)
        if column in table:
            return table.column(column, subjects).variable()
        if moved.isna().all():
            cause = f"it uses {MOTION}, but no subject's head motion is known"
            remedy = (
                "Name files with framewise displacement in data.confounds, add a column "
                f"{MOTION} to the participants table, or take {MOTION} out of the model"
            )
            raise InputError(source, cause, remedy)
        return Variable(moved[list(subjects)], True, "mm")

    tested, left_out = _tested(source, model, table, sessions, read)
    subjects = list(tested.values.dropna().index)
    nuisance = {column: read(column, subjects) for column in covariates}
    needed = {column: variable.values for column, variable in nuisance.items()}
    if block:
        needed[block] = family = table.column(block, subjects).levels(words=False)
    for column, values in needed.items():
        if lacking := list(values[subjects].index[values[subjects].isna()]):
            left_out[f"no value of {column}"] = lacking
            subjects = list(values[subjects].dropna().index)
    if left_out:
        gone = pd.Index(list(sessions)).difference(subjects, sort=False)
        warn(
            f"Model {name} leaves out {len(gone)} of {len(sessions)} subjects, who lack a value or "
            f"a session or are in neither level: {listing(gone)}."
        )
    levels = {
        column: sorted(Counter(variable.values[subjects]).items())
        for column, variable in nuisance.items()
        if not variable.numeric
    }
    for column, found in levels.items():
        if column not in categorical and len(found) > max(4, len(subjects) / 2):
            examples = listing((level for level, _ in found), 4)
            cause = f"{column} is text with {len(found)} levels for {len(subjects)} subjects"
            remedy = "Write it as numbers, merge levels, or list it in categorical if it is meant"
            raise InputError(source, f"{cause} ({examples})", remedy)
        if alone := [repr(level) for level, count in found if count == 1]:
            warn(
                f"In model {name}, a single subject has the {column} {listing(alone)}, and so "
                "adds nothing to the estimate. Check the spelling, or merge levels."
            )
    if not tested.numeric and test != "session":
        sizes = Counter(tested.values[subjects])
        levels[test] = [(level, sizes[code]) for code, level in enumerate(levels_of(model))]
    terms = pd.DataFrame({column: v.values[subjects] for column, v in nuisance.items()})
    design = Design(
        subjects,
        None if test == "session" else tested.values[subjects].astype(float).tolist(),
        pd.get_dummies(terms, prefix_sep="=", drop_first=True, dtype=float).to_dict("list")
        if nuisance
        else {},
        list(family[subjects]) if block else None,
        model.get("variance", "equal") == "equal",
        {column: v.unit for column, v in ({test: tested} | nuisance).items() if v.numeric},
        levels,
        left_out,
    )
    _require_fit(source, design)
    return design


def describe_design(name: str, model: Model, design: Design) -> list[str]:
    """What the model will be: its terms, their levels and sizes, and who is left out."""

    def term(column: str, values: list[float] | None) -> str:
        if column in design.levels:
            (reference, size), *others = design.levels[column]
            if not others:
                return f"{column}, which is {reference} for all and so adjusts for nothing"
            rest = listing((f"{level} ({count})" for level, count in others), 20)
            return f"{column}, with the levels {reference} ({size}, the reference), {rest}"
        if values is None:
            return f"{column}, which will come from the runs"
        unit = f" {design.units[column]}".rstrip()
        return f"{column}, a number from {min(values):.7g} to {max(values):.7g}{unit}"

    start, test = f"Model {name}", model["test"]
    if test == "session":
        tested = "session {1} less session {0} within each".format(*levels_of(model))
    else:
        tested = term(test, design.predictor)
    lines = [f"{start} has {len(design.subjects)} subjects and tests {tested}."]
    for column in model.get("covariates", []):
        lines.append(f"{start} adjusts for {term(column, design.covariates.get(column))}.")
    if design.blocks:
        sizes = Counter(design.blocks).values()
        span = " to ".join(map(str, sorted({min(sizes), max(sizes)})))
        lines.append(f"{start} has {len(sizes)} blocks by {model['blocks']}, of size {span}.")
    return lines + [f"{start} leaves out {who}." for who in _reasons(design)]


def model_faults(
    config: Mapping[str, Any], subjects: Mapping[str, Iterable[Any]]
) -> list[InputError]:
    """The models' faults, as far as they show before any of the subjects' runs is read."""
    errors: list[InputError] = []
    sessions = {subject: {run.session for run in runs} for subject, runs in subjects.items()}
    for name, model in config["models"].items():
        with collect_errors(errors), collect_warnings():
            build_design(name, model, config["data"], sessions)
    return list({str(error): error for error in errors}.values())


def _participants(
    source: str, data: Mapping[str, Any], subjects: list[str], wanted: list[str]
) -> Participants:
    path, needed = data["participants"], [column for column in wanted if column != MOTION]
    if not (path and wanted):
        if needed:
            cause = f"it uses {listing(needed)}, but data.participants is not set"
            raise InputError(source, cause, "Name a table with a row a subject")
        return Participants(pd.DataFrame(index=subjects), source)
    table = Participants.read(path, subjects, wanted, data["subject_column"], data["missing"])
    if absent := [column for column in needed if column not in table]:
        cause = f"{source} uses {listing(absent)}, but the columns are {listing(table.cells, 30)}"
        raise InputError(path, cause, "Correct the name")
    return table


def _tested(
    source: str,
    model: Model,
    table: Participants,
    sessions: Mapping[str, Collection[str]],
    read: Callable[[str, Iterable[str]], Variable],
) -> tuple[Variable, dict[str, list[str]]]:
    """The tested term, with 0 and 1 for its levels, and the subjects without it by reason."""
    test, levels = model["test"], levels_of(model)
    if test == "session":
        _require_levels(source, levels, {s for own in sessions.values() for s in own}, test)
        lacks = {s: " or ".join(x for x in levels if x not in own) for s, own in sessions.items()}
        reasons = {s: f"no session {lack}" for s, lack in lacks.items() if lack}
        tested = Variable(pd.Series({s: np.nan if s in reasons else 0.0 for s in sessions}), False)
    else:
        if levels:
            tested = Variable(table.column(test, sessions).levels(levels), numeric=False)
        else:
            tested = read(test, sessions)
        cells = tested.values
        if not tested.numeric:
            _require_levels(source, levels, set(cells.dropna()), test)
            tested = Variable(cells.map({levels[0]: 0.0, levels[1]: 1.0}), numeric=False)
        reasons = {
            str(s): f"no value of {test}" if pd.isna(cell) else f"{test} is {cell}, neither level"
            for s, cell in cells[tested.values.isna()].items()
        }
    left_out: dict[str, list[str]] = {}
    for subject, reason in reasons.items():
        left_out.setdefault(reason, []).append(subject)
    return tested, left_out


def _reasons(design: Design) -> list[str]:
    return [
        f"{len(who)} subject{'s' * (len(who) > 1)} ({reason}): {listing(who)}"
        for reason, who in design.left_out.items()
    ]


def _require_fit(source: str, design: Design) -> None:
    try:
        if not design.subjects:
            raise ValueError("no subject has all that it needs")
        design.test(np.zeros(len(design.subjects)), 1, 0)
    except ValueError as error:
        cause = "; it leaves out ".join([f"it cannot be fitted: {error}", *_reasons(design)])
        remedy = "Check its columns, and remove covariates that are redundant or too many"
        raise InputError(source, cause, remedy) from None


def _require_levels(source: str, levels: list[str], present: set[str], column: str) -> None:
    found = listing(sorted(present - {""}), 12) or "not given"
    if len(set(levels)) != 2:
        cause = f"it needs two different levels of {column}, whose values are {found}"
        raise InputError(source, cause, "Give levels: [reference, other]")
    if unknown := [level for level in levels if level not in present]:
        cause = f"no subject has the {column} {listing(unknown)}; the values are {found}"
        raise InputError(
            source, cause, "Spell levels as there, in quotes if they look like numbers"
        )

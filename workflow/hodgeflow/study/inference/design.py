"""From a model of the config and the participants table to the numbers of a design."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, collect_errors, collect_warnings, listing, warn
from hodgeflow.io.tables import read_table
from hodgeflow.stats.linear_model import LinearModel, Values, linear_model, paired_model

Model = Mapping[str, Any]
MOTION = "mean_fd"
"""A covariate that comes from the quality table, unless the participants table has it."""
_NAMES = ("subject", "participant_id")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_EMPTY, _NO_NUMBER = ("", "n/a"), ("na", "nan", ".", "#n/a", "null")


@dataclass(frozen=True)
class Design:
    subjects: list[str]
    predictor: list[float] | None
    """None for paired sessions."""
    covariates: dict[str, list[float]]
    blocks: list[str] | None
    equal_variance: bool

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


def build_design(
    name: str,
    model: Model,
    participants: str | None,
    sessions: Mapping[str, Collection[str]],
    motion: Floats | None = None,
) -> Design:
    """``sessions`` has each subject's. Without ``motion``, mean_fd is taken on trust and left out.

    Subjects that lack a value or a session, or are in neither level, are left out with a warning.
    """
    source, test, levels = f"models.{name}", model["test"], levels_of(model)
    covariates, block = model.get("covariates", []), model.get("blocks")
    if stray := set(model.get("categorical", [])) - set(covariates):
        cause = f"categorical names {listing(sorted(stray))}, which is no covariate"
        raise InputError(source, cause, "List it in covariates too")
    wanted = [test] * (test != "session") + covariates + [block] * bool(block)
    table = _participants(source, participants, list(sessions), wanted)
    if MOTION in wanted and MOTION not in table:
        if motion is None and test != MOTION:
            covariates = [column for column in covariates if column != MOTION]
        else:
            moved = np.arange(len(table)) ** 0.5 if motion is None else motion
            table[MOTION] = [repr(float(value)) for value in moved]

    def values(column: str, text: bool) -> pd.Series:
        return _parse(table[column], text, participants or source)

    if test == "session":
        _require_levels(source, levels, {s for own in sessions.values() for s in own}, "session")
        tested = pd.Series(
            {s: 0.0 if set(levels) <= set(own) else None for s, own in sessions.items()}
        )
    else:
        tested = values(test, bool(levels))
        if levels or tested.dtype != float:
            _require_levels(source, levels, set(tested.dropna()), test)
            tested = tested.map({levels[0]: 0.0, levels[1]: 1.0})
    nuisance = {c: values(c, c in model.get("categorical", [])) for c in covariates}
    family = values(block, True) if block else tested
    used = pd.concat([tested, family, *nuisance.values()], axis=1).notna().all(axis=1)
    if not used.all():
        warn(
            f"Model {name} leaves out {(~used).sum()} of {len(used)} subjects, who lack a value or "
            f"a session or are in neither level: {listing(used.index[~used])}."
        )
    terms = pd.DataFrame(nuisance, index=used.index)[used]
    design = Design(
        list(used.index[used]),
        None if test == "session" else tested[used].astype(float).tolist(),
        pd.get_dummies(terms, prefix_sep="=", drop_first=True, dtype=float).to_dict("list")
        if nuisance
        else {},
        list(family[used]) if block else None,
        model.get("variance", "equal") == "equal",
    )
    try:
        if not used.any():
            raise ValueError("no subject has all that it needs")
        design.test(np.zeros(len(design.subjects)), 1, 0)
    except ValueError as error:
        remedy = "Check its columns, and remove covariates that are redundant or too many"
        raise InputError(source, f"it cannot be fitted: {error}", remedy) from None
    return design


def model_faults(
    config: Mapping[str, Any], subjects: Mapping[str, Iterable[Any]]
) -> list[InputError]:
    """The models' faults, as far as they show before any of the subjects' runs is read."""
    errors: list[InputError] = []
    sessions = {subject: {run.session for run in runs} for subject, runs in subjects.items()}
    for name, model in config["models"].items():
        with collect_errors(errors), collect_warnings():
            build_design(name, model, config["data"]["participants"], sessions)
    return errors


def _participants(
    source: str, path: str | None, subjects: list[str], wanted: list[str]
) -> pd.DataFrame:
    """Text, a row for each of ``subjects``. BIDS's sub- may stand before a name on either side."""
    needed = [column for column in wanted if column != MOTION]
    if not (path and wanted):
        if needed:
            cause = f"it uses {listing(needed)}, but data.participants is not set"
            raise InputError(source, cause, "Name a table with a row a subject")
        return pd.DataFrame(index=subjects)
    table = read_table(path, [*_NAMES, *wanted])
    key = next((column for column in _NAMES if column in table), None)
    if key is None:
        raise InputError(path, "it has no column subject or participant_id", "Add one")
    if missing := [column for column in needed if column not in table]:
        cause = f"{source} uses {listing(missing)}, but the columns are {listing(table, 30)}"
        raise InputError(path, cause, "Correct the name")
    table.index = table[key].str.removeprefix("sub-")
    if table.index.has_duplicates:
        cause = f"it lists {listing(table.index[table.index.duplicated()].unique())} more than once"
        raise InputError(path, cause, "Give each subject one row; runs are never subjects")
    bare = [subject.removeprefix("sub-") for subject in subjects]
    if absent := [s for s, short in zip(subjects, bare, strict=True) if short not in table.index]:
        cause = f"it has no row for {listing(absent)}; it lists {listing(table[key], 4)}"
        raise InputError(path, cause, "Spell each name as in the files, and use n/a for unknowns")
    return table.loc[bare].set_axis(subjects)


def _parse(cells: pd.Series, text: bool, path: str) -> pd.Series:
    """Numbers if the column holds numbers and ``text`` is false, else text; NaN where missing."""
    cells = cells.where(~cells.str.lower().isin(_EMPTY))
    given = cells.dropna()
    blank, numeric = given.str.lower().isin(_NO_NUMBER), given.str.fullmatch(_NUMBER.pattern)
    if text or not (numeric.any() or blank.all()):
        if blank.any():
            warn(f"In {cells.name}, {given[blank].iloc[0]} counts as a level; missing is n/a.")
        return cells
    if len(words := given[~numeric & ~blank]):
        cause = f"{cells.name} holds numbers, but {words.iloc[0]!r} for {words.index[0]}"
        raise InputError(path, cause, "Correct it, write n/a, or list the column in categorical")
    commas = given[given.str.contains(",")]
    if len(commas) and commas.str.fullmatch(_THOUSANDS.pattern).all():
        cause = f"in {cells.name}, the comma of {commas.iloc[0]} may mark decimals or thousands"
        raise InputError(path, cause, "Write numbers with a decimal point and no other mark")
    return given[numeric].str.replace(",", ".").astype(float).reindex(cells.index)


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

"""A column of the participants table as numbers or as levels, or a message where it is neither."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.quantities import Quantity, column_values, likely_codes, quantity

Code = str | float
"""An entry of ``data.missing``. Text after a ! is the opposite: a true value, as it is spelled."""

_EMPTY, _NO_NUMBER = ("", "n/a"), ("na", "nan", ".", "#n/a", "null", "<na>")
_PLACEHOLDER = re.compile(
    r"[?.…_*/\s‐-―−-]+|#.*[!?]|#n/a|<na>|n\.? ?a\.?|n\.[dk]\.?|n/[dk]|nan|null|tbd|unk|"
    r"[(\[<]?(unknown|missing|no data|"
    r"not[ _](known|available|reported|recorded|applicable|collected))[.?)\]>]?"
)
_SYNONYMS = {
    word: words[0]
    for words in (
        ("m", "male", "man"),
        ("f", "female", "woman"),
        ("l", "left", "lefthanded"),
        ("r", "right", "righthanded"),
        ("y", "yes", "true"),
        ("n", "no", "false"),
        ("control", "controls", "ctrl", "ctl"),
        ("patient", "patients"),
    )
    for word in words
}
_MOST_LABELS = 10
_AS_LABELS = "list the column in the model's categorical"


def composed(text: str) -> str:
    """Text in Unicode's NFC. macOS may spell the same name in NFD, with its accents apart."""
    return unicodedata.normalize("NFC", text)


class Variable(NamedTuple):
    values: pd.Series
    """Numbers or text, NaN where missing."""
    numeric: bool
    unit: str = ""


class Column:
    """A column of ``table``. ``missing`` has codes for n/a: numbers by value, text by spelling."""

    def __init__(
        self, name: str, table: pd.DataFrame, source: str, missing: Sequence[Code] = ()
    ) -> None:
        self.name, self.source, self.subjects = name, source, table.index
        self.table, cells = table, table[composed(name)]
        spelled = {composed(code).strip() for code in missing if isinstance(code, str)}
        self.literal = {code[1:] for code in spelled if code.startswith("!")}
        self.codes = {float(code) for code in missing if not isinstance(code, str)}
        self.given: dict[str, str] = {}
        self.declared: dict[str, float] = {}
        spelling: dict[str, str] = {}
        for subject, cell in zip(cells.index, map(str.strip, cells), strict=True):
            number = quantity(cell)
            if number and not number.doubtful and number.value in self.codes:
                self.declared[subject] = number.value
            elif self._is_literal(cell) or not (
                cell.lower() in _EMPTY or composed(cell) in spelled
            ):
                self.given[subject] = spelling.setdefault(composed(cell), cell)

    def variable(self) -> Variable:
        """Numbers if the cells are numbers with at most one unit, and levels if they are words."""
        given = {s: cell for s, cell in self.given.items() if cell.lower() not in _NO_NUMBER}
        self._refuse_placeholders(given)
        numbers = {s: number for s, cell in given.items() if (number := quantity(cell))}
        units = {number.kind: s for s, number in numbers.items()}
        distinct = set(given.values())
        repeats = len(distinct) <= min(len(given) / 2, _MOST_LABELS)
        labels = len(numbers) == len(given) and _are_labels(distinct, set(units), repeats)
        if len(numbers) == len(given) and not labels:
            if len(units) > 1:
                cause = f"{self.name} mixes units: {self._cells(list(units.values()))}"
                raise self._error(cause, f"Write all in one unit, or {_AS_LABELS}")
            return self._numbers(numbers)
        if "" in units:
            odd = [s for s in given if s not in numbers]
            if 2 * len(odd) > len(given):
                cause = f"{self.name} holds text, but {self._cells(list(numbers))}"
            else:
                cause = f"{self.name} holds numbers, but {self._cells(odd)}"
            raise self._error(cause, f"Correct it, list it in data.missing, or {_AS_LABELS}")
        figures = [s for s, cell in given.items() if s in numbers or re.match(r"\W*\d", cell)]
        if 2 * len(figures) >= len(given):
            odd = [s for s in given if s not in numbers]
            if not labels and (not repeats or 2 * len(numbers) > len(given)):
                cause = f"{self.name} looks like numbers, but has {self._cells(odd)}"
                remedy = f"Write one number a cell, not a range, bound or date, or {_AS_LABELS}"
                raise self._error(cause, remedy)
            warn(
                f"In {self.name}, {listing(sorted(distinct), 4)} count as levels, not as numbers. "
                f"Write plain numbers for a slope, or {_AS_LABELS}."
            )
        return Variable(self.levels(), numeric=False)

    def levels(self, wanted: Collection[str] = (), words: bool = True) -> pd.Series:
        """Each subject's level. If only some are ``wanted``, the others' spelling is no matter.

        Without ``words`` the levels are names, as of families, so that M is not short for male.
        """
        named = {composed(level): level for level in wanted}
        given = {s: named.get(composed(cell), cell) for s, cell in self.given.items()}
        if not wanted:
            self._refuse_placeholders(given)
            numbers = {s: quantity(cell) for s, cell in given.items()}
            self._warn_of_codes({s: n.value for s, n in numbers.items() if n}, "a level")
        alike: dict[str, dict[str, str]] = {}
        for subject, cell in given.items():
            key = f"!{cell}" if self._is_literal(cell) else _level_key(cell)
            alike.setdefault(_SYNONYMS.get(key, key) if words else key, {}).setdefault(
                cell, subject
            )
        for spellings in alike.values():
            asked = sum(cell in wanted for cell in spellings)
            if len(spellings) > 1 and (not wanted or 0 < asked < len(spellings)):
                cause = f"{self.name} spells one level in several ways: "
                remedy = f"Spell it one way; if they differ, {_keeping(spellings)}"
                raise self._error(cause + self._cells(list(spellings.values())), remedy)
        return pd.Series(given, index=self.subjects, dtype=object)

    def _numbers(self, numbers: dict[str, Quantity]) -> Variable:
        try:
            read = column_values(list(numbers.values()), self.table.to_numpy().flat)
        except ValueError as error:
            remedy = "Write numbers with a decimal point and no other mark"
            raise self._error(f"in {self.name}, {error}", remedy) from None
        values = dict(zip(numbers, read, strict=True))
        declared = self.declared | {s: v for s, v in values.items() if v in self.codes}
        values = {s: value for s, value in values.items() if s not in declared}
        low, high = min(values.values(), default=0), max(values.values(), default=0)
        if inside := [f"{v:.10g} for {s}" for s, v in declared.items() if low < v < high]:
            warn(
                f"In {self.name}, data.missing makes n/a of {listing(inside)}, although that lies "
                "among the other values. If it is a real value, write n/a in the table for the "
                "missing ones instead."
            )
        self._warn_of_codes(values, "a value")
        if unit := next((number.unit for number in numbers.values()), ""):
            warn(f"{self.name} is read as a number in {unit}. For levels, {_AS_LABELS}.")
        return Variable(pd.Series(values, index=self.subjects, dtype=float), True, unit)

    def _warn_of_codes(self, values: dict[str, float], role: str) -> None:
        for code in likely_codes(list(values.values())):
            if self._is_literal(f"{code:.10g}"):
                continue
            who = listing(subject for subject, value in values.items() if value == code)
            warn(
                f"In {self.name}, {code:.10g} (for {who}) looks like a code for missing, but is "
                f"used as {role}. If it is a code, set data.missing to [{code:.10g}]."
            )

    def _refuse_placeholders(self, given: dict[str, str]) -> None:
        signs = ("-", "−", "–") if "+" in given.values() else ()
        found = {
            cell: subject
            for subject, cell in given.items()
            if _PLACEHOLDER.fullmatch(cell.lower())
            and not (cell in signs or self._is_literal(cell))
        }
        if found:
            codes = ", ".join(f'"{cell}"' for cell in found)
            raise self._error(
                f"{self.name} has {self._cells(list(found.values()))}, which may mean missing",
                f"If so, set data.missing to [{codes}]; if it is a level, {_keeping(found)}",
            )

    def _is_literal(self, cell: str) -> bool:
        return bool(cell) and composed(cell) in self.literal

    def _cells(self, subjects: Sequence[str]) -> str:
        return listing((f"{self.given[subject]!r} for {subject}" for subject in subjects), 3)

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError(self.source, cause, remedy)


def _keeping(cells: Iterable[str]) -> str:
    return "add " + ", ".join(f'"!{cell}"' for cell in cells) + " to data.missing"


def _are_labels(cells: set[str], units: set[str], repeats: bool) -> bool:
    """Whether numbers with letters are names: 3T and 7T, 2a and 2b, or 1 male and 2 female."""
    if units == {"t"}:
        return True
    if not repeats or "" in units:
        return False
    joined = all(re.fullmatch(r"[\d.]+[A-Za-z]+", cell) for cell in cells)
    # Two values give the same fit as numbers and as levels.
    return len(units) == len(cells) > 1 or (joined and (len(cells) == 2 or len(units) > 1))


def _level_key(level: str) -> str:
    """A level without case, accents, spaces and punctuation, but with signs and numbers apart.

    >>> [_level_key(level) for level in ("St. Gallén", "site_01", "1.0", "1-2", "HIV-", "-1")]
    ['stgallen', 'site1', '1', '1|2', 'hiv-', '-1']
    """
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", level.casefold()))
    text = re.sub(r"^(-?\d+)[.,]0+$", r"\1", text)
    text = re.sub(r"(?<![\d.,])0+(?=\d)", "", text)
    marks = r"(?:[\s.,;:_/'’\"()!?*\u200b]|(?<=.)[-–](?=.*\w))+"
    return re.sub(marks, "", re.sub(rf"(?<=\d){marks}(?=\d)", "|", text))

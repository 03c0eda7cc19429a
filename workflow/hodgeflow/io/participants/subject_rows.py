"""Which row of a participants table is whose."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from hodgeflow.errors import InputError, collect_warnings, listing, warn
from hodgeflow.io.formats.labels import counts
from hodgeflow.io.participants.variables import composed
from hodgeflow.io.tables import header_key, read_table
from hodgeflow.io.text import PathLike

_STANDARD = ("subject", "participant_id")
_OTHER_NAMES = (
    *("participant", "subject_id", "subjects", "subj", "subj_id", "sub", "sub_id", "id"),
    *("src_subject_id", "eid", "ptid", "rid", "patient_id", "record_id", "bids_id"),
)
_UNPADDED = re.compile(r"(0|[1-9][0-9]*)(?:\.0+)?")
_DECLARE = "Name the column of subjects in data.subject_column"


def lists_subjects(path: PathLike, subjects: Iterable[str]) -> bool:
    """Whether the file is a table with a column that names each of these subjects once."""
    names = list(subjects)
    try:
        with collect_warnings():
            table = read_cells(path, names, [])
    except InputError:
        return False
    return bool(names) and any(not _repeated(table[key]) for key in _fitting(table, names))


def read_cells(path: PathLike, subjects: Sequence[str], columns: Collection[str]) -> pd.DataFrame:
    forms = [unicodedata.normalize(form, name) for name in columns for form in ("NFC", "NFD")]
    # With id among them, "Subject ID" would look like two known names with a space between.
    names = [name for name in (*_STANDARD, *_OTHER_NAMES) if name != "id"]
    wanted = set(map(_bare, subjects))

    def is_row(cells: dict[str, str], _: pd.DataFrame) -> bool:
        return any(cell.startswith("#") and _bare(cell) in wanted for cell in cells.values())

    return read_table(path, [*names, *forms], is_row)


def _bare(name: str) -> str:
    """BIDS's sub- may stand before a name in the table, in the files or in both."""
    return composed(name).strip().removeprefix("sub-")


def _named(table: pd.DataFrame, names: Iterable[str]) -> list[str]:
    keys = [header_key(name) for name in names]
    return [column for key in keys for column in table.columns if header_key(column) == key]


def _repeated(cells: pd.Series) -> list[str]:
    return [name for name, count in Counter(map(_bare, cells)).items() if name and count > 1]


def find_rows(cells: pd.Series, subjects: Sequence[str], unpadded: bool = True) -> dict[str, int]:
    """The row of each subject that has one.

    A spreadsheet turns 007 into 7. With ``unpadded`` that counts, if the column has kept no
    leading zero and no other subject has the same number.
    """
    names = [_bare(subject) for subject in subjects]
    rows = {_bare(cell): row for row, cell in enumerate(cells)}
    if unpadded and not any(re.fullmatch("0[0-9]+", name) for name in rows):
        numbers = [match[1] if (match := _UNPADDED.fullmatch(cell)) else "" for cell in cells]
        short = {name: name.lstrip("0") or "0" for name in names}
        in_table, in_study = Counter(numbers), Counter(short.values())
        places = {number: row for row, number in enumerate(numbers)}
        rows = {n: places[s] for n, s in short.items() if in_table[s] == in_study[s] == 1} | rows
    return {s: rows[name] for s, name in zip(subjects, names, strict=True) if name in rows}


def _fitting(table: pd.DataFrame, subjects: Sequence[str]) -> list[str]:
    """The columns that could be the column of subjects, since they name them all."""
    standard, named = _named(table, _STANDARD), _named(table, _OTHER_NAMES)

    def fits(key: str, unpadded: bool) -> bool:
        return len(find_rows(table[key], subjects, unpadded)) == len(subjects)

    def by_chance(cells: pd.Series) -> bool:
        """Row numbers or ranks may spell the subjects 1, 2, 3 and not mean them."""
        whole = all(map(_UNPADDED.fullmatch, cells))
        return bool(_repeated(cells)) or (whole and (bool(named) or counts(list(cells))))

    if standard:
        return [k for k in standard if fits(k, False)] or [k for k in standard if fits(k, True)]
    others = [key for key in table.columns if key not in named and fits(key, False)]
    return [k for k in named if fits(k, True)] + [k for k in others if not by_chance(table[k])]


def subjects_column(
    table: pd.DataFrame, source: str, subjects: Sequence[str], declared: str | None
) -> str:
    columns = listing(table.columns, 30)
    if declared:
        if composed(declared) not in table:
            cause = f"data.subject_column is {declared}, but the columns are {columns}"
            raise InputError(source, cause, "Correct the name")
        return composed(declared)
    fitting, named = _fitting(table, subjects), _named(table, (*_STANDARD, *_OTHER_NAMES))
    if len({tuple(find_rows(table[key], subjects).values()) for key in fitting}) > 1:
        cause = f"the columns {listing(fitting)} each name the subjects, but in different rows"
        raise InputError(source, cause, _DECLARE)
    if not (fitting or named):
        cause = (
            "it has no column subject or participant_id, and no other is sure to name the "
            f"subjects {listing(subjects, 4)}; the columns are {columns}"
        )
        raise InputError(source, cause, _DECLARE)
    if not fitting:  # the nearest miss gives the most useful message
        pool = _named(table, _STANDARD) or named
        return max(pool, key=lambda key: len(find_rows(table[key], subjects)))
    if fitting[0] not in named:
        warn(
            f"The participants table's column {fitting[0] or 'without a name'} is taken as the "
            "subjects, since it holds their names. Set data.subject_column to confirm it."
        )
    return fitting[0]


def own_rows(cells: pd.Series, source: str, subjects: Sequence[str]) -> list[int]:
    if twice := _repeated(cells):
        cause = f"it lists {listing(twice)} more than once"
        raise InputError(source, cause, "Give each subject one row; runs are never subjects")
    rows = find_rows(cells, subjects)
    if absent := [subject for subject in subjects if subject not in rows]:
        cause = f"it has no row for {listing(absent)}; it lists {listing(cells, 4)} in {cells.name}"
        remedy = (
            "Spell each name as in the files, and use n/a for unknowns; data.subject_column "
            "chooses another column"
        )
        raise InputError(source, cause, remedy)
    spelled = {subject: cells.iloc[row] for subject, row in rows.items()}
    if loose := [f"{cell} as {s}" for s, cell in spelled.items() if _bare(cell) != _bare(s)]:
        warn(
            f"The participants table's column {cells.name} holds numbers where the files have "
            f"names, so it is matched by value ({listing(loose, 3)})."
        )
    return list(rows.values())

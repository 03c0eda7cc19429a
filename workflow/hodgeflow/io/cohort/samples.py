"""The samples table: a row a run."""

import math
import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from hodgeflow.errors import InputError, collect_errors, listing, warn
from hodgeflow.io.cohort.patterns import FIELDS
from hodgeflow.io.formats.numerals import is_number
from hodgeflow.io.parts import file_of
from hodgeflow.io.tables import parse_number, read_table, spelled_alike, unified

_FILES = ("timeseries", "connectome", "confounds", "censor", "events", "probe")
COLUMNS = ("subject", "session", "task", "run", "tr", *_FILES)


def read_samples(path: str, errors: list[InputError]) -> list[dict[str, Any]]:
    """The filled cells of each row. Faulty rows go to ``errors``."""
    table = read_table(path, expect=(*COLUMNS, "participant_id"), is_row=_is_run)
    if "subject" not in table.columns:
        table = table.rename(columns={"participant_id": "subject"})
    if lacking := [name for name in ("subject", "timeseries") if name not in table.columns]:
        cause = f"it has no column {lacking[0]}, only {listing(table.columns)}"
        raise InputError(path, cause, f"Name its columns among {', '.join(COLUMNS)}")
    if "events" in table and all(map(is_number, table["events"])):  # a count, and no files
        table = table.drop(columns="events")
    if "probe" in table and not any(map(_names_a_file, table["probe"])):
        if any(table["probe"]):
            warn(f"{path}: The column probe is not used, because it names no file.")
        table = table.drop(columns="probe")
    absent = [name for name in COLUMNS if name not in table.columns]
    for column in table.columns.difference(list(COLUMNS)):
        # A misspelt `censor` would silently go unused.
        if meant := get_close_matches(str(column).lower(), absent, 1, 0.8):
            remedy = f"Rename it {meant[0]}, or something unlike that if it is not to be used"
            if meant[0] not in ("task", "events", "probe"):
                raise InputError(path, f"the column {column} is not known", remedy)
            warn(f"{path}: The column {column} is not used. To use it, rename it {meant[0]}.")
    if table.empty:
        raise InputError(path, "it lists no run", "Add a row for each run")
    for name in table.columns.intersection(FIELDS):
        table[name] = unified(table[name])
        if alike := spelled_alike(table[name]):
            warn(f"{path}: {listing(alike)} are spelled differently, so they are separate {name}s.")
    if "site" in table and (table.groupby("subject")["site"].nunique() > 1).any():
        warn(
            f"{path}: Some subjects have rows of several sites, and each counts as one person. If "
            "they are different people, give them different names."
        )
    rows = []
    for number, cells in enumerate(table.to_dict("records"), 1):
        with collect_errors(errors):
            rows.append(_row(path, number, cells))
    return rows


def _names_a_file(cell: str) -> bool:
    return bool(Path(cell).suffix) and not is_number(cell)


def _is_run(cells: dict[str, str], others: pd.DataFrame) -> bool:
    """Whether a line that starts with # is a run of a subject such as #3, and not switched off."""
    key = "subject" if "subject" in cells else "participant_id"
    subject, file = cells.get(key, ""), cells.get("timeseries", "")
    if not re.match(r"#(?![\s#]|sub-)", subject) or not Path(file_of(_path(file))).is_file():
        return False
    if subject[1:] in set(others.get(key, ())) or file in set(others.get("timeseries", ())):
        return False
    warn(
        f"The samples table's {subject} is analysed as a subject. To make a comment of its rows, "
        "put a space after the #."
    )
    return True


def _path(cell: str) -> Path:
    return Path(cell).expanduser() if cell.startswith("~/") else Path(cell)


def _row(path: str, number: int, cells: dict[str, str]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name in COLUMNS:
        cell = cells.get(name, "").strip()
        if cell.lower() not in (("", "n/a") if name == "subject" else ("", "n/a", "na", "nan")):
            row[name] = cell
        elif name in ("subject", "timeseries"):
            raise InputError(path, f"row {number} has no {name}", "Fill it in or remove the row")
    if "tr" in row:
        try:
            row["tr"] = parse_number(row["tr"])
        except ValueError:
            row["tr"] = math.nan
        if not 0 < row["tr"] <= 20:
            cause = f"row {number} has the tr {cells['tr']}"
            raise InputError(path, cause, "Give it in seconds, such as 0.72")
    for name in row.keys() & set(_FILES):
        file = _path(row[name])
        whole = Path(file_of(file))
        if not whole.exists() and (Path(path).parent / whole).exists():
            raise InputError(
                path,
                f"row {number} names {file}, which lies beside the table but not in {Path.cwd()}",
                "Relative paths count from the working directory: run from there, or change them",
            )
        row[name] = str(file)
    return row

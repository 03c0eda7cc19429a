"""The participants' columns that a model does not name, but that bear on it all the same."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

import pandas as pd

from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.participants.table import Participants
from hodgeflow.study.design.question import SCANNER

_KIN = r"(family|fam|household|mother|father|twin[\W_]?pair|pair|sibship|pedigree|kindred)"
_FAMILY = re.compile(rf"{_KIN}|(.*[\W_])?{_KIN}[\W_]?(id|number|no|nr|code)", re.IGNORECASE)
_MOST_LEVELS = 20
_LARGEST_FAMILY = 4  # on average; a column with larger groups, such as a family history, is a label


def _levels(table: Participants, name: str, subjects: Sequence[str]) -> pd.Series:
    """A column that cannot be read must not stop a model that does not use it."""
    with suppress(InputError), collect_warnings():
        return table.column(name, subjects).levels(words=False)
    cells = table.cells.loc[list(subjects), name].str.strip().str.casefold()
    return cells.mask(cells.isin(["", "n/a"])).astype(object)


def labels_of(
    table: Participants, subjects: Sequence[str], used: Collection[str]
) -> dict[str, list[str | None]]:
    """The columns with few levels, less those that are ``used`` otherwise."""
    labels = {}
    for name in map(str, table.cells):
        levels = _levels(table, name, subjects)
        most = len(subjects) / 2 if SCANNER.search(name) else min(_MOST_LEVELS, levels.count() / 3)
        if name not in used and 1 < levels.nunique() <= most:
            labels[name] = levels.where(levels.notna(), None).tolist()
    return labels


def relatives(
    table: Participants, subjects: Sequence[str], used: Collection[str]
) -> tuple[str, list[str]] | None:
    """The column that names the subjects' families, if any are related, and each one's family."""
    names = filter(_FAMILY.fullmatch, map(str, table.cells))
    for name in sorted(names, key=lambda name: "fam" not in name.lower()):
        levels = _levels(table, name, subjects)
        families = levels.nunique()
        if name not in used and families < levels.count() <= _LARGEST_FAMILY * families:
            alone = "the family of " + levels.index.to_series()
            return name, levels.fillna(alone).tolist()
    return None

"""The participants of one table or of several. variables.py reads the columns."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any, Self

import pandas as pd

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.cohort.sites import at_site, by_site, entries, prefix
from hodgeflow.io.participants.codings import Part, require_one_coding
from hodgeflow.io.participants.subject_rows import find_rows, own_rows, read_cells, subjects_column
from hodgeflow.io.participants.variables import Code, Column, composed

SITE = "site"


@dataclass(frozen=True)
class Participants:
    """Cells of text, in a row for each subject of the study, under the name that its files use."""

    cells: pd.DataFrame
    source: str
    missing: Sequence[Code] = ()
    parts: Sequence[Part] = ()
    """The tables that were joined, if there are several."""
    sited: bool = False
    """Whether the config gives the column ``site``."""

    @classmethod
    def read(
        cls,
        path: Any,
        subjects: Sequence[str],
        columns: Collection[str] = (),
        subject_column: str | None = None,
        missing: Sequence[Code] = (),
    ) -> Self:
        """``path`` is a file, a list of them, or a mapping with an entry for each site.

        ``columns`` are those that will be asked for, whatever their case in the file.
        """
        path = fspath(path) if isinstance(path, PathLike) else path
        sites = list(path) if isinstance(path, Mapping) else []
        wanted = [*columns, *filter(None, [subject_column]), *[SITE] * bool(sites)]
        if isinstance(path, str) and not sites:
            table = read_cells(path, subjects, wanted)
            return cls.from_table(table, str(path), subjects, subject_column, missing)
        places = {s: next((x for x in sites if s.startswith(prefix(x))), "") for s in subjects}
        reader = _Tables(path, places, wanted, subject_column)
        parts = [part for site in dict.fromkeys(places.values()) for part in reader.of(site)]
        cells = pd.concat([pd.DataFrame(index=[]), *(part.cells for part in parts)])
        cells = cells.reindex(list(subjects)).fillna("")
        if sites:
            if SITE in columns and SITE in cells and set(cells[SITE]) - {*sites, ""}:
                warn("The column site holds the config's names of the sites, not the tables' own.")
            cells[SITE] = list(places.values())
        source = " and ".join(entries(path)) or "data.participants"
        return cls(cells, source, missing, parts, bool(sites))

    @classmethod
    def from_table(
        cls,
        table: pd.DataFrame,
        source: str,
        subjects: Sequence[str],
        subject_column: str | None = None,
        missing: Sequence[Code] = (),
    ) -> Self:
        table = _as_text(table, source)
        key = subjects_column(table, source, subjects, subject_column)
        rows = own_rows(table[key], source, subjects)
        return cls(table.iloc[rows].set_axis(list(subjects)), source, missing)

    def __contains__(self, name: str) -> bool:
        return composed(name) in self.cells

    def column(self, name: str, subjects: Iterable[str]) -> Column:
        chosen = list(subjects)
        if not (self.sited and name == SITE):
            used = [part for part in self.parts if part.cells.index.isin(chosen).any()]
            require_one_coding(name, used, self.missing)
        return Column(name, self.cells.loc[chosen], self.source, self.missing)


def read_participants(
    data: Mapping[str, Any], subjects: Sequence[str], columns: Collection[str] = ()
) -> Participants:
    """What the config's ``data`` says of the subjects. Without a table that is at most the site."""
    path = data["participants"] if columns else None
    return Participants.read(path, subjects, columns, data["subject_column"], data["missing"])


def _as_text(table: pd.DataFrame, source: str) -> pd.DataFrame:
    table = table.astype(object).where(table.notna(), "").astype(str)
    table.columns = pd.Index([composed(str(name)) for name in table])
    if table.columns.has_duplicates:
        twice = listing(table.columns[table.columns.duplicated()])
        raise InputError(source, f"several columns are named {twice}", "Rename one")
    return table


class _Tables:
    """Finds each subject's one row among several tables. ``places`` has each subject's site."""

    def __init__(
        self, setting: Any, places: Mapping[str, str], wanted: list[str], declared: str | None
    ) -> None:
        self.setting, self.places, self.wanted, self.declared = setting, places, wanted, declared
        # As numbers, since 007 may be matched with 7.
        labels = {s.removeprefix(prefix(x)).lstrip("0") for s, x in places.items()}
        self.collide = len(labels) < len(places)

    def of(self, site: str) -> list[Part]:
        subjects = [subject for subject, place in self.places.items() if place == site]
        paths = entries(at_site(self.setting, site))
        if entries(self.setting) and not paths:
            cause = f"it has no table for {listing(subjects, 4)}"
            raise InputError("data.participants", cause, "Give each site one")
        parts = [self._part(path, site, subjects, len(paths) == 1) for path in paths]
        sources = defaultdict(list)
        for part in parts:
            for subject in part.cells.index:
                sources[subject].append(part.source)
        if twice := [subject for subject, own in sources.items() if len(own) > 1]:
            raise InputError(
                " and ".join(sources[twice[0]]),
                f"each of them lists {listing(twice, 4)}",
                f"Give each subject one row. If they are different people, write "
                f"{by_site('participants')} and the time series likewise",
            )
        if paths and (absent := [subject for subject in subjects if subject not in sources]):
            cause = f"none of them has a row for {listing(absent)}"
            remedy = "Spell each name as in the files, and use n/a for unknowns"
            raise InputError(" and ".join(paths), cause, remedy)
        return [part for part in parts if len(part.cells)]

    def _part(self, path: str, site: str, subjects: list[str], alone: bool) -> Part:
        labels = [subject.removeprefix(prefix(site)) for subject in subjects]
        table = _as_text(read_cells(path, labels, self.wanted), path)
        certain = not site or sum(path in entries(own) for own in self.setting.values()) == 1
        if site and SITE in table and (own := table[SITE].map(composed).str.strip() == site).any():
            table, certain = table[own], True
        if site and any(find_rows(table[key], subjects) for key in table):
            labels, certain = subjects, True
        if not certain:
            others = SITE in table and table[SITE].isin(list(self.setting)).any()
            if others and not alone:
                return Part(path, table[:0], table)
            if others or self.collide:
                raise InputError(
                    path,
                    f"nothing in it says which rows are those of the site {site}",
                    f"Write {by_site('participants')}, add a column site with those names, or "
                    f"name the subjects as in {subjects[0]}",
                )
            warn(
                f"{path}: It does not name the sites, so its rows are matched by label alone. "
                "A column site with the config's names would confirm them."
            )
        names = dict(zip(labels, subjects, strict=True))
        key = subjects_column(table, path, labels, self.declared)
        labels = labels if alone else list(find_rows(table[key], labels))
        rows = table.iloc[own_rows(table[key], path, labels)]
        return Part(path, rows.set_axis([names[label] for label in labels]), table)

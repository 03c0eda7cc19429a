"""Reading an analysis' results, wherever they are kept. Figures and the report use only this."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import IO, Any

import numpy as np
import pandas as pd

from hodgeflow.io.results import NAMES
from hodgeflow.study import files
from hodgeflow.study.table import Caveat, Finding, Table, sidecar_notes
from hodgeflow.topology.complex import SimplicialComplex


class Reader:
    """The tables by name, such as ``group/regions``. ``paths`` leads from files' names to them."""

    def __init__(
        self, store: files.Store, paths: Mapping[str, str], config: Mapping[str, Any]
    ) -> None:
        self._store, self.paths, self.config = store, dict(paths), config

    def __iter__(self) -> Iterator[str]:
        return (name.removesuffix(".tsv") for name in self.paths if name.endswith(".tsv"))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return _file(str(name)) in self.paths

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(f"there is no table {name!r}; the tables are {', '.join(self)}")
        return self.read(_file(name))

    def keys(self) -> list[str]:
        return list(self)

    def read(self, name: str) -> Any:
        """Any file, by its name with its extension."""
        return files.read(self._store, self.paths[name])

    def open(self, name: str) -> IO[bytes]:
        return self._store.open(self.paths[name])

    def sidecar(self, name: str) -> dict[str, Any]:
        return files.read(self._store, files.sidecar(self.paths[_file(name)]))

    def table(self, name: str) -> Table:
        """A table with the meanings of its columns, its caveats and its findings."""
        described = {column: entry["Description"] for column, entry in self.sidecar(name).items()}
        caveats, findings = self.notes(name)
        return Table(self[name], described, tuple(caveats), tuple(findings))

    def notes(self, name: str) -> tuple[list[Caveat], list[Finding]]:
        return sidecar_notes(name.removesuffix(".tsv"), self.sidecar(name))

    def caveats(self, *names: str) -> list[Caveat]:
        """Those of the named tables, or of all, each once."""
        return list(dict.fromkeys(c for name in names or self for c in self.notes(name)[0]))

    @cached_property
    def regions(self) -> pd.DataFrame:
        """A row a region, in the order of the complex's nodes."""
        return self["cohort/regions"]

    @cached_property
    def networks(self) -> list[str]:
        return list(self["group/networks"]["network"])

    @cached_property
    def complex(self) -> SimplicialComplex:
        """Its nodes are the regions' names."""
        names = pd.Index(self.regions["name"])
        tables = (self[f"complex/{name}"] for name in ("edges", "triangles"))
        simplices = [
            np.column_stack([names.get_indexer(table[end]) for end in table if end in NAMES])
            for table in tables
        ]
        return SimplicialComplex.from_sorted(list(names), simplices)


def _file(name: str) -> str:
    return name.removesuffix(".tsv") + ".tsv"

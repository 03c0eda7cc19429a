"""Reading an analysis' results, wherever they are kept. Figures and the report use only this."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import IO, Any

import numpy as np
import pandas as pd

from hodgeflow.io.results import NAMES
from hodgeflow.study import files
from hodgeflow.study.inference import Inference
from hodgeflow.study.table import Caveat, Finding, Table, sidecar_notes
from hodgeflow.topology.complex import SimplicialComplex


class Reader:
    """The tables by name, such as ``group/regions``. ``paths`` leads from files' names to them."""

    finished = False
    """False within a stage, whose figures must rest on the files that it was given alone."""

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
        """List the tables.

        Returns
        -------
        list of str
            Their names, such as ``group/regions``.
        """
        return list(self)

    def read(self, name: str) -> Any:
        """Any file, by its name with its extension.

        Parameters
        ----------
        name : str
            The file's path under the results, such as ``summary.json``.

        Returns
        -------
        object
            A DataFrame for a table, the content of JSON, an array or a dict of arrays for a NumPy
            file, and else bytes.
        """
        return files.read(self._store, self.paths[name])

    def open(self, name: str) -> IO[bytes]:
        """Open any file for reading.

        Parameters
        ----------
        name : str
            The file's path under the results, such as ``summary.json``.

        Returns
        -------
        binary file
            The caller closes it.
        """
        return self._store.open(self.paths[name])

    def sidecar(self, name: str) -> dict[str, Any]:
        """Read a table's JSON sidecar.

        Parameters
        ----------
        name : str
            The table's name, such as ``group/regions``.

        Returns
        -------
        dict
            An entry for each column, with its ``Description``. The first also holds the table's
            caveats and findings.
        """
        return files.read(self._store, files.sidecar(self.paths[_file(name)]))

    def table(self, name: str) -> Table:
        """A table with the meanings of its columns, its caveats and its findings.

        Parameters
        ----------
        name : str
            The table's name, such as ``group/regions``.

        Returns
        -------
        Table
            The DataFrame ``frame``, the dict ``columns`` of meanings, and the tuples ``caveats``
            and ``findings``.
        """
        described = {column: entry["Description"] for column, entry in self.sidecar(name).items()}
        caveats, findings = self.notes(name)
        return Table(self[name], described, tuple(caveats), tuple(findings))

    def notes(self, name: str) -> tuple[list[Caveat], list[Finding]]:
        """What limits a table, and what it shows.

        Parameters
        ----------
        name : str
            The table's name, such as ``group/regions``.

        Returns
        -------
        caveats : list of Caveat
            The table's caveats.
        findings : list of Finding
            Its findings, each of which carries those caveats.
        """
        return sidecar_notes(name.removesuffix(".tsv"), self.sidecar(name))

    def caveats(self, *names: str) -> list[Caveat]:
        """The caveats of some tables, or of all.

        Parameters
        ----------
        *names : str
            The tables' names, such as ``group/regions``. With none, all tables count.

        Returns
        -------
        list of Caveat
            Each caveat once.
        """
        return list(dict.fromkeys(c for name in names or self for c in self.notes(name)[0]))

    @property
    def significance(self) -> str:
        """What decided significance, such as ``max-T, alpha 0.05``."""
        return str(Inference(**self.config["inference"]))

    @cached_property
    def regions(self) -> pd.DataFrame:
        """A row a region, in the order of the complex's nodes."""
        return self["cohort/regions"]

    @cached_property
    def networks(self) -> list[str]:
        """The networks' names, in the order of the tables."""
        return list(self["group/networks"]["network"])

    @cached_property
    def complex(self) -> SimplicialComplex:
        """The study's :class:`SimplicialComplex`, whose nodes are the regions' names."""
        names = pd.Index(self.regions["name"])
        tables = (self[f"complex/{name}"] for name in ("edges", "triangles"))
        simplices = [
            np.column_stack([names.get_indexer(table[end]) for end in table if end in NAMES])
            for table in tables
        ]
        return SimplicialComplex.from_sorted(list(names), simplices)


def _file(name: str) -> str:
    return name.removesuffix(".tsv") + ".tsv"

"""What one stage hands to the next: arrays by subject, the complex and the regions.

These files live under work/. They are no results: they are remade whenever their code changes.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.io.results import read_json, write_json

if TYPE_CHECKING:
    import pandas as pd

    from hodgeflow.topology.complex import SimplicialComplex

Arrays = Mapping[str, ArrayLike]


def write_batch(path: str | Path, subjects: Iterable[tuple[str, Arrays]]) -> None:
    """Named arrays for each subject, written as they come so that only one is in memory."""
    index = {}
    with ZipFile(path, "w") as archive:
        for number, (subject, arrays) in enumerate(subjects):
            index[subject] = list(arrays)
            for name, array in arrays.items():
                with archive.open(ZipInfo(f"{number}/{name}.npy"), "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, np.asarray(array), allow_pickle=False)
        archive.writestr(ZipInfo("index.json"), json.dumps(index))


def read_batch(path: str | Path, *names: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each subject with the named arrays, or with all."""
    with ZipFile(path) as archive:
        for number, (subject, held) in enumerate(json.loads(archive.read("index.json")).items()):
            arrays = {}
            for name in names or held:
                with archive.open(f"{number}/{name}.npy") as file:
                    arrays[name] = np.lib.format.read_array(file, allow_pickle=False)
            yield subject, arrays


def gather(paths: Iterable[str], subjects: list[str], *names: str) -> dict[str, Any]:
    """The named arrays of all batches, each stacked with a row a subject, in their order."""
    row = {subject: i for i, subject in enumerate(subjects)}
    stacked: dict[str, Any] = {}
    for path in paths:
        for subject, arrays in read_batch(path, *names):
            for name, array in arrays.items():
                if name not in stacked:
                    stacked[name] = np.empty((len(subjects), *array.shape), array.dtype)
                stacked[name][row[subject]] = array
            del row[subject]
    if row:
        raise RuntimeError(f"no batch holds the subjects {list(row)}")
    return stacked


def write_complex(path: str | Path, K: "SimplicialComplex") -> None:
    """With its holes, which would take every reader up to seconds to find again."""
    reduction = K.reduction(2)
    cocycles = reduction.cocycles
    with Path(path).open("wb") as file:
        np.savez(
            file,
            nodes=json.dumps(K.nodes),
            edges=K.simplices(1),
            triangles=K.simplices(2),
            rows=reduction.rows,
            columns=reduction.columns,
            values=cocycles.data,
            indices=cocycles.indices,
            starts=cocycles.indptr,
        )


def read_complex(path: str | Path) -> "SimplicialComplex":
    """Its nodes are the regions' names."""
    from scipy import sparse

    from hodgeflow.topology.complex import SimplicialComplex
    from hodgeflow.topology.reduction import Reduction

    with np.load(path) as stored:
        nodes = json.loads(stored["nodes"].item())
        K = SimplicialComplex.from_sorted(nodes, [stored["edges"], stored["triangles"]])
        parts = stored["values"], stored["indices"], stored["starts"]
        cocycles = sparse.csc_array(parts, shape=(K.size(1), len(parts[2]) - 1))
        K.cached(("reduction", 2), lambda: Reduction(stored["rows"], stored["columns"], cocycles))
    return K


@dataclass(frozen=True)
class Regions:
    """The cohort's regions: those that the files hold, and those that the analysis uses."""

    columns: dict[str, list[Any]]
    """name, index, network, hemisphere, x, y and z of all regions; None where missing.

    ``alias`` and ``slice_time`` (seconds) follow only if the regions table has them.
    """
    labels: list[str] | None
    """The names by which files are joined; None if they can only be taken in order."""
    dropped: dict[str, str]
    """The regions left out, each with its reason."""
    networks: list[str]
    named_by: str | None = None
    """The connectome that gave the labels, where there is no regions table."""

    @property
    def count(self) -> int:
        """How many regions a file holds."""
        return len(self.columns["name"])

    @property
    def used(self) -> list[int]:
        return [i for i, name in enumerate(self.columns["name"]) if name not in self.dropped]

    def column(self, name: str) -> list[Any]:
        """For the regions used."""
        return [self.columns[name][i] for i in self.used]

    def table(self) -> "pd.DataFrame":
        """The regions used, a row each."""
        return _frame(self.columns).iloc[self.used].reset_index(drop=True)

    def for_reading(self) -> "pd.DataFrame | None":
        """What the readers join a file to."""
        if not self.labels:
            return None
        table = _frame(self.columns | {"name": self.labels})
        table.attrs["named_by"] = self.named_by
        return table

    def write(self, path: str | Path) -> None:
        write_json(path, asdict(self))

    @classmethod
    def read(cls, path: str | Path) -> Self:
        return cls(**read_json(path))


def _frame(columns: Mapping[str, list[Any]]) -> "pd.DataFrame":
    import pandas as pd

    numbers = {name: float for name in ("x", "y", "z", "slice_time") if name in columns}
    return pd.DataFrame(columns).astype({"index": "Int64", **numbers})

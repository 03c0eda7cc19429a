"""What one stage hands to the next: arrays by subject, the complex and the regions.

These files live under work/. They are no results: they are remade whenever their code changes.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import pandas as pd

    from hodgeflow.topology.complex import SimplicialComplex

Arrays = Mapping[str, ArrayLike]


def write_batch(target: IO[bytes], subjects: Iterable[tuple[str, Arrays]]) -> None:
    """Named arrays for each subject, written as they come so that only one is in memory."""
    index = {}
    with ZipFile(target, "w") as archive:
        for number, (subject, arrays) in enumerate(subjects):
            index[subject] = list(arrays)
            for name, array in arrays.items():
                with archive.open(ZipInfo(f"{number}/{name}.npy"), "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, np.asarray(array), allow_pickle=False)
        archive.writestr(ZipInfo("index.json"), json.dumps(index))


def read_batch(source: IO[bytes], *names: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each subject with those of the named arrays that it has, or with all. Closes ``source``."""
    with source, ZipFile(source) as archive:
        for number, (subject, held) in enumerate(json.loads(archive.read("index.json")).items()):
            arrays = {}
            for name in [name for name in names if name in held] if names else held:
                with archive.open(f"{number}/{name}.npy") as file:
                    arrays[name] = np.lib.format.read_array(file, allow_pickle=False)
            yield subject, arrays


def gather(batches: Iterable[tuple[str, Arrays]], subjects: list[str]) -> dict[str, Any]:
    """Each array of these subjects, stacked with a row a subject, in their order."""
    row = {subject: i for i, subject in enumerate(subjects)}
    stacked: dict[str, Any] = {}
    for subject, arrays in batches:
        for name, given in arrays.items() if subject in row else ():
            array = np.asarray(given)
            if name not in stacked:
                stacked[name] = np.empty((len(subjects), *array.shape), array.dtype)
            stacked[name][row[subject]] = array
        row.pop(subject, None)
    if row:
        raise RuntimeError(f"no batch holds the subjects {list(row)}")
    return stacked


def complex_to_arrays(K: "SimplicialComplex") -> dict[str, Any]:
    """With its holes, which would take every reader up to seconds to find again."""
    reduction = K.reduction(2)
    return {
        "nodes": json.dumps(K.nodes),
        "edges": K.simplices(1),
        "triangles": K.simplices(2),
        "rows": reduction.rows,
        "columns": reduction.columns,
        "values": reduction.cocycles.data,
        "indices": reduction.cocycles.indices,
        "starts": reduction.cocycles.indptr,
    }


def complex_from_arrays(stored: Mapping[str, Any]) -> "SimplicialComplex":
    """Its nodes are the regions' names."""
    from scipy import sparse

    from hodgeflow.topology.complex import SimplicialComplex
    from hodgeflow.topology.reduction import Reduction

    nodes = json.loads(str(stored["nodes"]))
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


def _frame(columns: Mapping[str, list[Any]]) -> "pd.DataFrame":
    import pandas as pd

    numbers = {name: float for name in ("x", "y", "z", "slice_time") if name in columns}
    return pd.DataFrame(columns).astype({"index": "Int64", **numbers})

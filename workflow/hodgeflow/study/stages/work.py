"""What a stage is given: its settings, and the products of earlier stages that it asked for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any

from hodgeflow.io.store import Regions, read_batch
from hodgeflow.study import files

REGIONS, CONNECTOME, COMPLEX = "work/regions.json", "work/connectome.npz", "work/complex.npz"
COHORT, TEMPLATE, LADDER = "work/cohort.json", "work/template.npz", "work/ladder.npz"
SURVEYS, RECORDS = "work/survey/{part}.json", "work/clean/{part}.json"
CLEANED, FLOWS, TIMING = "work/clean/{part}.npz", "work/flow/{part}.npz", "work/timing/{part}.npz"
SUMS, GRAPHS = "work/sums/{part}.npz", "work/rewired/{part}.json"
SPECTRUM, VECTORS = "complex/spectrum.tsv", "complex/eigenvectors.npy"
CORTEX, CORTEX_STATE = "figures/cortex.npz", "figures/cortex.json"
CHECKSUMS, VERSIONS = "work/checksums/{part}.json", "work/versions.json"
COMPARISON = (
    *(f"comparison/comparison.{kind}" for kind in ("tsv", "json", "png", "txt")),
    "comparison/maps.tsv",
)
"""What the report reads of `hodgeflow compare`, if that wrote into the results folder."""


@dataclass(frozen=True)
class Work:
    """Nothing else is in reach, so a job's key covers all that its results depend on."""

    store: files.Store
    config: Mapping[str, Any]
    """Only the settings that the stage names."""
    given: Mapping[str, Any]
    """What the plan adds to them, such as a batch's files."""
    sources: Mapping[str, list[str]]
    """For each product that the stage needs, its paths: one, or one a batch."""

    def read(self, name: str) -> Any:
        (path,) = self.sources[name]
        return files.read(self.store, path)

    def open(self, name: str) -> IO[bytes]:
        (path,) = self.sources[name]
        return self.store.open(path)

    def each(self, name: str) -> Iterator[Any]:
        return (files.read(self.store, path) for path in self.sources[name])

    def batches(self, name: str, *arrays: str) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each subject of the batches, with the named arrays or with all."""
        for path in self.sources[name]:
            yield from read_batch(self.store.open(path), *arrays)

    @cached_property
    def regions(self) -> Regions:
        return Regions(**self.read(REGIONS))

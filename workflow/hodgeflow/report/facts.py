"""What a finished analysis really did, read from its results."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hodgeflow.io.results import NAMES, read_json, read_result
from hodgeflow.study.upstream import Treatment


class Facts:
    """``files`` pairs each result's name under the output folder with its path.

    Only those are read, so a file left by an earlier run with other settings is never reported.
    """

    def __init__(self, config: Mapping[str, Any], files: Iterable[tuple[str, str]]) -> None:
        self.config, self.files = config, dict(files)

    def table(self, name: str) -> pd.DataFrame:
        return read_result(self.files[name], (*NAMES, "upstream_nuisance", "nuisance", "excluded"))

    def json(self, name: str) -> Any:
        return read_json(self.files[name])

    def columns(self, name: str) -> dict[str, Any]:
        """A table's sidecar."""
        return read_json(Path(self.files[name]).with_suffix(".json"))

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The rows of the quality table that were analysed."""
        quality = self.table("cohort/quality.tsv")
        return quality[quality["excluded"].isna()]

    @cached_property
    def subjects(self) -> int:
        return int(self.runs["subject"].nunique())

    @cached_property
    def complex(self) -> dict[str, int]:
        return self.json("complex/summary.json")

    @cached_property
    def regions(self) -> pd.DataFrame:
        return self.table("cohort/regions.tsv")

    @cached_property
    def networks(self) -> int:
        return int(self.regions["network"].nunique())

    @property
    def exact(self) -> bool:
        """Whether the sign flips were all enumerated."""
        return bool(2**self.subjects <= self.config["inference"]["permutations"])

    @cached_property
    def treatment(self) -> Treatment:
        return Treatment(self.table("cohort/upstream.tsv"), float(self.runs["tr"].iloc[0]))

    @cached_property
    def bands(self) -> dict[tuple[float, float], int]:
        """How many runs were filtered here to each band, in which 0 is an edge left open."""
        edges = self.runs[["high_pass", "low_pass"]].fillna(0)
        return dict(edges.groupby(["high_pass", "low_pass"]).size().items())

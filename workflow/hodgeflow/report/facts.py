"""What a finished analysis really did, read from its results."""

from functools import cached_property

import pandas as pd

from hodgeflow.study.reader import Reader
from hodgeflow.study.upstream import Treatment


class Facts:
    comparison: Reader | None = None
    """What `hodgeflow compare` found of these results, if it wrote into their folder."""
    other_comparison = False
    """Whether the folder holds a comparison that is not of these results."""

    def __init__(self, results: Reader) -> None:
        self.results, self.config = results, results.config

    def table(self, name: str) -> pd.DataFrame:
        return self.results[name]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The rows of the quality table that were analysed."""
        quality = self.table("cohort/quality.tsv")
        return quality[quality["excluded"].isna()]

    @property
    def tr(self) -> float:
        """The seconds between two frames of the flow, after any resampling."""
        return float(self.config["preprocess"].get("resample") or self.runs["tr"].iloc[0])

    @cached_property
    def subjects(self) -> int:
        return int(self.runs["subject"].nunique())

    @cached_property
    def complex(self) -> dict[str, int]:
        return self.results.read("complex/summary.json")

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
        return Treatment(self.table("cohort/upstream.tsv"), float(self.runs["tr"].max()))

    @cached_property
    def bands(self) -> dict[tuple[float, float], int]:
        """How many runs were filtered here to each band, in which 0 is an edge left open."""
        edges = self.runs[["high_pass", "low_pass"]].fillna(0)
        return dict(edges.groupby(["high_pass", "low_pass"]).size().items())

"""How each kind of file was matched to the regions, and what supports a match by position."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, summable
from hodgeflow.errors import warn
from hodgeflow.io.store import Regions
from hodgeflow.study.order import REMEDY, order_evidence

COLUMNS = {
    "kind": "time series or connectomes",
    "files": "How many of them were matched in this way",
    "joined_by": "name, index (the atlas's label) or position",
    "support": "What the match rests on",
}
_CERTAIN = {
    "name": "The files name their regions.",
    "index": "The files give each region's label in the atlas.",
}


def correlation_sum(subjects: Iterable[tuple[str, Mapping[str, Any]]], regions: int) -> Floats:
    """Of the cleaned subjects' zero-lag correlations."""
    total = np.zeros((regions, regions))
    for _, cleaned in subjects:
        frames = cleaned["series"][cleaned["keep"]]
        total += summable(frames.T @ frames / len(frames))
    return total


def joins_table(
    series: Iterable[str],
    connectomes: Mapping[str, int],
    connectome: Floats,
    correlation: Floats | None,
    regions: Regions,
) -> pd.DataFrame:
    """``series`` says how each time series was joined, and ``connectomes`` counts theirs."""
    kinds = {"time series": Counter(series), "connectomes": connectomes}
    support = dict(_CERTAIN, position="Nothing could be checked, since no run was usable.")
    if correlation is not None and any("position" in counts for counts in kinds.values()):
        evidence = order_evidence(connectome, np.asarray(correlation), regions.column("network"))
        support["position"] = evidence.sentence()
        if evidence.verdict == "doubtful":
            warn(f"{evidence.sentence()} {REMEDY}")
        if regions.labels and all("position" in counts for counts in kinds.values()):
            support["position"] += " Nothing shows that they also follow the regions table."
    rows = [
        (kind, count, by, support[by])
        for kind, counts in kinds.items()
        for by, count in sorted(counts.items())
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def describe_joins(table: pd.DataFrame) -> list[str]:
    """A sentence a kind and way, and once what supports a match by position."""
    several = table["kind"].duplicated(keep=False)
    told = [
        f"{f'{row.files:,} of the' if part else 'The'} {row.kind} were matched to the regions by "
        f"{row.joined_by}."
        for row, part in zip(table.itertuples(), several, strict=True)
    ]
    return told + list(table["support"][table["joined_by"] == "position"].unique())

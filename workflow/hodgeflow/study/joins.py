"""How each kind of file was matched to the regions, and what supports a match by position."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.io.store import Regions
from hodgeflow.study.order import REMEDY, order_evidence
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Caveat, Table

_COLUMNS = {
    "kind": "time series or connectomes",
    "files": "How many of them were matched in this way",
    "joined_by": "name, index (the atlas's label), layout (the order that their tool is known to "
    "write) or position",
    "support": "What the match rests on",
}
_CERTAIN = {
    "name": "The files name their regions.",
    "index": "The files give each region's label in the atlas.",
}
_WAYS = {"layout": "the order in which their tool is known to write them"}


def correlation(subject: Subject) -> Floats:
    """At zero lag, over the kept frames."""
    frames = subject.series[subject.keep]
    return frames.T @ frames / len(frames)


def joins_table(
    records: Iterable[Mapping[str, Any]],
    connectomes: Mapping[str, int],
    connectome: Floats,
    mean_correlation: Floats | None,
    regions: Regions,
) -> Table:
    """``connectomes`` counts the ways in which they were joined."""
    kinds = {"time series": Counter(r["joined_by"] for r in records), "connectomes": connectomes}
    assumed = [set(counts) - set(_CERTAIN) for counts in kinds.values()]
    support, caveats = "Nothing could be checked, since no run was usable.", []
    if mean_correlation is not None and any(assumed):
        evidence = order_evidence(connectome, mean_correlation, regions.column("network"))
        support = evidence.sentence()
        if evidence.verdict == "doubtful":
            caveats.append(Caveat("order", support, REMEDY, warns=True))
        elif regions.labels and all(assumed):
            support += " Nothing shows that they also follow the regions table."
    rows = [
        (kind, count, by, _CERTAIN.get(by, support))
        for kind, counts in kinds.items()
        for by, count in sorted(counts.items())
    ]
    return Table(pd.DataFrame(rows, columns=list(_COLUMNS)), _COLUMNS, tuple(caveats))


def describe_joins(table: pd.DataFrame) -> list[str]:
    """A sentence a kind and way, and once what supports a match by position."""
    several = table["kind"].duplicated(keep=False)
    told = [
        f"{f'{row.files:,} of the' if part else 'The'} {row.kind} were matched to the regions by "
        f"{_WAYS.get(row.joined_by, row.joined_by)}."
        for row, part in zip(table.itertuples(), several, strict=True)
    ]
    return told + list(table["support"][~table["joined_by"].isin(_CERTAIN)].unique())

"""How each kind of file was matched to the regions, and what supports a match by position."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.io.store import Regions
from hodgeflow.study.graphs import GRAPHS, graph_name
from hodgeflow.study.order import REMEDY, order_evidence
from hodgeflow.study.table import Caveat, Table

_COLUMNS = {
    "kind": "time series, connectomes or template",
    "files": "How many of them were matched in this way",
    "joined_by": "name, index (the atlas's label), layout (the order that their tool is known to "
    "write) or position",
    "support": "What the match rests on",
}
_CERTAIN = {
    "name": "The files name their regions.",
    "index": "The files give each region's label in the atlas.",
}
_TEMPLATE = "The regions have the names of the template's parcels."
_OTHER_GRAPH = (
    "The graph does not rest on the connectome, but if it is the time series that are out of "
    "order, results stand under the wrong names. Check both against the atlas."
)
_WAYS = {"layout": "the order in which their tool is known to write them"}


def joins_table(
    records: Iterable[Mapping[str, Any]],
    connectomes: Mapping[str, int],
    connectome: Floats,
    mean_correlation: Floats | None,
    regions: Regions,
    graph: str = "connectome",
) -> Table:
    """``connectomes`` counts the ways in which they were joined; ``graph`` is ``complex.graph``.

    Only a connectome is evidence for an order, whatever the graph is made from.
    """
    template = "template" in connectomes
    kinds: dict[str, Mapping[str, int]] = {"time series": Counter(r["joined_by"] for r in records)}
    kinds |= {"template": {"name": 1}} if template else {"connectomes": connectomes}
    assumed = [set(counts) - set(_CERTAIN) for counts in kinds.values()]
    support, caveats = "Nothing could be checked, since no run was usable.", []
    if not connectomes:
        support = "Without a connectome, nothing was checked about the order of their regions."
    elif mean_correlation is not None and any(assumed):
        evidence = order_evidence(connectome, mean_correlation, regions.column("network"))
        support = evidence.sentence()
        if evidence.verdict == "doubtful":
            remedy = REMEDY if graph == "connectome" else _OTHER_GRAPH
            caveats.append(Caveat("order", support, remedy, warns=True))
        elif regions.labels and all(assumed):
            support += " Nothing shows that they also follow the regions table."
    rows = [
        (kind, count, by, _TEMPLATE if kind == "template" else _CERTAIN.get(by, support))
        for kind, counts in kinds.items()
        for by, count in sorted(counts.items())
    ]
    caveats += GRAPHS[graph_name(graph, template)].caveats
    return Table(pd.DataFrame(rows, columns=list(_COLUMNS)), _COLUMNS, tuple(caveats))


def describe_joins(table: pd.DataFrame) -> list[str]:
    """A sentence a kind and way, and once what supports a match by position."""
    several = table["kind"].duplicated(keep=False)
    told = [
        f"{f'{row.files:,} of the' if part else 'The'} {row.kind} "
        f"{'was' if row.kind == 'template' else 'were'} matched to the regions by "
        f"{_WAYS.get(row.joined_by, row.joined_by)}."
        for row, part in zip(table.itertuples(), several, strict=True)
    ]
    return told + list(table["support"][~table["joined_by"].isin(_CERTAIN)].unique())

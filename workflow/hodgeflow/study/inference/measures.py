"""The measures that are linear in the mean flow, each with the names of its places."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, blocks
from hodgeflow.io.store import Regions
from hodgeflow.signals.decomposition import divergence
from hodgeflow.study.group import network_divergence, triplet_curl
from hodgeflow.study.structure import simplex_table
from hodgeflow.topology.complex import SimplicialComplex

MEANINGS = {
    "curl_share": "curl share",
    "regions": "regional divergence",
    "networks": "network divergence",
    "edges": "edge flow",
    "triangles": "triangle curl",
    "triplets": "triplet curl",
    "latency": "latency",
}
ORIENTED = ("edges", "triangles", "triplets")
PLACES = {
    "region": "The region",
    "network": "The network",
    "source": "The edge's region of lower index; positive flow means that it leads",
    "target": "The edge's region of higher index",
    "first": "The first region or network; positive curl circulates first, second, third",
    "second": "The second",
    "third": "The third",
    "measure": "What was measured",
}


def measure(
    name: str, K: SimplicialComplex, flows: Floats, regions: Regions
) -> tuple[pd.DataFrame, Floats]:
    """The places, a row each, and subjects × places: for regions, networks, edges or triplets."""
    if name == "regions":
        return pd.DataFrame({"region": K.nodes}), divergence(K, flows)
    if name == "edges":
        return simplex_table(K, 1), flows
    if name == "networks":
        means, columns = network_divergence(K, flows, regions), ["network"]
    else:
        means, columns = triplet_curl(K, flows, regions), ["first", "second", "third"]
    return pd.DataFrame(means.groups, columns=columns), means.values


def triangle_curls(K: SimplicialComplex, flows: Floats) -> Iterator[Floats]:
    """Subjects × triangles, a block of columns at a time."""
    by_edge = np.ascontiguousarray(flows.T)
    return ((K.boundary(2)[:, some].T @ by_edge).T for some in blocks(K.size(2), 4096))


def place_names(places: pd.DataFrame) -> list[str]:
    """One text a row.

    >>> place_names(pd.DataFrame({"source": ["a"], "target": ["b"], "p": [0.1]}))
    ['a → b']
    """
    named = places[[column for column in places if column in PLACES]]
    return [" → ".join(map(str, row)) for row in named.to_numpy().tolist()]

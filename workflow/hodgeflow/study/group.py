"""The group's mean flow, and sign-flip tests of regions, networks and network triplets."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, blocks
from hodgeflow.errors import warn
from hodgeflow.io.store import Regions
from hodgeflow.signals.aggregate import Aggregate, aggregate
from hodgeflow.signals.decomposition import curl, decompose, divergence
from hodgeflow.stats.sign_flip import sign_flip, why_unreachable
from hodgeflow.study.structure import EDGES, simplex_table
from hodgeflow.topology.complex import SimplicialComplex

FLOWS = EDGES | {
    "flow": "The mean over subjects of the time-mean flow: positive where source leads target",
    "gradient": "Its gradient part",
    "curl": "Its curl part",
    "harmonic": "Its harmonic part",
}
STATISTICS = {
    "se": "The standard error of the mean over subjects",
    "z": "The mean over its standard deviation under sign flips; at most the root of the subjects",
    "p": "Two-sided, from sign flips, uncorrected",
    "p_bonferroni": "Bonferroni-corrected over this table's rows",
    "p_maxt": "Corrected over this table's rows by the largest statistic",
    "p_fdr": "Benjamini-Hochberg-corrected over this table's rows",
    "significant": "Whether the p of inference.correction is at most inference.alpha",
}
_SIGN = "negative leads, positive follows"
COLUMNS = {
    "regions": STATISTICS
    | {"region": "The region", "network": "Its network", "mean": f"Mean divergence: {_SIGN}"},
    "networks": STATISTICS
    | {"network": "The network", "mean": f"Mean divergence over its regions: {_SIGN}"},
    "triplets": STATISTICS
    | {name: f"The {name} network" for name in ("first", "second", "third")}
    | {
        "triangles": "How many triangles have a region in each",
        "mean": "Mean curl over those triangles: positive circulates first, second, third",
    },
}


def edges_table(K: SimplicialComplex, flows: Floats) -> pd.DataFrame:
    mean = flows.mean(axis=0)
    return simplex_table(K, 1).assign(flow=mean, **vars(decompose(K, mean)))


def network_divergence(K: SimplicialComplex, flows: Floats, regions: Regions) -> Aggregate:
    regional = divergence(K, flows)
    means = aggregate(K, regional, regions.column("network"), 0, regions.networks)
    # A network that is a whole component sums to zero, and rounding must not be tested.
    rounding = 1e-12 * np.abs(regional).max(axis=-1, keepdims=True)
    means.values[np.abs(means.values) <= rounding] = 0
    return means


def triplet_curl(K: SimplicialComplex, flows: Floats, regions: Regions) -> Aggregate:
    """A block of subjects at a time, so that no subjects × triangles array is formed."""
    parts = [
        aggregate(K, curl(K, flows[block]), regions.column("network"), 2, regions.networks)
        for block in blocks(len(flows), (1 << 25) // max(K.size(2), 1))
    ]
    return Aggregate(parts[0].groups, parts[0].counts, np.vstack([part.values for part in parts]))


def statistics(
    values: Floats, inference: Mapping[str, Any], what: str
) -> tuple[pd.DataFrame, str | None]:
    """The columns ``mean`` to ``significant``, and why nothing can be significant if that is so."""
    test = sign_flip(values, inference["permutations"], inference["seed"])
    table = pd.DataFrame({name: getattr(test, name) for name in ["mean", *STATISTICS][:-1]})
    table["significant"] = table[f"p_{inference['correction']}"] <= inference["alpha"]
    settings = (inference[key] for key in ("permutations", "alpha", "correction"))
    if caveat := test.tests and why_unreachable(len(values), test.tests, *settings):
        warn(caveat := f"{what.capitalize()}: {caveat[0].lower()}{caveat[1:]}")
    return table, caveat or None


def tested_tables(
    K: SimplicialComplex, flows: Floats, regions: Regions, inference: Mapping[str, Any]
) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """The tables of regions, networks and triplets, and the caveat of each that has one."""
    networks, triplets = network_divergence(K, flows, regions), triplet_curl(K, flows, regions)
    if not regions.networks:
        warn("The regions have no networks, so there are no network or triplet results.")
    rows = {
        "regions": pd.DataFrame({"region": K.nodes, "network": regions.column("network")}),
        "networks": pd.DataFrame(networks.groups, columns=["network"]),
        "triplets": pd.DataFrame(triplets.groups, columns=["first", "second", "third"]).assign(
            triangles=triplets.counts
        ),
    }
    tables, caveats = {}, {}
    measures = (divergence(K, flows), networks.values, triplets.values)
    for name, values in zip(rows, measures, strict=True):
        table, caveat = statistics(values, inference, name)
        tables[name] = rows[name].join(table)
        if caveat:
            caveats[name] = caveat
    return tables, caveats

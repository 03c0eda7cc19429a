"""The group's mean flow without weights, under the connectome's, and under degree normalisation."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, blocks
from hodgeflow.signals.decomposition import decompose, divergence
from hodgeflow.signals.timing.potential import potential
from hodgeflow.study.table import Caveat, Finding, Table
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.operators import random_walk_weights
from hodgeflow.topology.weighted import WIDEST_RATIO

_MEASURED = {
    "gradient": "The gradient part's share of the mean flow's energy, the sum of weight × flow²",
    "curl": "The curl part's share",
    "harmonic": "The harmonic part's share",
    "potential_r": "The correlation over regions of the potential with the unweighted one",
    "divergence_r": "The same for the divergence of weight × flow",
}
_NULLS = {
    f"{name}_null": f"{name} for noise alone, the subjects' departures from the mean flow: "
    "from their sums of squares and products"
    for name in _MEASURED
}
_WEIGHTS = {
    "weighting": "none; connectome, the group's mean on each edge; or degree, the number of "
    "triangles on each edge and at least 1",
    "effective_edges": "(Σ weight)² / Σ weight²: about how many edges carry the weight",
    **_MEASURED,
    **_NULLS,
}
_MAPS = {
    "potential": "The Hodge potential of the group's mean flow, in which low leads",
    "divergence": "Inflow minus outflow of weight × mean flow, with weights of mean 1",
}
_TOLD = {"connectome": "connectome weights", "degree": "degree normalisation"}


def weighted_tables(
    K: SimplicialComplex, flows: Floats, connectome: Floats, caveats: Sequence[Caveat] = ()
) -> tuple[Table, Table]:
    """By weighting and by region, from subjects × edges. No connectome is one of zeros."""
    weightings, limits = {"none": np.ones(K.size(1))}, tuple(caveats)
    tracts = connectome[tuple(K.simplices(1).T)]
    if weak := int((tracts <= tracts.max() / WIDEST_RATIO).sum()):
        text = (
            f"Connectome weights are left out, since {weak} of the graph's {len(tracts)} edges "
            "have none, or next to none."
        )
        limits += (Caveat("weights", text),) * bool(connectome.any())
    else:
        weightings["connectome"] = tracts
    weightings["degree"] = random_walk_weights(K)[1]
    rows, mean = [], flows.mean(axis=0, keepdims=True)
    maps, described = {"region": np.array(K.nodes, dtype=object)}, {"region": "The region"}
    for name, given in weightings.items():
        w = given / given.mean()
        sums, own = _sums(K, mean, w)
        # The mean's sampling error has the covariance of these departures, up to a factor.
        departures = (flows[some] - mean for some in blocks(len(flows), 128))
        null = np.sum([_sums(K, own, w)[0] for own in departures], axis=0)
        rows.append([name, w.sum() ** 2 / (w @ w), *_ratios(sums), *_ratios(null)])
        for (kind, meaning), values in zip(_MAPS.items(), own, strict=True):
            maps[f"{kind}_{name}"] = values[0]
            described[f"{kind}_{name}"] = f"{meaning}; weighting: {name}"
    frame = pd.DataFrame(rows, columns=list(_WEIGHTS))
    by_region = Table(pd.DataFrame(maps), described, limits)
    return Table(frame, _WEIGHTS, limits, tuple(_findings(frame))), by_region


def _sums(K: SimplicialComplex, flows: Floats, w: Floats) -> tuple[Floats, list[Floats]]:
    """The parts' energies and each map's products with the unweighted one; and the maps.

    Both maps sum to zero over the regions, so these products give Pearson's r.
    """
    parts = decompose(K, flows, weights=w)
    maps = [potential(K, parts.gradient), divergence(K, flows * w)]
    plain = potential(K, flows), divergence(K, flows)
    sums = [[np.sum(part**2 @ w) for part in (parts.gradient, parts.curl, parts.harmonic)]]
    sums += [[np.sum(a * b), np.sum(a**2), np.sum(b**2)] for a, b in zip(maps, plain, strict=True)]
    return np.array(sums), maps


def _ratios(sums: Floats) -> list[float]:
    energies, products = sums[0], sums[1:].T
    with np.errstate(invalid="ignore", divide="ignore"):
        return [*energies / energies.sum(), *products[0] / np.sqrt(products[1] * products[2])]


def _findings(frame: pd.DataFrame) -> Iterator[Finding]:
    plain, *others = frame.dropna().to_dict("records") or [{}]
    for row in others:
        text = (
            f"Under {_TOLD[row['weighting']]}, the gradient share of the group's mean flow is "
            f"{row['gradient']:.2f} ({row['gradient_null']:.2f} for noise alone), "
            f"against {plain['gradient']:.2f} ({plain['gradient_null']:.2f}) unweighted. Its "
            f"potential correlates with the unweighted one at {row['potential_r']:.2f} "
            f"({row['potential_r_null']:.2f}). These numbers are not tested."
        )
        yield Finding("sensitivity", "text", text, row["gradient"])

"""From connectomes, distances or correlations to the graph, the complex and its modes."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, collect_errors, raise_all, warn
from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.anatomy.template import TEMPLATES
from hodgeflow.io.limits import check_complex_size
from hodgeflow.io.store import Regions, complex_from_arrays, complex_to_arrays
from hodgeflow.progress import progress
from hodgeflow.signals.lead_lag import mean_lead_lag
from hodgeflow.signals.spectrum import eigenbasis
from hodgeflow.study.files import Products
from hodgeflow.study.graphs import GRAPHS, graph_name, inverse_distances, mean_correlation, positive
from hodgeflow.study.measures.measure import PLACES, simplices
from hodgeflow.study.quality import require_one_order
from hodgeflow.study.stages.work import CLEANED, COMPLEX, CONNECTOME, Work
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Finding, Table
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.threshold import threshold

_TRIANGLES = {
    "first": "The triangle's region of lowest index",
    "second": "Its second region",
    "third": "Its region of highest index",
}
_SPECTRUM = {
    "kind": "harmonic, gradient or curl; row n describes column n of eigenvectors.npy",
    "eigenvalue": "Of the Hodge Laplacian L1",
}


def group_connectome(
    shares: Mapping[str, float], regions: Regions, data: Mapping[str, Any]
) -> tuple[Floats, dict[str, Any]]:
    """The mean of the files, each with its share, and how they were joined.

    That is whether all were ``named``, whether any had to be ``reordered``, and how many were
    matched ``by`` name, index and position. A template stands in for the files, and is counted
    as ``template``. With neither, the mean is zero throughout.
    """
    table, mean = regions.for_reading(), np.zeros((regions.count, regions.count))
    errors: list[InputError] = []
    totals, orders = {}, {}
    joined: dict[str, Any] = {"named": table is not None, "reordered": False, "by": Counter()}
    if shares and data.get("template"):
        raise InputError("data.template", "the study also has connectomes", "Keep one of them")
    if not shares:
        joined["named"] = True
        if table is not None and data["template"]:
            template = TEMPLATES[data["template"]]
            rows = template.rows(table)
            mean = template.weights()[np.ix_(rows, rows)]
            joined |= {"reordered": bool((np.diff(rows) < 0).any()), "by": {"template": 1}}
        return mean[np.ix_(regions.used, regions.used)], joined
    for path in progress(shares, "connectomes"):
        with collect_errors(errors):
            connectome = load_connectome(
                path,
                table,
                subset=data["subset"],
                variable=data["connectome_variable"],
                names=data["connectome_names"],
            )
            if len(connectome.values) != regions.count:
                cause = f"it has {len(connectome.values)} regions, but others have {regions.count}"
                raise InputError(path, cause, "Give every subject the same atlas")
            mean += shares[path] * connectome.values
            totals[path] = connectome.values.sum()
            joined["named"] &= connectome.names is not None
            joined["reordered"] |= connectome.reordered
            joined["by"][connectome.joined_by] += 1
            if table is None and connectome.names:
                orders[path] = connectome.names
    raise_all(errors)
    require_one_order(orders)
    usual = np.median(list(totals.values()))
    for path, total in totals.items():
        if not usual / 10 <= total <= usual * 10:
            warn(f"{path}: Its weights are ten times off the cohort's: is it the same measure?")
    return mean[np.ix_(regions.used, regions.used)], joined


def build_graph(weights: Floats, names: list[str], density: float) -> np.ndarray:
    if round(density * len(names) * (len(names) - 1) / 2) == 0 or not weights.any():
        cause = f"{density:g} leaves no edge among {len(names)} regions"
        raise InputError(
            "complex.density", cause, "Raise it, and check that some pairs have a weight"
        )
    adjacency = threshold(pd.DataFrame(weights, columns=names), density)
    check_complex_size(adjacency, "complex.density")
    return adjacency


def build_complex(
    weights: Floats,
    names: list[str],
    settings: Mapping[str, Any],
    flows_on: Callable[[SimplicialComplex], Floats],
) -> SimplicialComplex:
    """By the config's ``complex`` section. ``flows_on`` a graph serve the filling by signal."""
    adjacency = build_graph(weights, names, settings["density"])
    if settings["triangles"] == "clique":
        return clique_complex(adjacency, nodes=names)
    from hodgeflow.topology.filling import fill_triangles

    flows = None
    if settings["triangles"] == "signal":
        flows = flows_on(clique_complex(adjacency, 1))
        warn(
            "The triangles are those around which the subjects' mean flows have least curl, so "
            "curl is small by construction and its tests are not independent of that choice."
        )
    return fill_triangles(
        adjacency,
        settings["triangles"],
        weights=weights,
        fraction=settings["fraction"],
        flows=flows,
        nodes=names,
    )


def connectome(work: Work) -> Products:
    mean, joined = group_connectome(work.given["shares"], work.regions, work.config["data"])
    yield CONNECTOME, {"mean": mean, "joined": json.dumps(joined)}


def fill(work: Work) -> Products:
    """Keep the strongest pairs of regions and fill the graph's triangles."""

    def subjects() -> Iterator[Subject]:
        signal = work.config.get("signal", {})
        return (Subject.from_arrays(*one, **signal) for one in work.batches(CLEANED))

    def flows_on(graph: SimplicialComplex) -> Floats:
        return np.array([mean_lead_lag(graph, s.series, s.lag, s.pairs()) for s in subjects()])

    settings, names = work.config["complex"], work.regions.column("name")
    name = graph_name(settings["graph"], work.config["data"]["template"])
    if name == "distance":
        weights = inverse_distances(work.regions)
    elif name == "correlation":
        weights = positive(mean_correlation(subjects(), len(names)))
    else:
        weights = work.read(CONNECTOME)["mean"]
    K, graph = build_complex(weights, names, settings, flows_on), GRAPHS[name]
    sizes = dict(zip(("nodes", "edges", "triangles"), map(K.size, range(3)), strict=True))
    sizes |= {"gradient": K.rank(1), "curl": K.rank(2), "harmonic": K.betti(1)}
    edges = simplices(K, 1).assign(weight=weights[tuple(K.simplices(1).T)])
    found = [Finding("complex", "complex", details=sizes)]
    stated: dict[str, object] = dict(sizes)
    if name != "connectome":
        stated["graph"] = name
        found.append(Finding("complex", "text", f"It is built on {graph.noun}."))
    yield COMPLEX, complex_to_arrays(K) | {"weights": weights, "graph": name}
    yield "complex/summary.json", stated
    columns = PLACES | {"weight": graph.weight}
    yield "complex/edges.tsv", Table(edges, columns, graph.caveats).found(*found)
    yield "complex/triangles.tsv", Table(simplices(K, 2), _TRIANGLES)
    for order in (1, 2):
        yield f"complex/B{order}.npz", partial(sparse.save_npz, matrix=K.boundary(order))


def modes(work: Work) -> Products:
    basis = eigenbasis(complex_from_arrays(work.read(COMPLEX)))
    spectrum = pd.DataFrame({"kind": basis.kinds, "eigenvalue": basis.values})
    yield "complex/spectrum.tsv", Table(spectrum, _SPECTRUM)
    yield "complex/eigenvectors.npy", basis.vectors

"""hodgeflow beside PyTSPL, NumPy, TopoNetX, GUDHI, MNE and nilearn. Imports are never timed."""

import importlib
import importlib.util
import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np
from inputs import connectome, literal_flow, series
from measure import Line, Row, agree, best, in_turns
from scipy import linalg, sparse

import hodgeflow as hf
from hodgeflow.arrays import Floats
from hodgeflow.signals.lead_lag import Summary, lead_lag_summary

DRAWS = 20000


def brain(regions: int) -> hf.SimplicialComplex:
    return hf.clique_complex(hf.threshold(connectome(regions), 0.1))


def describe(K: hf.SimplicialComplex) -> str:
    return f"{K.size(1):,} edges, {K.size(2):,} triangles, {K.betti(1):,} holes"


def same_summary(ours: Summary, flow: Floats, energies: list[float]) -> float:
    energy = np.array([ours.energy.gradient, ours.energy.curl, ours.energy.harmonic])
    return max(agree(energy / energies, np.ones(3)), agree(ours.flow, flow))


def summarise(flow: Floats, gradient: Floats, curl: Floats) -> tuple[Floats, list[float]]:
    parts = gradient, curl, flow - gradient - curl
    return flow.mean(axis=1), [float(np.vdot(part, part)) for part in parts]


def against_pytspl() -> Iterator[Line]:
    """Both have their complex already. PyTSPL keeps no factorisation, and gets all frames at once.

    Its harmonic part would solve for the other two again, so it is taken as the rest.
    """
    if (spec := importlib.util.find_spec("pytspl")) is None:
        raise ModuleNotFoundError(name="pytspl")
    sys.modules["pytspl"] = importlib.util.module_from_spec(spec)  # its __init__ needs PyTorch
    module = importlib.import_module("pytspl.simplicial_complex")
    K, x = brain(200), series(200)
    peer = module.SimplicialComplex(list(K.nodes), K.labels(1), K.labels(2))

    def work() -> tuple[Floats, list[float]]:
        flow = literal_flow(K.simplices(1), x)
        parts = (peer.get_component_flow(flow, kind, False) for kind in ("gradient", "curl"))
        return summarise(flow, *parts)

    ours, summary, theirs, expected = in_turns(lambda: lead_lag_summary(K, x), work, 2, 10)
    name, error = "energies and mean flow, 200 regions", same_summary(summary, *expected)
    yield Line(name, ours, "PyTSPL", theirs, error=error, note=describe(K))
    adjacency = hf.threshold(connectome(200), 0.1)
    first = best(lambda: lead_lag_summary(hf.clique_complex(adjacency), x))[0]
    yield Line("the same, with all our set-up", first, "PyTSPL", theirs)


def against_projection() -> Iterator[Line]:
    """Neither side's set-up is timed: here, the two E × E projectors."""
    K, x = brain(200), series(200)
    projectors = []
    for part in ("down", "up"):
        values, vectors = linalg.eigh(K.laplacian(1, part).toarray(), driver="evd")
        basis = vectors[:, values > 1e-9]
        projectors.append(basis @ basis.T)

    def work() -> tuple[Floats, list[float]]:
        flow = literal_flow(K.simplices(1), x)
        return summarise(flow, *(projector @ flow for projector in projectors))

    ours, summary, theirs, expected = in_turns(lambda: lead_lag_summary(K, x), work, 5, 4)
    name, error = "energies and mean flow, 200 regions", same_summary(summary, *expected)
    yield Line(name, ours, "dense NumPy projection", theirs, error=error)


def against_correlation() -> Iterator[Line]:
    """The correlation is a yardstick, not an answer. hard.py checks the energies at this size."""
    K, x = brain(1000), series(1000)
    ours, _, theirs, _ = in_turns(partial(lead_lag_summary, K, x), partial(np.corrcoef, x.T), 7)
    name = "energies and mean flow, 1,000 regions"
    yield Line(name, ours, "np.corrcoef", theirs, note=describe(K))


def our_complex(adjacency: np.ndarray) -> hf.SimplicialComplex:
    K = hf.clique_complex(adjacency)
    K.boundary(1), K.boundary(2)
    return K


def against_toponetx() -> Iterator[Line]:
    """From the adjacency matrix for us, and from a ready NetworkX graph for TopoNetX."""
    import networkx as nx
    from toponetx.transform import graph_to_clique_complex

    adjacency = hf.threshold(connectome(400), 0.1)
    graph = nx.from_numpy_array(adjacency, edge_attr=None)

    def work() -> list[sparse.sparray]:
        peer = graph_to_clique_complex(graph, max_rank=2)
        return [peer.incidence_matrix(order) for order in (1, 2)]

    ours, K, theirs, expected = in_turns(partial(our_complex, adjacency), work, 3, 5)
    error = max(agree(abs(K.boundary(k) - expected[k - 1]).max(), 0, 0) for k in (1, 2))
    name = "complex with B1 and B2, 400 regions"
    yield Line(name, ours, "TopoNetX", theirs, error=error, note=describe(K))


def against_gudhi() -> Iterator[Line]:
    """From a ready list of edges for GUDHI, which builds no boundary matrix."""
    import gudhi

    adjacency = hf.threshold(connectome(400), 0.1)
    edges = np.array(np.nonzero(np.triu(adjacency)))

    def work() -> gudhi.SimplexTree:
        tree = gudhi.SimplexTree()
        tree.insert_batch(edges, np.zeros(edges.shape[1]))
        tree.expansion(2)
        return tree

    ours, K, theirs, tree = in_turns(partial(our_complex, adjacency), work, 50)
    triangles = sorted(simplex for simplex, _ in tree.get_simplices() if len(simplex) == 3)
    name, error = "complex with B1 and B2, 400 regions", agree(K.simplices(2), triangles, 0)
    yield Line(name, ours, "GUDHI, complex alone", theirs, error=error)


def against_mne() -> Iterator[Line]:
    """MNE gives max-T alone. Its draws differ from ours, so agreement is checked on all flips."""
    from mne.stats import permutation_t_test

    peer = partial(permutation_t_test, verbose=False)
    values = np.random.default_rng(0).normal(size=(100, 720)) + np.linspace(0, 0.5, 720)
    ours, result, theirs, (_, drawn, _) = in_turns(
        partial(hf.sign_flip, values, DRAWS), partial(peer, values, DRAWS), 10
    )
    # By Dvoretzky–Kiefer–Wolfowitz, two honest samples differ this much less than once in 10,000.
    agree(result.p_maxt, drawn, 2 * np.sqrt(np.log(4e4) / (2 * DRAWS)))
    few = values[:13] + 0.5
    error = agree(hf.sign_flip(few, DRAWS).p_maxt, peer(few, "all")[1], 2**-12)
    name = "20,000 sign flips of 100 × 720, all corrections"
    note = "the difference is over all flips of 13 subjects; one flip is 0.00024"
    yield Line(name, ours, "MNE, max-T alone", theirs, error=error, note=note)


def many_tests() -> Iterator[Line]:
    """Checked on a sample of the tests, by the same flips summed plainly."""
    values = np.random.default_rng(0).normal(size=(100, 650_000))
    tracemalloc.start()
    ours, result = best(lambda: hf.sign_flip(values, DRAWS, seed=0), 1)
    extra = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    signs = 1.0 - 2.0 * np.random.default_rng(0).integers(0, 2, (DRAWS, 100), dtype=bool)
    some = values[:, ::1000]
    reached = (np.abs(signs @ some) >= np.abs(some.sum(axis=0))).sum(axis=0)
    error = agree(result.p[::1000], (reached + 1) / (DRAWS + 1), 0)
    if extra > values.nbytes / 2:
        raise AssertionError(f"memory is not bounded: {extra / 1e6:.0f} MB beside the input")
    note = f"{extra / 1e6:.0f} MB beside the input's {values.nbytes / 1e6:.0f} MB"
    yield Line("20,000 sign flips of 100 × 650,000", ours, error=error, note=note)


def against_nilearn() -> Iterator[Line]:
    """Two groups and one covariate. Both give t and max-T; ours also gives each edge's own p."""
    from nilearn.mass_univariate import permuted_ols

    rng, draws = np.random.default_rng(0), 1000
    values, age = rng.normal(size=(1000, 50_000)), rng.normal(size=(1000, 1))
    group = np.arange(1000) % 2.0
    ours, result, theirs, peer = in_turns(
        lambda: hf.linear_model(values, group, age, permutations=draws),
        lambda: permuted_ols(group[:, None], values, age, n_perm=draws, random_state=0, verbose=0),
        turns=1,
        repeats=2,
    )
    work, error = "a model of 1,000 × 50,000", agree(result.t, peer["t"][0])
    note = f"{draws:,} permutations, one covariate"
    yield Line(work, ours, "nilearn permuted_ols", theirs, error=error, note=note)


ROWS = {
    "energy-pytspl": Row(against_pytspl),
    "energy-projection": Row(against_projection),
    "energy-corrcoef": Row(against_correlation),
    "complex-toponetx": Row(against_toponetx),
    "complex-gudhi": Row(against_gudhi),
    "flips-mne": Row(against_mne),
    "flips-many": Row(many_tests),
    "model-nilearn": Row(against_nilearn),
}

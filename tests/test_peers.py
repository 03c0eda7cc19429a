"""Agreement with TopoNetX and PyTSPL, where they are installed."""

import importlib
import importlib.util
import sys

import numpy as np
import pytest

import hodgeflow as hf
from support.synthetic import random_graph

COMPLEXES = {
    "cliques": hf.clique_complex(random_graph(12, 0.55, 1), max_order=3),
    "holes": hf.clique_complex(random_graph(20, 0.25, 2)),
    "torus": hf.closed_surface("torus"),
    "klein": hf.closed_surface("klein"),
}
each_complex = pytest.mark.parametrize("K", COMPLEXES.values(), ids=COMPLEXES)


@pytest.fixture
def pytspl(monkeypatch):
    """PyTSPL's complex, without the package's __init__, which would import PyTorch."""
    spec = importlib.util.find_spec("pytspl")
    if spec is None:
        pytest.skip("PyTSPL is not installed")
    monkeypatch.setitem(sys.modules, "pytspl", importlib.util.module_from_spec(spec))
    return importlib.import_module("pytspl.simplicial_complex")


def same(ours, theirs):
    np.testing.assert_allclose(ours.toarray(), theirs.toarray(), atol=1e-6)  # theirs are float32


@each_complex
def test_operators_equal_toponetxs(K):
    tnx = pytest.importorskip("toponetx")
    top = len(K.shape) - 1
    peer = tnx.SimplicialComplex([s for order in range(top + 1) for s in K.labels(order)])
    assert peer.shape == K.shape
    for order in range(top + 1):
        same(K.laplacian(order), peer.hodge_laplacian_matrix(order))
        same(hf.normalized_laplacian(K, order), peer.normalized_laplacian_matrix(order))
        if order > 0:
            same(K.boundary(order), peer.incidence_matrix(order))
            same(K.laplacian(order, "down"), peer.down_laplacian_matrix(order))
            same(hf.neighbours(K, order, "down"), peer.coadjacency_matrix(order))
        if order < top:
            same(K.laplacian(order, "up"), peer.up_laplacian_matrix(order))
            same(hf.neighbours(K, order, "up"), peer.adjacency_matrix(order))
    same(hf.dirac(K), peer.dirac_operator_matrix())


def test_cell_laplacians_equal_toponetxs():
    tnx = pytest.importorskip("toponetx")
    cells = [(0, 1, 2, 3), (2, 5, 4, 3), (1, 6, 7, 5, 2), (0, 3, 4)]
    K, peer = hf.CellComplex(cells), tnx.CellComplex(cells)
    edges = peer.incidence_matrix(2, index=True)[0]
    positions, signs = K.locate(sorted(edges, key=edges.get))
    ours = K.laplacian(1).toarray()[np.ix_(positions, positions)] * np.outer(signs, signs)
    np.testing.assert_array_equal(ours, peer.hodge_laplacian_matrix(1).toarray())


@each_complex
def test_decompositions_and_shifts_equal_pytspls(K, pytspl):
    peer = pytspl.SimplicialComplex(list(K.nodes), K.labels(1), K.labels(2))
    flow = np.random.default_rng(0).normal(size=K.size(1))
    parts = hf.decompose(K, flow)
    pairs = [
        (getattr(parts, kind), peer.get_component_flow(flow, kind, round_fig=False))
        for kind in ("gradient", "curl", "harmonic")
    ]
    pairs += [
        (hf.divergence(K, flow), peer.get_divergence(flow)),
        (hf.curl(K, flow), peer.get_curl(flow)),
        (hf.polynomial_filter(K, down=[0, 1])(flow), peer.apply_lower_shifting(flow, steps=2)),
        (hf.polynomial_filter(K, up=[0, 1])(flow), peer.apply_upper_shifting(flow, steps=2)),
    ]
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, atol=1e-9)

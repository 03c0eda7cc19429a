"""Each route that size or sparsity selects gives what the literal computation gives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import hodgeflow as hf
from hodgeflow.io.store import complex_from_arrays, complex_to_arrays
from hodgeflow.signals import lead_lag as module
from hodgeflow.signals import spectrum
from hodgeflow.signals.dynamics import energy_over_time
from hodgeflow.signals.lead_lag import lead_lag_summary
from hodgeflow.topology.holes import Holes
from hodgeflow.topology.span import Cholesky, Span
from support import literal
from support.synthetic import delayed_copies, random_graph, spatial_connectome

WEIGHTS = spatial_connectome(80)[0]
GRAPHS = {
    "few holes": literal.strongest(WEIGHTS, 0.12),
    "many holes": random_graph(90, 0.12, seed=0),
    "tangled holes": random_graph(70, 0.2, seed=1),
    "dense": random_graph(30, 0.4, seed=0),
    "pieces": sparse.block_diag([random_graph(n, 0.2, n) for n in (1, 40, 2, 30)]).toarray(),
}
COMPLEXES = {name: hf.clique_complex(graph) for name, graph in GRAPHS.items()} | {
    "strongest": hf.fill_triangles(GRAPHS["few holes"], "strongest", weights=WEIGHTS, fraction=0.2),
    "none": hf.fill_triangles(GRAPHS["few holes"], "none"),
}
each_complex = pytest.mark.parametrize("K", COMPLEXES.values(), ids=COMPLEXES)


def literal_parts(K, flow):
    B1, B2 = (literal.boundary(K.labels(k - 1), K.labels(k)) for k in (1, 2))
    return literal.parts(B1, B2, flow)


def three(parts):
    return [parts.gradient, parts.curl, parts.harmonic]


def test_the_complexes_take_both_routes_to_the_harmonic_energy():
    assert not Holes(COMPLEXES["few holes"]).with_gradient
    assert Holes(COMPLEXES["many holes"]).with_gradient


@each_complex
@pytest.mark.parametrize(("lag", "censored"), [(1, 0), (3, 0.3), (70, 0.1)])
def test_summaries_and_parts(K, lag, censored, monkeypatch):
    monkeypatch.setattr(module, "_CACHED_VALUES", 1000)  # several blocks of frames and of edges
    rng = np.random.default_rng(0)
    x = rng.normal(size=(220, K.size(0)))
    pairs = hf.frame_pairs(rng.random(220) >= censored, lag)
    if lag == 3:
        pairs = rng.choice(pairs, 150)  # in no order, and some twice
    flow = literal.lead_lag(K.labels(1), x, lag)[pairs]
    expected, summary = literal_parts(K, flow), lead_lag_summary(K, x, lag, pairs)
    by_pair = np.square(expected).sum(axis=2)
    tail, head = K.simplices(1).T
    assert_allclose(three(summary.energy), by_pair.sum(axis=1), rtol=1e-9, atol=1e-9)
    assert_allclose(summary.flow, flow.mean(axis=0), atol=1e-12)
    assert_allclose(summary.forward, (x[pairs][:, tail] * x[pairs + lag][:, head]).mean(axis=0))
    assert_allclose(three(hf.decompose(K, flow)), expected, atol=1e-9)
    assert_allclose(energy_over_time(K, x, lag, pairs).T, by_pair, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("name", ["few holes", "many holes"])
def test_sparse_products_keep_their_digits_on_a_very_smooth_signal(name):
    K = COMPLEXES[name]
    x = delayed_copies(np.zeros(K.size(0)), frames=20_000, tr=0.002, noise=1)[:300]
    expected = np.square(literal_parts(K, literal.lead_lag(K.labels(1), x))).sum(axis=(1, 2))
    assert_allclose(three(hf.lead_lag_energy(K, x)), expected, rtol=1e-9)


def test_a_long_ring_has_the_harmonic_energy_of_its_circulation():
    n = 1000
    K = hf.SimplicialComplex([(i, (i + 1) % n) for i in range(n)])
    x = np.random.default_rng(0).normal(size=(20, n))
    around = literal.lead_lag([(i, (i + 1) % n) for i in range(n)], x).sum(axis=1)
    holes, flow = Holes(K), hf.lead_lag(K, x).T
    energy = holes.energy(flow[holes.edges], K.boundary(1) @ flow)
    assert_allclose(energy.sum(), np.square(around).sum() / n, rtol=1e-9)


@pytest.mark.parametrize("density", [0, 0.002, 0.01, 0.5])
@pytest.mark.parametrize("width", [0, 1, 5])
def test_the_factor_solves_as_a_dense_solver_does(density, width):
    rng = np.random.default_rng(0)
    root = sparse.random_array((400, 400), density=density, rng=rng)
    matrix = root @ root.T + sparse.diags_array(rng.uniform(0.5, 2, 400))
    columns, factor = rng.normal(size=(400, width)), Cholesky(matrix)
    expected = np.linalg.solve(matrix.toarray(), columns)
    assert_allclose(factor.solve(columns), expected, atol=1e-9)
    assert_allclose(factor.energy(columns), (columns * expected).sum(axis=0), rtol=1e-9)


def test_a_span_of_thin_and_filled_columns():
    rng = np.random.default_rng(0)
    basis = rng.normal(size=(300, 60)) * (rng.random((300, 60)) < np.tile([0.03, 0.03, 0.6], 20))
    basis[::7] = 0
    signals, span = rng.normal(size=(300, 4)), Span(sparse.csc_array(basis))
    expected = basis @ np.linalg.lstsq(basis, signals)[0]
    assert_allclose(span(signals), expected, atol=1e-9)
    assert_allclose(span.energy(signals[span.support]), np.square(expected).sum(axis=0), 1e-9)


def test_a_long_edge_costs_a_cocycle_of_one_entry():
    strip = [(i, i + 1, i + 2) for i in range(1, 40)]
    K = hf.SimplicialComplex([*strip, (1, 20), (1, 41), (10, 30)])
    assert K.betti(1) == K.reduction(2).cocycles.nnz == 3


@each_complex
def test_a_stored_complex_keeps_its_holes(K, tmp_path, monkeypatch):
    np.savez(tmp_path / "complex.npz", **complex_to_arrays(K))
    monkeypatch.setattr("hodgeflow.topology.complex.busiest_forest", None)  # not found again
    with np.load(tmp_path / "complex.npz") as stored:
        read, flow = complex_from_arrays(stored), np.sin(np.arange(K.size(1)))
    assert_array_equal(read.simplices(2), K.simplices(2))
    assert_allclose(three(hf.decompose(read, flow)), literal_parts(K, flow), atol=1e-9)


@pytest.mark.parametrize(
    "K",
    [
        COMPLEXES["tangled holes"],
        COMPLEXES["strongest"],
        hf.clique_complex(random_graph(30, 0.8, seed=0)),
        hf.SimplicialComplex([range(i, i + 3) for i in range(0, 120, 3)]),
        hf.SimplicialComplex([range(i + j, i + j + 3) for i in range(0, 160, 4) for j in (0, 1)]),
        hf.closed_surface("torus"),
        hf.clique_complex(np.ones((18, 18))),
    ],
    ids=["crowded", "strongest", "dense", "one value", "two values", "torus", "complete"],
)
@pytest.mark.parametrize("count", [1, 5])
def test_the_ends_of_the_curl_spectrum_miss_no_copy(K, count):
    up = literal.boundary(K.labels(1), K.labels(2))
    values = np.linalg.eigvalsh(up @ up.T)[-literal.rank(up) :]
    basis = hf.eigenbasis(K, curl_ends=count)
    found, vectors = basis.values[basis.kinds == "curl"], basis.vectors[:, basis.kinds == "curl"]
    assert_allclose(found, np.r_[values[:count], values[-count:]], rtol=1e-9)
    assert_allclose(up @ (up.T @ vectors), vectors * found, atol=1e-8)
    assert_allclose(basis.vectors.T @ basis.vectors, np.eye(len(basis.values)), atol=1e-8)


def test_the_highest_curl_value_keeps_its_copies_among_many_triangles():
    """A clique of 22 has the value 22 in all its 210 curl modes, above all of the other part's."""
    K = hf.clique_complex(sparse.block_diag([np.ones((22, 22)), random_graph(24, 0.6, seed=0)]))
    assert K.size(2) > 4 * K.size(1)
    basis = hf.eigenbasis(K, curl_ends=10)
    assert_allclose(basis.values[-10:], 22)
    assert_allclose(basis.vectors.T @ basis.vectors, np.eye(len(basis.values)), atol=1e-8)


def test_too_many_harmonic_modes_are_cut_with_a_warning_unless_all_are_asked_for(monkeypatch):
    K = COMPLEXES["none"]
    monkeypatch.setattr(spectrum, "VALUE_LIMIT", 1000)
    with pytest.warns(hf.HodgeflowWarning, match=f"Of the {K.betti(1)} harmonic modes only 10"):
        basis = hf.eigenbasis(K)
    harmonic = basis.vectors[:, basis.kinds == "harmonic"]
    assert not basis.complete
    assert_allclose(harmonic.T @ harmonic, np.eye(10), atol=1e-9)
    assert_allclose(literal_parts(K, harmonic.T)[2], harmonic.T, atol=1e-9)
    assert hf.eigenbasis(K, curl_ends=K.size(1)).complete

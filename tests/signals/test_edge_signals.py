import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hodgeflow as hf
from support import literal
from support.synthetic import graphs

K = hf.clique_complex(np.ones((5, 5)), max_order=3)
SERIES = np.random.default_rng(0).normal(size=(30, 5))
TRIANGLE = hf.SimplicialComplex([(0, 1, 2)])


def waves(delays):
    return np.cos(np.linspace(0, 20 * np.pi, 400, endpoint=False)[:, None] - np.array(delays))


@given(graphs, st.integers(0, 2), st.sampled_from([1e-9, 1, 1e9]))
def test_potentials_are_the_pseudoinverses(adjacency, order, scale):
    K = hf.clique_complex(adjacency[:10, :10], max_order=3)
    flow = np.random.default_rng(0).normal(size=(2, K.size(order)))
    found = hf.potentials(K, scale * flow, order)
    down, up = (np.linalg.pinv(K.boundary(k).toarray(), 1e-10) for k in (order, order + 1))
    np.testing.assert_allclose(found.lower / scale, flow @ down, atol=1e-9)
    np.testing.assert_allclose(found.upper / scale, flow @ up.T, atol=1e-9)


def test_potential_along_a_long_path():
    path = hf.SimplicialComplex([(i, i + 1) for i in range(999)])
    np.testing.assert_allclose(hf.potentials(path, np.ones(999)).lower, np.arange(1000) - 499.5)


def test_differences_run_from_high_to_low_without_curl():
    flow = hf.differences(K, SERIES)
    expected = [SERIES[:, i] - SERIES[:, j] for i, j in K.labels(1)]
    np.testing.assert_allclose(flow.T, expected)
    np.testing.assert_allclose(hf.curl(K, flow), 0, atol=1e-12)


def test_phase_signals_of_delayed_waves():
    series, gaps = waves([0, 0.3, 1]) + 5, np.array([0.3, 1, 0.7])
    np.testing.assert_allclose(
        hf.phase_coherence(TRIANGLE, series).values - np.cos(gaps), 0, atol=1e-9
    )
    np.testing.assert_allclose(hf.phase_lead(TRIANGLE, series) - np.sin(gaps), 0, atol=1e-9)


@pytest.mark.parametrize("make", [hf.products, hf.phase_coherence])
@pytest.mark.parametrize(
    "use",
    [
        hf.divergence,
        hf.curl,
        hf.decompose,
        hf.potentials,
        hf.denoise,
        hf.harmonic_embedding,
        hf.flow_to_matrix,
        lambda K, x: hf.fourier(hf.eigenbasis(K), x),
        lambda K, x: hf.polynomial_filter(K, 1)(x),
        lambda K, x: hf.interpolate(K, x, np.ones(10, bool)),
        lambda K, x: hf.fill_triangles(np.ones((5, 5)), "signal", flows=x, fraction=1),
    ],
)
def test_a_signal_without_orientation_is_refused_as_a_flow(make, use):
    with pytest.raises(ValueError, match="no orientation"):
        use(K, make(K, SERIES))


def test_unoriented_signals_aggregate_without_signs():
    result = hf.aggregate(TRIANGLE, hf.products(TRIANGLE, [2, 3, 5]), ["a", "b", "a"])
    assert result.groups == [("a", "a"), ("a", "b")]
    assert result.values.tolist() == [10, 10.5]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_aggregates_do_not_depend_on_the_order_of_the_nodes(order):
    groups, mixed = np.array(list("abcda")), [3, 0, 4, 2, 1]
    first, second = (
        hf.aggregate(K, hf.lead_lag_volume(K, SERIES[:, p], order), groups[p], order, list("abcd"))
        for p in (slice(None), mixed)
    )
    assert first.groups == second.groups and first.values.any()
    np.testing.assert_allclose(first.values, second.values, atol=1e-12)


def test_volume_extends_the_flow_by_laplaces_expansion():
    flow = literal.lead_lag(K.labels(1), SERIES, 2)
    np.testing.assert_allclose(hf.lead_lag_volume(K, SERIES, 1, lag=2), flow, atol=1e-12)
    e, x = hf.flow_to_matrix(K, flow[2:]), SERIES[:-4]
    expected = [
        x[:, i] * e[:, j, k] - x[:, j] * e[:, i, k] + x[:, k] * e[:, i, j]
        for i, j, k in K.labels(2)
    ]
    np.testing.assert_allclose(hf.lead_lag_volume(K, SERIES, lag=2).T, expected, atol=1e-12)


def test_lead_matrix_is_the_area_swept():
    assert hf.lead_matrix(waves([0, np.pi / 2]))[0, 1] == pytest.approx(10 * np.pi, rel=0.01)
    np.testing.assert_allclose(
        hf.flow_from_matrix(K, hf.lead_matrix(SERIES)),
        literal.lead_lag(K.labels(1), SERIES).sum(axis=0) / 2,
    )


def test_cyclic_phases_recover_delays():
    delays = np.array([0, 2, -1, 1, -2]) * 2 * np.pi / 5
    np.testing.assert_allclose(hf.cyclic_phases(waves(delays)), delays, atol=1e-9)
    uneven = [0, 0.9, -0.4, 0.2]
    assert (np.argsort(hf.cyclic_phases(waves(uneven))) == np.argsort(uneven)).all()


@pytest.mark.parametrize("at", [(1 / 3, 1 / 3, 1 / 3), (1, 0, 0), (0.2, 0.5, 0.3)])
def test_whitney_reproduces_a_constant_field_and_a_rotation(at):
    points = np.random.default_rng(0).random((30, 2))
    mesh = hf.delaunay_complex(points)
    flow = hf.project_field(mesh, points, np.tile([2.0, -1.0], (30, 1)))
    np.testing.assert_allclose(hf.whitney(mesh, points, flow, at) - [2, -1], 0, atol=1e-10)
    turn, corners = np.array([[0, 1], [-1, 0]]), points[mesh.simplices(2)]
    flow = hf.project_field(mesh, points, lambda p: p @ turn)
    np.testing.assert_allclose(hf.whitney(mesh, points, flow, at), at @ corners @ turn, atol=1e-10)
    areas = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2
    np.testing.assert_allclose(hf.curl(mesh, flow), 2 * areas, atol=1e-12)  # Stokes


def test_whitney_on_a_surface_gives_the_tangent_part():
    points, sphere = np.random.default_rng(0).normal(size=(4, 3)), hf.closed_surface("sphere")
    field = np.array([1.0, 2.0, 3.0])
    a, b, c = points[sphere.simplices(2).T]
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    flows = hf.project_field(sphere, points, np.tile(field, (2, 4, 1)))
    expected = field - (normals @ field)[:, None] * normals
    np.testing.assert_allclose(hf.whitney(sphere, points, flows), [expected] * 2)


def test_the_embedding_tells_the_sides_of_a_hole_apart():
    mesh, points = hf.regular_mesh(11, 11, holes=[(0, 0, 1.2)])
    paths = [hf.snap_trajectory(mesh, points, [[-5, 0], [0, y], [5, 0]]) for y in (2, 4, -2, -4)]
    flows = np.array([hf.trajectory_flow(mesh, path) for path in paths])
    for path, balance in zip(paths, hf.divergence(mesh, flows), strict=True):
        assert (balance[path[0]], balance[path[-1]], abs(balance).sum()) == (-1, 1, 2)
    a, b, c, d = hf.harmonic_embedding(mesh, flows)[:, 0]
    assert a == pytest.approx(b) and c == pytest.approx(d) and abs(a - c) > 0.5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hf.flow_from_matrix(K, np.corrcoef(SERIES.T)), "not antisymmetric"),
        (lambda: hf.phase_lead(K, SERIES * [1, 1, 0, 1, 1]), "node 2 is constant"),
        (lambda: hf.lead_lag_volume(K, SERIES[:2]), "over 2 frames"),
        (lambda: hf.cyclic_phases(np.ones((5, 3))), "no cycle"),
        (lambda: hf.whitney(TRIANGLE, [[0, 0], [1, 1], [2, 2]], [1, 1, 1]), "no area"),
        (lambda: hf.whitney(TRIANGLE, np.eye(4), [1, 1, 1]), "4 rows for 3 nodes"),
        (lambda: hf.project_field(TRIANGLE, np.eye(3), [1, 0, 0]), "field has shape"),
        (lambda: hf.trajectory_flow(hf.SimplicialComplex([(0, 1), (1, 2)]), [0, 2]), "not in"),
        (
            lambda: hf.snap_trajectory(hf.SimplicialComplex([[0], [1]]), *[np.eye(2)] * 2),
            "no route",
        ),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()

import pickle
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hodgeflow as hf
from support import literal

SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def bettis(K):
    return [K.betti(order) for order in range(3)]


def everything(K):
    return {simplex for order in range(len(K.shape)) for simplex in K.labels(order)}


@pytest.mark.parametrize(
    ("name", "expected"), [("sphere", [1, 0, 1]), ("torus", [1, 2, 1]), ("klein", [1, 1, 0])]
)
def test_betti_numbers_of_closed_surfaces(name, expected):
    K = hf.closed_surface(name)
    assert (abs(K.boundary(2)).sum(axis=1) == 2).all()  # no rim and no branching
    assert bettis(K) == expected
    assert [K.size(k) - literal.rank(K.laplacian(k).toarray()) for k in range(3)] == expected


def test_regular_mesh_is_equilateral_with_the_holes_asked_for():
    K, points = hf.regular_mesh(15, 9, holes=[(-3, 0, 1.2), (3, 0, 1.2)])
    assert bettis(K) == [1, 2, 0]
    tail, head = K.simplices(1).T
    np.testing.assert_allclose(np.linalg.norm(points[head] - points[tail], axis=1), 1)
    assert hf.regular_mesh(5, 4)[0].shape == (20, 43, 24)


def test_rips_is_the_definition():
    points = np.random.default_rng(0).random((14, 3))
    near = np.linalg.norm(points[:, None] - points, axis=2) <= 0.6
    K = hf.rips_complex(points, 0.6, max_order=3)
    assert K.size(3)
    assert everything(K) == {c for size in range(1, 5) for c in literal.cliques(near, size)}


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("radius", [0, 0.12, 0.2, 0.3])
def test_cech_and_alpha_have_the_same_holes(dimensions, radius):
    points = np.random.default_rng(2).random((30, dimensions))
    assert bettis(hf.cech_complex(points, radius, 3)) == bettis(hf.alpha_complex(points, radius))


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("radius", [0.1, 0.2, 0.35, np.inf])
def test_alpha_and_delaunay_equal_gudhis(dimensions, radius):
    gudhi = pytest.importorskip("gudhi")
    points = np.random.default_rng(1).random((40, dimensions))
    tree = gudhi.AlphaComplex(points=points).create_simplex_tree()
    expected = {tuple(s) for s, value in tree.get_simplices() if value <= radius**2}
    assert everything(hf.alpha_complex(points, radius)) == expected
    if radius == np.inf:
        assert everything(hf.delaunay_complex(points)) == expected
        assert len(hf.delaunay_complex(points, max_order=1).shape) == 2


def test_cech_of_obtuse_flat_and_cocircular_points():
    assert hf.cech_complex([[-1, 0], [1, 0], [0, 0.1]], 1).size(2) == 1
    assert hf.cech_complex([[-1, 0], [1, 0], [0, 0]], 1).size(2) == 1
    assert hf.cech_complex(SQUARE, 0.70, 3).shape == (4, 4)
    assert hf.cech_complex(SQUARE, 0.71, 3).shape == (4, 6, 4, 1)


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-6, 0), (1e6, 0), (1, 1e4)])
@pytest.mark.parametrize(("dimensions", "holes"), [(2, 4), (3, 28)])
def test_alpha_on_a_grid_whose_triangulation_is_not_unique(scale, offset, dimensions, holes):
    points = np.indices((3,) * dimensions).reshape(dimensions, -1).T * scale + offset
    assert bettis(hf.alpha_complex(points, 0.6 * scale)) == [1, holes, 0]
    assert bettis(hf.alpha_complex(points, 0.75 * scale)) == [1, 0, 8 * (dimensions == 3)]
    assert bettis(hf.alpha_complex(points, 0.9 * scale)) == [1, 0, 0]


def test_a_cube_of_squares_is_a_sphere():
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    K = pickle.loads(pickle.dumps(hf.mesh_complex(corners, faces)))
    assert (K.shape, bettis(K)) == ((8, 12, 6), [1, 0, 1])
    outward = K.signal(dict.fromkeys(faces, 1.0))
    np.testing.assert_allclose(hf.decompose(K, outward, order=2).harmonic, outward)


def test_curl_of_a_polygon_is_the_sum_around_it():
    K = hf.CellComplex([("d", "a", "c", "b"), ("c", "b", "d", "a"), ("a", "e")])
    assert K.labels(2) == [("a", "c", "b", "d")]
    flow = hf.trajectory_flow(K, list("eacbda"))
    assert hf.curl(K, flow).tolist() == [4]
    assert K.signal({("b", "c", "a", "d"): 2}).tolist() == [-2]


@given(st.integers(0, 10**6), st.integers(1, 14))
def test_random_cell_complexes_against_dense_algebra(seed, count):
    rng = np.random.default_rng(seed)
    cells = [rng.permutation(8)[: rng.integers(2, 7)] for _ in range(count)]
    K = hf.CellComplex(cells, nodes=range(9))
    down, up = K.boundary(1).toarray(), K.boundary(2).toarray()
    assert not (down @ up).any()
    assert (K.rank(1), K.rank(2)) == (literal.rank(down), literal.rank(up))
    flow = rng.normal(size=K.size(1))
    parts = hf.decompose(K, flow)
    np.testing.assert_allclose(
        [parts.gradient, parts.curl, parts.harmonic], literal.parts(down, up, flow), atol=1e-9
    )
    values = np.sort(hf.eigenbasis(K).values)
    np.testing.assert_allclose(values, np.linalg.eigvalsh(down.T @ down + up @ up.T), atol=1e-9)


def test_triangular_cells_give_the_simplicial_matrices():
    triangles = [triangle[::-1] for triangle in combinations(range(5), 3)]
    cells, simplices = hf.CellComplex(triangles), hf.SimplicialComplex(triangles)
    assert (cells.boundary(2) != simplices.boundary(2)).nnz == 0
    assert (cells.simplices(2) == simplices.simplices(2)).all()


def test_networkx_round_trip_keeps_names_order_and_directions():
    nx = pytest.importorskip("networkx")
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(["z", "007", "alone", "a"])
    arcs = [("a", "z", 5), ("z", "a", 2), ("z", "007", 1), ("z", "007", 3), ("007", "a", 7)]
    graph.add_weighted_edges_from([*arcs, ("a", "a", 9)], weight="flow")
    K = hf.from_networkx(graph)
    assert (K.nodes, K.shape) == (("z", "007", "alone", "a"), (4, 3, 1))
    flow = hf.flow_from_networkx(K, graph)
    assert flow.tolist() == [4, -3, 7]
    back = hf.to_networkx(K, flow)
    assert hf.from_networkx(back).labels(2) == K.labels(2)
    assert hf.flow_from_networkx(K, back).tolist() == flow.tolist()
    assert hf.from_networkx(nx.empty_graph(3)).shape == (3,)
    with pytest.raises(ValueError, match="undirected"):
        hf.flow_from_networkx(K, graph.to_undirected())
    with pytest.raises(ValueError, match="no attribute 'weight'"):
        hf.flow_from_networkx(K, graph, "weight")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hf.rips_complex(SQUARE, -1), "zero or more"),
        (lambda: hf.cech_complex(SQUARE, np.nan), "zero or more"),
        (lambda: hf.rips_complex([1, 2, 3], 1), "points must be"),
        (lambda: hf.delaunay_complex([[0, 0], [1, 1], [2, 2], [3, 3]]), "must span"),
        (lambda: hf.delaunay_complex([*SQUARE, SQUARE[0]]), "coincide"),
        (lambda: hf.mesh_complex(SQUARE, [(2, 3, 4)]), "not a node"),
        (lambda: hf.CellComplex([(0, 1, 2, 1, 3)]), "distinct nodes"),
        (lambda: hf.CellComplex([(0, 1, 2, 3)]).simplices(2), "larger polygons"),
        (lambda: hf.CellComplex([(0, 1, 2, 3)]).locate([(0, 2, 1, 3)]), "not in the complex"),
        (lambda: hf.closed_surface("plane"), "sphere"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("shape", [(3, 3, 3), (2, 2, 2), (6, 5, 4), (5, 5), (3, 2, 2, 2)])
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-6, 0), (0.1, 100)])
@pytest.mark.parametrize("turned", [False, True])
def test_delaunay_fills_a_grid_with_no_flat_simplex(shape, scale, offset, turned):
    order = len(shape)
    grid = np.indices(shape).reshape(order, -1).T
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(order, order)))[0]
    points = (grid @ turn if turned else grid) * scale + offset
    K = hf.delaunay_complex(points)
    corners = grid[K.simplices(order)]
    volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / np.prod(range(1, order + 1))
    assert volumes.min() > 0.01
    assert volumes.sum() == pytest.approx(np.prod(np.subtract(shape, 1)))
    assert [K.betti(k) for k in range(order + 1)] == [1] + [0] * order
    if shape == (3, 3, 3):  # the cubes' sides close at a radius of √2/2, and the cubes at √3/2
        assert bettis(hf.alpha_complex(points, 0.75 * scale)) == [1, 0, 8]
        assert hf.alpha_complex(points, 0.87 * scale).shape == K.shape


def test_numbers_that_are_no_nodes_are_not_found():
    path = hf.SimplicialComplex([(0, 1), (1, 2)])
    rows = np.array([[0, 5], [2, -1], [-1, 4], [9, 9], [1, 0], [1, 2]])
    assert path.find(rows).tolist() == path.find_columns(rows.T).tolist() == [-1] * 5 + [1]
    assert path.find([[3], [-2], [2]]).tolist() == [-1, -1, 2]
    for kind in (hf.SimplicialComplex, hf.CellComplex):
        for edge in ([0, 3], [-1, 1]):
            with pytest.raises(ValueError, match="between 0 and 2"):
                kind.from_sorted(range(3), [np.array([edge])])


def test_a_cell_complex_from_sorted_rows_is_whole():
    K = hf.CellComplex([(0, 1, 2, 3), (3, 4)])
    again = hf.CellComplex.from_sorted(K.nodes, [K.simplices(1), np.array(K.polygons)])
    assert (again.shape, bettis(again)) == ((5, 5, 1), [1, 0, 0])
    assert (again.boundary(2) != K.boundary(2)).nnz == 0

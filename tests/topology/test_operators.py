from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from scipy import linalg

import hodgeflow as hf
from support import literal
from support.synthetic import graphs, random_graph

K = hf.clique_complex(random_graph(11, 0.5, 4), max_order=3)


def test_weighted_node_laplacian_is_degree_minus_adjacency():
    weights = np.random.default_rng(0).uniform(1, 5, K.size(1))
    adjacency = abs(hf.flow_to_matrix(K, weights))
    np.testing.assert_allclose(
        hf.weighted_laplacian(K, 0, {1: weights}).toarray(),
        np.diag(adjacency.sum(axis=1)) - adjacency,
    )


@pytest.mark.parametrize("order", range(4))
def test_weights_keep_the_holes_and_the_orthogonality(order):
    rng = np.random.default_rng(order)
    weights = {k: rng.uniform(0.2, 5, K.size(k)) for k in range(4)}
    down, up, full = (
        hf.weighted_laplacian(K, order, weights, part).toarray() for part in ("down", "up", "full")
    )
    symmetric = hf.weighted_laplacian(K, order, weights, symmetric=True).toarray()
    np.testing.assert_allclose(down + up, full, atol=1e-12)
    np.testing.assert_allclose(down @ up, 0, atol=1e-10)
    np.testing.assert_allclose(symmetric, symmetric.T, atol=1e-12)
    np.testing.assert_allclose(
        np.sort(np.linalg.eigvals(full).real), np.linalg.eigvalsh(symmetric), atol=1e-9
    )
    assert K.size(order) - literal.rank(symmetric) == K.betti(order)
    assert (hf.weighted_laplacian(K, order, {}) != K.laplacian(order)).nnz == 0


def walk_on_oriented_edges(K):
    """Column-stochastic transitions from the walk's rules, and the map to net flows."""
    arcs = K.labels(1) + [edge[::-1] for edge in K.labels(1)]
    around = {arc: [t for t in K.labels(2) if set(arc) < set(t)] for arc in arcs}
    moves = np.zeros((len(arcs), len(arcs)))
    for column, (i, j) in enumerate(arcs):
        for options in ([a for a in arcs if a[0] == j], [a for a in arcs if a[1] == i]):
            odds = np.array([max(len(around[arc]), 1) for arc in options])
            moves[[arcs.index(arc) for arc in options], column] += odds / odds.sum() / 4
        against = [] if around[i, j] else [(i, j), (j, i)]
        for triangle in around[i, j]:
            (k,) = set(triangle) - {i, j}
            against += pairwise((j, i, k, j))
        for arc in against:
            moves[arcs.index(arc), column] += 1 / len(against) / 2
    return moves, np.hstack([np.eye(K.size(1)), -np.eye(K.size(1))])


def test_random_walk_laplacian_and_pagerank_follow_the_walk():
    K = hf.SimplicialComplex([(0, 1, 2), (1, 2, 3), (3, 4), (4, 0), (4, 5)], nodes=range(7))
    moves, net = walk_on_oriented_edges(K)
    np.testing.assert_allclose(moves.sum(axis=0), 1)
    np.testing.assert_allclose(net @ moves, -hf.random_walk_laplacian(K) @ net / 2, atol=1e-12)
    visits = 0.2 * np.linalg.inv(np.eye(len(moves)) - 0.8 * moves)
    expected = (net @ visits)[:, : K.size(1)].T
    found = 0.5 * hf.pagerank_flow(K, np.eye(K.size(1)), shift=2.5)
    np.testing.assert_allclose(found, expected, atol=1e-10)
    np.testing.assert_allclose(0.5 * hf.edge_pagerank(K, 2.5), np.linalg.norm(expected, axis=1))


@given(graphs)
def test_normalised_spectra_and_the_dirac_square(adjacency):
    K = hf.clique_complex(adjacency[:9, :9], max_order=3)
    orders = range(len(K.shape))
    for order in orders:
        for matrix in (
            hf.random_walk_laplacian(K, order, symmetric=True),
            hf.normalized_laplacian(K, order),
        ):
            values = np.linalg.eigvalsh(matrix.toarray())
            assert values[0] > -1e-12 and values[-1] < 1 + 1e-12
            assert (values < 1e-10).sum() == K.betti(order)
    square = (hf.dirac(K) @ hf.dirac(K)).toarray()
    assert (square == linalg.block_diag(*(K.laplacian(k).toarray() for k in orders))).all()


def test_line_graph_equals_networkxs():
    nx = pytest.importorskip("networkx")
    expected, line = nx.line_graph(nx.Graph(K.labels(1))), hf.line_graph(K)
    assert list(line.nodes) == K.labels(1)
    links = {tuple(sorted(tuple(sorted(edge)) for edge in link)) for link in expected.edges}
    assert set(line.labels(1)) == links


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hf.weighted_laplacian(K, 1, {1: np.zeros(K.size(1))}), "positive"),
        (lambda: hf.weighted_laplacian(K, 1, {2: [1.0]}), "triangles"),
        (lambda: hf.random_walk_laplacian(K, part="lower"), "part must be"),
        (lambda: hf.neighbours(K, part="full"), "part must be"),
        (lambda: hf.edge_pagerank(K, shift=0), "above 0"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()

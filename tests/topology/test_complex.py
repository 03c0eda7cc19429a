import pickle

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from scipy import sparse

import hodgeflow as hf
from support import literal
from support.synthetic import graphs, random_graph


@given(graphs)
def test_cliques_boundaries_and_betti_numbers_match_brute_force(adjacency):
    K = hf.clique_complex(adjacency, max_order=3)
    cliques = [literal.cliques(adjacency, size) for size in (1, 2, 3, 4)]
    ranks = [0]
    for order in (1, 2, 3):
        expected = literal.boundary(cliques[order - 1], cliques[order])
        assert K.labels(order) == cliques[order]
        assert_array_equal(K.boundary(order).toarray(), expected)
        assert not (K.boundary(order - 1) @ K.boundary(order)).toarray().any()
        ranks.append(literal.rank(expected))
    ranks.append(0)
    assert [K.betti(k) for k in range(4)] == [
        len(cliques[k]) - ranks[k] - ranks[k + 1] for k in range(4)
    ]


@pytest.mark.parametrize("density", [0.12, 0.18, 0.22, 0.26, 0.3])
def test_ranks_where_propagation_gets_stuck(density):
    K = hf.clique_complex(random_graph(70, density, seed=1))
    boundary, reduction = K.boundary(2).toarray(), K.reduction(2)
    assert K.rank(2) == literal.rank(boundary)
    assert literal.rank(boundary[:, reduction.columns]) == K.rank(2)
    assert literal.rank(boundary[reduction.rows]) == len(reduction.rows) == K.rank(2)


def test_the_projective_plane_has_no_hole_over_the_reals():
    faces = ["123", "134", "145", "156", "126", "235", "346", "245", "356", "246"]
    K = hf.SimplicialComplex([tuple(face) for face in faces])
    assert [K.betti(k) for k in range(3)] == [1, 0, 0]


def test_laplacians():
    adjacency = random_graph(12, 0.5, seed=0)
    K, (B1, B2) = hf.clique_complex(adjacency), literal.boundaries(adjacency)
    assert_array_equal(K.laplacian(0).toarray(), np.diag(adjacency.sum(axis=0)) - adjacency)
    assert_array_equal(K.laplacian(1, part="down").toarray(), B1.T @ B1)
    assert_array_equal(K.laplacian(1, part="up").toarray(), B2 @ B2.T)
    assert_array_equal(K.laplacian(1).toarray(), B1.T @ B1 + B2 @ B2.T)


@pytest.mark.parametrize("labels", [(7, 10**15, 10**18, 2**70), ("V1", "a b", "c", "é")])
def test_labels_may_be_large_unordered_or_text(labels):
    a, b, c, d = labels
    K = hf.SimplicialComplex([(d, c), (c, a, b)])
    assert K.nodes == labels
    assert K.simplices(1).tolist() == [[0, 1], [0, 2], [1, 2], [2, 3]]


def test_a_value_given_against_the_orientation_changes_sign():
    K = hf.SimplicialComplex([(0, 1, 2)])
    assert K.signal({(1, 0): 2, (1, 2): 3}).tolist() == [-2, 0, 3]
    assert K.signal({(1, 0, 2): 5}).tolist() == [-5]
    assert K.signal({(1, 2, 0): 5}).tolist() == [5]


def test_isolated_nodes_and_components():
    K = hf.SimplicialComplex([(0, 1, 2), (4, 5), (5, 6), (4, 6)], nodes=range(8))
    assert (K.shape, K.betti(0), K.betti(1)) == ((8, 6, 1), 4, 1)


def test_sparse_and_dense_adjacency_agree():
    adjacency = random_graph(30, 0.3, seed=2)
    K = hf.clique_complex(sparse.coo_array(adjacency))
    assert K.labels(2) == literal.cliques(adjacency, 3)


def test_a_used_complex_can_be_pickled():
    K = hf.SimplicialComplex([(0, 1, 2)])
    hf.decompose(K, [1, 2, 3])
    assert pickle.loads(pickle.dumps(K)).labels(2) == [(0, 1, 2)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hf.SimplicialComplex([(1, 1)]), "distinct"),
        (lambda: hf.SimplicialComplex([(1, "a")]), "cannot be sorted"),
        (lambda: hf.SimplicialComplex([(1, 2)], nodes=[1]), "not a node"),
        (lambda: hf.SimplicialComplex([(0, 1), (1, 2)]).signal({(0, 2): 1}), "not in the complex"),
        (lambda: hf.SimplicialComplex([(0, 1)]).signal({(0, 1): 1, (1, 0): 1}), "twice"),
        (lambda: hf.SimplicialComplex([(0, 1)]).laplacian(1, "upper"), "'up'"),
        (lambda: hf.clique_complex(np.triu(np.ones((3, 3)))), "not symmetric"),
        (lambda: hf.clique_complex(np.ones((2, 3))), "square"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()

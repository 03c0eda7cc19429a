from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import hodgeflow as hf
from hodgeflow.signals import spectrum
from hodgeflow.topology.subspaces import holes_dominate
from support import literal
from support.synthetic import graphs, random_graph, spatial_connectome


def three(parts):
    return parts.gradient, parts.curl, parts.harmonic


def test_worked_example_of_yang_et_al_2022():
    K = hf.SimplicialComplex([(1, 2, 3), (1, 3, 4), (5, 6, 7), (3, 6), (4, 5)])
    parts = hf.decompose(K, [0.03, 0.5, 2.38, 0.88, -0.53, -0.52, 1.08, 0.47, -1.17, 0.09])
    expected = [
        [0.25, 1.34, 1.32, 1.10, -0.02, 0.03, 0.53, -0.47, -0.78, -0.30],
        [-0.15, -0.70, 0.85, -0.15, -0.85, 0, 0, 0.58, -0.58, 0.58],
        [-0.07, -0.14, 0.21, -0.07, 0.34, -0.55, 0.55, 0.37, 0.18, -0.18],
    ]
    assert_allclose(three(parts), expected, atol=0.005)  # the table has two decimals


@given(graphs, st.sampled_from([0, 1, 2]), st.sampled_from([1e-9, 1.0, 1e9]))
def test_parts_match_dense_projections_are_orthogonal_and_sum(adjacency, order, scale):
    K = hf.clique_complex(adjacency, max_order=3)
    flow = np.random.default_rng(0).normal(size=(3, K.size(order)))
    parts = np.array(three(hf.decompose(K, flow * scale, order))) / scale
    down, up = K.boundary(order).toarray(), K.boundary(order + 1).toarray()
    assert_allclose(parts, literal.parts(down, up, flow), atol=1e-9)
    assert_allclose(parts.sum(axis=0), flow, atol=1e-9)
    for a, b in combinations(parts, 2):
        assert_allclose(a @ b.T, 0, atol=1e-9)


def test_a_thousand_holes():
    K = hf.clique_complex(random_graph(260, 0.05, seed=0))
    assert holes_dominate(K)
    assert K.rank(2) > 0
    series = np.random.default_rng(0).normal(size=(20, 260))
    flow = literal.lead_lag(K.labels(1), series)
    expected = literal.parts(K.boundary(1).toarray(), K.boundary(2).toarray(), flow)
    assert_allclose(three(hf.decompose(K, flow)), expected, atol=1e-9)
    assert_allclose(three(hf.lead_lag_energy(K, series)), np.square(expected).sum((1, 2)), 1e-9)


def test_divergence_and_curl_keep_leading_axes():
    adjacency = random_graph(10, 0.6, seed=0)
    K, (B1, B2) = hf.clique_complex(adjacency), literal.boundaries(adjacency)
    flow = np.random.default_rng(0).normal(size=(2, 3, K.size(1)))
    assert_allclose(hf.divergence(K, flow), flow @ B1.T, atol=1e-12)
    assert_allclose(hf.curl(K, flow), flow @ B2, atol=1e-12)
    with pytest.raises(ValueError, match="last axis"):
        hf.divergence(K, flow[0].T)


def test_a_ring_of_300_has_one_harmonic_mode_and_no_curl():
    K = hf.SimplicialComplex([(i, (i + 1) % 300) for i in range(300)])
    around = K.signal({(i, (i + 1) % 300): 1 for i in range(300)})
    basis, parts = hf.eigenbasis(K), hf.decompose(K, around)
    assert basis.kinds.tolist() == ["harmonic"] + ["gradient"] * 299
    assert_allclose(
        basis.values, np.sort(2 - 2 * np.cos(2 * np.pi * np.arange(300) / 300)), atol=1e-9
    )
    assert_allclose(parts.harmonic, around, atol=1e-9)
    assert not parts.curl.any()


def check_modes(K, basis, order=1):
    U = basis.vectors
    assert_allclose(U.T @ U, np.eye(U.shape[1]), atol=1e-9)
    for part, kind in [("down", "gradient"), ("up", "curl")]:
        assert_allclose(
            K.laplacian(order, part) @ U, U * basis.values * (basis.kinds == kind), atol=1e-8
        )


def test_k4_shares_one_eigenvalue_between_kinds_without_mixing_them():
    K = hf.clique_complex(np.ones((4, 4)))
    basis = hf.eigenbasis(K)
    assert_allclose(basis.values, 4)
    assert basis.kinds.tolist() == ["gradient"] * 3 + ["curl"] * 3
    check_modes(K, basis)


@given(graphs, st.sampled_from([0, 1, 2]))
def test_eigenbasis_matches_the_dense_spectrum(adjacency, order):
    K = hf.clique_complex(adjacency, max_order=3)
    basis = hf.eigenbasis(K, order)
    assert basis.complete
    assert_allclose(
        np.sort(basis.values), np.linalg.eigvalsh(K.laplacian(order).toarray()), atol=1e-9
    )
    check_modes(K, basis, order)


def test_a_large_complex_gets_the_ends_of_its_curl_spectrum_and_says_so(monkeypatch):
    K = hf.clique_complex(literal.strongest(spatial_connectome(70)[0], 0.15))
    full = hf.eigenbasis(K)
    monkeypatch.setattr(spectrum, "DENSE_LIMIT", 100)
    with pytest.warns(hf.HodgeflowWarning, match="10 lowest"):
        ends = hf.eigenbasis(K)
    curl = full.values[full.kinds == "curl"]
    assert not ends.complete
    assert_allclose(ends.values[ends.kinds == "curl"], np.r_[curl[:10], curl[-10:]], rtol=1e-9)
    assert_allclose(ends.vectors[:, -1], full.vectors[:, -1], atol=1e-7)  # the same sign too
    check_modes(K, ends)

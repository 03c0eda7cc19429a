"""Weighted decompositions and modes, against dense linear algebra."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hodgeflow as hf
from hodgeflow.signals.dynamics import energy_by_mode
from hodgeflow.topology import subspaces

KINDS = ("gradient", "curl", "harmonic")


def random_complex(nodes, density, max_order=2):
    upper = np.triu(np.random.default_rng(0).random((nodes, nodes)) < density, 1)
    return hf.clique_complex(upper | upper.T, max_order)


COMPLEXES = {
    "dense": random_complex(18, 0.5),
    "many holes": random_complex(40, 0.16),
    "apart": hf.SimplicialComplex([(0, 1, 2), (2, 3), (3, 0), (4, 5, 6), (7, 8)], range(10)),
    "no triangle": random_complex(12, 0.4, 1),
}


def draw(K, decades=2, order=1):
    rng = np.random.default_rng(1)
    weights = 10 ** (decades * rng.permutation(np.linspace(0, 1, K.size(order))))
    return rng.standard_normal(K.size(order)), weights


def textbook(K, flow, w, order=1):
    """Weighted least squares on the columns of B1ᵀ, and on those of W⁻¹ B2."""
    root, parts = np.sqrt(w), []
    for columns in (K.boundary(order).T.toarray(), K.boundary(order + 1).toarray() / w[:, None]):
        parts.append(columns @ np.linalg.lstsq(root[:, None] * columns, root * flow, 1e-11)[0])
    return [*parts, flow - sum(parts)]


@pytest.mark.parametrize("decades", [1, 6, 8.99])
@pytest.mark.parametrize("name", COMPLEXES)
def test_parts_and_potentials_are_those_of_weighted_least_squares(name, decades):
    K = COMPLEXES[name]
    flow, w = draw(K, decades)
    parts = np.array([*vars(hf.decompose(K, flow, weights=w)).values()])
    close = 1e-9 if decades <= 6 else 1e-6
    assert_allclose(parts, textbook(K, flow, w), atol=close)
    assert_allclose(parts.sum(axis=0), flow, atol=close)
    products = (parts * w) @ parts.T / (w @ flow**2)
    assert_allclose(products - np.diag(products.diagonal()), 0, atol=1e-12)
    found, B1 = hf.potentials(K, flow, weights=w), K.boundary(1).toarray()
    assert_allclose(B1.T @ found.lower, parts[0], atol=close)
    assert_allclose(K.boundary(2) @ found.upper / w, parts[1], atol=100 * close)
    least = np.linalg.lstsq((B1 * np.sqrt(w)).T, np.sqrt(w) * flow, 1e-11)[0]
    assert_allclose(found.lower, least, atol=close)


def test_solving_for_the_curl_part_gives_the_same(monkeypatch):
    K = COMPLEXES["many holes"]
    assert K.betti(1) > subspaces._FEW_HOLES and K.rank(2)
    monkeypatch.setattr("hodgeflow.signals.decomposition.holes_dominate", lambda *_: True)
    flow, w = draw(K, 6)
    parts = [*vars(hf.decompose(K, flow, weights=w)).values()]
    assert_allclose(parts, textbook(K, flow, w), atol=1e-9)


@pytest.mark.parametrize("order", [0, 2])
def test_other_orders(order):
    K = random_complex(14, 0.6, 3)
    flow, w = draw(K, order=order)
    parts = [*vars(hf.decompose(K, flow, order, weights=w)).values()]
    assert_allclose(parts, textbook(K, flow, w, order), atol=1e-10)


def test_ones_change_no_bit_and_the_unit_changes_no_part():
    K = COMPLEXES["many holes"]
    flow, w = draw(K)
    flows = np.stack([flow, flow[::-1]])
    plain = hf.decompose(K, flows), hf.potentials(K, flows), hf.eigenbasis(K).vectors
    for unit in (1e-150, 3, 1e150):
        for kind, part in vars(hf.decompose(K, flows, weights=unit * w)).items():
            assert_allclose(part[0], textbook(K, flow, w)[KINDS.index(kind)], atol=1e-10)
    ones = np.ones(len(w))
    assert_array_equal(hf.decompose(K, flows, weights=ones).curl, plain[0].curl)
    assert_array_equal(hf.potentials(K, flows, weights=ones).upper, plain[1].upper)
    assert_array_equal(hf.eigenbasis(K, weights=ones).vectors, plain[2])


def test_labels_and_the_order_of_nodes_change_nothing():
    K = COMPLEXES["dense"]
    flow, w = draw(K, 6)
    edges = pd.MultiIndex.from_tuples(K.labels(1))
    other = hf.SimplicialComplex([*K.labels(1), *K.labels(2)], K.nodes[::-1])
    given = {"flow": pd.Series(flow, edges), "weights": pd.Series(w, edges).iloc[::-1]}
    lower = hf.potentials(K, flow, weights=w).lower
    assert_allclose(hf.potentials(other, **given).lower[::-1], lower, atol=1e-9)
    assert_allclose(
        hf.eigenbasis(other, weights=given["weights"]).values,
        hf.eigenbasis(K, weights=w).values,
        rtol=1e-7,
    )
    with pytest.raises(ValueError, match="weights"):
        hf.decompose(K, flow, weights=given["weights"].iloc[1:])


@pytest.mark.parametrize(
    "weights", [[1, 0, 1], [1, -1, 1], [1, np.nan, 1], [1, 1], 2, np.ones((3, 3)), [1, 1, 1e10]]
)
def test_bad_weights_are_refused(weights):
    K = hf.SimplicialComplex([(0, 1, 2)])
    with pytest.raises(ValueError, match="weights"):
        hf.decompose(K, [1.0, 2.0, 3.0], weights=weights)
    with pytest.raises(ValueError, match="weights"):
        hf.eigenbasis(K, weights=weights)


@pytest.mark.parametrize("decades", [1, 6])
@pytest.mark.parametrize("name", COMPLEXES)
def test_modes_are_orthonormal_eigenvectors_that_give_the_parts(name, decades):
    K = COMPLEXES[name]
    flow, w = draw(K, decades)
    basis, (B1, B2) = hf.eigenbasis(K, weights=w), (K.boundary(k).toarray() for k in (1, 2))
    U, laplacian = basis.vectors, B1.T @ B1 * w + B2 @ B2.T / w[:, None]
    assert_allclose(hf.weighted_laplacian(K, 1, {1: w}).toarray(), laplacian)
    assert_allclose(U.T * w @ U, np.eye(len(w)), atol=1e-8)
    assert_allclose(laplacian @ U, U * basis.values, atol=1e-8 * w.max())
    assert np.sum(hf.fourier(basis, flow) ** 2) == pytest.approx(w @ flow**2)
    for kind, part in zip(KINDS, textbook(K, flow, w), strict=True):
        assert_allclose(hf.spectral_filter(basis, flow, 1.0 * (basis.kinds == kind)), part, 0, 1e-6)
    others = U[:, basis.kinds != "gradient"]
    assert (others.max(axis=0) >= -others.min(axis=0) * (1 - 1e-7)).all()


@pytest.mark.parametrize("case", ["dense", "many holes", "repeated", "constant"])
def test_the_ends_of_the_curl_spectrum_are_those_of_the_whole(case):
    K = COMPLEXES.get(case) or hf.SimplicialComplex(np.arange(90).reshape(30, 3).tolist())
    w = {"repeated": np.repeat(1 + np.arange(30) // 5, 3), "constant": np.full(90, 2)}.get(case)
    w = draw(K, 6)[1] if w is None else w
    whole, ends = (hf.eigenbasis(K, curl_ends=n, weights=w) for n in (None, 4))
    values, U = ends.values[ends.kinds == "curl"], ends.vectors[:, ends.kinds == "curl"]
    assert_allclose(values, whole.values[whole.kinds == "curl"][np.r_[:4, -4:0]], rtol=1e-7)
    assert_allclose(ends.vectors.T * w @ ends.vectors, np.eye(len(ends.values)), atol=1e-7)
    assert_allclose(np.sum(hf.curl(K, U.T) ** 2, axis=1), values, rtol=1e-7)


def test_what_takes_a_basis_honours_its_weights_or_refuses():
    K = COMPLEXES["dense"]
    flow, w = draw(K)
    basis = hf.eigenbasis(K, weights=w)
    frame = hf.hodgelets(basis)
    assert_allclose(frame.inverse(frame.transform(flow)), flow, atol=1e-9)
    assert np.sum(frame.transform(flow) ** 2 * w) == pytest.approx(w @ flow**2)
    truth, known = hf.gradient(K, flow[: K.size(0)]), np.arange(len(w)) % 4 > 0
    for unit in (1e-9, 1e9):
        found = hf.gaussian_process(hf.eigenbasis(K, weights=unit * w), truth, known)
        assert_allclose(found.mean, truth, atol=0.01)
    with pytest.raises(ValueError, match="has weights"):
        energy_by_mode(K, basis, np.random.default_rng(0).standard_normal((50, K.size(0))))

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import hodgeflow as hf
from support import literal
from support.synthetic import graphs, random_graph

K = hf.clique_complex(random_graph(20, 0.3, 2))
BASIS = hf.eigenbasis(K)
B1, B2 = literal.boundaries(random_graph(20, 0.3, 2))
DOWN, UP = B1.T @ B1, B2 @ B2.T
FLOWS = np.random.default_rng(0).normal(size=(3, K.size(1)))
KINDS = ("gradient", "curl", "harmonic")


def test_fourier_round_trip_and_energy_by_kind():
    spectrum = hf.fourier(BASIS, FLOWS)
    np.testing.assert_allclose(hf.inverse_fourier(BASIS, spectrum), FLOWS, atol=1e-12)
    for kind, part in zip(KINDS, literal.parts(B1, B2, FLOWS), strict=True):
        assert part.any()
        np.testing.assert_allclose((spectrum[:, BASIS.kinds == kind] ** 2).sum(), (part**2).sum())
    np.testing.assert_allclose(hf.variation(K, BASIS.vectors.T), BASIS.values, atol=1e-12)


@given(graphs, st.integers(0, 3), st.integers(0, 4), st.integers(0, 4))
def test_filtering_by_shifts_equals_multiplying_in_the_fourier_domain(adjacency, order, m, n):
    K = hf.clique_complex(adjacency[:9, :9], max_order=3)
    rng = np.random.default_rng(m + 5 * n)
    down, up, x = rng.normal(size=m), rng.normal(size=n), rng.normal(size=(2, K.size(order)))
    H, basis = hf.polynomial_filter(K, 0.7, down, up, order), hf.eigenbasis(K, order)
    gains = H.response(basis.values, basis.kinds)
    np.testing.assert_allclose(H(x), hf.spectral_filter(basis, x, gains), atol=1e-8)
    dense = 0.7 * np.eye(K.size(order))
    for part, coefficients in (("down", down), ("up", up)):
        for power, coefficient in enumerate(coefficients, 1):
            dense += coefficient * np.linalg.matrix_power(K.laplacian(order, part).toarray(), power)
    np.testing.assert_allclose(H(x), x @ dense, atol=1e-8)


@pytest.mark.parametrize(
    "design",
    [
        lambda *gains: hf.chebyshev_filter(K, *gains, degree=25),
        lambda *gains: hf.chebyshev_filter(K, *gains, degree=300),
        lambda *gains: hf.least_squares_filter(K, *gains, degree=25),
        lambda *gains: hf.least_squares_filter(K, *gains, degree=25, grid=np.linspace(0, 15, 200)),
    ],
)
def test_designs_reproduce_the_heat_kernel(design):
    H = design(lambda x: np.exp(-x), lambda x: np.exp(-0.3 * x), 1)
    np.testing.assert_allclose(H(FLOWS), FLOWS @ linalg.expm(-DOWN - 0.3 * UP), atol=1e-8)


def test_least_squares_is_exact_at_the_number_of_distinct_frequencies():
    K = hf.SimplicialComplex([(1, 2, 3), (1, 3, 4), (5, 6, 7), (3, 6), (4, 5)])
    flow = np.arange(10.0)
    errors = [
        np.abs(hf.least_squares_filter(K, 1, 0, 0, degree=n)(flow) - hf.decompose(K, flow).gradient)
        for n in (5, 6)
    ]
    assert errors[0].max() > 1e-3 and errors[1].max() < 1e-9


@pytest.mark.parametrize("tolerance", [1e-2, 1e-9])
def test_components_by_shifts(tolerance):
    for kind, part in zip(KINDS, literal.parts(B1, B2, FLOWS), strict=True):
        H = hf.component_filter(K, kind, tolerance)
        assert np.linalg.norm(H(FLOWS) - part) <= tolerance * np.linalg.norm(FLOWS)
        gains = H.response(BASIS.values, BASIS.kinds)
        assert tolerance / 100 < np.abs(gains - (BASIS.kinds == kind)).max() <= tolerance


@pytest.mark.parametrize("degree", [60, 400])
def test_a_step_needs_the_lowest_frequency(degree):
    lowest = BASIS.values[BASIS.kinds == "gradient"].min()
    H = hf.chebyshev_filter(K, 1, 0, 0, degree=degree, lowest=lowest)
    np.testing.assert_allclose(H(FLOWS), literal.parts(B1, B2, FLOWS)[0], atol=1e-8)


def test_designs_on_a_graph_without_triangles():
    ring = hf.SimplicialComplex([(i, (i + 1) % 60) for i in range(60)])
    flow = np.random.default_rng(0).normal(size=60)
    heat = flow @ linalg.expm(-ring.laplacian(1).toarray())
    for design in (hf.chebyshev_filter, hf.least_squares_filter):
        H = design(ring, lambda x: np.exp(-x), 0, 1, degree=20)
        np.testing.assert_allclose(H(flow), heat, atol=1e-9)
    found = hf.component_filter(ring, "harmonic")(flow)
    np.testing.assert_allclose(found, hf.decompose(ring, flow).harmonic, atol=1e-5)


@pytest.mark.parametrize("scales", [1, 2, 5])
@pytest.mark.parametrize("K", [K, hf.clique_complex(np.ones((4, 4)))], ids=["random", "K4"])
def test_hodgelets_are_a_tight_frame_of_pure_kinds(K, scales):
    frame = hf.hodgelets(hf.eigenbasis(K), scales)
    flow = FLOWS[0, : K.size(1)]
    bands = frame.transform(flow)
    np.testing.assert_allclose((bands**2).sum(), flow @ flow)
    np.testing.assert_allclose(frame.inverse(bands), flow, atol=1e-12)
    for kind, band in zip(frame.kinds, bands, strict=True):
        np.testing.assert_allclose(getattr(hf.decompose(K, band), kind), band, atol=1e-12)


def test_hodgelets_narrow_with_frequency():
    mesh, points = hf.regular_mesh(11, 11)
    middles = points[mesh.simplices(1)].mean(axis=1)
    edge = np.linalg.norm(middles, axis=1).argmin()
    frame = hf.hodgelets(hf.eigenbasis(mesh))
    energy = frame.transform(np.eye(mesh.size(1))[edge]) ** 2
    reach = energy @ np.linalg.norm(middles - middles[edge], axis=1) / energy.sum(axis=1)
    for kind in ("gradient", "curl"):
        assert (np.diff(reach[frame.kinds == kind][1:]) < 0).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hf.spectral_filter(hf.eigenbasis(K, curl_ends=1), FLOWS, 1), "last axis"),
        (lambda: hf.hodgelets(hf.eigenbasis(K, curl_ends=1)), "lacks the middle"),
        (lambda: hf.fourier(BASIS, FLOWS.T), "last axis"),
        (lambda: hf.polynomial_filter(K, down=np.eye(2)), "each power"),
        (lambda: hf.component_filter(K, "solenoidal"), "kind must be"),
        (lambda: hf.polynomial_filter(K).response([1], "down"), "kinds must be"),
        (lambda: hf.chebyshev_filter(K, 1, 0, 0, degree=0), "degree"),
        (lambda: hf.chebyshev_filter(K, 1, 0, 0, lowest=100), "lowest must"),
        (lambda: hf.chebyshev_filter(K, np.floor, 0, 0, degree=400, lowest=1), "swamp"),
        (lambda: hf.least_squares_filter(K, 1, 0, 0, grid=[0, 1]), "grid must reach"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()

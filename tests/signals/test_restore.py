import numpy as np
import pytest
from scipy import optimize

import hodgeflow as hf

K, _ = hf.regular_mesh(9, 8, holes=[(0, 0, 1.1)])
B1, B2 = K.boundary(1).toarray(), K.boundary(2).toarray()
E = K.size(1)
FLOWS = np.random.default_rng(0).normal(size=(2, E))
KNOWN = np.random.default_rng(1).random(E) < 0.75


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_denoise_solves_its_system(scale):
    expected = np.linalg.solve(np.eye(E) + 3 * B1.T @ B1 + 0.5 * B2 @ B2.T, FLOWS.T).T
    np.testing.assert_allclose(hf.denoise(K, scale * FLOWS, 3, 0.5) / scale, expected, atol=1e-10)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_trend_filter_equals_an_active_set_solution(scale):
    D = np.vstack([0.4 * B1, 0.2 * B2.T])
    dual = optimize.lsq_linear(D.T, FLOWS[0], (-1, 1), method="bvls", tol=1e-14).x
    found = hf.trend_filter(K, scale * FLOWS[0], 0.4 * scale, 0.2 * scale) / scale
    np.testing.assert_allclose(found, FLOWS[0] - D.T @ dual, atol=1e-5)


def test_a_heavy_penalty_on_divergence_removes_the_gradient_part():
    expected = FLOWS - hf.decompose(K, FLOWS).gradient
    np.testing.assert_allclose(hf.trend_filter(K, FLOWS, 100, 0), expected, atol=1e-5)
    np.testing.assert_allclose(hf.denoise(K, FLOWS, 1e8, 0), expected, atol=1e-5)


@pytest.mark.filterwarnings("error")
def test_interpolation_recovers_a_harmonic_flow_and_leaves_its_input_alone():
    truth = hf.decompose(K, FLOWS).harmonic
    gappy = np.where(KNOWN, truth, np.nan)
    np.testing.assert_allclose(hf.interpolate(K, gappy, KNOWN), truth, atol=1e-10)
    assert np.isnan(gappy).any()
    np.testing.assert_array_equal(hf.interpolate(K, FLOWS, np.ones(E, bool)), FLOWS)


def test_interpolation_is_the_dense_least_squares_solution():
    D = np.vstack([2 * B1, B2.T])
    expected = np.linalg.lstsq(D[:, ~KNOWN], -D[:, KNOWN] @ FLOWS[0, KNOWN])[0]
    np.testing.assert_allclose(hf.interpolate(K, FLOWS[0], KNOWN, 4, 1)[~KNOWN], expected)


def test_an_unobserved_cycle_is_reported():
    K = hf.SimplicialComplex([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)])
    with pytest.warns(hf.HodgeflowWarning, match="do not settle 3 of the 4"):
        hf.interpolate(K, np.ones(5), np.arange(5) == 4)


@pytest.mark.parametrize("smoothness", [2, np.inf])
def test_gaussian_process_finds_the_kind_the_noise_and_honest_errors(smoothness):
    basis, rng = hf.eigenbasis(K), np.random.default_rng(3)
    decay = (1 + 3 * basis.values) ** -2 if smoothness == 2 else np.exp(-basis.values)
    sd = 10 * (basis.kinds == "curl") * np.sqrt(decay)
    truth = hf.inverse_fourier(basis, sd * rng.normal(size=E))
    noisy = np.where(KNOWN, truth + 0.3 * rng.normal(size=E), np.nan)
    fit = hf.gaussian_process(basis, noisy, KNOWN, smoothness)
    assert fit.variances[basis.kinds == "gradient"].sum() < 0.01 * fit.variances.sum()
    assert 0.2 < fit.noise < 0.4
    assert np.linalg.norm((fit.mean - truth)[~KNOWN]) < 0.25 * np.linalg.norm(truth[~KNOWN])
    assert 0.7 < np.std((fit.mean - truth) / fit.sd) < 1.4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hf.denoise(K, FLOWS, -1), "zero or more"),
        (lambda: hf.interpolate(K, FLOWS, np.arange(E)), "booleans"),
        (lambda: hf.interpolate(K, FLOWS * np.nan, KNOWN), "NaN"),
        (lambda: hf.gaussian_process(hf.eigenbasis(K), FLOWS, KNOWN), "single one"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()

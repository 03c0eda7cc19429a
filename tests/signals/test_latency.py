from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hodgeflow as hf
from hodgeflow.signals.timing.cross_correlation import cross_correlation, interpolate, mean_lead
from hodgeflow.signals.timing.latency import edge_correlations, template
from hodgeflow.signals.timing.potential import (
    common_zero,
    laplacian_solve,
    potential,
    weighted_potential,
)
from support import experiments, literal, simulate
from support.synthetic import delayed_copies

K = simulate.brain().K
latency = partial(hf.latency, method="edges")
PLANTED = np.random.default_rng(1).permutation(np.linspace(-1, 1, 20))


def fit(cohort, tr=1.0):
    table = np.mean([edge_correlations(K, x, tr).table for x in cohort], axis=0)
    group = template(K, table, len(cohort), tr)
    return common_zero([latency(K, x, tr, group=group).seconds for x in cohort])


@pytest.mark.parametrize("tr", [0.72, 2.0])
@pytest.mark.parametrize("size", [0.2, 1.0, 2.5])
def test_planted_latencies_come_back_in_seconds_without_bias(tr, size):
    # Noise of 0.2 blurs a latency by 0.04 s in any method, too much for the smallest size.
    found = latency(K, delayed_copies(size * PLANTED, 1200, tr, 0.2 * min(size, 1)), tr).seconds
    assert np.corrcoef(PLANTED, found)[0, 1] > 0.97
    assert np.polyfit(size * PLANTED, found, 1)[0] == pytest.approx(1, abs=0.025)


def test_weaker_coupling_does_not_shrink_a_subjects_latencies():
    noises = [0.2] * 6 + [1.0] * 6
    found = fit([delayed_copies(PLANTED, 1200, noise=n, seed=s) for s, n in enumerate(noises)])
    assert np.polyfit(PLANTED, found[6:].mean(axis=0), 1)[0] == pytest.approx(1, abs=0.07)


def test_an_uncoupled_region_has_no_latency_and_an_anticorrelated_one_keeps_its_own():
    cohort = [delayed_copies(PLANTED, seed=seed) for seed in range(6)]
    for seed, x in enumerate(cohort):
        x[:, 3] = delayed_copies([0], seed=100 + seed)[:, 0]
        x[:, 5] *= -1
    found = fit(cohort)
    assert np.isnan(found[:, 3]).all()
    others = np.delete(PLANTED, 3)
    assert_allclose(np.delete(found, 3, axis=1).mean(axis=0), others - others.mean(), atol=0.06)


def test_censored_frames_and_seams_play_no_part():
    rng = np.random.default_rng(0)
    x, keep, runs = delayed_copies(PLANTED), simulate.censoring(rng, 600), np.arange(600) // 300
    plain = latency(K, x, 1.0, keep=keep, runs=runs)
    spoiled = np.roll(np.where(keep[:, None], x, 50), 300, axis=0)
    swapped = latency(K, spoiled, 1.0, keep=np.roll(keep, 300), runs=runs)
    assert_allclose(swapped.seconds, plain.seconds, atol=1e-6)
    assert_allclose(plain.seconds, PLANTED, atol=0.15)


def test_the_order_of_the_regions_does_not_matter():
    order, x = np.random.default_rng(0).permutation(20), delayed_copies(PLANTED, noise=0.8)
    shuffled = hf.clique_complex(K.laplacian(0).toarray()[np.ix_(order, order)])
    assert_allclose(
        latency(shuffled, x[:, order], 1.0).seconds, latency(K, x, 1.0).seconds[order], atol=1e-6
    )


def test_too_little_data_or_a_separate_component_gives_no_latency():
    assert np.isnan(latency(K, delayed_copies(PLANTED)[:10], 1.0).seconds).all()
    apart = hf.SimplicialComplex([(0, 1), (2, 3, 4), (5,)])
    found = latency(apart, delayed_copies([0, 0, -1, 0, 1, 0]), 1.0).seconds
    assert_allclose(found, [np.nan, np.nan, -1, 0, 1, np.nan], atol=0.1)
    with pytest.raises(ValueError, match="positive number of seconds"):
        latency(K, delayed_copies(PLANTED), 0)


def test_delays_alone_make_curl_and_come_back_in_an_uneven_brain():
    found = experiments.repeat(experiments.delays, 40, spread=1.5, weak=4, anticorrelated=3)
    assert found["p plain curl"] > 0.9
    assert found["r"] > 0.97 and found["slope"] == pytest.approx(1, abs=0.03)


def test_by_default_one_subject_gets_the_whitened_latencies():
    x = delayed_copies(PLANTED)
    found, cohort = hf.latency(K, x, 1.0, errors=True), hf.whitened_latency([x], 1.0)
    assert_allclose([found.seconds, found.se], [cohort.seconds[0], cohort.se[0]], atol=1e-9)
    assert_allclose(found.seconds, PLANTED, atol=0.15)
    with pytest.raises(ValueError, match="method must be"):
        hf.latency(K, x, 1.0, method="fast")


@pytest.mark.parametrize("method", ["whitened", "edges"])
def test_the_residual_is_the_flow_of_the_shifted_series(method):
    frames = np.arange(20) % 3
    x = delayed_copies(1.0 * frames, 3000, noise=0.05)
    shifted = np.column_stack([x[by : by + 2997, i] for i, by in enumerate(frames)])
    left = hf.latency(K, x, 1.0, method=method).residual
    assert_allclose(left, hf.mean_lead_lag(K, shifted), atol=0.005)
    assert np.abs(hf.mean_lead_lag(K, x)).max() > 0.2


def test_potential_and_lead_matrix_match_their_definitions():
    x = delayed_copies(PLANTED, 100)
    edges = K.simplices(1)
    flow = literal.lead_lag(edges, x, 2).mean(axis=0)
    assert_allclose(potential(K, flow), np.linalg.lstsq(K.boundary(1).toarray().T, flow)[0])
    every = [(i, j) for i in range(20) for j in range(20)]
    matrix = hf.lead_matrix(x, 2, scale="mean")
    assert_allclose(matrix.ravel(), literal.lead_lag(every, x, 2).mean(axis=0), atol=1e-12)
    assert_array_equal(matrix, -matrix.T)


def test_correlations_equal_those_of_each_lags_own_pairs():
    rng = np.random.default_rng(0)
    K = hf.SimplicialComplex([(0, 1), (0, 3), (2, 3)], nodes=range(5))
    series, keep, runs = rng.normal(size=(60, 5)), rng.random(60) > 0.3, np.arange(60) // 25
    table = cross_correlation(K, series, 4, keep, runs).table
    for lag in range(-4, 5):
        first = [t for t in range(60) if 0 <= t + lag < 60 and runs[t] == runs[t + lag]]
        first = np.array([t for t in first if keep[t] and keep[t + lag]])
        for edge, (i, j) in enumerate(K.simplices(1)):
            a, b = series[first, i], series[first + lag, j]
            assert table[edge, lag + 4] == pytest.approx(a @ b / np.sqrt((a @ a) * (b @ b)))
    assert cross_correlation(K, series, 25, keep, runs) is None


@pytest.mark.parametrize("frames", [4, 5, 21, 22, 23, 44, 45, 300])
def test_correlations_and_their_errors_hold_wherever_the_stretches_end(frames):
    K, lags = hf.SimplicialComplex([(0, 1)]), range(-3, 4)
    x = np.random.default_rng(frames).normal(size=(frames, 2))

    def r(i, j, lag):
        a, b = (x[max(-by, 0) : frames - max(by, 0), own] for by, own in ((lag, i), (-lag, j)))
        return a @ b / np.sqrt((a @ a) * (b @ b))

    found = cross_correlation(K, x, 3, np.ones(frames, bool), None)
    assert_allclose(found.table[0], [r(0, 1, lag) for lag in lags], atol=1e-12)
    spread = max(sum(r(0, 0, lag) * r(1, 1, lag) for lag in lags), 1)
    assert_allclose(found.error, np.sqrt(spread / frames))


@pytest.mark.parametrize("offsets", [(-1, 0, 1), (-9, 0, 9)])
def test_a_polynomial_is_interpolated_exactly(offsets):
    rng, polyval = np.random.default_rng(0), np.polynomial.polynomial.polyval
    terms, lags = rng.normal(size=(8, 5)), rng.uniform(-5, 5, 5)
    found = interpolate(polyval(np.arange(-20, 21) / 20, terms), lags, offsets)
    expected = [polyval((lags + by) / 20, terms, tensor=False) for by in offsets]
    assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("frames", [2, 30, 31])
def test_the_mean_lead_is_that_of_its_pairs(frames):
    x = np.random.default_rng(0).normal(size=(frames, 4))
    pairs = np.setdiff1d(np.arange(frames - 1), [3, 8, 9, 14])
    products = x[pairs].T @ x[pairs + 1] / len(pairs)
    assert_allclose(mean_lead(x, pairs), products - products.T, atol=1e-14)


@pytest.mark.parametrize("graph", ["random", "a flat region", "two parts", "a path"])
def test_a_large_weighted_potential_is_that_of_the_dense_system(graph):
    rng, count = np.random.default_rng(0), 400
    joined = np.eye(count, k=1) + (graph != "a path") * (rng.random((count, count)) < 0.03)
    tail, head = np.nonzero(np.triu(joined, 1))
    K = hf.SimplicialComplex(np.c_[tail, head].tolist(), nodes=range(count))
    cut = {"a flat region": tail == 0, "two parts": (tail < 99) & (head >= 99)}.get(graph, False)
    weights = np.where(cut, 0, rng.uniform(0.1, 1, len(tail)))
    flow, B = weights * rng.normal(size=len(tail)), K.boundary(1).toarray()
    laplacian = B * weights @ B.T
    expected = np.linalg.solve(laplacian + 1e-9 * laplacian.max() * np.eye(count), B @ flow)
    found = weighted_potential(K, weights, flow)
    assert_allclose((B.T @ found) * weights, (B.T @ expected) * weights, atol=1e-10)
    assert_allclose(found, expected, atol=1e-6)  # rounding over the ridge moves the constants
    if graph == "random":
        matrix = np.diag(laplacian.diagonal()) - laplacian
        assert_allclose(laplacian_solve(matrix, (B @ flow)[None])[0], expected, atol=1e-6)

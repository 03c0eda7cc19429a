import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import hodgeflow as hf
from support import literal
from support.synthetic import delayed_copies, graphs, random_graph


def noise(adjacency, frames=30):
    return np.random.default_rng(0).normal(size=(frames, len(adjacency)))


def energies(energy):
    return np.array([energy.gradient, energy.curl, energy.harmonic])


@given(graphs, st.integers(1, 3), st.sampled_from([1e-9, 1.0, 1e9]), st.booleans())
def test_matrix_free_formulas_match_the_literal_ones(adjacency, lag, scale, censor):
    K, x = hf.clique_complex(adjacency), noise(adjacency)
    pairs = np.array([0, 1, 5, 9, 26]) if censor else None
    flow = literal.lead_lag(literal.cliques(adjacency, 2), x, lag)[pairs if censor else slice(None)]
    expected = np.square(literal.parts(*literal.boundaries(adjacency), flow)).sum(axis=(1, 2))
    forward, backward = hf.lagged_correlation(K, x, lag, pairs)
    x = x * np.sqrt(scale)
    assert_allclose(hf.lead_lag(K, x, lag, pairs) / scale, flow, atol=1e-9)
    assert_allclose(hf.mean_lead_lag(K, x, lag, pairs) / scale, flow.mean(axis=0), atol=1e-9)
    assert_allclose(forward - backward, flow.mean(axis=0), atol=1e-9)
    energy = hf.lead_lag_energy(K, x, lag, pairs)
    assert_allclose(energies(energy) / scale**2, expected, rtol=1e-9, atol=1e-9)


def test_energies_keep_their_digits_on_a_very_smooth_signal():
    adjacency = random_graph(15, 0.4, seed=0)
    x = delayed_copies(np.zeros(15), frames=100_000, tr=0.001, noise=1)[:2000]
    flow = literal.lead_lag(literal.cliques(adjacency, 2), x)
    expected = np.square(literal.parts(*literal.boundaries(adjacency), flow)).sum(axis=(1, 2))
    assert_allclose(energies(hf.lead_lag_energy(hf.clique_complex(adjacency), x)), expected, 1e-9)


@given(graphs)
def test_reversing_time_negates_the_flow(adjacency):
    K, x = hf.clique_complex(adjacency), noise(adjacency)
    assert_allclose(hf.lead_lag(K, x[::-1])[::-1], -hf.lead_lag(K, x), atol=1e-12)


@given(graphs, st.integers(0, 100))
def test_shuffling_regions_changes_no_result(adjacency, seed):
    rng = np.random.default_rng(seed)
    x, networks = noise(adjacency), rng.integers(0, 4, len(adjacency))

    def results(order):
        K = hf.clique_complex(adjacency[np.ix_(order, order)])
        flow = hf.mean_lead_lag(K, x[:, order])
        triplets = hf.aggregate(K, hf.curl(K, flow), networks[order], 2, group_order=range(4))
        divergence = hf.divergence(K, flow)[np.argsort(order)]
        return np.r_[energies(hf.lead_lag_energy(K, x[:, order])), divergence, triplets.values]

    plain, shuffled = np.arange(len(adjacency)), rng.permutation(len(adjacency))
    assert_allclose(results(shuffled), results(plain), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("leader", range(5))
def test_a_planted_leader_has_negative_divergence(leader):
    K = hf.clique_complex(np.ones((5, 5)))
    x = delayed_copies(np.where(np.arange(5) == leader, 0, 1.5))
    divergence = hf.divergence(K, hf.mean_lead_lag(K, x))
    assert divergence[leader] < 0
    assert (np.delete(divergence, leader) > 0).all()


@pytest.mark.parametrize(("peaks", "sign"), [((0, 1, 2), 1), ((1, 2, 0), 1), ((0, 2, 1), -1)])
def test_a_planted_loop_has_the_right_sign_of_curl(peaks, sign):
    K = hf.SimplicialComplex([(0, 1, 2)])
    x = np.cos(0.2 * np.arange(200)[:, None] - 2 * np.pi * np.array(peaks) / 3)
    expected = sign * 3 * np.sin(0.2) * np.sin(2 * np.pi / 3)
    assert_allclose(hf.curl(K, hf.lead_lag(K, x)), expected)
    assert hf.lead_lag_energy(K, x).curl_share == pytest.approx(1)


def test_pairs_may_span_a_censored_frame_but_never_a_seam():
    keep, runs = [1, 0, 1, 1, 1, 1, 1, 1], [0, 0, 0, 0, 1, 0, 0, 0]
    assert hf.frame_pairs(keep, lag=2, runs=runs).tolist() == [0, 5]


def test_triplets_are_signed_by_parity_and_skip_repeated_or_missing_networks():
    K = hf.SimplicialComplex([(0, 1, 2), (3, 4, 5), (0, 1, 4), (0, 1, 6)])
    curl = K.signal({(0, 1, 2): 1, (3, 4, 5): 5, (0, 1, 4): 100, (0, 1, 6): 1000})
    result = hf.aggregate(K, curl, ["V", "S", "D", "S", "V", "D", None], order=2)
    assert (result.groups, result.counts.tolist()) == ([("V", "S", "D")], [2])
    assert result.values.tolist() == [(1 - 5) / 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.ones((3, 10)),), "3 nodes"),
        ((np.ones((1, 3)),), "frames"),
        ((np.ones((5, 3)), 0), "lag"),
        ((np.full((5, 3), np.nan),), "NaN"),
        ((np.ones((5, 3)), 1, [4]), "between 0 and 3"),
        ((np.ones((5, 3)), 1, [True] * 4), "frame numbers"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        hf.lead_lag(hf.SimplicialComplex([(0, 1, 2)]), *arguments)

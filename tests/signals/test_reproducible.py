import numpy as np
import pytest
from numpy.testing import assert_allclose

import hodgeflow as hf
from hodgeflow.signals.reproducible import part_flows, reproducible_energy
from hodgeflow.stats.shared import shared_energy
from support import experiments, literal
from support.synthetic import random_graph

GRAPH = random_graph(14, 0.35, 0)
K = hf.clique_complex(GRAPH)


def test_both_estimates_are_free_of_the_noise_that_a_square_includes():
    rng = np.random.default_rng(0)
    flow = rng.normal(size=K.size(1))
    truth = [part @ part for part in literal.parts(*literal.boundaries(GRAPH), flow)]
    first, second = flow + rng.normal(size=(2, 1500, K.size(1)))
    assert min(truth) > 1
    assert_allclose(reproducible_energy(K, first, second).mean(axis=0), truth, rtol=0.1)
    assert_allclose([shared_energy(p, 9).energy for p in part_flows(K, first)], truth, rtol=0.1)
    assert (reproducible_energy(K, first, first).mean(axis=0) > 1.3 * np.array(truth)).all()


def test_a_part_that_the_complex_lacks_is_exactly_zero():
    tree = hf.SimplicialComplex([(0, 1), (1, 2), (1, 3)])
    flows = np.random.default_rng(0).normal(size=(8, 3))
    assert not reproducible_energy(tree, flows, flows)[:, 1:].any()
    assert shared_energy(part_flows(tree, flows)[1]).p == 1


@pytest.mark.parametrize("edges", [5, 12])
def test_shared_energy_matches_scipy_and_a_literal_jackknife(edges):
    from scipy import stats

    flows = np.random.default_rng(0).normal(0.3, 1, (9, edges))
    result, between = shared_energy(flows), (flows @ flows.T)[~np.eye(9, dtype=bool)]
    assert result.energy == pytest.approx(between.mean())
    assert result.z == pytest.approx(between.sum() / np.sqrt(2 * between @ between))
    scipy = stats.permutation_test(
        (np.ones(9),),
        lambda signs: np.linalg.norm(signs @ flows),
        permutation_type="samples",
        alternative="greater",
    )
    assert result.p == pytest.approx(scipy.pvalue)
    without = [shared_energy(np.delete(flows, i, 0)).energy for i in range(9)]
    assert result.se == pytest.approx(np.sqrt(8 * np.var(without)))


def test_one_subject_with_a_flow_shares_it_with_none():
    flows = np.zeros((30, 7))
    flows[4] = np.random.default_rng(0).normal(size=7)
    result = shared_energy(flows, 500)
    assert (result.energy, result.z, result.p) == (0, 0, 1)


def test_the_tests_hold_their_error_and_find_the_planted_part():
    null = experiments.repeat(experiments.reproducible, 80, subjects=8, frames=200)
    assert max(null.values()) <= 0.12
    delays = experiments.repeat(experiments.reproducible, 4, spread=1.0)
    assert delays["p own gradient"] == delays["p shared gradient"] == 1
    loops = experiments.repeat(experiments.reproducible, 4, circulation=1.0, frames=1200)
    assert loops["p own curl"] == loops["p shared curl"] == 1

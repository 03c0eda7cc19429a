import numpy as np
import pytest
from numpy.testing import assert_allclose

import experiments
import hodgeflow as hf
import literal
from hodgeflow.signals.reproducible import part_products, reproducible_energy
from hodgeflow.stats.shared import shared_energy
from synthetic import random_graph

GRAPH = random_graph(14, 0.35, 0)
K = hf.clique_complex(GRAPH)


def test_both_estimates_are_free_of_the_noise_that_a_square_includes():
    rng = np.random.default_rng(0)
    flow = rng.normal(size=K.size(1))
    truth = [part @ part for part in literal.parts(*literal.boundaries(GRAPH), flow)]
    first, second = flow + rng.normal(size=(2, 1500, K.size(1)))
    assert min(truth) > 1
    assert_allclose(reproducible_energy(K, first, second).mean(axis=0), truth, rtol=0.1)
    assert_allclose([shared_energy(p, 9).energy for p in part_products(K, first)], truth, rtol=0.1)
    assert (reproducible_energy(K, first, first).mean(axis=0) > 1.3 * np.array(truth)).all()


def test_a_part_that_the_complex_lacks_is_exactly_zero():
    tree = hf.SimplicialComplex([(0, 1), (1, 2), (1, 3)])
    flows = np.random.default_rng(0).normal(size=(8, 3))
    assert not reproducible_energy(tree, flows, flows)[:, 1:].any()
    assert shared_energy(part_products(tree, flows)[1]).p == 1


def test_shared_energy_matches_scipy_and_a_literal_jackknife():
    from scipy import stats

    flows = np.random.default_rng(0).normal(0.3, 1, (9, 5))
    result = shared_energy(flows @ flows.T)
    scipy = stats.permutation_test(
        (np.ones(9),),
        lambda signs: np.linalg.norm(signs @ flows),
        permutation_type="samples",
        alternative="greater",
    )
    assert result.p == pytest.approx(scipy.pvalue)
    without = [shared_energy(f @ f.T).energy for f in (np.delete(flows, i, 0) for i in range(9))]
    assert result.se == pytest.approx(np.sqrt(8 * np.var(without)))


def test_the_tests_hold_their_error_and_find_the_planted_part():
    null = experiments.repeat(experiments.reproducible, 80, subjects=8, frames=200)
    assert max(null.values()) <= 0.12
    delays = experiments.repeat(experiments.reproducible, 4, spread=1.0)
    assert delays["p own gradient"] == delays["p shared gradient"] == 1
    loops = experiments.repeat(experiments.reproducible, 4, circulation=1.0, frames=1200)
    assert loops["p own curl"] == loops["p shared curl"] == 1

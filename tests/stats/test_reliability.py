import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from hodgeflow.stats.reliability import against_motion, icc, map_agreement
from support import experiments


def test_icc_matches_shrout_and_fleiss_and_a_planted_ratio():
    judges = [[9, 6, 8, 7, 10, 6], [2, 1, 4, 1, 5, 2], [5, 3, 6, 2, 6, 4], [8, 2, 8, 6, 9, 7]]
    assert icc(judges) == pytest.approx(0.29, abs=0.005)
    rng = np.random.default_rng(0)
    repeats = rng.normal(size=(5000, 3)) * [0, 1, 2] + rng.normal(size=(2, 5000, 3))
    assert_allclose(icc(repeats), [0, 0.5, 0.8], atol=0.03)
    assert np.isnan(icc(np.zeros((2, 5))))


def test_map_agreement_matches_corrcoef_and_ignores_orientation():
    first, second = np.random.default_rng(0).normal(1, 1, (2, 4, 30))
    result, matrix = map_agreement(first, second), np.corrcoef(first, second)[:4, 4:]
    assert_allclose(result.own, matrix.diagonal())
    assert result.others.mean() == pytest.approx(matrix[~np.eye(4, dtype=bool)].mean())
    assert result.group == pytest.approx(np.corrcoef(first.mean(0), second.mean(0))[0, 1])
    turn = np.resize([1, -1], 30)
    assert_allclose(*(map_agreement(first * s, second * s, oriented=True).own for s in (1, turn)))


def test_motion_is_spearmans_correlation_with_its_exact_p(plain):
    values, motion = np.random.default_rng(0).normal(size=(2, 6))
    scipy = stats.permutation_test(
        (values,),
        lambda x: abs(stats.spearmanr(x, motion).statistic),
        permutation_type="pairings",
        alternative="greater",
    )
    result = against_motion(values, motion)
    assert_allclose([abs(result.r[0]), result.p[0]], [scipy.statistic, scipy.pvalue])


def test_the_motion_test_holds_its_error_and_finds_an_effect():
    assert 0.02 < experiments.repeat(experiments.motion, 300)["p"] < 0.08
    assert experiments.repeat(experiments.motion, 30, effect=0.8)["p"] > 0.9

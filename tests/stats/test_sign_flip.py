import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import hodgeflow as hf
from hodgeflow.stats.sign_flip import why_unreachable
from support import literal

P_VALUES = ("p", "p_bonferroni", "p_maxt", "p_fdr")


def sample(subjects, tests, seed=0):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=(subjects, tests)) + np.linspace(0, 1.5, tests)) * rng.lognormal(
        size=tests
    )


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_enumeration_matches_the_literal_test_and_scipy(scale):
    values = sample(9, 12)
    result = hf.sign_flip(values * scale)
    assert result.exact
    assert_allclose([result.z, result.p, result.p_maxt], literal.sign_flip(values), rtol=1e-9)
    scipy = stats.permutation_test((values,), np.mean, permutation_type="samples", axis=0)
    assert_allclose(result.p, scipy.pvalue)
    assert_allclose(result.p_fdr, stats.false_discovery_control(scipy.pvalue))
    assert_allclose(result.p_bonferroni, np.minimum(12 * scipy.pvalue, 1))
    assert_allclose(result.se, stats.sem(values) * scale)


def test_flips_that_tie_with_the_data_count():
    assert hf.sign_flip([0.1, 0.2, -0.3, 0.7]).p.tolist() == [10 / 16]


def test_random_draws_approach_enumeration_and_follow_the_seed():
    values = sample(15, 1100)
    exact, drawn = hf.sign_flip(values, 2**15), hf.sign_flip(values, 20000, seed=1)
    assert (exact.exact, drawn.exact) == (True, False)
    assert_allclose([drawn.p, drawn.p_maxt], [exact.p, exact.p_maxt], atol=0.015)
    assert_array_equal(drawn.p, hf.sign_flip(values, 20000, seed=1).p)
    assert (drawn.p != hf.sign_flip(values, 20000, seed=2).p).any()
    assert hf.sign_flip(np.ones(60), 999).p.tolist() == [0.001]


def test_an_all_zero_column_changes_no_other_p_value():
    values = sample(20, 6)
    plain, padded = hf.sign_flip(values), hf.sign_flip(np.insert(values, 2, 0, axis=1))
    for name in P_VALUES:
        assert_array_equal(getattr(padded, name), np.insert(getattr(plain, name), 2, 1))
    assert padded.z[2] == 0
    assert hf.sign_flip(np.zeros((5, 2))).p_maxt.tolist() == [1, 1]


def test_error_rates_under_the_null():
    rng = np.random.default_rng(0)
    results = [hf.sign_flip(rng.standard_t(3, (16, 10)), 399, seed) for seed in range(1000)]
    assert 0.04 < np.mean([result.p <= 0.05 for result in results]) < 0.06
    for name in P_VALUES[1:]:
        assert 0.03 < np.mean([getattr(result, name).min() <= 0.05 for result in results]) < 0.07


@pytest.mark.parametrize("correction", ["bonferroni", "maxt", "fdr"])
@pytest.mark.parametrize(
    ("subjects", "tests", "draws"),
    [(5, 3, 100), (6, 3, 100), (11, 100, 20000), (12, 100, 20000), (40, 50, 998), (40, 50, 999)],
)
def test_unreachable_exactly_when_perfect_data_are_not_significant(
    subjects, tests, draws, correction
):
    best = getattr(hf.sign_flip(np.ones((subjects, tests)), draws), f"p_{correction}").min()
    assert (why_unreachable(subjects, tests, draws, 0.05, correction) is None) == (best <= 0.05)


def test_unreachable_says_what_would_suffice():
    assert "12 subjects; otherwise set inference.correction" in why_unreachable(
        7, 94, 20000, 0.05, "bonferroni"
    )
    assert "39,999 permutations" in why_unreachable(100, 2000, 20000, 0.05, "bonferroni")


@pytest.mark.parametrize("subjects", [20, 700, 1600])
@pytest.mark.parametrize("jitter", [0, 1e-8, 1])
def test_screening_in_single_precision_changes_no_count(subjects, jitter):
    """Whole numbers tie exactly; a little jitter splits the ties beyond single precision."""
    rng = np.random.default_rng(0)
    values = rng.choice([-1, 1], (subjects, 1500)) + jitter * rng.normal(size=(subjects, 1500))
    values[:, ::50] += 2 * (rng.random((subjects, 30)) < 2 / np.sqrt(subjects))
    values[:, 7] = 0
    signs = 1.0 - 2.0 * np.random.default_rng(3).integers(0, 2, (600, subjects), dtype=bool)
    unit = values / np.maximum(np.linalg.norm(values, axis=0), 1)
    null, bar = np.abs(signs @ unit), np.abs(unit.sum(axis=0)) - 1e-11
    result = hf.sign_flip(values, 600, seed=3)
    assert result.p.tolist() == (((null >= bar).sum(axis=0) + 1) / 601).tolist()
    largest = null.max(axis=1)[:, None]
    assert result.p_maxt.tolist() == (((largest >= bar).sum(axis=0) + 1) / 601).tolist()


def test_memory_stays_below_that_of_the_values():
    values = np.random.default_rng(0).normal(size=(100, 50_000))
    tracemalloc.start()
    hf.sign_flip(values, 300)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 3

from itertools import combinations, permutations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import hodgeflow as hf
from hodgeflow.stats.models.linear_model import linear_model, paired_model
from support import experiments
from support.dense_models import enumerated

RNG = np.random.default_rng(0)
VALUES, AGE = RNG.normal(size=(40, 6)), RNG.normal(size=40)


def test_two_groups_match_scipy(plain):
    group, y = np.arange(9) >= 5, VALUES[:9]
    result, scipy = linear_model(y, group), stats.ttest_ind(y[group], y[~group])
    exact = stats.permutation_test(
        (y[group], y[~group]),
        lambda a, b, axis: np.abs(a.mean(axis) - b.mean(axis)),
        alternative="greater",
    )
    assert result.exact and result.smallest_p == pytest.approx(1 / 126)
    assert_allclose([result.p, result.t], [exact.pvalue, scipy.statistic])
    assert_allclose(result.d, scipy.statistic * np.sqrt(1 / 5 + 1 / 4))
    assert_allclose(result.r, stats.pearsonr(y, group[:, None] * 1.0).statistic)
    assert_allclose(result.p_fdr, stats.false_discovery_control(exact.pvalue))


def test_p_is_the_larger_of_that_from_shuffles_and_that_from_flips(plain):
    x, y = 1.0 * (np.arange(10) >= 7), VALUES[:10].copy()
    y[7:, :3] *= 3
    y[:7, 3:] *= 3
    chosen = combinations(range(10), 3)
    shuffles = [np.eye(10)[:, [*sorted(set(range(10)) - set(some)), *some]] for some in chosen]
    flips = [np.diag(signs) for signs in product([1, -1], repeat=10)]
    each = [enumerated(np.ones((10, 1)), x, y, moves) for moves in (shuffles, flips)]
    assert (each[0] > each[1]).any() and (each[0] < each[1]).any()
    result = linear_model(y, x)
    assert_allclose([result.p, result.p_maxt], np.maximum(*each))


@pytest.mark.parametrize(
    "blocks", [None, [0, 0, 1, 1, 2, 2], ["a", "b", "a", "b", "a", "c"], [0, 1, 1, 2, 3, 3]]
)
@pytest.mark.parametrize("covariate", [AGE[:6], np.array([0.0, 1, 0, 0, 1, 1])])
def test_covariates_and_families_match_literal_enumeration(blocks, covariate, plain):
    x, y = np.array([0.0, 0, 0, 1, 1, 1]), VALUES[:6] + covariate[:, None]
    kin = np.eye(6) if blocks is None else np.equal.outer(blocks, blocks)
    moves = [np.eye(6)[list(order)] for order in permutations(range(6))]
    allowed = [move for move in moves if (move @ kin @ move.T == kin).all()]
    result = linear_model(y, x, covariate, blocks)
    expected = enumerated(np.column_stack([np.ones(6), covariate]), x, y, allowed)
    assert_allclose([result.p, result.p_maxt], expected)


def test_random_draws_approach_enumeration_within_families():
    blocks = [0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 6, 6]
    exact = linear_model(VALUES[:13], AGE[:13], None, blocks)
    drawn = linear_model(VALUES[:13], AGE[:13], None, blocks, permutations=4000)
    assert (exact.exact, drawn.exact) == (True, False)
    assert_allclose([drawn.p, drawn.p_maxt], [exact.p, exact.p_maxt], atol=0.025)


def test_t_and_max_t_match_nilearn(plain):
    from nilearn.mass_univariate import permuted_ols

    x = AGE + VALUES[:, 0]
    y = VALUES[:, 1:] + 0.3 * x[:, None]
    ours = linear_model(y, x, AGE)
    theirs = permuted_ols(x[:, None], y, AGE[:, None], n_perm=4000, random_state=0, verbose=0)
    assert_allclose(ours.t, theirs["t"][0])
    assert_allclose(ours.p_maxt, 10 ** -theirs["logp_max_t"][0], atol=0.03)


def test_paired_sessions_match_the_sign_flip_test_and_literal_enumeration(plain):
    y = VALUES[:8] + 0.5
    result, flipped = paired_model(y, 8), hf.sign_flip(y)
    assert_allclose([result.p, result.p_maxt, result.se], [flipped.p, flipped.p_maxt, flipped.se])
    assert_allclose([result.ci_low, result.ci_high], stats.ttest_1samp(y, 0).confidence_interval())
    family = np.array([0, 0, 1, 2, 2, 3, 4, 5])
    moves = [np.diag(np.array(signs)[family]) for signs in product([1, -1], repeat=6)]
    age = AGE[:8, None] - AGE[:8].mean()
    result = paired_model(y, 8, AGE[:8], family)
    assert_allclose([result.p, result.p_maxt], enumerated(age, np.ones(8), y, moves))


def test_intervals_for_equal_families_are_those_of_the_family_means():
    group, means = np.arange(40) >= 20, VALUES.reshape(20, 2, -1).mean(axis=1)
    result = linear_model(VALUES, group, blocks=np.arange(40) // 2, permutations=9)
    assert_allclose(result.se, np.hypot(stats.sem(means[:10]), stats.sem(means[10:])))


def test_blocks_of_columns_scale_and_constant_columns_change_nothing():
    y, x = np.random.default_rng(1).normal(size=(40, 1500)), np.arange(40) % 2
    plain = linear_model(y, x, AGE, permutations=300)
    dead = np.column_stack([np.zeros(40), np.full(40, 0.1), 3 * AGE])
    split = linear_model(iter([y[:, :7] * 1e-9, y[:, 7:] * 1e9, dead]), x, AGE, permutations=300)
    for name in ("p", "p_bonferroni", "p_maxt", "p_fdr"):
        assert_array_equal(getattr(split, name), [*getattr(plain, name), 1, 1, 1])
    assert split.tests == 1500


def test_blocks_that_allow_no_comparison_say_so():
    site = np.arange(40) >= 15
    assert linear_model(VALUES, site, blocks=site).smallest_p == 1


@pytest.mark.parametrize(
    ("predictor", "covariates", "message"),
    [
        (np.ones(40), None, "predictor is constant"),
        (AGE, 2 * AGE + 1, "combination of the covariates"),
        (AGE, VALUES[:, [0, 0]], "combination of the others"),
        (AGE, np.ones(40), "same for every subject"),
        (AGE[:39], None, "39 subjects"),
        (AGE, np.eye(40)[:, :38], "too few"),
    ],
)
def test_a_model_that_cannot_be_fitted_is_refused(predictor, covariates, message):
    with pytest.raises(ValueError, match=message):
        linear_model(VALUES, predictor, covariates)


@pytest.mark.parametrize(
    ("experiment", "settings"),
    [
        (experiments.model, {"confounded": True}),
        (experiments.model, {"families": True}),
        (experiments.paired, {"families": True}),
    ],
)
def test_error_rates_and_coverage_under_the_null(experiment, settings):
    found = experiments.repeat(experiment, 500, **settings)
    assert 0.025 < found["p"] < 0.075 and 0.025 < found["p any (max-T)"] < 0.075
    assert 0.935 < found["covered"] < 0.965
    assert found.get("p if ignored", 1) > 0.09


def test_planted_effects_are_detected():
    assert experiments.repeat(experiments.model, 50, effect=1.5, confounded=True)["p"] > 0.85
    assert experiments.repeat(experiments.paired, 50, effect=0.8)["p"] > 0.85

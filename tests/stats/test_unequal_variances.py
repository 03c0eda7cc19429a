import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import hodgeflow as hf

RNG = np.random.default_rng(0)
GROUP, AGE = np.arange(40) >= 28, RNG.normal(size=40)
VALUES = RNG.normal(size=(40, 6)) * (1 + GROUP[:, None])


def unequal(values, predictor, covariates=None, blocks=None, permutations=999, **options):
    design = predictor, covariates, blocks, permutations
    return hf.linear_model(values, *design, equal_variance=False, **options)


def test_two_groups_match_welchs_test_and_a_literal_bootstrap():
    result = unequal(VALUES, GROUP, permutations=8000)
    welch = stats.ttest_ind(VALUES[GROUP], VALUES[~GROUP], equal_var=False)
    assert_allclose(result.estimate / result.se, welch.statistic)
    rng, groups = np.random.default_rng(1), [VALUES[GROUP], VALUES[~GROUP]]
    drawn = [rng.choice(one - one.mean(axis=0), (8000, len(one))) for one in groups]
    null = np.abs(stats.ttest_ind(*drawn, axis=1, equal_var=False).statistic)
    bar = np.abs(welch.statistic)
    assert_allclose(result.p, (null >= bar).mean(axis=0), atol=0.025)
    assert_allclose(result.p_maxt, (null.max(axis=1)[:, None] >= bar).mean(axis=0), atol=0.025)


def test_errors_with_a_covariate_match_statsmodels():
    from statsmodels.regression.linear_model import OLS

    theirs = OLS(VALUES[:, 0], np.column_stack([np.ones(40), AGE, GROUP])).fit(cov_type="HC2")
    assert unequal(VALUES, GROUP, AGE).se[0] == pytest.approx(theirs.bse[-1])


def test_equal_groups_have_students_interval():
    result = unequal(VALUES, np.arange(40) % 2)
    assert_allclose(result.ci_high - result.estimate, stats.t.ppf(0.975, 38) * result.se)


def test_the_groups_are_inferred_and_their_names_change_nothing():
    inferred, named = (
        unequal(VALUES, GROUP),
        unequal(VALUES, ~GROUP, strata=np.where(GROUP, "a", "b")),
    )
    assert_array_equal(inferred.p_maxt, named.p_maxt)


def test_a_column_with_few_subjects_does_not_hide_an_effect_elsewhere():
    y = VALUES + 4 * GROUP[:, None] * (np.arange(6) == 0)
    y[3:-3, 1:] = np.nan
    result = unequal(y, GROUP, missing="omit")
    assert result.n.tolist() == [40, 6, 6, 6, 6, 6] and result.p_maxt[0] < 0.05
    y[-1, 1] = np.nan
    assert unequal(y, GROUP, missing="omit").n[1] == 0


@pytest.mark.parametrize(
    ("predictor", "covariates", "blocks", "message"),
    [
        (np.arange(40) < 2, None, None, "3 subjects in each group, and one has 2"),
        (GROUP, None, np.arange(40) % 4, "at least 10 blocks"),
        (np.arange(40) < 4, None, np.arange(40) // 2, "3 blocks in each group"),
        (GROUP, np.eye(40)[:, 29:], None, "rests on too few subjects"),
    ],
)
def test_variances_that_cannot_be_estimated_are_refused(predictor, covariates, blocks, message):
    with pytest.raises(ValueError, match=message):
        unequal(VALUES, predictor, covariates, blocks)

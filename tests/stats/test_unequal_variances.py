import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from hodgeflow.io.config import resolve_config

RNG = np.random.default_rng(0)
GROUP, AGE = np.arange(40) >= 28, RNG.normal(size=40)
VALUES = RNG.normal(size=(40, 6)) * (1 + 2 * GROUP[:, None])


def test_two_groups_have_welchs_error_and_nearly_his_interval():
    for y in VALUES.T:
        result = hf.linear_model(y, GROUP, permutations=9)
        welch = stats.ttest_ind(y[GROUP], y[~GROUP], equal_var=False)
        assert_allclose(result.estimate / result.se, welch.statistic)
        assert_allclose(result.ci_high - result.ci_low, np.ptp(welch.confidence_interval()), 0.005)


def test_equal_groups_have_students_interval(plain):
    result, student = (
        hf.linear_model(VALUES, np.arange(40) % 2, permutations=9),
        stats.ttest_ind(VALUES[1::2], VALUES[::2]),
    )
    assert_allclose([result.ci_low, result.ci_high], student.confidence_interval())


def test_a_group_of_one_is_given_the_others_variance():
    result = hf.linear_model(VALUES, np.arange(40) == 0, permutations=9)
    student = stats.ttest_1samp(VALUES[1:], 0)
    assert_allclose(result.estimate / result.se, result.t)
    assert_allclose(
        result.ci_high - result.estimate, stats.t.ppf(0.975, student.df) * result.se, 0.1
    )


def test_errors_with_a_covariate_match_statsmodels():
    from statsmodels.regression.linear_model import OLS

    theirs = OLS(VALUES[:, 0], np.column_stack([np.ones(40), AGE, GROUP])).fit(cov_type="HC2")
    assert hf.linear_model(VALUES, GROUP, AGE, None, 9).se[0] == pytest.approx(theirs.bse[-1])


def test_a_config_that_chooses_the_variance_is_told_what_to_do():
    data = {"timeseries": "{subject}.npy", "connectome": "sc.npy", "participants": "people.tsv"}
    with pytest.raises(
        hf.InputError, match=r"m\.variance is no longer a setting\. Delete it: every"
    ):
        resolve_config({"data": data, "models": {"m": {"test": "age", "variance": "unequal"}}})

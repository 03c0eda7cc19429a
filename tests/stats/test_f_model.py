from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.linalg import helmert

import hodgeflow as hf
from support.dense_models import enumerated

RNG = np.random.default_rng(0)
VALUES, AGE = RNG.normal(size=(24, 3, 4)), RNG.normal(size=24)
GROUP = np.repeat([0, 1, 2], [6, 8, 10])
TERMS = GROUP[:, None] == np.array([1, 2])


def test_one_way_f_matches_scipy():
    y = VALUES[:, 0]
    result = hf.f_model(y, TERMS, permutations=5000)
    scipy = stats.f_oneway(*(y[level == GROUP] for level in range(3)))
    assert_allclose(result.F, scipy.statistic)
    assert_allclose(result.p, scipy.pvalue, atol=0.04)
    assert_array_equal([result.df1, result.df2, result.n], np.repeat([[2], [21], [24]], 4, axis=1))
    assert_allclose(result.partial_eta2, 2 * result.F / (2 * result.F + 21))


def test_an_interaction_with_a_covariate_matches_statsmodels():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    sex = np.arange(24) % 2
    data = pd.DataFrame({"y": VALUES[:, 0, 0], "group": GROUP, "sex": sex, "age": AGE})
    theirs = anova_lm(ols("y ~ age + C(group) * sex", data).fit(), typ=2).loc["C(group):sex"]
    ours = hf.f_model(data.y, TERMS * sex[:, None], np.column_stack([AGE, TERMS, sex]), None, 9)
    assert_allclose([ours.F[0], ours.df1[0]], theirs[["F", "df"]])


def test_repeated_and_mixed_designs_match_statsmodels():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import AnovaRM

    subject, visit = np.divmod(np.arange(72), 3)
    data = pd.DataFrame({"y": VALUES[..., 0].ravel(), "subject": subject, "visit": visit})
    contrasts = helmert(3) @ VALUES[..., :1]
    ours = hf.f_model(contrasts, None, permutations=9)
    theirs = AnovaRM(data, "y", "subject", ["visit"]).fit().anova_table
    assert_allclose(np.ravel([ours.F, ours.df1, ours.df2]), theirs.iloc[0, :3])
    data["group"] = GROUP[subject]
    small = ols("y ~ C(subject) + C(visit)", data).fit()
    crossed = (TERMS[subject, :, None] * (visit[:, None, None] == [1, 2])).reshape(72, -1)
    large = ols(
        "y ~ C(subject) + C(visit) + a + b + c + d",
        data.join(pd.DataFrame(1.0 * crossed, columns=list("abcd"))),
    ).fit()
    ratio, _, df1 = large.compare_f_test(small)
    ours = hf.f_model(contrasts, TERMS, permutations=9)
    assert_allclose(np.ravel([ours.F, ours.df1, ours.df2]), [ratio, df1, large.df_resid])


@pytest.mark.parametrize("contrasts", [1, 2])
@pytest.mark.parametrize("covariate", [None, AGE[:6]])
def test_shuffles_match_literal_enumeration(contrasts, covariate, plain):
    y, terms = VALUES[:6, :contrasts], np.eye(3)[[0, 0, 1, 1, 2, 2], 1:]
    nuisance = np.column_stack([np.ones(6), *([] if covariate is None else [covariate])])
    moves = [np.eye(6)[list(order)] for order in permutations(range(6))]
    result = hf.f_model(y, terms, covariate)
    assert result.exact
    if covariate is None:  # a covariate takes unequal parts of the terms, and their mean counts
        assert_allclose([result.p, result.p_maxt], enumerated(nuisance, terms, y, moves))
    # Groups may change names and their members places, unless a covariate tells them apart.
    assert result.smallest_p == pytest.approx((48 if covariate is None else 1) / 720)


def test_flips_match_literal_enumeration(plain):
    y, age = VALUES[:7, :2] + 0.5, AGE[:7, None] - AGE[:7].mean()
    moves = [np.diag(signs) for signs in product([1, -1], repeat=7)]
    result = hf.f_model(iter([y[..., :1], y[..., 1:]]), None, age)
    assert_allclose([result.p, result.p_maxt], enumerated(age, np.ones((7, 1)), y, moves))


def test_one_term_is_the_t_test_and_the_coding_changes_nothing():
    options = {"permutations": 200}
    t, f = (one(VALUES[:, 0], GROUP > 1, AGE, **options) for one in (hf.linear_model, hf.f_model))
    assert_allclose([f.F, f.p, f.p_maxt], [t.t**2, t.p, t.p_maxt])
    first = hf.f_model(helmert(3) @ VALUES, TERMS, AGE, **options)
    other = hf.f_model(helmert(3) @ VALUES[:, ::-1], GROUP[:, None] == [0, 1], AGE, **options)
    assert_allclose([first.F, first.df2], [other.F, other.df2])
    assert_allclose(first.p, other.p, atol=1e-9)


@pytest.mark.parametrize(
    ("values", "terms", "message"),
    [
        (VALUES, np.eye(3)[GROUP], "a tested term is constant, or a combination"),
        (VALUES, np.empty((24, 0)), "terms must be"),
        (VALUES[:23], TERMS, "24 subjects"),
        (iter([VALUES, VALUES[:, :2]]), TERMS, "number of contrasts"),
        (iter([]), None, "no column"),
    ],
)
def test_bad_arguments_are_refused(values, terms, message):
    with pytest.raises(ValueError, match=message):
        hf.f_model(values, terms, permutations=9)

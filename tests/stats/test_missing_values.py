import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hodgeflow as hf

RNG = np.random.default_rng(0)
VALUES, AGE = RNG.normal(size=(30, 2, 6)), RNG.normal(size=30)
GAPPY = np.where(RNG.random((30, 1, 6)) < 0.2, np.nan, VALUES)
GROUP = np.arange(30) % 2
EFFECTS = ("estimate", "se", "ci_low", "ci_high", "t", "d", "r", "n")


@pytest.mark.parametrize("blocks", [None, np.arange(30) % 14])
def test_each_column_is_fitted_on_the_subjects_that_have_it(blocks, plain):
    y = GAPPY[:, 0]
    result = hf.linear_model(y, GROUP, AGE, blocks, 4000, missing="omit")
    for j, has in enumerate(np.isfinite(y).T):
        own = None if blocks is None else blocks[has]
        alone = hf.linear_model(y[has, j], GROUP[has], AGE[has], own, 4000)
        for name in EFFECTS:
            assert getattr(result, name)[j] == pytest.approx(getattr(alone, name)[0])
        if blocks is None:
            assert result.p[j] == pytest.approx(alone.p[0], abs=0.04)


def test_flips_give_the_exact_p_of_the_subjects_that_have_the_column(plain):
    y = GAPPY[:11].copy()
    y[0, 1, 0] = np.nan
    paired = hf.paired_model(y[:, 1], 11, missing="omit")
    repeated = hf.f_model(y, None, missing="omit")
    for j, has in enumerate(np.isfinite(y).all(axis=1).T):
        alone = hf.paired_model(y[has, 1, j], int(has.sum()))
        for name in (*EFFECTS, "p"):
            assert getattr(paired, name)[j] == pytest.approx(getattr(alone, name)[0])
        alone = hf.f_model(y[has, :, j : j + 1], None)
        for name in ("F", "df2", "n", "p"):
            assert getattr(repeated, name)[j] == pytest.approx(getattr(alone, name)[0])


def test_a_paired_model_centres_its_covariates_among_those_who_have_the_column(plain):
    y = GAPPY[:, 0]
    result = hf.paired_model(y, 30, AGE, permutations=9, missing="omit")
    for j, has in enumerate(np.isfinite(y).T):
        alone = hf.paired_model(y[has, j], int(has.sum()), AGE[has], permutations=9)
        for name in EFFECTS:
            assert getattr(result, name)[j] == pytest.approx(getattr(alone, name)[0])


def test_a_column_with_few_subjects_does_not_hide_an_effect_elsewhere():
    y = VALUES[:, 0] + 2 * GROUP[:, None] * (np.arange(6) == 0)
    y[4:, 1:] = np.nan
    result = hf.linear_model(y, GROUP, permutations=999, missing="omit")
    assert result.n.tolist() == [30, 4, 4, 4, 4, 4] and result.p_maxt[0] < 0.005


def test_columns_that_cannot_be_fitted_are_nan_and_change_nothing():
    bad = np.full((30, 3), np.nan)
    bad[GROUP == 0, 1], bad[:3, 2] = AGE[:15], [1, 2, 4]
    plain, result = (
        hf.linear_model(y, GROUP, AGE, None, 300, missing="omit")
        for y in (VALUES[:, 0], np.hstack([VALUES[:, 0], bad]))
    )
    assert result.tests == 6 and result.n.tolist() == [30] * 6 + [0] * 3
    for name in (*EFFECTS[:-1], "p", "p_bonferroni", "p_maxt", "p_fdr"):
        assert_allclose(getattr(result, name), [*getattr(plain, name), *[np.nan] * 3])


def test_a_site_that_lacks_a_column_drops_out_of_its_model():
    site, y = np.arange(30) < 6, VALUES[:, 0, 0]
    result = hf.linear_model(np.ma.array(y, mask=site), GROUP, site, None, 9, missing="omit")
    assert_allclose(result.t, hf.linear_model(y[6:], GROUP[6:], permutations=9).t)


def test_nothing_is_omitted_unless_asked():
    with pytest.raises(ValueError, match="NaN"):
        hf.linear_model(GAPPY[:, 0], GROUP)
    with pytest.raises(ValueError, match="infinity"):
        hf.linear_model(np.nan_to_num(GAPPY[:, 0], nan=np.inf), GROUP, missing="omit")
    with pytest.raises(ValueError, match="'raise' or 'omit'"):
        hf.linear_model(VALUES[:, 0], GROUP, missing="drop")
    plain, omitted = (
        hf.linear_model(VALUES[:, 0], GROUP, AGE, None, 99, missing=one)
        for one in ("raise", "omit")
    )
    assert_array_equal([plain.t, plain.p_maxt], [omitted.t, omitted.p_maxt])

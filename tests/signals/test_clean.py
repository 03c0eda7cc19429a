import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import hodgeflow as hf
from support import literal

TR = 0.72


@pytest.fixture
def series():
    rng = np.random.default_rng(0)
    return 1e4 + 30 * rng.normal(size=(600, 6)) + np.arange(600)[:, None] * rng.normal(size=6)


@pytest.mark.parametrize("band", [(0.01, 0.1), None])
@pytest.mark.parametrize("regress", [False, True])
def test_equals_the_literal_steps(series, band, regress):
    cleaned = hf.clean(series, TR, band=band, global_signal=regress)
    assert_allclose(cleaned, literal.clean(series, TR, band, regress), atol=1e-9)


def test_confound_regression_equals_nilearn(series):
    from nilearn.signal import clean

    confounds = np.random.default_rng(1).normal(size=(600, 4)) + 1e-3 * series[:, :4]
    options = {"detrend": True, "standardize": "zscore_sample", "filter": False}
    peer = clean(series, confounds=confounds, **options) * np.sqrt(600 / 599)
    assert_allclose(hf.clean(series, TR, band=None, confounds=confounds), peer, atol=1e-9)


def test_confounds_with_power_outside_the_band_do_not_bring_it_back(series):
    fast = np.sin(2 * np.pi * 0.4 * TR * np.arange(600))
    confound = np.random.default_rng(2).normal(size=600) + 20 * fast * np.hanning(600)
    cleaned = hf.clean(series + 50 * confound[:, None], TR, confounds=confound)
    assert np.abs(literal.clean(confound[:, None], TR).T @ cleaned / 600).max() < 1e-9
    frequency, power = signal.welch(cleaned, 1 / TR, axis=0)
    assert power[frequency > 0.2].sum() < 0.005 * power.sum()


def test_constant_and_repeated_confounds_change_nothing(series):
    one = np.random.default_rng(3).normal(size=(600, 1))
    many = np.hstack([one, 2 * one, np.full((600, 1), 7.0), np.zeros((600, 1))])
    assert_allclose(
        hf.clean(series, TR, confounds=many), hf.clean(series, TR, confounds=one), atol=1e-9
    )


def test_censored_values_are_never_read(series):
    keep = np.ones(600, dtype=bool)
    keep[[0, 1, 100, 101, 300, 599]] = False
    spoilt = np.where(keep[:, None], series, np.nan)
    cleaned = hf.clean(spoilt, TR, keep=keep, global_signal=True)
    assert_allclose(cleaned, hf.clean(series, TR, keep=keep, global_signal=True))
    assert_allclose(cleaned[keep].mean(axis=0), 0, atol=1e-12)
    assert_allclose(cleaned[keep].std(axis=0), 1)
    assert_allclose(cleaned[300], (cleaned[299] + cleaned[301]) / 2)


def test_censored_ends_equal_a_shorter_run(series):
    keep = (np.arange(600) >= 5) & (np.arange(600) < 590)
    assert_allclose(
        hf.clean(series, TR, keep=keep)[keep], literal.clean(series[keep], TR), atol=1e-9
    )


def test_one_edge_alone(series):
    low = signal.filtfilt(*signal.butter(2, 0.1, fs=1 / TR), signal.detrend(series, axis=0), axis=0)
    assert_allclose(
        hf.clean(series, TR, band=(None, 0.1)), (low - low.mean(0)) / low.std(0), atol=1e-9
    )


def test_a_global_signal_already_removed_is_left_alone(series):
    centred = series - series.mean(axis=1, keepdims=True)
    assert_allclose(hf.clean(centred, TR, global_signal=True), hf.clean(centred, TR), atol=1e-9)


def test_refusals(series):
    with pytest.raises(ValueError, match="band"):
        hf.clean(series, TR, band=(0.1, 1.0))
    with pytest.raises(ValueError, match="more than 15 frames"):
        hf.clean(series[:15], TR)
    series[:, 2] = np.arange(600)
    with pytest.raises(ValueError, match=r"no variance .* \[2\]"):
        hf.clean(series, TR)

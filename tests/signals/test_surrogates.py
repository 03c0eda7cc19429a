import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import hodgeflow as hf
from hodgeflow.signals.series.frames import halves
from hodgeflow.signals.surrogates import curl_share_null, reversible_surrogate, stretches
from support import experiments, simulate
from support.synthetic import delayed_copies

BRAIN = simulate.brain()


def test_surrogates_keep_covariance_and_spectra_and_lose_the_lags():
    x = simulate.run(BRAIN, np.random.default_rng(0), 2000, delays=np.linspace(-2, 2, 20))
    surrogates = [reversible_surrogate(x, seed=seed) for seed in range(40)]
    assert_allclose(np.cov(surrogates[0].T), np.cov(x.T), atol=1e-12)
    power = [signal.welch(y, nperseg=50, axis=0)[1][1:6] for y in (x, *surrogates)]
    assert_allclose(np.mean(power[1:], axis=0).mean(axis=1), power[0].mean(axis=1), rtol=0.05)
    left = np.mean([hf.mean_lead_lag(BRAIN.K, y) for y in surrogates], axis=0)
    assert np.linalg.norm(left) < 0.06 * np.linalg.norm(hf.mean_lead_lag(BRAIN.K, x))


def test_the_null_agrees_with_the_sum_of_a_phase_surrogate_and_a_reversed_one():
    rng = np.random.default_rng(0)
    x = delayed_copies(np.linspace(-1, 1, 20), frames=1000, noise=0.7)

    def phase():
        turn = np.exp(2j * np.pi * rng.random((501, 1)))
        return np.fft.irfft(np.fft.rfft(x, axis=0) * turn, axis=0)

    sums = [hf.lead_lag_energy(BRAIN.K, phase() + phase()[::-1]).curl_share for _ in range(60)]
    assert curl_share_null(BRAIN.K, x, count=60).mean() == pytest.approx(np.mean(sums), abs=0.004)


def test_nothing_passes_from_censored_frames_or_between_runs():
    rng = np.random.default_rng(0)
    x, keep = simulate.run(BRAIN, rng, 200), simulate.censoring(rng, 200)
    runs = np.arange(200) // 100
    spoiled = np.where(keep[:, None], x, 1e3)
    assert_array_equal(*(curl_share_null(BRAIN.K, y, keep=keep, runs=runs) for y in (x, spoiled)))
    spans = stretches(np.ones(200), 2, runs)
    assert spans == [slice(0, 100), slice(100, 200)]
    other = np.where(runs[:, None], x, 0)
    assert_array_equal(*(reversible_surrogate(y, spans)[100:] for y in (x, other)))


@pytest.mark.parametrize("lag", [1, 2, 3])
def test_every_pair_lies_in_one_stretch(lag):
    keep, runs = simulate.censoring(np.random.default_rng(lag), 300, 0.4), np.arange(300) // 70
    owner = np.full(300, -1)
    for number, span in enumerate(stretches(keep, lag, runs)):
        assert (owner[span] == -1).all() and len(set(runs[span])) == 1
        owner[span] = number
    pairs = hf.frame_pairs(keep, lag, runs)
    assert (owner[pairs] >= 0).all()
    assert_array_equal(owner[pairs], owner[pairs + lag])


@pytest.mark.parametrize("count", [3, None])
def test_the_share_lies_at_its_null_without_lead_lag_and_below_it_with_delays(count):
    null = experiments.repeat(experiments.curl_share, 60, subjects=8, frames=200, surrogates=count)
    assert abs(null["excess"]) < 0.002
    delayed = experiments.repeat(experiments.curl_share, 5, spread=1.0, surrogates=count)
    assert delayed["excess"] < -0.002


def test_halves_are_runs_where_they_can_be_and_never_touch_within_a_run():
    first, second = halves(np.ones(400), 1.0, runs=np.arange(400) // 100)
    assert (first.sum(), first[:200].all(), second[200:].all()) == (200, True, True)
    first, second = halves(np.ones(400), 1.0, runs=np.arange(400) // 380)
    assert np.flatnonzero(second)[0] - np.flatnonzero(first)[-1] > 30
    assert halves(np.ones(30), 1.0) is None

"""Waves against planted ones, and against a dense singular value decomposition."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from support.causes import Causes, MadeUp, Study

SOURCE = MadeUp(regions=20, frames=200, tr=2.0)


def cohort(causes, subjects=12, seed=0):
    study = Study(SOURCE, causes, np.random.default_rng(seed))
    return study, [study.clean(study.scan()) for _ in range(subjects)]


def sinusoid(strength, arrival, period, tr, subjects=6, seed=0):
    time = tr * np.arange(1201.0)[:, None] - arrival
    starts = np.random.default_rng(seed).uniform(0, 2 * np.pi, subjects)
    return [2**0.5 * strength * np.cos(2 * np.pi * time / period + start) for start in starts]


def planes(series, tr, **marks):
    """With no delay shifted out, so that the truth of a single signal is known."""
    return hf.waves(series, tr, delays=np.zeros(np.shape(series[0])[1]), **marks)


def plane(lead, k=0):
    left, values, right = np.linalg.svd(lead)
    part = left[:, 2 * k : 2 * k + 2] * values[2 * k] @ right[2 * k : 2 * k + 2]
    return part / np.linalg.norm(part)


@pytest.mark.parametrize("tr", [0.72, 3.0])
def test_a_sinusoids_arrival_strength_and_period_are_exact(tr):
    strength, arrival = np.array([1, 0.5, 0.8, 1.2, 0.6]), np.array([-2.0, 1.5, 0.0, 0.5, 3.0])
    found = planes(sinusoid(strength, arrival, 24.0, tr), tr)
    assert_allclose(found.strength, [strength], atol=1e-3)
    assert_allclose(found.arrival - found.arrival[0, 2], [arrival], atol=5e-3)
    assert_allclose([found.period, found.share], [[24], [1]], rtol=1e-3)


def test_an_opposed_or_unreached_region_has_no_arrival():
    strength, arrival = np.array([1, 1, 1, 1, -1, 0.05]), np.array([-1.0, 1, 0, 0, 0, 0])
    found = planes(sinusoid(strength, arrival, 24.0, 1.0), 1.0)
    assert_allclose(found.arrival, [[-1, 1, 0, 0, np.nan, np.nan]], atol=1e-3)
    assert_allclose(np.abs(found.phase[0, 4]), np.pi, atol=1e-3)
    assert_allclose(found.extent, 5 / 6, atol=1e-3)


def test_subjects_tables_are_matched_by_their_columns():
    series = sinusoid(np.ones(3), np.array([-1.0, 0, 1]), 24.0, 1.0)
    first, *rest = (pd.DataFrame(own, columns=list("abc")) for own in series)
    found = planes([first, *(own[list("cab")] for own in rest)], 1.0)
    assert_allclose(found.arrival, [[-1, 0, 1]], atol=1e-3)
    with pytest.raises(ValueError, match=r"labels of series\[1\] do not match"):
        planes([first, *(own.set_axis(list("abd"), axis=1) for own in rest)], 1.0)


def test_censored_frames_may_be_missing_and_a_subject_may_have_none():
    first, *rest = sinusoid(np.ones(3), np.array([-1.0, 0, 1]), 24.0, 1.0)
    keep = np.arange(len(first)) // 24 != 3
    blank = np.where(keep[:, None], first, np.nan)
    for own in (blank, np.ma.masked_invalid(blank)):
        found = planes([own, *rest], 1.0, keep=[keep] + [None] * len(rest))
        assert_allclose(found.arrival, [[-1, 0, 1]], atol=1e-3)


def test_two_waves_get_their_shares_and_territories():
    arrival, here = np.tile([-1.5, -0.5, 0.5, 1.5], 2), np.repeat([1.0, 0.0], 4)
    first, second = sinusoid(here, arrival, 20, 1), sinusoid(0.8 * (1 - here), -arrival, 30, 1)
    series = np.add(first, second)
    energy = np.array([np.sum(hf.lead_matrix(own[0]) ** 2) for own in (first, second)])
    found = planes(series, 1.0)
    assert_allclose(found.share, energy / energy.sum(), atol=1e-3)
    assert_allclose(found.extent, 0.5, atol=1e-3)
    expected = np.where([here, 1 - here], [arrival, -arrival], np.nan)
    assert_allclose(found.arrival, expected, atol=0.01)


def test_a_broadband_wave_is_found_in_seconds_and_runs_backwards_in_reversed_time():
    study, series = cohort(Causes(wave=0.8))
    found, backwards = planes(series, 2.0), planes([own[::-1] for own in series], 2.0)
    fit = stats.linregress(study.arrival[0], found.arrival[0])
    assert fit.rvalue > 0.98 and 0.85 < fit.slope < 1.1
    assert_allclose(backwards.arrival, -found.arrival, atol=1e-6)
    order = np.random.default_rng(0).permutation(20)
    shuffled = planes([own[:, order] for own in series], 2.0)
    assert_allclose(shuffled.arrival, found.arrival[:, order], atol=1e-6)


def test_a_score_is_the_projection_on_the_plane_of_the_other_folds():
    _, series = cohort(Causes(wave=0.5))
    keep, runs = np.arange(200) % 17 > 0, np.arange(200) // 90
    found = planes(series, 2.0, keep=[keep] * 12, runs=[runs] * 12)
    pairs = hf.frame_pairs(keep, 1, runs)
    leads = np.array([hf.lead_matrix(own, 1, pairs, scale="mean") for own in series])
    others = [plane(leads[found.fold != own].mean(axis=0)) for own in found.fold]
    assert_allclose(found.scores[:, 0], np.sum(leads * others, axis=(1, 2)) / (20 * 19) ** 0.5)


def test_noise_is_not_counted_in_the_flow_that_a_wave_has_a_share_of():
    """A wave is all that these subjects share, but under half of their mean lead matrix."""
    shares, naive = [], []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        clean = sinusoid(np.full(40, 0.34), rng.normal(size=40), 20, 1, 12, seed)
        series = [own[:100] + 0.9 * rng.normal(size=(100, 40)) for own in clean]
        values = np.linalg.svd(sum(map(hf.lead_matrix, series)), compute_uv=False) ** 2
        shares.append(planes(series, 1.0).share.sum())
        naive.append(values[:2].sum() / values.sum())
    assert np.mean(naive) < 0.5 < 0.6 < np.mean(shares) <= 1


def test_without_lead_lag_there_is_no_wave():
    found = [len(hf.waves(cohort(Causes(), 8, seed)[1], 2.0).share) for seed in range(40)]
    assert np.count_nonzero(found) <= 4


def test_known_delays_are_taken_out_of_the_arrival_across_gaps_and_runs():
    arrival, delays = np.array([-1.0, 0, 1, 0]), pd.Series([0.7, -1.3, 0, 0.6], list("abcd"))
    runs = np.arange(1201) // 500
    keep = np.arange(1201) % 100 > 2
    series = sinusoid(np.ones(4), arrival + delays.to_numpy(), 24.0, 1.0)
    tables = [
        pd.DataFrame(np.where(keep[:, None], x, np.nan), columns=list("abcd")) for x in series
    ]
    found = hf.waves(tables, 1.0, keep=[keep] * 6, runs=[runs] * 6, delays=delays[::-1])
    assert_allclose(found.arrival, [arrival], atol=0.02)


def test_new_subjects_without_the_wave_score_zero_on_average():
    alone = planes(cohort(Causes(wave=0.5))[1], 2.0)
    mixed = planes(cohort(Causes(wave=0.5))[1] + cohort(Causes(), 60, 1)[1], 2.0)
    assert abs(stats.ttest_1samp(mixed.scores[12:, 0], 0).statistic) < 2.5
    assert mixed.scores[:12, 0].mean() > 0.9 * alone.scores[:, 0].mean() > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: {"series": x[:4]}, "4 subjects, but 5"),
        (lambda x: {"series": [*x, x[0][:, 1:]]}, r"series\[6\] has shape"),
        (lambda x: {"series": [*x, x[0] + 500]}, r"series\[6\] is far from z-scored"),
        (lambda x: {"keep": [np.ones(1201, bool)]}, "an entry for each"),
        (lambda x: {"delays": [0, 0]}, "delays has shape"),
        (lambda x: {"tr": 0.01}, "too brief to fit the regions' delays"),
        (lambda x: {"keep": [np.ones(9, bool)] * 6}, r"keep\[0\] has shape"),
        (lambda x: {"keep": [np.arange(1201) % 2 == 0] * 6}, "no two usable frames"),
    ],
)
def test_bad_input_is_named(change, message):
    series = sinusoid(np.ones(3), np.arange(3.0), 20, 1)
    with pytest.raises(ValueError, match=message):
        hf.waves(**{"series": series, "tr": 1.0} | change(series))

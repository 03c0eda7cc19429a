"""The whitened latencies and the lag projection, and what all three methods promise."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import hodgeflow as hf
from hodgeflow.signals.timing.shifting import shiftable
from hodgeflow.signals.timing.whitened import whitener
from support import simulate
from support.causes import Causes, MadeUp
from support.latencies import METHODS, draw, fit, group_errors, score
from support.synthetic import delayed_copies

DELAYS = Causes(delays=0.7, scatter=0.4)
PLANTED = np.linspace(-1, 1, 6)
K = hf.clique_complex(1 - np.eye(6))


def test_the_projection_equals_one_made_pair_by_pair():
    rng, tr = np.random.default_rng(0), 1.0
    x, keep, runs = delayed_copies(PLANTED, noise=0.6), rng.random(600) > 0.1, np.arange(600) // 250

    def correlation(i, j, lag):
        t = np.arange(max(0, -lag), min(600, 600 - lag))
        t = t[keep[t] & keep[t + lag] & (runs[t] == runs[t + lag])]
        return x[t, i] @ x[t + lag, j] / np.linalg.norm(x[t, i]) / np.linalg.norm(x[t + lag, j])

    x[:, 2] *= -1
    expected = []
    for j in range(6):
        delays, weights = [], []
        for i in set(range(6)) - {j}:
            r = np.array([correlation(i, j, lag) for lag in range(-5, 6)])
            peak = np.argmax(r * np.sign(r[5]))
            a, b, _ = np.polyfit(np.arange(peak - 6, peak - 3), r[peak - 1 : peak + 2], 2)
            delays.append(-b / (2 * a) * tr)
            weights.append(1 / np.tan(np.pi * (1 - abs(r[5])) / 2) ** 2)
        expected.append(np.average(delays, weights=weights))
    found = hf.lag_projection(x, tr, keep=keep, runs=runs).seconds[0]
    assert_allclose(found, expected - np.mean(expected), atol=1e-9)


def test_with_little_ridge_the_whitened_fit_is_the_gaussian_maximum_likelihood():
    """For series that are white within a band, that minimises the determinant of the covariance."""
    rng, frames = np.random.default_rng(0), 4000
    hertz = np.fft.rfftfreq(frames, 2.0)
    inside = (hertz > 0.04) & (hertz < 0.06)
    mixing = np.eye(6) + rng.uniform(-0.2, 1, (6, 6))
    spectra = (rng.normal(size=(len(hertz), 6, 2)) @ [1, 1j] * inside[:, None]) @ mixing
    spectra *= np.exp(-2j * np.pi * hertz[:, None] * PLANTED)

    def determinant(free):
        shifted = spectra[inside] * np.exp(2j * np.pi * hertz[inside, None] * np.r_[0, free])
        return np.linalg.slogdet((shifted.conj().T @ shifted).real)[1]

    best = np.r_[0, minimize(determinant, PLANTED[1:] - PLANTED[0]).x]
    best -= best.mean()
    x = np.fft.irfft(spectra, axis=0)
    little, much = (hf.whitened_latency(x / x.std(axis=0), 2.0, ridge=v).mean for v in (1e-4, 100))
    assert np.abs(little - best).max() < np.abs(best - PLANTED).max() / 2
    assert np.abs(little - best).max() < np.abs(much - best).max() / 3


@pytest.mark.parametrize(("tr", "frames"), [(0.72, 1200), (2.0, 200), (3.0, 200)])
def test_whitened_latencies_are_unbiased_closer_than_the_projection_and_covered(tr, frames):
    source = MadeUp(50, frames, tr, anticorrelated=5)
    cohort, keep, planted, _ = draw(source, DELAYS, 24, 0)
    found, rival = (score(*fit(m, source.K, cohort, tr, keep), planted) for m in METHODS[:0:-1])
    assert found["slope"] == pytest.approx(1, abs=0.05) == found["own"]
    assert found["errors"].mean() < rival["errors"].mean()
    assert 0.93 <= found["covered"] <= 0.97 and found["missing"] < 0.01


def test_the_standard_errors_of_the_other_methods_match_their_scatter():
    source = MadeUp(20, 400, 2.0)
    cohort, *_ = draw(source, Causes(delays=0.5), 30, 0)
    for method in METHODS[:2]:
        seconds, se = fit(method, source.K, cohort, 2.0)
        assert np.median(np.nanmean(se, axis=0) / np.nanstd(seconds, axis=0, ddof=1)) == (
            pytest.approx(1, abs=0.2)
        )


def test_the_sign_flip_test_holds_its_level_and_the_groups_interval_covers():
    source = MadeUp(20, 150, 2.0)
    found = [group_errors(source, Causes(scatter=0.4), 10, seed) for seed in range(40)]
    false, outside, _ = np.mean(found, axis=0)
    assert 0.03 <= false <= 0.07 and 0.03 <= outside <= 0.07


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("late", [9, 12, 16])
@pytest.mark.parametrize(("regions", "subjects"), [(1, 6), (2, 6), (1, 1)])
def test_a_delay_beyond_the_reach_is_missing_and_never_short(method, late, regions, subjects):
    delays = np.where(np.arange(6) >= 6 - regions, late, 0)
    cohort = [delayed_copies(delays * (s < subjects), noise=0.3, seed=s) for s in range(6)]
    seconds = fit(method, K, cohort, 1.0)[0]
    assert np.isnan(seconds[:subjects, 6 - regions :]).all()
    assert_allclose(seconds[:, : 6 - regions], 0, atol=0.3)


@pytest.mark.parametrize("subjects", [1, 6])
def test_a_long_delay_within_the_reach_comes_back_whole(subjects):
    delays = np.array([0, 0, 0, 0, 0, 5.0])
    cohort = [delayed_copies(delays * (s < subjects), noise=0.3, seed=s) for s in range(6)]
    seconds = hf.whitened_latency(cohort, 1.0).seconds[0]
    assert_allclose(seconds - seconds[0], delays, atol=0.3)


@pytest.mark.parametrize("subjects", [1, 2])
def test_one_pairs_distant_peak_does_not_move_a_region_that_is_in_step_with_the_rest(subjects):
    """As happens by chance in short scans. The first region also echoes the second, 7 s later."""
    found = []
    for seed in range(10):
        cohort = []
        for scan in range(20 * seed, 20 * seed + 2 * subjects, 2):
            x = delayed_copies(np.zeros(12), 180, 2.0, noise=0.8, seed=scan)
            x[:, :2] += [1.2, 1.0] * delayed_copies([7, 0], 180, 2.0, noise=0, seed=scan + 1)
            cohort.append(x)
        found.extend(hf.whitened_latency(cohort, 2.0).seconds[:, :2].ravel())
    assert np.nanmax(np.abs(found)) < 2 and np.isfinite(found).mean() > 0.75


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("tr", [0.72, 3.0])
def test_censored_frames_are_never_read_and_shorten_no_delay(method, tr):
    rng, runs = np.random.default_rng(0), np.arange(900) // 300
    keep = [simulate.censoring(rng, 900, 0.3) for _ in range(4)]
    cohort = [delayed_copies(PLANTED, 900, tr, seed=s) for s in range(4)]
    plain = fit(method, K, cohort, tr)[0].mean(axis=0)
    spoiled = [np.where(k[:, None], x, np.nan) for k, x in zip(keep, cohort, strict=True)]
    found = fit(method, K, spoiled, tr, keep, [runs] * 4)[0].mean(axis=0)
    assert found @ plain / (plain @ plain) == pytest.approx(1, abs=0.05)


def test_an_uncoupled_or_flat_region_has_none_and_weak_coupling_shrinks_no_subject():
    own = np.r_[PLANTED, PLANTED, 0, 0] * 0.8
    cohort = [
        delayed_copies(own * (s > 9), 1200, noise=1.2 if s > 9 else 0.5, seed=s) for s in range(14)
    ]
    for seed, x in enumerate(cohort):
        x[:, -2], x[:, -1] = delayed_copies([0], 1200, seed=100 + seed)[:, 0], 0
    seconds = hf.whitened_latency(cohort, 1.0).seconds
    assert np.isnan(seconds[:, -2:]).all()
    assert np.polyfit(own[:-2], seconds[10:, :-2].mean(axis=0), 1)[0] == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("coupled", "late"), [(0.0, 0), (0.6, 3), (0.6, 5)])
def test_a_region_that_one_subject_has_lost_does_not_get_the_groups_latency(coupled, late):
    """As after a stroke: mostly noise, and what is left of it is 6 s or 10 s late."""
    cohort, *_ = draw(MadeUp(40, 200, 2.0), DELAYS, 20, 0)
    rng, lost = np.random.default_rng(0), np.eye(20, 40, dtype=bool)
    for x, region in zip(cohort, lost, strict=True):
        noise = hf.clean(rng.normal(size=(200, 1)), 2.0, band=(0.01, 0.1))
        x[:, region] = coupled * np.roll(x[:, region], late, 0) + (1 - coupled**2) ** 0.5 * noise
    missing = np.isnan(hf.whitened_latency(cohort, 2.0).seconds)
    assert missing[lost].mean() >= 0.85 and missing[~lost].mean() < 0.01


@pytest.mark.parametrize("function", [hf.whitened_latency, hf.lag_projection])
def test_the_units_of_a_subject_or_region_play_no_part(function):
    cohort, *_ = draw(MadeUp(20, 200, 2.0), DELAYS, 6, 0)
    units = np.random.default_rng(0).lognormal(0, 2, (6, 1, 20))
    found, plain = function(cohort * units, 2.0), function(cohort, 2.0)
    assert_allclose([found.seconds, found.se], [plain.seconds, plain.se], atol=1e-6)


@pytest.mark.parametrize("subjects", [1, 3])
@pytest.mark.parametrize(("tr", "regress"), [(0.7, False), (3.0, False), (2.0, True)])
def test_few_short_scans_of_many_regions_give_a_truer_map_than_the_projection(
    subjects, tr, regress
):
    causes = Causes(delays=0.7, regress_global=regress)
    cohort, _, _, delays = draw(MadeUp(200, 150, tr, density=0.02), causes, subjects, 0)
    found = hf.whitened_latency(cohort, tr)
    maps = pd.DataFrame({"whitened": found.mean, "projection": hf.lag_projection(cohort, tr).mean})
    agreement = maps.corrwith(pd.Series(delays))
    assert agreement["whitened"] > agreement["projection"]
    assert np.isfinite(found.mean).mean() > (0.95 if subjects > 1 else 0.5)
    assert np.isnan(found.low).all() == (subjects == 1)


def test_the_ridge_grows_as_the_cohort_shrinks():
    cohort, keep, *_ = draw(MadeUp(60, 150, 2.0), DELAYS, 10, 0)
    subjects = [shiftable(x, 2.0, keep[0], None) for x in cohort]
    assert whitener(subjects[:1], 60).ridge > 3 * whitener(subjects, 60).ridge


@pytest.mark.parametrize("function", [hf.whitened_latency, hf.lag_projection])
def test_the_order_of_subjects_and_of_named_regions_plays_no_part(function):
    cohort, *_ = draw(MadeUp(20, 200, 2.0), DELAYS, 10, 0)
    order = np.random.default_rng(0).permutation(20)
    tables = [pd.DataFrame(x, columns=[f"r{i}" for i in range(20)]) for x in cohort[::-1]]
    tables[0] = tables[0].iloc[:, order]
    found, plain = function(tables, 2.0), function(cohort, 2.0)
    assert_allclose(found.seconds[::-1], plain.seconds[:, order], atol=1e-6)


@pytest.mark.parametrize("function", [hf.whitened_latency, hf.lag_projection])
def test_too_little_data_gives_none_and_bad_input_is_refused(function):
    x = delayed_copies(PLANTED)
    assert np.isnan(function(x[:8], 1.0).seconds).all()
    assert np.isnan(function(x, 1000.0).seconds).all()
    assert np.isnan(function([x, x[:8]], 1.0).seconds).all(axis=1).tolist() == [False, True]
    for given, options, message in (
        ([], {}, "no subject"),
        ([x, x[:, :5]], {}, "5 regions"),
        ([x, x], {"keep": np.ones(600, bool)}, "each of the 2 subjects"),
        (x + 100, {}, "z-scored"),
        (x * np.nan, {}, "series"),
    ):
        with pytest.raises(ValueError, match=message):
            function(given, 1.0, **options)

"""Runs of different TR, brought to one."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import hodgeflow as hf
from hodgeflow.app.launch.check import check_study
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.variants import in_use
from hodgeflow.errors import InputError
from hodgeflow.report import methods
from hodgeflow.report.departures import departures
from hodgeflow.report.facts import Facts
from hodgeflow.signals.series.clean import band_pass
from hodgeflow.signals.series.resample import resample, resampled_keep
from support.continuous import CONNECTOME, DELAYS, REGIONS, along_delays, bold, scan, study

RATES = [(2.0, 3.0), (3.0, 2.0), (0.72, 2.0), (2.5, 0.8)]


def waves(times):
    return np.sin(2 * np.pi * np.outer(times, [0.013, 0.05, 0.1]) + 1) + 1e4 + times[:, None] / 50


@pytest.mark.parametrize(("tr", "new"), RATES)
def test_the_band_keeps_its_amplitude_and_its_time(tr, new):
    times = np.arange(0, 600, tr)
    found = resample(waves(times), np.ones(len(times), dtype=bool), tr, new)
    expected = waves(np.arange(0, times[-1] + 1e-9, new))
    inner = slice(int(30 / new), -int(30 / new))
    assert found.shape == expected.shape
    # The run's ends ring at the Nyquist frequency, which the low-pass that follows takes out.
    assert np.abs(band_pass(found - expected, new, [None, 0.1])[inner]).max() < 0.005


def test_what_the_new_tr_cannot_hold_is_not_folded_into_the_band():
    breath = np.sin(2 * np.pi * 0.3 * np.arange(800) * 0.75)[:, None]
    assert resample(breath, np.ones(800, dtype=bool), 0.75, 3.0)[10:-10].std() < 0.01


@pytest.mark.parametrize(("tr", "new"), RATES)
def test_censoring_is_kept_and_a_spike_does_not_leak(tr, new):
    rng = np.random.default_rng(0)
    values, keep = rng.normal(size=(200, 2)), rng.random(200) > 0.1
    keep[[0, -1]] = False
    spiked = np.where(keep[:, None], values, [1e9, np.nan])
    assert_array_equal(resample(spiked, keep, tr, new), resample(values, keep, tr, new))
    found = resampled_keep(keep, tr, new)
    apart = np.abs(np.arange(len(found))[:, None] * new - np.flatnonzero(~keep) * tr).min(axis=1)
    assert_array_equal(found, apart > max(tr, new) - 1e-9)


@pytest.mark.parametrize(
    ("slowest", "preprocess", "told"),
    [
        (3.0, {}, "bring all to one with preprocess.resample"),
        (3.0, {"resample": 2, "band": [0.01, 0.2]}, "its TR of 3 s holds only .* below 0.1667 Hz"),
        (3.0, {"resample": 5}, "preprocess.resample, 5 s, holds only"),
        (6.0, {"resample": 2}, "leave out the slowest"),
        (3.0, {"resample": 2, "band": None}, "needs a low-pass"),
    ],
)
def test_what_cannot_be_made_alike_is_refused(slowest, preprocess, told):
    noise = np.random.default_rng(0).normal(size=(2, 100, REGIONS))
    with pytest.raises(InputError, match=told):
        study([(noise[0], 2.0, None), (noise[1], slowest, None)], preprocess=preprocess)


def test_the_same_delays_at_two_trs_give_no_group_difference():
    rng = np.random.default_rng(0)
    runs = [(scan(rng, bold(rng, 900, DELAYS), tr), tr, None) for tr in [2.0] * 16 + [3.0] * 16]
    results = study(runs, preprocess={"resample": 2})
    quality = results["cohort/quality"]
    assert quality["tr"].tolist() == [2] * 16 + [3] * 16
    assert set(quality["tr_analysed"]) == {2} and set(quality["frames_analysed"]) == {449, 450}
    for measure in ("regions", "latency", "curl_share", "curl_excess"):
        values = np.asarray(results.values(measure))
        fast, slow = np.split(along_delays(values) if values.shape[1] > 1 else values[:, 0], 2)
        assert stats.ttest_ind(fast, slow).pvalue > 0.05 / 4, measure
    assert along_delays(results.values("latency")).mean() == pytest.approx(1, abs=0.1)
    # Left at their own TR, the slower runs do differ.
    unresampled = along_delays(study(runs[16:]).values("regions"))
    assert stats.ttest_ind(along_delays(results.values("regions"))[:16], unresampled).pvalue < 0.001


@pytest.fixture
def two_sites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    for site, tr in {"a": 2.0, "b": 3.0}.items():
        for subject in "12":
            np.save(f"{site}{subject}.npy", scan(rng, bold(rng, 300, DELAYS), tr))
    np.save("weights.npy", CONNECTOME)
    data = {"timeseries": {s: s + "{subject}.npy" for s in "ab"}, "tr": {"a": 2, "b": 3}}
    return {
        "data": data | {"connectome": dict.fromkeys("ab", "weights.npy")},
        "complex": {"density": 0.4},
        "preprocess": {"resample": 3},
        "inference": {"permutations": 99},
    }


@pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
def test_the_methods_give_the_lag_at_the_new_tr(two_sites):
    results = hf.analyse(two_sites | {"signal": {"lag": 2}})
    assert set(results["cohort/quality"]["tr_source"]) == {"config"}
    facts = Facts(results)
    assert "a lag of 2 frames (6 s)" in methods._flow(facts)[0]
    assert "regions and 3 s after resampling." in str(departures(facts))


def test_a_tr_by_site_limits_the_bands_and_may_not_hide_two_trs(two_sites):
    wide = {"sensitivity": {"bands": [[0.01, 0.2]]}, "preprocess": {"resample": 2}}
    assert "at a TR of 3 s" in in_use(Plan(two_sites | wide, writes=False))[1][0]
    for name, tr in {"a1": 2, "a2": 2, "b1": 3, "b2": 2.5}.items():
        Path(f"{name}.json").write_text(json.dumps({"RepetitionTime": tr}))
    (error,) = check_study(two_sites).errors
    assert "b2.npy: its TR is 2.5 s, but that of b1.npy is 3 s" in str(error)

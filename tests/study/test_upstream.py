"""What the upstream record does to warnings and results, and what `check` says."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hodgeflow as hf
from hodgeflow.app.launch.check import check_study
from hodgeflow.errors import InputError, grouped
from support.studies import TR, analyse, make_cohort, write_cohort
from support.synthetic import delayed_copies

TIMES = np.arange(12) % 4 / 4 * TR


def sidecars(**content):
    for path in Path("data").glob("*_run?.npy"):
        path.with_suffix(".json").write_text(json.dumps(content))


@pytest.fixture
def sliced(cohort, config, tmp_path):
    """No region leads, but each is sampled at its slice's time."""
    for number, runs in enumerate(cohort.runs.values()):
        runs[:] = [delayed_copies(-TIMES, 400, TR, 0.01, seed=2 * number + i) for i in (0, 1)]
    write_cohort(tmp_path, cohort)
    return config


def test_resampling_gives_the_series_at_the_mean_slice_time():
    time = 2.0 * np.arange(300)[:, None]
    offsets = np.array([0.0, 0.5, 1.0, 1.9])

    def wave(t):
        return np.sin(0.2 * t) + np.cos(0.45 * t + 1)

    corrected = hf.clean(wave(time + offsets), 2.0, slice_times=offsets, band=None, detrend=0)
    truth = hf.clean(wave(time + offsets.mean()), 2.0, band=None, detrend=0)
    assert_allclose(corrected[20:-20], np.tile(truth, 4)[20:-20], atol=0.01)


def test_uncorrected_slice_timing_leads_the_warnings(sliced):
    sidecars(SliceTimingCorrected=False)
    assert check_study(sliced).warnings[0].startswith("Slice timing was not corrected")
    sidecars(SliceTimingCorrected=True)
    assert "lice timing" not in " ".join(check_study(sliced).warnings)


def test_a_column_of_slice_times_removes_the_false_flow(sliced, cohort):
    sidecars(SliceTimingCorrected=False)
    false = analyse(sliced).flows.abs().to_numpy().max()
    cohort.regions.assign(slice_time=TIMES).to_csv("regions.tsv", sep="\t", index=False)
    corrected = analyse(sliced)
    assert corrected.flows.abs().to_numpy().max() < false / 30
    assert "Slice timing was not corrected" not in corrected.notes
    sidecars(SliceTimingCorrected=True)
    twice = analyse(sliced)
    assert twice.flows.abs().to_numpy().max() == false and "is not applied" in twice.notes


def test_slice_times_longer_than_a_frame_are_refused(cohort, config):
    cohort.regions.assign(slice_time=TIMES + 1).to_csv("regions.tsv", sep="\t", index=False)
    with pytest.raises(InputError, match=r"slice_time reaches 1\.6 s, but a frame lasts 0\.8 s"):
        analyse(config)


def test_not_known_is_a_value_of_its_own_until_it_is_declared(config):
    assert analyse(config).upstream["global_signal"].isna().all()
    assert "global signal (not known)" in " ".join(check_study(config).found)
    config["data"]["upstream"] = {"global_signal": True}
    found = analyse(config)
    assert set(found.upstream["global_signal_source"]) == {"data.upstream"}
    assert "regressed out upstream" in found.notes


def test_runs_that_differ_upstream_are_not_pooled_silently(config):
    sidecars(SliceTimingCorrected=True)
    assert "not all treated alike" not in analyse(config).notes
    Path("data/b_run2.json").unlink()
    notes = analyse(config).notes
    assert "slice timing (corrected in 5 of 6 runs, not known in 1" in notes
    assert "not known whether all runs were treated alike" in notes and "not all" not in notes
    Path("data/b_run2.json").write_text('{"SliceTimingCorrected": false}')
    assert "The runs were not all treated alike" in analyse(config).notes


def test_slice_times_on_an_unknown_record_draw_a_warning(sliced, cohort):
    cohort.regions.assign(slice_time=TIMES).to_csv("regions.tsv", sep="\t", index=False)
    assert "the shift makes false lags" in analyse(sliced).notes
    sliced["data"]["upstream"] = {"slice_timing": "uncorrected"}
    assert "lice timing" not in analyse(sliced).notes


def test_bad_regions_of_any_name_and_number_are_one_cause(cohort, config):
    cohort.regions.assign(name=list("abcdefghijkl")).to_csv("regions.tsv", sep="\t", index=False)
    for count, subject in enumerate(cohort.runs, 1):
        np.save(f"data/{subject}_run1.npy", cohort.runs[subject][0] * (np.arange(12) >= count))
    assert len(grouped(check_study(config).errors)) == 1


def test_check_states_each_join(cohort, config):
    for subject, runs in cohort.runs.items():
        pd.DataFrame(runs[0], columns=cohort.names).to_csv(f"{subject}.csv", index=False)
    config["data"]["timeseries"] = "{subject}.csv"
    found = " ".join(check_study(config).found)
    assert "time series were matched to the regions by name" in found
    assert "connectomes were matched to the regions by position" in found
    assert "cannot tell whether the regions are in the same order" in found


def test_check_sees_a_connectome_shuffled_within_networks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cohort, rng = make_cohort(("a", "b"), count=60, runs=1), np.random.default_rng(0)
    points = cohort.regions[["x", "y", "z"]].to_numpy()
    near = np.exp(-np.linalg.norm(points[:, None] - points, axis=2) / 30)
    cohort.regions["network"] = networks = np.digitize(points[:, 1], [-50, -15, 20]).astype(str)
    cohort.runs = {s: [rng.multivariate_normal(np.zeros(60), near, 2000)] for s in "ab"}
    order = np.arange(60)
    for doubted in (False, True):
        cohort.connectomes = dict.fromkeys("ab", near[np.ix_(order, order)])
        found = check_study(write_cohort(tmp_path, cohort))
        assert ("order of the regions may differ" in " ".join(found.warnings)) == doubted
        for name in set(networks):
            order[networks == name] = rng.permutation(order[networks == name])


def test_check_shows_each_model_and_stops_without_motion(config):
    Path("people.tsv").write_text("subject\tage\na\t30\nb\t41\nc\t52\n")
    config["data"]["participants"] = "people.tsv"
    config["models"] = {"m": {"test": "age"}}
    assert "tests age, a number from 30 to 52" in check_study(config).models[0]
    config["models"]["m"]["covariates"] = ["mean_fd"]
    assert "it uses mean_fd" in str(check_study(config).errors[0])


def test_one_cause_gives_one_message(cohort, config):
    for number, path in enumerate(sorted(Path("data").glob("*_run?.npy"))):
        np.save(path, np.load(path)[: 20 + number])
    errors = check_study(config).errors
    (message,) = grouped(errors)
    assert len(errors) == 6 and "Likewise 5 more" in message and "c_run2.npy (it has 25" in message

"""A recorded probe, from its files to the methods text."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hodgeflow as hf
from hodgeflow.app.launch.check import check_study
from hodgeflow.app.launch.check_graph import readable_regions
from hodgeflow.app.launch.jobs import Jobs
from hodgeflow.app.launch.plan import Plan
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.config import defaults, merge
from hodgeflow.report.facts import Facts
from hodgeflow.report.preprocessing import preprocessing
from hodgeflow.signals.series.probe import lagged
from hodgeflow.study.cleaning.cleaner import Cleaner
from support.causes import Causes, MadeUp
from support.continuous import CONNECTOME, REGIONS
from support.probes import Setting, outcomes

TR, FRAMES, RATE, START = 2.0, 240, 20.0, -12.3
TIMES = np.arange(FRAMES) * TR
RECORDED = START + np.arange(int(520 * RATE)) / RATE
SERIES, PHYSIO = "sub-01_task-rest_run-1_series", "sub-01_task-rest_run-01_physio"
TIMING = {"SamplingFrequency": RATE, "StartTime": START, "Columns": ["Cardiac", "trigger"]}
QUICK = {"inference": {"permutations": 99}, "complex": {"density": 0.4}}


def wave(times, seed=0):
    """In continuous time, with a variance of 1."""
    rng = np.random.default_rng(seed)
    phases = 2 * np.pi * (np.outer(times, rng.uniform(0.01, 0.1, 50)) + rng.random(50))
    return np.sin(phases).sum(axis=1) / 5


def brain(times=TIMES, late=0.0, seed=0):
    """Nearly all wave, so that an error of a third of a second in its timing shows."""
    noise = np.random.default_rng(seed).normal(size=(len(times), REGIONS))
    return 100 + 20 * wave(times - late, seed)[:, None] + noise


def fingertip(seed=0):
    """With a pulse that frames 2 s apart would fold to 0.05 Hz."""
    return wave(RECORDED, seed) + 10 * np.sin(2 * np.pi * 1.05 * RECORDED)


def write_physio(values=None, **stated):
    values = fingertip() if values is None else values
    trigger = (RECORDED >= 0) & (RECORDED % TR < 0.2)
    table = pd.DataFrame({"a": values, "b": trigger[: len(values)].astype(int)})
    text = table.to_csv(sep="\t", header=False, index=False, na_rep="n/a", float_format="%.4f")
    Path(f"{PHYSIO}.tsv.gz").write_bytes(gzip.compress(text.encode(), 1))
    timing = {key: value for key, value in (TIMING | stated).items() if value is not None}
    Path(f"{PHYSIO}.json").write_text(json.dumps(timing))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("sc.txt", CONNECTOME)
    np.savetxt(f"{SERIES}.txt", brain())


def config(data=(), **sections):
    named = {"timeseries": "sub-{subject}_task-rest_run-{run}_series.txt", "connectome": "sc.txt"}
    return {"data": named | {"tr": TR} | dict(data)} | QUICK | sections


def timed(data=(), probe=(), **sections):
    pattern = {"probe": "sub-{subject}_task-rest_run-{run}_physio.tsv.gz"}
    own = {"column": "cardiac", "dropped_frames": 0, "lags": [0]} | dict(probe)
    return config(pattern | dict(data), probe=own, **sections)


def by_frame(values, data=(), **probe):
    np.savetxt("sinus-01.txt", values)
    return config({"probe": "sinus-{subject}.txt"} | dict(data), probe=probe)


def cleaned(given):
    with collect_warnings():
        plan = Plan(given, "the config")
        cleaner = Cleaner(readable_regions(plan, []), plan.cleaning())
        arrays = dict(cleaner.cleaned(plan.batch(next(iter(plan.batches)))))
    assert not cleaner.errors
    return arrays["01"], cleaner.records[0]


def assert_aligned(given, lag=0):
    record = cleaned(given)[1]
    assert record["probe_variance"] > 0.997
    assert record["probe_lag"] == lag


def problems(given):
    return " ".join(map(str, check_study(given).errors))


@pytest.mark.parametrize(("rate", "tr"), [(1 / 3, 3.0), (1 / 0.72, 0.72), (0.5, 0.8), (1000, 3.0)])
def test_a_lag_gives_the_value_of_so_many_seconds_before(rate, tr):
    def slow(times):
        return 500 + np.sin(2 * np.pi * 0.08 * times + 1)

    times, frames = -7.3 + np.arange(int(300 * rate)) / rate, int(300 / tr)
    found = lagged(slow(times), rate, -7.3, frames, tr, [-2.5, 0, 10])
    wanted = np.arange(frames)[:, None] * tr - [-2.5, 0, 10]
    assert_array_equal(found.recorded, (wanted >= -7.3) & (wanted <= times[-1]))
    inner = (wanted > 40) & (wanted < 250)
    assert_allclose(found.values[inner], slow(wanted)[inner], atol=0.005)


def test_it_is_one_regression_with_the_confounds():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.normal(size=(FRAMES, 2)), columns=["motion", "Sinus"])
    table["Sinus"] += wave(TIMES)
    table.to_csv("confounds-01.tsv", sep="\t", index=False)
    given = config(
        {"confounds": "confounds-{subject}.tsv"},
        probe={"column": "sinus", "lags": [4, -2]},
        preprocess={"confounds": ["motion"], "global_signal": "regress"},
    )
    arrays, record = cleaned(given)
    keep = np.r_[False, False, np.ones(FRAMES - 3, bool), False]
    assert_array_equal(arrays["keep"], keep)
    design = np.column_stack([table["motion"], *(np.roll(table["Sinus"], k) for k in (2, -1))])
    before, after = (
        hf.clean(brain(), TR, confounds=own, keep=keep, global_signal=True)
        for own in (design[:, 0], design)
    )
    assert_allclose(arrays["series"], after, atol=1e-8)
    left = np.mean(np.mean(before[keep] * after[keep], axis=0) ** 2)
    assert record["probe_variance"] == pytest.approx(1 - left)


def test_a_fast_recording_is_aligned_by_its_sidecar_and_not_aliased():
    write_physio()
    assert_aligned(timed())
    write_physio(StartTime=START + 0.4)
    assert cleaned(timed())[1]["probe_variance"] < 0.99


def test_a_sidecar_is_inherited_and_a_positive_lag_is_a_brain_that_follows():
    write_physio()
    Path(f"{PHYSIO}.json").rename("task-rest_physio.json")
    np.savetxt(f"{SERIES}.txt", brain(late=9))
    assert_aligned(timed(probe={"lags": [9]}), 9)


def test_dummy_scans_and_the_time_of_the_reference_slice_move_a_recording():
    write_physio()
    np.savetxt(f"{SERIES}.txt", brain(TIMES + 0.96)[4:])
    Path(f"{SERIES}.json").write_text('{"StartTime": 0.96}')
    assert_aligned(timed(probe={"dropped_frames": 4}))
    assert "Set probe.dropped_frames" in problems(timed(probe={"dropped_frames": None}))
    assert not problems(timed(probe={"dropped_frames": 4}))
    assert "outside probe.lags, typically -8 s" in problems(timed())


def test_dummy_scans_are_cut_from_a_value_a_frame():
    np.savetxt(f"{SERIES}.txt", brain()[4:])
    assert_aligned(by_frame(wave(TIMES), lags=[0], dropped_frames=4))
    assert_aligned(by_frame(wave(TIMES)[4:], lags=[0], dropped_frames=4))
    assert "has 240 values, but" in problems(by_frame(wave(TIMES)))


def test_censored_and_deleted_frames_keep_their_place_and_are_never_read():
    keep = np.ones(FRAMES, bool)
    keep[[0, 50, 51, 120, 200]] = False
    np.savetxt("mask.txt", keep, "%d")
    mask = {"censor": "mask.txt", "censor_polarity": "keep"}
    whole = cleaned(by_frame(wave(TIMES), mask))[0]["series"]
    assert_allclose(cleaned(by_frame(wave(TIMES) + 1e6 * ~keep, mask))[0]["series"], whole)
    np.savetxt(f"{SERIES}.txt", brain()[keep])
    assert_allclose(cleaned(by_frame(wave(TIMES)[keep], mask))[0]["series"], whole)
    write_physio()
    assert_aligned(timed(mask))


def test_the_probe_is_resampled_and_filtered_as_the_data_were():
    write_physio()
    assert_aligned(timed(preprocess={"resample": 3.0}))
    np.savetxt(f"{SERIES}.txt", hf.clean(brain(), TR, band=(0.03, 0.06)))
    assert_aligned(timed({"upstream": {"high_pass": 0.03, "low_pass": 0.06}}))


def gapped(*parts, value=np.nan):
    values = fingertip()
    for part in parts:
        values[part] = value
    return values


@pytest.mark.parametrize(
    ("values", "stated", "told"),
    [
        (fingertip()[:8000], {}, "runs from -12.3 s to 387.65 s, but the frames"),
        (None, {"SamplingFrequency": 2 * RATE}, "but the frames"),
        (None, {"StartTime": -START, "Columns": ["cardiac", "b"]}, "runs from 12.3 s"),
        (None, {"StartTime": 0}, "the first trigger comes 12.3 s after"),
        (None, {"StartTime": None}, "nothing gives the probe's StartTime"),
        (None, {"SamplingFrequency": "fast"}, "SamplingFrequency is 'fast'"),
        (None, {"SamplingFrequency": 1 / RATE}, "not the seconds between them"),
        (None, {"Columns": ["cardiac"]}, "it has 2 columns, but"),
        (
            None,
            {"Columns": ["co2", "trigger"]},
            "no column cardiac. Set probe.column to one of co2",
        ),
        (0 * RECORDED + 3, {}, "is constant"),
        (RECORDED, {}, "is a straight line"),
        (gapped(slice(0, None, 5)), {}, "lacks 20% of its values"),
        (gapped(slice(1000, 1200)), {}, "has no value for 10 s, from 37.7 s"),
        (gapped(slice(1000, 1801), value=0), {}, "does not change for 40 s"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_check_stops_at_a_faulty_recording(values, stated, told):
    write_physio(values, **stated)
    (error,) = check_study(timed()).errors
    assert error.source.startswith(PHYSIO)
    assert told in str(error)


def test_a_recording_without_its_sidecar_is_not_taken_for_a_value_a_frame():
    write_physio(wave(TIMES))
    Path(f"{PHYSIO}.json").unlink()
    assert "nothing gives the probe's SamplingFrequency" in problems(timed())


def test_a_probe_of_another_run_is_noticed():
    check = check_study(by_frame(wave(TIMES, seed=5)))
    assert not check.errors
    assert any("little more variance than it would by chance" in note for note in check.warnings)
    check = check_study(by_frame(wave(TIMES)))
    assert not any("probe" in note for note in check.warnings)
    assert any("The probe takes 99." in line for line in check.found)


def test_every_run_needs_a_probe_of_its_own():
    np.savetxt("other.txt", brain(seed=1))
    np.savetxt("sinus.txt", wave(TIMES))
    given = config({"timeseries": None, "samples": "samples.tsv"})
    for second, told in (("n/a", "other.txt: this run has no probe"), ("sinus.txt", "would share")):
        rows = f"subject timeseries probe\n01 {SERIES}.txt sinus.txt\n02 other.txt {second}\n"
        Path("samples.tsv").write_text(rows.replace(" ", "\t"))
        assert told in problems(given)
    assert "neither a probe nor a confounds table" in problems(config(probe={"column": "co2"}))


def test_each_site_has_its_own_kind_of_probe():
    write_physio()
    np.savetxt("b-01.txt", brain(seed=1))
    np.savetxt("sinus-01.txt", wave(TIMES, 1))
    given = timed()
    for key, own in (("timeseries", "b-{subject}.txt"), ("probe", "sinus-{subject}.txt")):
        given["data"][key] = {"a": given["data"][key], "b": own}
    with collect_warnings():
        results = hf.analyse(given)
    assert list(results["cohort/upstream"]["probe_here"]) == [
        "cardiac (20 Hz) at 0 s",
        "probe (a value a frame) at 0 s",
    ]
    assert (results["cohort/quality"]["probe_variance"] > 0.997).all()
    assert {f"{PHYSIO}.tsv.gz", f"{PHYSIO}.json", "sinus-01.txt"} <= set(results.inputs)


def test_a_changed_probe_sidecar_or_lag_is_cleaned_again():
    def key(given):
        return Jobs(Plan(given, "the config")).shared("clean", "", "b").key

    write_physio()
    keys = [key(timed()), key(timed(probe={"lags": [1]}))]
    assert key(timed()) == keys[0]
    for name in (f"{PHYSIO}.json", f"{PHYSIO}.tsv.gz"):
        Path(name).write_bytes(Path(name).read_bytes() + b" ")
        keys.append(key(timed()))
    assert len(set(keys)) == 4


def test_arrays_in_memory_and_what_the_results_say():
    probes = [
        wave(TIMES, 0),
        pd.Series(wave(TIMES, 1), name="Sinus"),
        {"values": fingertip(2), "SamplingFrequency": np.float32(RATE), "StartTime": START},
    ]
    rows = [
        {"subject": str(k), "timeseries": brain(late=2, seed=k), "probe": probe}
        for k, probe in enumerate(probes)
    ]
    given = {"series": rows, "connectome": CONNECTOME, "tr": TR} | QUICK
    with collect_warnings():
        results = hf.analyse(**given, probe={"dropped_frames": 0})
    quality = results["cohort/quality"]
    assert list(quality["probe_lag"]) == [2, 2, 2]
    assert list(quality["frames_kept"]) == [FRAMES - 6, FRAMES - 6, FRAMES]
    assert (quality["probe_variance"] > 0.997).all()
    assert (quality["probe_chance"] < 0.15).all()
    text = " ".join(preprocessing(Facts(results)))
    assert "at lags of -6, -3, 0, 3 and 6 s" in text
    assert "aligned by its start time in 1 of 3 runs" in text
    for table in ("group/waves", "group/latency"):
        assert "probe" in [caveat.kind for caveat in results.caveats(table)]
    with pytest.raises(InputError, match="this run has no probe"):
        hf.analyse(**merge(given, {"series": [*rows, {"subject": "3", "timeseries": brain()}]}))


def test_several_lags_remove_false_latencies_and_leave_true_ones():
    source, lags = MadeUp(regions=16, density=0.5), [[], [0], defaults()["probe"]["lags"]]
    false = [outcomes(source, Setting(Causes(wave=0.3), early=4), lags, 12, k) for k in range(4)]
    found = np.mean(false, axis=0)[:, 0]
    assert min(found[:2]) >= 0.75
    assert found[2] <= 0.25
    true = outcomes(source, Setting(Causes(wave=0.3, delays=0.5)), lags[::2], 24, 0)
    assert true[1, 2] == pytest.approx(1, abs=0.15)
    assert true[1, 1] < true[0, 1] / 2

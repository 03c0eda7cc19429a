"""From events files to each frame's condition, and the evoked response."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from hodgeflow.app.launch.check import check_study
from hodgeflow.app.launch.names import is_log
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.stages.subjects import repeated
from hodgeflow.errors import InputError, collect_warnings, raise_all
from hodgeflow.io.config import merge
from hodgeflow.io.runs.events import read_events
from hodgeflow.signals.series.blocks import covered, evoked_basis
from hodgeflow.signals.series.clean import clean
from hodgeflow.study.cleaning.cleaner import Cleaner
from hodgeflow.study.stages.regions import find_regions
from hodgeflow.study.subject import Subject
from support.continuous import (
    CONNECTOME,
    DELAYS,
    REGIONS,
    along_delays,
    blocks,
    bold,
    by_condition,
    scan,
    study,
)
from support.derivatives import xcpd_run

HEAD = "onset duration trial_type;"
NOISE = np.random.default_rng(0).normal(size=(100, REGIONS))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("weights.npy", CONNECTOME)
    np.save("s1.npy", NOISE)


def write(rows):
    Path("events.tsv").write_text(rows.replace(" ", "\t").replace(";", "\n"), encoding="utf-8")
    return "events.tsv"


def config(rows, data=None, **sections):
    files = {
        "timeseries": "s{subject}.npy",
        "connectome": "weights.npy",
        "events": write(rows),
        "tr": 2,
    }
    study = {"data": files | (data or {}), "complex": {"density": 0.4}}
    return merge(study | {"conditions": {"evoked": "keep"}}, sections)  # few of these blocks repeat


def cleaned(*given, **sections):
    """The one subject's arrays, and the warnings."""
    with collect_warnings() as notes:
        plan = Plan(config(*given, **sections))
        cleaner = Cleaner(find_regions(plan.config["data"], "weights.npy"), plan.cleaning())
        found = [own for batch in plan.batches for _, own in cleaner.cleaned(plan.batch(batch))]
    raise_all(cleaner.errors)
    return found[0], "\n".join(notes)


def frames(arrays, name):
    return np.flatnonzero(arrays["conditions"] == name).tolist()


def test_events_are_sorted_and_their_types_stay_text():
    with collect_warnings() as notes:
        events = read_events(write(HEAD + "40 n/a 01;-2,5 10 NA;n/a 3 x;20 5 n/a;9 1 1.0;9 1 1.0"))
    assert events.onsets.tolist() == [-2.5, 9, 20, 40]
    assert events.durations.tolist() == [10, 1, 5, 0]
    assert events.types.tolist() == ["NA", "1.0", "", "01"]
    assert len(notes) == 2


def test_frames_agree_with_exact_arithmetic():
    rng = np.random.default_rng(0)
    for tr in map(Fraction, ("0.72", "0.7", "0.1", "2.2")):
        for _ in range(50):
            onset, duration = tr * int(rng.integers(-9, 60)) / 2, tr * int(rng.integers(30)) / 2
            shifted = np.array([float(onset - 5) + 5.0])
            found = covered(shifted, np.array([float(duration)]), 40, float(tr))
            assert found.tolist() == [onset <= k * tr < onset + duration for k in range(40)]


def test_shift_overlap_and_baseline():
    rows = HEAD + "-10 40 a;25 40 <b>;90 10 n/a;50 0 press;160 40 a"
    arrays, notes = cleaned(rows, conditions={"baseline": "rest"})
    assert frames(arrays, "a") == [*range(15), *range(83, 100)]
    assert frames(arrays, "<b>") == [*range(18, 35)]
    assert frames(arrays, "rest") == [*range(35, 48), *range(53, 83)]
    assert "<b>, a overlap" in notes and "press are too brief" in notes
    assert "outlasts" not in notes
    assert_allclose(arrays["series"], clean(NOISE, 2.0))  # whole, whatever the events
    for cell in Subject.from_arrays("1", arrays).cells(["condition"]).values():
        pairs = cell.pairs()
        assert (arrays["conditions"][pairs] == arrays["conditions"][pairs + 1]).all()


def test_without_types_all_events_are_one_condition_which_may_overhang_a_little():
    arrays, notes = cleaned("onset duration;160 43", conditions={"shift": 0})
    assert frames(arrays, "task") == [*range(80, 100)]
    assert "outlasts the run" in notes


def test_conditions_are_labelled_on_the_new_frames():
    arrays, _ = cleaned(HEAD + "100 40 a", preprocess={"resample": 3})
    assert (arrays["tr"], frames(arrays, "a")) == (3, [*range(35, 49)])


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        (HEAD + "0 40 a;160 46 a", "until 206 s, past the end of s1.npy at 200 s"),
        (HEAD + "0 40 a;200 0 a", "past the end"),
        (HEAD + "0 30000 a;120000 30000 a", "fit as milliseconds"),
        (HEAD + "0 40 a;150 8 b", "condition b of subject 1 has 4 usable frames"),
        (HEAD + ";".join(f"{10 * k} 2 a" for k in range(18)), "no two usable frames in a row"),
        (HEAD + "10 0 a;150 0 b", "set conditions.evoked to regress"),
        (HEAD + "10 -4 a", "the duration on line 2 is '-4'"),
        (HEAD + "0:30 4 a", "the onset on line 2"),
        ("onset trial_type;3 a", "no column duration"),
        (HEAD, "no event"),
    ],
)
def test_bad_events_stop_in_check(rows, told):
    (error,) = check_study(config(rows)).errors
    assert told in str(error)


def test_a_short_condition_may_be_left_out():
    arrays, notes = cleaned(HEAD + "0 40 a;150 8 b", exclude={"short_runs": "drop"})
    assert set(arrays["conditions"]) == {"", "a"}
    assert "left out, because condition b" in notes


def test_a_lag_longer_than_the_blocks_is_refused():
    rows, told = HEAD + "0 12 a;60 12 a;120 60 b", "condition a are signal.lag apart"
    check = check_study(config(rows, signal={"lag": 5}))
    assert not check.errors and "blocks of a last under 30 s" in str(check.warnings)
    assert told in str(check_study(config(rows, signal={"lag": 6})).errors[0])
    with collect_warnings(), pytest.raises(InputError, match=told):
        hf.analyse(config(rows, signal={"lag": 6}))


def test_a_block_that_never_repeats_stops_by_default_with_the_way_forward():
    given = config(HEAD + "0 40 a;100 40 b")
    assert not check_study(given).errors
    del given["conditions"]
    (error,) = check_study(given).errors
    assert "set conditions.evoked to keep" in str(error) and "confounded" in str(error)


def test_a_band_too_narrow_for_the_regression_is_left_out_and_a_lag_too_long_is_named():
    rows = blocks("aaaa", 30, 15).to_csv(sep=" ", index=False)
    only = {"densities": [], "lags": [], "global_signal": [], "graphs": [], "rewirings": 0}
    only |= {"latency_methods": [], "bands": [[0.01, 0.02], [0.01, 0.09]]}
    given = config(rows, conditions={"evoked": "regress"}, sensitivity=only)
    with collect_warnings():
        results = hf.analyse(given, targets="sensitivity")
    assert set(results["sensitivity/summary"]["value"]) == {"as configured", "0.01-0.09"}
    assert "The band 0.01-0.02 Hz is left out" in str(results.caveats("sensitivity/summary"))
    assert not results["sensitivity/band-0.01_0.02/cohort/upstream"]["evoked_here"].any()
    told = r"signal\.lag 100, no two.*out of sensitivity\.lags"
    with collect_warnings(), pytest.raises(InputError, match=told):
        hf.analyse(given, sensitivity={"bands": [], "lags": [100]}, targets="sensitivity")


def test_the_logs_of_the_cells_are_known_by_name():
    with collect_warnings():
        cells, tables = repeated(Plan(config(HEAD + "0 40 a"), writes=False))
    assert is_log(f"logs/{tables.name}.log")
    assert is_log(f"logs/sensitivity/lag-2/{cells.name}/{cells.parts[0]}.log")


def test_dummy_scans_are_never_guessed_and_deleted_frames_move_no_block():
    drop = np.isin(np.arange(100), [4, 11])
    names = [f"R{number}" for number in range(REGIONS)]
    path = xcpd_run("x/sub-01/func/sub-01_task-a", NOISE[~drop], drop, names=names)
    data = {"timeseries": path.replace("sub-01", "sub-{subject}"), "tr": None}
    with pytest.raises(InputError, match=r"dummy scans.*conditions\.dropped_frames"):
        cleaned(HEAD + "40 30 a", data)
    arrays, _ = cleaned(HEAD + "40 30 a", data, conditions={"dropped_frames": 3, "shift": 0})
    times = (np.arange(100) + 3) * arrays["tr"]
    assert frames(arrays, "a") == np.flatnonzero((times >= 40) & (times < 70)).tolist()
    next(Path("x").rglob("*_outliers.tsv")).unlink()
    next(Path("x").rglob("*_motion.tsv")).unlink()
    with pytest.raises(InputError, match="may have been deleted"):
        cleaned(HEAD + "40 30 a", data, conditions={"dropped_frames": 0})


def test_a_start_time_matters_only_beyond_the_first_frame():
    Path("s1.json").write_text(json.dumps({"StartTime": 0.96}))
    assert frames(cleaned(HEAD + "100 40 a")[0], "a") == [*range(53, 73)]
    Path("s1.json").write_text(json.dumps({"StartTime": 8}))
    with pytest.raises(InputError, match="StartTime is 8 s"):
        cleaned(HEAD + "100 40 a")


@pytest.mark.parametrize("tr", [0.75, 2.0, 3.0])
@pytest.mark.parametrize("durations", [[0], [20], [50], [12, 41, 27]])
def test_the_basis_spans_responses_of_any_delay_and_shape(tr, durations):
    onsets, durations = np.arange(8) * 71.3 + 3, np.resize(durations, 8).astype(float)
    since = np.arange(0, 600, tr)[:, None, None] - onsets[:, None] - [-1, 0, 2]

    def response(curve, times):
        return curve(times, [5, 6, 8]) - curve(times, 16) / 6

    series = response(stats.gamma.pdf, since)
    if durations.any():
        ended = since - durations[:, None]
        series = response(stats.gamma.cdf, since) - response(stats.gamma.cdf, ended)
    series, basis = series.sum(axis=1), evoked_basis(onsets, durations, len(since), tr)
    left = series - basis @ np.linalg.lstsq(basis, series)[0]
    assert (left.var(axis=0) < 0.005 * series.var(axis=0)).all()


def test_an_event_related_run_is_regressed_and_stays_whole():
    onsets = np.sort(np.random.default_rng(1).uniform(0, 180, 20)).round(2)
    wave = stats.gamma.pdf(np.arange(100)[:, None] * 2.0 - onsets, 6).sum(axis=1)[:, None]
    rows, regress = HEAD + ";".join(f"{t} 0 a" for t in onsets), {"evoked": "regress"}
    without, _ = cleaned(rows, conditions=regress)
    np.save("s1.npy", NOISE + 10 * wave)
    arrays, _ = cleaned(rows, conditions=regress)
    assert set(arrays["conditions"]) == {""}
    assert np.std(arrays["series"] - without["series"]) < 0.05
    assert np.std(clean(NOISE + 10 * wave, 2.0) - clean(NOISE, 2.0)) > 0.5


def test_a_block_that_never_repeats_cannot_be_regressed():
    with pytest.raises(InputError, match="degrees of freedom of condition a"):
        cleaned(HEAD + "100 30 a", conditions={"evoked": "regress"})


def test_a_run_that_is_dropped_for_its_events_is_warned_of_and_a_long_block_passes():
    settings = {"conditions": {"evoked": "regress"}, "exclude": {"short_runs": "drop"}}
    plan = Plan(config(HEAD + "100 30 a", **settings))
    cleaner = Cleaner(find_regions(plan.config["data"], "weights.npy"), plan.cleaning())
    with pytest.warns(hf.HodgeflowWarning, match="evoked response cannot be.*evoked to keep"):
        assert not [s for batch in plan.batches for s in cleaner.cleaned(plan.batch(batch))]
    np.save("s1.npy", np.random.default_rng(0).normal(size=(200, REGIONS)))
    arrays, notes = cleaned(HEAD + "100 120 a", **settings)
    assert "a" in arrays["conditions"] and "left out" not in notes


def test_regression_leaves_a_rare_condition_as_much_variance_as_a_frequent_one():
    events = blocks("babbbbabbb", 40, 20)
    np.save("s1.npy", np.random.default_rng(0).normal(size=(300, REGIONS)))
    rows = events.to_csv(sep=" ", index=False)
    arrays, _ = cleaned(rows, conditions={"evoked": "regress"})
    rare, frequent = (arrays["series"][frames(arrays, name)].var() for name in "ab")
    assert rare / frequent == pytest.approx(1, abs=0.15)  # 0.57 if they are not evened out
    assert_allclose(arrays["series"].std(axis=0), 1)


def test_evoked_delays_make_a_false_difference_unless_regressed_and_a_true_one_survives():
    rng, events = np.random.default_rng(0), blocks("abc" * 5, 40, 20)
    truth = {"evoked": {"a": (3, DELAYS)}, "during": {"c": DELAYS}}
    runs = [
        (scan(rng, bold(rng, 900, events=events, **truth), 2.0), 2.0, events) for _ in range(16)
    ]
    t = {}
    for choice in ("keep", "regress"):
        results = study(runs, conditions={"evoked": choice})
        slopes = {k: along_delays(v) for k, v in by_condition(results, "regions").items()}
        t[choice] = {name: stats.ttest_rel(slopes[name], slopes["b"]).statistic for name in "ac"}
        warned = "evoke was kept" in "".join(results.summary["warnings"])
        assert warned == (choice == "keep")
    assert t["keep"]["a"] > 4 and abs(t["regress"]["a"]) < 2.13
    assert t["regress"]["c"] > 4

"""Repetition times, censoring, confounds, upstream cleaning and exclusions."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose

from hodgeflow.app.launch.check import check_study
from hodgeflow.errors import InputError
from hodgeflow.io.runs import confounds
from hodgeflow.io.runs.sidecars import Sidecar, choose_tr, read_sidecars
from support import formats, literal
from support.derivatives import DENOISED
from support.studies import TR, analyse, cleaned, expected

KEEP = ~np.isin(np.arange(150), [0, 1, 40, 41, 42, 90, 149])


def sidecars(content, **others):
    for path in Path("data").glob("*_run?.npy"):
        path.with_suffix(".json").write_text(json.dumps(others.get(path.stem, content)))


def one_run(config, values):
    np.save("s_only.npy", values)
    config["data"] |= {"timeseries": "{subject}_only.npy", "connectome": "data/a_sc.npy"}
    return config


@pytest.mark.parametrize("header", [0.0, 1.0, 2000.0])
def test_a_suspect_header_tr_yields_to_a_sidecar_and_stops_alone(header):
    with pytest.warns(UserWarning, match="the sidecar's 2 s is used"):
        assert choose_tr("a.nii", None, None, Sidecar("a.json", 2.0), header) == (2.0, "sidecar")
    with pytest.raises(InputError, match=r"a.nii: .*not credible. Set data.tr"):
        choose_tr("a.nii", None, None, Sidecar(), header)


def test_a_credible_header_tr_is_used():
    assert choose_tr("a.nii", None, None, Sidecar(), 0.72) == (0.72, "header")


def test_where_the_tr_comes_from(config):
    del config["data"]["tr"]
    with pytest.raises(InputError, match=r"a_run1.npy: its repetition time .* not known"):
        analyse(config)
    sidecars({"RepetitionTime": TR, "SamplingFrequency": "TR"})
    assert set(analyse(config).quality["tr_source"]) == {"sidecar"}
    config["data"]["tr"] = 2
    assert "The sidecar gives a TR of 0.8 s; the config's 2 s is used" in analyse(config).notes


@pytest.mark.parametrize("tr", [None, TR])
def test_mixed_trs_stop_the_run(config, tr):
    config["data"]["tr"] = tr
    sidecars({"RepetitionTime": TR}, b_run2={"RepetitionTime": 2})
    with pytest.raises(InputError, match=r"b_run2.npy: its TR is 2 s, but that of .*a_run1"):
        analyse(config)


def test_upstream_cleaning_is_not_repeated(cohort, config):
    sidecars(DENOISED)
    result = analyse(config | {"preprocess": {"global_signal": "regress"}})
    assert_allclose(result.flows, expected(cohort, band=None).flows, atol=1e-9)
    assert "already filtered (0.01-0.08 Hz)" in result.notes
    assert "regressed out upstream (36P)" in result.notes
    assert set(result.quality["upstream_filter"]) == {"0.01-0.08 Hz"}
    again = analyse(config | {"preprocess": {"refilter": True}})
    assert_allclose(again.flows, expected(cohort).flows, atol=1e-9)


def test_a_chosen_band_narrows_the_upstream_one(cohort, config):
    sidecars(DENOISED)
    result = analyse(config | {"preprocess": {"band": [0.04, 0.07]}})
    assert_allclose(result.flows, expected(cohort, band=(0.04, 0.07)).flows, atol=1e-9)
    assert "filtered here to 0.04-0.07 Hz" in result.notes


def test_a_table_in_another_order_than_the_series_casts_doubt_on_a_bare_connectome(cohort, config):
    config["data"]["timeseries"] = "{subject}.csv"
    for step, warned in ((1, False), (-1, True)):
        for subject, runs in cohort.runs.items():
            table = pd.DataFrame(runs[0], columns=cohort.names)
            table.iloc[:, ::step].to_csv(f"{subject}.csv", index=False)
        assert ("The connectomes have no names" in analyse(config).notes) == warned


def test_a_subject_with_only_a_connectome_is_named(cohort, config):
    np.save("data/z_sc.npy", cohort.connectomes["a"])
    assert "who are not analysed: z." in analyse(config).notes


def test_only_the_missing_edge_of_the_band_is_filtered(config):
    sidecars({"SoftwareFilters": {"High-pass filter": {"High-pass cutoff (Hz)": 0.008}}})
    row = analyse(config).quality.iloc[0]
    assert np.isnan(row["high_pass"]) and row["low_pass"] == 0.1


@pytest.mark.parametrize("stored", ["deleted", "interpolated"])
@pytest.mark.parametrize("lag", [1, 2])
@pytest.mark.parametrize("form", ["xcpd", "afni", "declared"])
def test_only_frames_truly_lag_apart_are_paired(cohort, config, stored, lag, form):
    true = cohort.runs["a"][0]
    one_run(config, true[KEEP] if stored == "deleted" else np.where(KEEP[:, None], true, 1e6))
    mask = {"xcpd": "outliers.tsv", "afni": "censor_s.1D", "declared": "mask.txt"}[form]
    header = "Framewise_Displacement" * (form == "xcpd")
    np.savetxt(mask, KEEP if form == "afni" else ~KEEP, "%d", header=header, comments="")
    config["data"] |= {"censor": mask, "censor_polarity": "drop" if form == "declared" else None}
    result = analyse(
        config | {"signal": {"lag": lag}, "preprocess": {"band": None, "detrend": False}}
    )
    z = (true - true[KEEP].mean(axis=0)) / true[KEEP].std(axis=0)
    pairs = KEEP[:-lag] & KEEP[lag:]
    flow = literal.lead_lag(result.K.simplices(1), z, lag)[pairs]
    assert_allclose(result.flows.iloc[0], flow.mean(axis=0), atol=1e-9)
    assert result.energy[["gradient", "curl", "harmonic"]].sum(axis=1).item() == pytest.approx(
        np.sum(flow**2)
    )
    assert result.quality[["frames", "frames_kept", "pairs"]].iloc[0].tolist() == [
        150,
        143,
        pairs.sum(),
    ]


@pytest.mark.parametrize(
    ("name", "text", "polarity", "message"),
    [
        ("m.txt", "1\n" * 150, None, "may mean keep or drop. Set data.censor_polarity"),
        ("censor.1D", "1\n" * 150, "drop", "a 1 means keep"),
        ("m.txt", "1\n" * 149, "keep", "150 frames, but its mask m.txt has 149"),
        ("motion.tsv", "framewise_displacement\n" + "0.2\n" * 150, None, "only 0 and 1"),
    ],
)
def test_a_doubtful_mask_stops_the_run(config, name, text, polarity, message):
    Path(name).write_text(text)
    config["data"] |= {"censor": name, "censor_polarity": polarity}
    with pytest.raises(InputError, match=message):
        analyse(config)


@pytest.mark.parametrize("filler", [0, np.nan])
def test_blank_frames_are_censored(cohort, config, filler):
    config = one_run(config, np.where(KEEP[:, None], cohort.runs["a"][0], filler))
    result = analyse(config)
    assert cleaned(config)["s"]["keep"].tolist() == KEEP.tolist()
    assert "are censored" in result.notes


def test_seams_inside_a_conn_file_part_its_runs(cohort, config):
    for subject, runs in cohort.runs.items():
        stored = formats.conn_variables(np.vstack(runs), cohort.names)
        stored["data_sessions"][150:] = 2
        stored = {k: formats.cells(v) if isinstance(v, list) else v for k, v in stored.items()}
        scipy.io.savemat(f"ROI_Subject{subject}_Condition000.mat", stored)
    config["data"]["timeseries"] = "ROI_Subject{subject}_Condition000.mat"
    assert_allclose(analyse(config).flows, expected(cohort).flows, atol=1e-9)


def test_a_concatenated_file_is_known_by_its_frames(cohort, config):
    np.save("data/a_runall.npy", np.vstack(cohort.runs["a"]))
    with pytest.raises(InputError, match=r"a_runall.npy: it repeats frames of .*a_run1"):
        analyse(config)


def test_a_z_scored_copy_is_known_by_its_frames(cohort, config):
    run = cohort.runs["a"][0]
    np.save("data/a_run3.npy", ((run - run.mean(axis=0)) / run.std(axis=0)).round(5))
    with pytest.raises(InputError, match=r"a_run.\.npy: it repeats frames of .*a_run"):
        analyse(config)


def test_repeated_frames_are_seen_beside_a_missing_region(cohort, config):
    run = np.where(np.arange(12) == 0, np.nan, cohort.runs["a"][0])
    for number in (1, 2):
        np.save(f"data/a_run{number}.npy", run)
    found = check_study(config | {"exclude": {"bad_regions": "drop_region"}})
    assert "repeats frames" in str(found.errors[0])


@pytest.mark.parametrize(
    ("model", "regressed"),
    [
        ("24P_noGSR", False),
        ("acompcor", False),
        ({"gsr": False}, False),
        ("27P", True),
        ({"columns": ["csf", "global_signal"]}, True),
    ],
)
def test_which_models_hold_the_global_signal(tmp_path, model, regressed):
    (tmp_path / "a.json").write_text(json.dumps({"NuisanceParameters": model}))
    assert read_sidecars([str(tmp_path / "a.json")]).upstream.global_signal is regressed


@pytest.mark.parametrize("key", ["atlas_labels", "parcels", "other"])
def test_names_beside_an_array_are_used_or_reported(cohort, config, key):
    for subject, runs in cohort.runs.items():
        for number, run in enumerate(runs):
            np.savez(f"{subject}_{number}.npz", x=run[:, ::-1], **{key: cohort.names[::-1]})
    config["data"]["timeseries"] = "{subject}_{run}.npz"
    result = analyse(config)
    assert np.allclose(result.flows, expected(cohort).flows) == (key != "other")
    assert ("if other names the regions" in result.notes) == (key == "other")


def test_a_copy_under_another_subject_draws_a_warning(cohort, config):
    np.save("data/b_run1.npy", cohort.runs["a"][0])
    assert "same data as data/b_run1.npy" in analyse(config).notes


def test_the_papers_confounds():
    names = [*confounds.MOTION, "white_matter", "csf", "global_signal"]
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 9)), columns=names)
    chosen = confounds.select(table, "paper", "c.tsv").to_numpy()
    assert_allclose(chosen[:, ::2], table[names[:-1]])
    assert_allclose(chosen[1:, 1::2], np.diff(table[names[:-1]], axis=0))
    assert confounds.select(table, ["rot_*", "CSF"], "c.tsv").shape == (9, 4)
    with pytest.raises(InputError, match=r"c.tsv: it has no column dvars"):
        confounds.select(table, ["dvars"], "c.tsv")
    for frame in (4, 0):
        table.loc[frame, "csf"] = np.nan
        with pytest.raises(InputError, match=f"csf has no value for frame {frame + 1}"):
            confounds.select(table, "paper", "c.tsv")


def test_hcp_rotations_are_degrees(tmp_path):
    motion = np.zeros((3, 12))
    motion[1:, 0], motion[2, 3] = 0.25, 1.0
    np.savetxt(path := tmp_path / "Movement_Regressors.txt", motion)
    moved = confounds.displacement(confounds.read_confounds(str(path)))
    assert_allclose(moved, [np.nan, 0.25, 50 * np.pi / 180])


def test_deleted_frames_without_a_mask_are_noticed(cohort, config):
    pd.DataFrame({"framewise_displacement": np.full(150, 0.1)}).to_csv("motion.tsv", index=False)
    one_run(config, cohort.runs["a"][0][KEEP])["data"]["confounds"] = "motion.tsv"
    with pytest.raises(InputError, match=r"150 rows, but s_only.npy has 143"):
        analyse(config)


@pytest.mark.parametrize(("value", "state"), [(np.nan, "missing"), (5.0, "constant")])
def test_a_bad_region_stops_the_run_unless_its_run_may_go(cohort, config, value, state):
    run = cohort.runs["b"].pop()
    run[:, 4] = value
    np.save("data/b_run2.npy", run)
    with pytest.raises(
        InputError, match=f"b_run2.npy: region R4 is {state}. .*exclude.bad_regions"
    ):
        analyse(config)
    result = analyse(config | {"exclude": {"bad_regions": "drop_run"}})
    assert_allclose(result.flows, expected(cohort).flows, atol=1e-9)
    assert result.quality["excluded"].dropna().to_dict() == {3: f"region R4 is {state}"}


def test_a_short_run_stops_the_run_unless_it_may_go(cohort, config):
    np.save("data/b_run2.npy", cohort.runs["b"].pop()[:20])
    with pytest.raises(InputError, match=r"b_run2.npy: it has 20 usable frames, too few"):
        analyse(config)
    result = analyse(config | {"exclude": {"short_runs": "drop"}})
    assert_allclose(result.flows, expected(cohort).flows, atol=1e-9)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"preprocess": {"band": [0.1, 1.0]}}, "Nyquist frequency, 0.625 Hz"),
        ({"preprocess": {"confounds": "paper"}}, "no confounds table"),
        ({"signal": {"lag": 150}}, "subject a: no two usable frames"),
        ({"complex": {"density": 0.001}}, "leaves no edge"),
    ],
)
def test_settings_that_the_data_cannot_meet(config, settings, message):
    with pytest.raises(InputError, match=message):
        analyse(config | settings)

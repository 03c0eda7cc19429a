"""A run's record of upstream steps, from files named and filled as the tools write them."""

import json
from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.cohort import bids
from hodgeflow.io.cohort.find import RunFiles
from hodgeflow.io.cohort.pairing import PAIRED, Pairing
from hodgeflow.io.config import resolve_config
from hodgeflow.io.runs import spaces
from hodgeflow.io.runs.censoring import read_mask
from hodgeflow.io.runs.confounds import displacement, read_confounds
from hodgeflow.io.runs.history import read_history, with_declared
from hodgeflow.io.runs.run import load_runs
from hodgeflow.io.runs.upstream import NO_NUISANCE, STEPS, Upstream
from support import formats
from support.derivatives import BAND, MODELS, MOTION, save, xcpd_run

VALUES = np.random.default_rng(0).normal(size=(20, 3))
DROP = np.isin(np.arange(20), [4, 11])
STEM = "xcp_d/sub-01/func/sub-01_task-rest"
SETTINGS = dict.fromkeys(
    [
        "timeseries_variable",
        "orientation",
        "atlas",
        "tr",
        "censor_polarity",
        "upstream",
        "confounds",
        "max_displacement",
        "subset",
    ]
) | {"probe": {"column": None}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_json(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(json.dumps(content))


def load(path, regions=None, censor=None, **settings):
    """The run with the files that are found beside it, and the warnings."""
    pairing = Pairing(dict.fromkeys(PAIRED))
    files = pairing.complete(RunFiles("01", path, connectome=path, censor=censor))
    with collect_warnings() as notes:
        (run,) = load_runs(files, regions, 3, SETTINGS | settings)
    return run, "\n".join(notes)


def steps(run):
    return tuple(getattr(run.upstream, step) for step in STEPS)


def plain(path="d/sub-01/func/sub-01_task-rest_timeseries.tsv", **sidecar):
    save(pd.DataFrame(VALUES, columns=list("abc")), Path(path))
    if sidecar:
        write_json(path.replace(".tsv", ".json"), sidecar)
    return path


def test_xcpds_default_output_is_known_in_full():
    run, notes = load(xcpd_run(STEM, VALUES, DROP))
    assert steps(run) == (0.01, 0.08, "36P", True, "corrected", "interpolated", "fsLR")
    ends = {step: source.rpartition("_")[2] for step, source in run.upstream.sources.items()}
    assert ends == {
        **dict.fromkeys(["high_pass", "low_pass", "slice_timing"], "bold.json"),
        **dict.fromkeys(["nuisance", "global_signal"], "design.tsv"),
        "censoring": "outliers.tsv",
        "space": "timeseries.tsv",
    }
    assert (run.denoiser, run.may_be_censored, notes) == ("XCP-D", False, "")
    assert f"{STEM}_design.tsv" in run.files.functional


@pytest.mark.parametrize(
    ("columns", "model", "regressed"),
    [
        *((MODELS[name], name, name in ("27P", "36P") or "gsr" in name) for name in MODELS),
        ([c + "_filtered" * c.startswith(("trans", "rot")) for c in MODELS["36P"]], "36P", True),
        ([f"{c}_orth" for c in MODELS["27P"]], "27P", True),
        ([*MODELS["24P"], "linear_trend", "intercept"], "24P", False),
        ([*MOTION, "csf"], "custom, 7 regressors", False),
        ([*MOTION, "GlobalSignal"], "custom, 7 regressors", True),
        ([*MOTION, "whole_brain"], "custom, 7 regressors", None),
    ],
)
def test_the_model_is_named_from_the_design(columns, model, regressed):
    run, _ = load(xcpd_run(STEM, VALUES, design=columns))
    assert (run.upstream.nuisance, run.upstream.global_signal) == (model, regressed)


def test_a_voxelwise_regressor_is_an_empty_column():
    path = xcpd_run(STEM, VALUES)
    table = pd.DataFrame(VALUES, columns=MOTION[:3]).assign(slfo=np.nan)
    table.to_csv(f"{STEM}_design.tsv", sep="\t", index=False)
    assert steps(load(path)[0])[2:4] == ("custom, 4 regressors", None)


@pytest.mark.parametrize("content", [None, "", "1\t2\n3\t4\n", "\0\1"])
def test_without_a_readable_design_the_model_is_not_known(content):
    path = xcpd_run(STEM, VALUES, design=None)
    if content is not None:
        Path(f"{STEM}_design.tsv").write_text(content)
    run, notes = load(path)
    assert steps(run)[:4] == (0.01, 0.08, None, None)
    assert ("does not tell which regressors" in notes) == (content is not None)


@pytest.mark.parametrize(
    ("stated", "design", "expected"),
    [
        ("none", None, (NO_NUISANCE, False)),
        ("aroma_gsr", None, ("aroma_gsr", True)),
        ("custom", None, ("custom", None)),
        ("custom", MOTION, ("custom", False)),
        ("24P", [*MODELS["24P"], "global_signal"], ("24P", True)),
    ],
)
def test_versions_that_name_the_model(stated, design, expected):
    run, _ = load(xcpd_run(STEM, VALUES, design=design, NuisanceParameters=stated))
    assert steps(run)[2:4] == expected


def test_the_design_of_a_task_model_is_no_nuisance_model():
    path = plain(RepetitionTime=2)
    save({"global_signal": VALUES[:, 0]}, Path(path.replace("timeseries", "design")))
    assert steps(load(path)[0]) == (None,) * 7


@pytest.mark.parametrize(
    ("filters", "edges"),
    [
        ({"High-pass filter": {"cutoff (Hz)": 0.01, "Filter order": 2}}, (0.01, 0)),
        ({"Low-pass filter": {"cutoff (Hz)": 0.08, "Filter order": 2}}, (0, 0.08)),
        ({"Highpass": {"Cutoff (Hz)": "0.01"}, "Lowpass": {"Cutoff (Hz)": 0.1}}, (0.01, 0.1)),
        (BAND | {"Motion low-pass filter": {"cutoff (Hz)": 0.05}}, (0.01, 0.08)),
        (BAND | {"Low-pass filter": {"cutoff (Hz)": 0.2}}, (0.01, 0.08)),
        (None, (0, 0)),
        ("n/a", (None, None)),
        ({"Butterworth": {"band": [0.01, 0.1]}}, (None, None)),
        ({"High-pass filter": {"cutoff (s)": 128}}, (None, None)),
        ({"Second-order Butterworth": {"band": [0.01, 0.08]}}, (None, None)),
        ({"Bandpass": {"High-pass cutoff (Hz)": 0.01, "upper (Hz)": 0.08}}, (0.01, None)),
        ({"Bandpass": {"High-pass cutoff (Hz)": 0.01, "Filter order": 2}}, (0.01, 0)),
        ({"High-pass filter": {"cutoff (mHz)": 10}}, (None, None)),
    ],
)
def test_filter_edges(filters, edges):
    assert steps(load(xcpd_run(STEM, VALUES, SoftwareFilters=filters))[0])[:2] == edges


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"SliceTimingCorrected": "partly"}', "SliceTimingCorrected is 'partly'"),
        ('{"SoftwareFilters": {"Low-pass": {"cutoff (Hz)": "0,1"}}}', "cutoff .* is '0,1'"),
        ('{"RepetitionTime": 2, "RepetitionTime": 3}', "gives 'RepetitionTime' twice"),
        ('{"RepetitionTime": ' + "1" * 5000 + "}", "not valid JSON"),
    ],
    ids=["slice timing", "cutoff", "twice", "digits"],
)
def test_a_doubtful_sidecar_stops_the_run(content, message):
    Path(plain().replace(".tsv", ".json")).write_text(content)
    with pytest.raises(InputError, match=message):
        load(plain())


@pytest.mark.parametrize(
    ("rows", "drop", "state"),
    [(~DROP, DROP, "deleted"), (..., DROP & False, "uncensored"), (..., None, "uncensored")],
)
def test_what_xcpd_did_with_high_motion(rows, drop, state):
    run, _ = load(xcpd_run(STEM, VALUES[rows], drop))
    assert (run.upstream.censoring, run.may_be_censored, len(run.keep)) == (state, False, 20)


@pytest.mark.parametrize("lost", [["outliers.tsv"], ["outliers.tsv", "bold.json"]])
def test_a_mask_that_was_not_copied_is_missed(lost):
    path = xcpd_run(STEM, VALUES, DROP)
    for end in lost:
        next(Path(path).parent.glob(f"*_{end}")).unlink()
    run, _ = load(path, tr=2)
    assert (run.upstream.censoring, run.may_be_censored) == (None, True)
    assert not load(path, tr=2, upstream={"censoring": "uncensored"})[0].may_be_censored


OWN = np.isin(np.arange(20), [0, 4, 15])


@pytest.mark.parametrize(
    ("rows", "mask", "state"),
    [
        (..., OWN, "interpolated"),
        (~DROP, OWN, "deleted"),
        (~DROP, OWN[~DROP], "deleted"),
        (~OWN, OWN, "deleted"),
        (~(OWN | DROP), OWN, "deleted"),
    ],
)
def test_the_users_mask_adds_to_xcpds(rows, mask, state):
    np.savetxt("own.txt", ~mask, "%d")
    run, notes = load(xcpd_run(STEM, VALUES[rows], DROP), censor="own.txt", censor_polarity="keep")
    assert np.flatnonzero(~run.keep).tolist() == [0, 4, 11, 15]
    assert_allclose(run.values[run.keep], VALUES[~(OWN | DROP)])
    assert (run.upstream.censoring, run.may_be_censored, notes) == (state, False, "")
    assert f"{STEM}_outliers.tsv" in run.files.functional


def test_masks_of_different_lengths_are_not_combined():
    np.savetxt("censor.1D", ~OWN[:15], "%d")
    with pytest.raises(InputError, match=r"15 frames, but the mask .*outliers\.tsv has 20"):
        load(xcpd_run(STEM, VALUES, DROP), censor="censor.1D")
    path = xcpd_run(STEM, VALUES[:15], DROP)
    Path(f"{STEM}_motion.tsv").unlink()
    run, notes = load(path, censor="censor.1D")
    assert (run.keep == ~OWN[:15]).all() and "is not applied, because it does not fit" in notes


@pytest.mark.parametrize(("mask", "state"), [(OWN, "masked"), (OWN & False, None)])
def test_the_users_mask_does_not_hide_that_xcpds_is_missing(mask, state):
    np.savetxt("censor.1D", ~mask, "%d")
    path = xcpd_run(STEM, VALUES, DROP)
    Path(f"{STEM}_outliers.tsv").unlink()
    run, _ = load(path, censor="censor.1D")
    assert (run.upstream.censoring, run.may_be_censored) == (state, True)
    declared = {"censoring": "interpolated"}
    assert not load(path, censor="censor.1D", upstream=declared)[0].may_be_censored
    assert not load(xcpd_run(f"{STEM}2", VALUES), censor="censor.1D")[0].may_be_censored


def test_each_version_of_a_scan_has_its_own_companions():
    versions = {
        "hash-e083b4a2_task-rest": ("36P", DROP),
        "hash-77aa01bc_task-rest": ("24P", DROP[::-1]),
        "task-rest_rec-NORDIC": ("27P", np.roll(DROP, 1)),
        "task-rest_rec-plain": ("aroma", None),
        "task-rest": ("gsr_only", np.roll(DROP, 2)),
    }
    paths = [
        xcpd_run(f"sub-01_{name}", VALUES, drop, MODELS[model])
        for name, (model, drop) in versions.items()
    ]
    for path, (model, drop) in zip(paths, versions.values(), strict=True):
        run, _ = load(path)
        assert run.upstream.nuisance == model
        assert_allclose(~run.keep, False if drop is None else drop)
        assert_allclose(run.displacement, np.arange(20) / 100)
    masks = sorted(map(str, Path().glob("*_outliers.tsv")))
    assert bids.of_scan(masks, paths[2]) == ["sub-01_task-rest_rec-NORDIC_outliers.tsv"]
    assert bids.of_scan(masks, paths[4]) == ["sub-01_task-rest_outliers.tsv"]


@pytest.mark.parametrize("scan", ["run-001", "dir-AP", "run-2"])
def test_the_concatenation_of_a_lone_run_is_known(scan):
    part, whole = xcpd_run(f"{STEM}_{scan}", VALUES), xcpd_run(STEM, VALUES, design=None)
    assert bids.concatenated([whole, part]) == [whole]
    assert bids.concatenated([xcpd_run(STEM, VALUES), part]) == []  # a run of its own


def test_a_concatenation_read_alone_draws_a_warning():
    runs = [xcpd_run(f"{STEM}_run-{number}", VALUES) for number in (1, 2)]
    whole = xcpd_run(STEM, VALUES, design=None)
    write_json(whole.replace(".tsv", ".json"), {"Sources": [f"bids::{run}" for run in runs]})
    assert "It joins 2 runs" in load(whole)[1]
    assert load(runs[0])[1] == ""


def test_a_ptseries_is_joined_by_the_atlas_tables_cifti_labels():
    dseg = {"index": [1, 2, 3], "name": list("abc"), "cifti_label": ["P_1", "P_2", "P_3"]}
    save(dseg, Path("atlas-Gordon_dseg.tsv"))
    path, _ = formats.SERIES["ptseries"](Path(), "sub-01", VALUES, dseg["cifti_label"], 2.0)
    run, _ = load(str(path), read_regions("atlas-Gordon_dseg.tsv"))
    assert_allclose(run.values, VALUES)


def test_sidecars_are_inherited_up_to_the_datasets_root(monkeypatch):
    path = plain()
    write_json("timeseries.json", {"NuisanceParameters": "36P"})  # outside the dataset
    write_json("d/timeseries.json", {"RepetitionTime": 3, "SliceTimingCorrected": False})
    write_json("d/task-rest_timeseries.json", {"RepetitionTime": 2})
    for other in ("task-motor_timeseries", "task-rest_physio", "sub-01/sub-01_run-2_timeseries"):
        write_json(f"d/{other}.json", {"RepetitionTime": 9, "NuisanceParameters": "36P"})
    run, _ = load(path)
    assert (run.tr, run.upstream.slice_timing, run.upstream.nuisance) == (2, "uncorrected", None)
    assert run.upstream.sources == {"slice_timing": "d/timeseries.json"}
    write_json("d/sub-01/sub-01_timeseries.json", {"RepetitionTime": 1.5})
    assert load(path)[0].tr == 1.5
    assert load(plain(RepetitionTime=0.8))[0].tr == 0.8
    monkeypatch.chdir("d/sub-01/func")
    assert load(Path(path).name)[0].upstream.slice_timing == "uncorrected"


def test_the_config_fills_in_and_a_file_wins():
    path = plain(RepetitionTime=2, SliceTimingCorrected=False, SoftwareFilters=BAND)
    declared = {"slice_timing": "corrected", "global_signal": False, "low_pass": 0.08}
    run, notes = load(path, upstream=declared | {"censoring": "deleted", "space": None})
    assert steps(run) == (0.01, 0.08, None, False, "uncorrected", "deleted", None)
    assert run.upstream.sources["global_signal"] == "data.upstream"
    assert run.may_be_censored
    assert notes == (
        f"{path[:-3]}json: By this file slice_timing is uncorrected, but "
        "data.upstream.slice_timing says corrected. The file is believed."
    )


@pytest.mark.parametrize(
    ("declared", "state", "warned"),
    [(None, "masked", False), ("interpolated", "interpolated", False), ("deleted", "masked", True)],
)
def test_a_mask_of_another_tool_does_not_say_what_became_of_its_frames(declared, state, warned):
    np.savetxt("censor.1D", ~DROP, "%d")
    run, notes = load(plain(), censor="censor.1D", tr=2, upstream={"censoring": declared})
    assert (run.upstream.censoring, bool(notes)) == (state, warned)


def test_nothing_says_how_conn_denoised():
    history = read_history("ROI_Subject001_Condition000.mat", [])
    assert (history.denoiser, history.upstream.sources) == ("CONN", {})


def image(name, atlas="tpl-MNI152NLin6Asym_dseg.nii", **sidecar):
    """A run as a volume or a dtseries, and the settings that read it."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    if ".dtseries." in name:
        written, settings = formats.SERIES["dtseries"](Path(), "x", VALUES, list("abc"), 2.0)
        written.rename(name)
    else:
        formats.save_bold(name, VALUES.T.reshape(3, 1, 1, 20), np.eye(4), 2.0)
        nib.Nifti1Image(np.int16([[[1]], [[2]], [[3]]]), np.eye(4)).to_filename(atlas)
        settings = {"atlas": atlas}
    if sidecar:
        write_json(name.partition(".")[0] + ".json", sidecar)
    return {"path": name, "atlas": settings["atlas"]}


@pytest.mark.parametrize(
    ("end", "space"),
    [
        ("space-MNI152NLin6Asym_desc-preproc_bold.nii.gz", "MNI152NLin6Asym"),
        ("desc-preproc_bold.nii.gz", "native"),
        ("space-fsLR_den-91k_bold.dtseries.nii", "fsLR"),
    ],
)
def test_fmripreps_series_are_not_denoised(end, space):
    files = image(f"sub-01_task-rest_{end}", SliceTimingCorrected=False)
    save({"csf": VALUES[:, 0]}, Path("sub-01_task-rest_desc-confounds_timeseries.tsv"))
    run, notes = load(**files)
    assert steps(run) == (0, 0, NO_NUISANCE, False, "uncorrected", "uncensored", space)
    assert (run.denoiser, run.may_be_censored) == (None, False)
    assert "fMRIPrep does not denoise" in notes
    assert ("not registered" in notes) == (space == "native")
    run, notes = load(**files, confounds="available")
    assert run.regressor_names == ("csf", "csf_derivative1")
    assert "does not denoise" not in notes


@pytest.mark.parametrize(
    "sidecar",
    [
        {},
        {"SliceTimingCorrected": True, "CpacProvenance": []},
        {"SliceTimingCorrected": True, "SoftwareFilters": BAND},
    ],
)
def test_fmripreps_name_alone_proves_nothing(sidecar):
    write_json("a.json", sidecar)
    known = read_history("sub-01_task-rest_desc-preproc_bold.nii.gz", ["a.json"]).upstream
    assert (known.nuisance, known.global_signal) == (None, None)


@pytest.mark.parametrize(
    ("name", "atlas", "declared", "told"),
    [
        ("sub-1_bold", "tpl-MNI152NLin6Asym_dseg", None, "space native and the atlas in MNI152N"),
        ("sub-1_space-T1w_bold", "Schaefer_FSLMNI152_2mm", None, "T1w and the atlas in MNI."),
        ("sub-1_bold", "AAL", None, "each subject's own space"),
        ("sub-1_space-MNI305_bold", "tpl-MNI152Lin_dseg", None, "MNI305 and the atlas in MNI152"),
        ("rest", "Schaefer_FSLMNI152_2mm", None, "Nothing says which space"),
        ("rest", "Schaefer_FSLMNI152_2mm", "Talairach", "Talairach and the atlas in MNI."),
        ("rest", "Schaefer_FSLMNI152_2mm", "MNI152NLin6Asym", None),
        ("sub-1_space-MNI152NLin6Asym_bold", "Schaefer_FSLMNI152_2mm", None, None),
        ("sub-1_space-MNI152NLin6Asym_bold", "AAL", None, None),
    ],
)
def test_images_in_another_space_than_the_atlas(name, atlas, declared, told):
    with collect_warnings() as notes:
        spaces.check_names(f"{name}.nii", f"{atlas}.nii")
        spaces.check_record(f"{name}.nii", f"{atlas}.nii", declared)
    assert [told in note for note in notes] == [True] * bool(told)


def test_a_declared_space_is_compared_with_the_atlas():
    _, notes = load(**image("rest.nii"), upstream={"space": "Talairach"})
    assert "in space Talairach and the atlas in MNI152NLin6Asym" in notes


def test_the_hcps_files_are_found_beside_a_run():
    scan = "100307/MNINonLinear/Results/rfMRI_REST1_LR/"
    files = image(scan + "rfMRI_REST1_LR_Atlas_MSMAll.dtseries.nii")
    np.savetxt(scan + "Movement_Regressors.txt", np.outer(np.arange(20), np.eye(12)[0]) / 10)
    np.savetxt(scan + "rfMRI_REST1_LR_WM.txt", VALUES[:, 0])
    run, _ = load(**files, confounds="available")
    assert steps(run) == (0, 0, NO_NUISANCE, False, "uncorrected", "uncensored", "fsLR")
    assert_allclose(run.displacement[1:], 0.1)
    assert_allclose(run.regressors[:, run.regressor_names.index("white_matter")], VALUES[:, 0])
    assert scan + "rfMRI_REST1_LR_WM.txt" in run.files.functional


def test_available_confounds_may_be_none():
    run, _ = load(plain(), tr=2, confounds="available")
    assert (run.regressors, run.regressor_names) == (None, ())


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(len(content) + 1)
        pieces = [b"", b"\t", b"\n", b'"', b"-", b"n/a", b"1e999", b"[", rng.bytes(2), content[:30]]
        content[start : start + rng.choice([0, 1, 8, 400])] = pieces[rng.integers(len(pieces))]
    return bytes(content)


@pytest.mark.parametrize("end", ["bold.json", "design.tsv", "outliers.tsv", "motion.tsv"])
def test_a_damaged_companion_gives_a_message_or_a_run(end):
    path = xcpd_run(STEM, VALUES, DROP, MOTION)
    file, rng = next(Path(path).parent.glob(f"*_{end}")), np.random.default_rng(0)
    content, refused = file.read_bytes(), 0
    for _ in range(60):
        file.write_bytes(damaged(content, rng))
        try:
            run, notes = load(path)
        except InputError:
            refused += 1
        else:
            refused += bool(notes)
            assert_allclose(run.values[run.keep], VALUES[run.keep])
    assert refused > 10


def test_a_sidecar_with_values_of_any_type_gives_a_message_or_a_record():
    path, rng = xcpd_run(STEM, VALUES), np.random.default_rng(0)
    sidecars = bids.Folders().companions(path).sidecars[:2]
    keys = ["RepetitionTime", "SamplingFrequency", "SoftwareFilters", "SliceTimingCorrected"]
    keys += ["NuisanceParameters", "Sources", "Freq Band", "Low-pass filter", "cutoff (Hz)", ""]
    leaves = [None, True, 0, -1, 0.1, 10**400, float("nan"), "", "n/a", "36P", path]

    def value(depth, kind=None):
        kind = kind or rng.choice(["leaf", "leaf", "list", "object"][: 4 if depth else 1])
        if kind == "object":
            return {key: value(depth - 1) for key in rng.choice(keys, 3)}
        return [value(depth - 1), value(depth - 1)] if kind == "list" else rng.choice(leaves)

    records = []
    for _ in range(300):
        write_json(sidecars[1], value(3, "object"))
        try:
            records.append(read_history(path, sidecars).upstream)
        except InputError as error:
            assert error.source == sidecars[1]
    assert 50 < len(records) < 300
    assert all(record.low_pass in (None, 0, 0.1) for record in records)


def test_columns_that_differ_only_in_their_hash_are_refused():
    save({f"framewise_displacement_hash-{h}": DROP * 1 for h in "ab"}, Path("outliers.tsv"))
    for read in (read_mask, lambda path: displacement(read_confounds(path))):
        with pytest.raises(InputError, match="several columns are named framewise_displacement"):
            read("outliers.tsv")


def test_an_empty_displacement_column_is_not_taken_for_no_motion():
    table = pd.DataFrame(np.outer([0, 0.5, 2], np.eye(6)[0]), columns=MOTION)
    table["framewise_displacement"] = np.nan
    save(table.rename(columns=lambda name: name.replace("_", " ").title()), Path("motion.tsv"))
    assert_allclose(displacement(read_confounds("motion.tsv")), [np.nan, 0.5, 1.5])
    assert displacement(table[["framewise_displacement"]]) is None


def test_a_declared_model_tells_of_the_global_signal():
    assert with_declared(Upstream(), {"nuisance": "36P"}, False).global_signal is True
    assert with_declared(Upstream(), {"nuisance": "24P"}, False).global_signal is None
    with pytest.raises(InputError, match="36P regresses it out"):
        resolve_config({"data": {"upstream": {"nuisance": "36P", "global_signal": False}}})

"""From folders of derivatives to a config that passes the check and reads the right values."""

import bz2
import json
import zipfile
from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from hodgeflow.app.launch.check import check_study
from hodgeflow.cli import main
from hodgeflow.errors import collect_warnings
from hodgeflow.io import sniff
from hodgeflow.io.anatomy import known_atlases
from hodgeflow.io.anatomy.connectome import read_connectome
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.cohort.find import find_runs
from hodgeflow.io.config import PRESETS, read_config, resolve_config
from hodgeflow.io.formats.spellings import GLASSER
from support.derivatives import write_qsirecon, write_xcpd
from support.studies import DENSITY, analyse, expected

SUBJECTS = ("01", "02")
NAMES = [f"Area_{letter}" for letter in "hgfedcba"]
SCHAEFER = list(known_atlases.known_table("Schaefer-100")["name"])
FOUR_S = [*SCHAEFER, *(f"LH-Deep{i}" for i in range(56))]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def place(path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return Path(path)


def weights(size=8):
    upper = np.triu(np.random.default_rng(size).integers(1, 10**6, (size, size)), 1)
    return (upper + upper.T).astype(float)


def series(path, size=8, frames=60):
    return np.random.default_rng(list(str(path).encode())).normal(size=(frames, size)).round(3)


def write_run(path, names=NAMES, **sidecar):
    table = pd.DataFrame(series(path, len(names)), columns=names)
    table.to_csv(place(path), sep="\t", index=False)
    Path(path).with_suffix(".json").write_text(json.dumps({"RepetitionTime": 2, **sidecar}))


def write_runs(names=NAMES, scans=("task-rest",), atlas="Test", **sidecar):
    for subject in SUBJECTS:
        for scan in scans:
            name = f"sub-{subject}_{scan}_atlas-{atlas}_timeseries.tsv"
            write_run(f"d/sub-{subject}/func/{name}", names, **sidecar)


def write_group(size=8, path="d/connectome.csv"):
    np.savetxt(place(path), weights(size), "%d", ",")


def write_plain(size=8):
    for subject in SUBJECTS:
        np.savetxt(place(f"d/s{subject}.txt"), series(subject, size))


def started(*words):
    assert main(["init", *(words or ["d"])]) == 0
    return read_config("study.yaml")


def checked(config, **data):
    """The runs of a config that passes the check once ``data`` is decided."""
    config = config | {"data": config["data"] | data, "complex": {"density": 0.5}}
    assert [str(error) for error in check_study(config).errors] == []
    return find_runs(resolve_config(config))


def text():
    return Path("study.yaml").read_text()


@pytest.mark.parametrize("naming", ["atlas-{}", "seg-{}_stat-mean", "atlas-{}_stat-mean"])
def test_xcpd_and_qsirecon_need_no_decision(cohort, naming):
    write_xcpd(Path("my data/xcp_d"), cohort, naming)
    write_qsirecon(Path("my data/qsirecon"), cohort)
    config = started("my data")
    assert config["data"]["connectome_variable"] == "atlas_Test_radius2_count_connectivity"
    assert "atlas_Test_sift_radius2_count_connectivity" in text()
    assert main(["check", "study.yaml"]) == 0
    result = analyse(config | {"complex": {"density": DENSITY}})
    assert_allclose(result.flows, expected(cohort, band=None).flows, atol=1e-9)
    assert list(result.networks["network"]) == ["Vis", "Mot", "Def"]
    assert result.quality["mean_fd"].notna().all()
    before = text()
    assert main(["init", "my data"]) == 1
    assert text() == before


def test_plain_files_are_told_apart_by_content(cohort):
    for number, subject in enumerate(cohort.runs, 101):
        np.savetxt(place(f"d/{number}/b.csv"), cohort.connectomes[subject], delimiter=",")
        np.savetxt(f"d/{number}/c.csv", np.corrcoef(series(number, 12).T), delimiter=",")
        np.savetxt(f"d/{number}/rp.txt", series(number, 6))
        for run, values in enumerate(cohort.runs[subject]):
            np.save(f"d/{number}/a{number}_run{run}.npy", values)
    assert started()["data"] == {
        "timeseries": "d/{subject}/a{subject}_run{run}.npy",
        "connectome": "d/{subject}/b.csv",
        "regions": None,
        "tr": "TODO",
        "upstream": {"global_signal": None, "slice_timing": None},
    }


@pytest.mark.parametrize(
    ("layout", "found"), [("run{run}/s{subject}.npy", "d/{}"), ("{run}/{subject}.npy", "TODO")]
)
def test_runs_are_never_taken_for_subjects(layout, found):
    for subject, run in np.ndindex(3, 2):
        np.save(place("d/" + layout.format(subject=subject, run=run)), series(run))
    assert started()["data"]["timeseries"] == found.format(layout)
    assert layout in text()


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        (["CON01", "CON02", "PAT01", "PAT02"], "d/{subject}.npy"),
        (["Pitt_01_rois", "Pitt_02_rois", "NYU_03_rois", "NYU_04_rois"], "d/{subject}_rois.npy"),
        ([f"{s}_REST1_{d}" for s in (11, 12) for d in ("LR", "RL")], "d/{subject}_REST{run}.npy"),
    ],
)
def test_groups_and_phase_encodings_are_offered_together(names, pattern):
    for name in names:
        np.save(place(f"d/{name}.npy"), series(name))
    started()
    assert pattern in text()


def test_an_empty_folder_never_becomes_the_example(capsys):
    Path("d").mkdir()
    started()
    assert main(["check", "study.yaml"]) == 1
    assert "data.timeseries is still TODO" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("scans", "runs"),
    [
        (["task-rest_dir-AP_rec-norm_run-1", "task-rest_dir-PA_rec-norm_run-1"], 2),
        (["task-rest_rec-norm_dir-AP_run-1", "task-rest_rec-norm_dir-AP_run-2"], 2),
        (["hash-0a1b+2c_task-rest_run-1", "hash-0a1b+2c_task-rest_run-2"], 2),
        (["ses-A_task-rest", "ses-B_task-rest_run-1", "ses-B_task-rest_run-2"], 3),
        (["task-rest_run-1", "task-rest_run-2", "task-rest"], 2),
    ],
)
def test_one_pattern_finds_each_run_and_the_subjects_own_connectome(scans, runs):
    write_runs(scans=scans)
    for number, subject in enumerate(SUBJECTS, 2):
        write_group(path=f"d/sub-{subject}_ses-dwi{number}_dir-AP_run-{number}_connectome.csv")
    found = checked(started())
    assert [run.subject for run in found] == sorted(SUBJECTS * runs)
    assert all(f"sub-{run.subject}_" in run.connectome for run in found)


def test_each_choice_of_reconstruction_finds_only_its_own_runs():
    write_runs(scans=["task-rest_run-1", "task-rest_rec-NORDIC_run-1"])
    write_group()
    config = started()
    assert config["data"]["timeseries"] == "TODO"
    choices = [line.split('"')[1] for line in text().splitlines() if line.startswith('  #   "')]
    runs = [checked(config, timeseries=choice) for choice in choices]
    assert sorted(["NORDIC" in run.timeseries for run in own] for own in runs) == [
        [False, False],
        [True, True],
    ]


def test_two_diffusion_runs_are_a_decision():
    write_runs(scans=["task-rest_run-1", "task-rest_run-2"])
    for subject, run in np.ndindex(2, 2):
        write_group(path=f"d/sub-0{subject + 1}_run-{run + 1}_connectome.csv")
    assert started()["data"]["connectome"] == "TODO"
    assert '"d/sub-{subject}_run-2_connectome.csv"' in text()


def test_of_several_images_the_one_in_the_atlas_space_is_taken():
    write_group()
    labels = np.arange(1, 9, dtype=np.int16).reshape(2, 2, 2)
    nib.Nifti1Image(labels, np.eye(4)).to_filename("d/tpl-MNI6_atlas-x_dseg.nii.gz")
    for subject in SUBJECTS:
        for form in ("_echo-1", "_echo-2", "", "_space-T1w", "_space-MNI9", "_space-MNI6"):
            stem = f"d/sub-{subject}_task-rest_run-1{form}_desc-preproc_bold"
            voxels = 1000 + series(stem).T.reshape(2, 2, 2, -1)
            nib.Nifti1Image(voxels, np.eye(4)).to_filename(f"{stem}.nii.gz")
            Path(f"{stem}.json").write_text('{"RepetitionTime": 2}')
    runs = find_runs(resolve_config(started()))
    assert ["MNI6" in run.timeseries for run in runs] == [True, True]


def test_the_table_follows_the_header_and_replaces_no_file():
    write_runs()
    write_group()
    Path("study_regions.tsv").write_text("mine")
    config = started()
    assert Path("study_regions.tsv").read_text() == "mine"
    assert list(read_regions(config["data"]["regions"])["name"]) == NAMES
    checked(config)


def test_a_table_in_another_order_does_not_reorder_a_nameless_connectome():
    write_runs()
    write_group()
    centres = [f"{name}\t{NAMES.index(name)}\t0\t1\n" for name in sorted(NAMES)]
    Path("d/regions.tsv").write_text("name\tx\ty\tz\n" + "".join(centres))
    table = read_regions(started()["data"]["regions"])
    assert list(table["name"]) == NAMES
    assert list(table["x"]) == list(range(8))


@pytest.mark.parametrize(
    ("atlas", "spelling", "name", "published"),
    [
        # The centroids that the atlas's authors give for the volume, which lie near the surface's.
        ("Schaefer-100", "7Networks_{}", "LH_Vis_1", (-26, -34, -17)),
        ("Schaefer-200", "{}", "LH_Vis_1", (-24, -53, -9)),
        ("Schaefer-300", "7networks_{}", "RH_Cont_PFCl_12", (31, 17, 53)),
        ("Schaefer-400", "atlas.{}", "RH_Default_pCunPCC_9", (7, -50, 45)),
    ],
)
def test_each_size_of_schaefers_atlas_gets_its_own_coordinates(atlas, spelling, name, published):
    write_runs([spelling.format(n) for n in known_atlases.known_table(atlas)["name"][::-1]])
    row = read_regions(started()["data"]["regions"]).set_index("name").loc[spelling.format(name)]
    assert np.linalg.norm(row[["x", "y", "z"]].to_numpy(float) - published) < 6
    assert (row["hemisphere"], row["network"]) == (name[0], name.split("_")[1])


@pytest.mark.parametrize("names", [SCHAEFER[:20], [*SCHAEFER, "LH_Vis_10"]])
def test_names_that_several_sizes_share_give_no_coordinates(names):
    write_runs(names)
    table = read_regions(started()["data"]["regions"])
    assert table["x"].isna().all()
    assert table["network"][0] == "Vis"


def test_aal2_is_known_by_name_and_only_offered_by_size():
    names = list(known_atlases.known_table("AAL2")["name"])
    write_plain(94)
    write_group(94)
    assert started()["data"]["regions"] is None
    assert "aal2-regions.tsv" in text()
    Path("study.yaml").unlink()
    Path("d/labels.txt").write_text("\n".join(name.replace("_L", ".L") for name in names))
    table = read_regions(started()["data"]["regions"])
    assert list(table.loc[0, ["name", "network", "x"]]) == ["Precentral.L", "SomMot", -38.9]


def test_a_dseg_table_gets_coordinates_from_its_own_image():
    write_runs()
    write_group()
    dseg = {"index": range(10, 90, 10), "label": NAMES, "cifti_label": list("ABCDEFGH")}
    pd.DataFrame(dseg).to_csv("d/atlas-Test_dseg.tsv", sep="\t", index=False)
    labels = np.arange(10, 90, 10, dtype=np.int16).reshape(8, 1, 1)
    for atlas, size in (("Other", 5), ("Test", 2)):
        image = nib.Nifti1Image(labels, np.diag([size, 1, 1, 1]))
        image.to_filename(f"d/atlas-{atlas}_space-MNI152_dseg.nii.gz")
    table = read_regions(started()["data"]["regions"])
    assert list(table["x"]) == list(range(0, 16, 2))
    assert list(table["index"]) == list(dseg["index"])
    assert list(table["alias"]) == dseg["cifti_label"]


@pytest.mark.parametrize("way", ["option", "comment", "connectome"])
def test_cortex_only_takes_the_right_rows_of_a_nameless_connectome(way):
    write_runs(FOUR_S, atlas="4S156Parcels")
    size = 100 if way == "connectome" else 156
    write_group(size)
    data = started("d", *["--cortex-only"] * (way == "option"))["data"]
    if way == "comment":
        assert len(read_regions(data["regions"])) == 156
        assert "coordinates for 100 of them" in text()
        lines = [line for line in text().splitlines() if not line.startswith("  regions:")]
        edited = "\n".join(lines).replace("# regions:", "regions:").replace("# subset:", "subset:")
        Path("study.yaml").write_text(edited)
    config = read_config("study.yaml")
    checked(config)
    assert config["data"]["subset"] is True
    table = read_regions(config["data"]["regions"])
    assert list(table["name"]) == SCHAEFER
    assert table["x"].notna().all()
    with collect_warnings():
        read = read_connectome("d/connectome.csv", config["data"]["regions"], subset=True)
    assert_allclose(read, weights(size)[:100, :100])


def test_cortex_only_is_refused_where_the_cortex_is_not_known(capsys):
    write_runs()
    assert main(["init", "d", "--cortex-only"]) == 1
    assert "no region is named as a Schaefer parcel" in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["d"]


def test_one_of_several_atlases_can_be_named():
    for atlas, size in (("A8", 8), ("A6", 6)):
        write_runs(NAMES[:size], atlas=atlas)
        write_group(size, f"d/atlas-{atlas}_connectome.csv")
    assert started()["data"]["timeseries"] == "TODO"
    assert "--atlas" in text()
    Path("study.yaml").unlink()
    config = started("d", "--atlas", "A6")
    assert checked(config)[0].connectome == "d/atlas-A6_connectome.csv"
    assert list(read_regions(config["data"]["regions"])["name"]) == NAMES[:6]


@pytest.mark.parametrize("form", ["mat", "above", "sizes", "bz2", "zip"])
def test_a_group_connectome_is_found_beside_the_cohort(form):
    write_plain()
    np.savetxt("d/distances.txt", weights() + 1)
    np.savetxt(plain := Path("plain.tmp"), weights())
    if form == "bz2":
        Path("d/weights.txt.bz2").write_bytes(bz2.compress(plain.read_bytes()))
    elif form == "zip":
        with zipfile.ZipFile("d/connectivity_8.zip", "w") as archive:
            archive.write(plain, "weights.txt")
            centres = "".join(f"{name} {i}.5 0.5 1.5\n" for i, name in enumerate(NAMES))
            archive.writestr("centres.txt", centres)
    elif form == "sizes":
        for size in (6, 8):
            savemat(f"d/SC_{size}.mat", {"SC": weights(size)})
    else:
        arrays = {"C": weights(), "FC": np.corrcoef(series("").T), "lengths": weights() + 1}
        savemat("d/bold_and_more.mat" if form == "mat" else "group.mat", arrays)
    config = started()
    checked(config, tr=2)
    data = config["data"]
    read = read_connectome(data["connectome"], variable=data.get("connectome_variable"))
    assert_allclose(read, weights())
    if form == "zip":
        with pytest.warns(match="fixes no space"):
            assert list(read_regions(data["regions"])["x"]) == [i + 0.5 for i in range(8)]


def test_a_connectome_that_the_pattern_matches_is_no_subject():
    write_plain()
    np.savetxt("d/s03b.txt", series(3))
    np.savetxt("d/sc.txt", weights())
    runs = checked(started(), tr=2)
    assert [(r.subject, r.connectome) for r in runs] == [
        (s, "d/sc.txt") for s in ("01", "02", "03b")
    ]


def test_a_cohort_in_one_file():
    cells = np.empty((3, 1), object)
    for i in range(3):
        cells[i, 0] = series(i).T
    savemat(place("d/cohort.mat"), {"tc": cells, "SC": weights()})
    runs = checked(started(), tr=2)
    assert [(run.subject, run.connectome) for run in runs] == [(s, "d/cohort.mat") for s in "123"]


def test_placeholders_are_joined_by_position_only_if_the_user_says_so():
    write_runs()
    names = "".join(f"tpl-MNI_atlas-Test_dseg_{i}\n" for i in range(1, 9))
    arrays = {"connectivity": weights(), "name": np.frombuffer(names.encode(), np.uint8)[None]}
    savemat("d/group.connectivity.mat", arrays, format="4")
    config = started()
    assert config["data"]["connectome_names"] == "TODO"
    assert "placeholders" in text()
    assert list(read_regions(config["data"]["regions"])["name"]) == NAMES
    checked(config, connectome_names="ignore")


@pytest.mark.parametrize("separator", [",", "\n"])
def test_a_long_list_of_numbers_is_not_parsed(separator, monkeypatch):
    Path("mu.csv").write_text("# command_history\n" + separator.join(["0.25"] * 10**5))
    monkeypatch.setattr(sniff, "load_connectome", lambda path: pytest.fail("it was parsed"))
    assert sniff.kinds("mu.csv") == set()


@pytest.mark.parametrize(
    "path", ["participants.tsv", "d/Demographics.xlsx", "Phenotypic_V1_0b.csv", "d/info/table1.csv"]
)
def test_the_participants_table_is_the_one_that_lists_the_subjects(path):
    write_runs()
    write_group()
    Path("d/participants.csv").write_text("participant_id,age\nsub-77,30\n")
    table = pd.DataFrame({"participant_id": ["sub-02", "sub-01"], "age": [31, 45]})
    if path.endswith(".xlsx"):
        table.to_excel(path, index=False)
    else:
        table.to_csv(place(path), sep="\t" if path.endswith(".tsv") else ",", index=False)
    assert started()["data"]["participants"] == path


def test_only_what_is_not_known_upstream_is_asked():
    write_runs(SliceTimingCorrected=False)
    assert started()["data"]["upstream"] == {"global_signal": None}
    assert "slice timing was not corrected" in text()
    assert "global signal was not" not in text()


def assert_preset_stands(config):
    resolved = resolve_config(config)
    for section, settings in PRESETS["paper"].items():
        assert section not in config
        assert settings.items() <= resolved[section].items()


def test_the_preset_is_not_overridden():
    write_runs()
    write_group()
    for subject in SUBJECTS:
        path = f"d/sub-{subject}/func/sub-{subject}_task-rest_desc-confounds_timeseries.tsv"
        pd.DataFrame({"csf": series(path)[:, 0]}).to_csv(path, sep="\t", index=False)
    assert_preset_stands(started("d", "--preset", "paper"))


def test_an_hcp_folder_gives_the_papers_two_runs():
    write_group()
    labels = np.arange(1, 9, dtype=np.int16).reshape(2, 2, 2)
    nib.Nifti1Image(labels, np.eye(4)).to_filename("d/atlas.nii.gz")
    for subject in ("100307", "100408"):
        for scan in (f"rfMRI_REST{day}_{way}" for day in "12" for way in ("LR", "RL")):
            path = place(f"d/{subject}/MNINonLinear/Results/{scan}/{scan}.nii.gz")
            image = nib.Nifti1Image(1000 + series(path, 8, 300).T.reshape(2, 2, 2, -1), np.eye(4))
            image.header.set_zooms((1, 1, 1, 0.72))
            image.header.set_xyzt_units("mm", "sec")
            image.to_filename(path)
            np.savetxt(path.with_name("Movement_Regressors.txt"), series(scan, 12, 300) / 50)
    config = started()
    assert_preset_stands(config)
    runs = checked(config)
    assert [Path(run.timeseries).name[6:14] for run in runs] == ["REST1_LR", "REST1_RL"] * 2
    assert all(Path(run.confounds).parent == Path(run.timeseries).parent for run in runs)


def test_odd_names_stay_text():
    names = ['say "a"', "#1", "a: b", "NA", "é\u2028x", "1e3", "b,c", "null"]
    write_runs(names)
    write_group()
    Path("d").rename(folder := "it's #1: \x85d")
    config = started(folder)
    assert config["data"]["connectome"] == f"{folder}/connectome.csv"
    assert list(read_regions(config["data"]["regions"])["name"]) == names


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize(
    ("names", "sides"),
    [
        (
            [f"{side}_{area}" for side in ("Right", "Left") for area in GLASSER],
            "R" * 180 + "L" * 180,
        ),
        ([*SCHAEFER, "RH-Pu", "LH_Amygdala", "Cerebellar_Region1"], "L" * 50 + "R" * 51 + "L-"),
        ([f"Area_{letter}" for letter in "klmnopqr"], "-" * 8),
    ],
)
def test_hemispheres_come_from_names_that_state_them(names, sides, listed):
    write_runs(names)
    if listed:
        table = pd.DataFrame({"index": range(1, len(names) + 1), "label": names})
        table.to_csv("d/atlas-Test_dseg.tsv", sep="\t", index=False)
    assert "".join(read_regions(started()["data"]["regions"])["hemisphere"].fillna("-")) == sides


def test_a_completed_table_still_says_that_its_order_is_assumed(capsys):
    write_plain()
    write_group()
    Path("d/labels.txt").write_text("".join(f"{s}_{a}\n" for s in "LR" for a in GLASSER[:4]))
    assert started()["data"]["regions"] == "study_regions.tsv"
    assert "taken to have its order" in printed(capsys)


def printed(capsys):
    return " ".join(" ".join(capsys.readouterr()).split())


def write_afni(prefix, masks):
    """``masks`` has the frames that each kind of file censors."""
    write_group()
    for subject in (prefix + s for s in SUBJECTS):
        path = place(f"d/{subject}.results/errts.{subject}_000.netts")
        np.savetxt(path, series(subject).T)
        path.with_name(f"motion_{subject}_CENSORTR.txt").write_text("-CENSORTR 1:3")
        np.savetxt(path.with_name(f"motion_{subject}_enorm.1D"), np.ones(60))
        for name, frames in masks.items():
            np.savetxt(path.with_name(name.format(subject)), ~np.isin(range(60), frames), "%d")


MOTION_MASK = {"motion_{}_censor.1D": [3]}
BOTH_MASKS = MOTION_MASK | {"outcount_{}_censor.1D": [8, 9]}


@pytest.mark.parametrize("prefix", ["sub-", "s"])
@pytest.mark.parametrize(
    ("masks", "kept"),
    [(MOTION_MASK, 118), (BOTH_MASKS | {"censor_{}_combined_2.1D": [3, 8, 9]}, 114)],
)
def test_afnis_fullest_mask_is_set(prefix, masks, kept):
    write_afni(prefix, masks)
    config = started()
    config["data"]["tr"] = 2
    assert f"{kept} of 120 frames are kept." in check_study(config).found


@pytest.mark.parametrize("doubt", ["two kinds", "one lacking"])
def test_a_doubtful_mask_is_only_offered(doubt):
    write_afni("sub-", BOTH_MASKS if doubt == "two kinds" else MOTION_MASK)
    if doubt == "one lacking":
        Path("d/sub-02.results/motion_sub-02_censor.1D").unlink()
    assert started()["data"]["censor"] is None
    assert "motion_sub-{subject}_censor.1D" in text()
    assert "CENSORTR" not in text()


def test_subjects_without_a_connectome_are_named_and_not_left_out(capsys):
    write_runs()
    write_group(path="d/sub-01/dwi/sub-01_connectome.csv")
    config = started()
    assert 'set exclude.subjects to ["02"]' in printed(capsys)
    assert "exclude" not in config
    assert [run.subject for run in checked(config | {"exclude": {"subjects": ["02"]}})] == ["01"]


def test_connectomes_of_other_subjects_are_pointed_out(capsys):
    write_runs()
    for subject in range(6):
        write_group(path=f"d/sub-P{subject}/dwi/sub-P{subject}_connectome.csv")
    started()
    assert "are not those of the time series (01, 02)" in printed(capsys)


@pytest.mark.parametrize(("model", "told"), [("36P", True), ("none", False)])
def test_the_preset_on_denoised_data_is_pointed_out(model, told, capsys):
    write_runs(NuisanceParameters=model)
    started("d", "--preset", "paper")
    assert ("denoised already" in printed(capsys)) is told


@pytest.mark.parametrize("tr", [2, 0.8, 5])
def test_different_trs_are_brought_to_the_slowest(tr, capsys):
    write_runs()
    write_run("d/sub-03/func/sub-03_task-rest_atlas-Test_timeseries.tsv", RepetitionTime=tr)
    preprocess = started()["preprocess"]
    assert preprocess.get("resample") == {2: None, 0.8: 2, 5: 5}[tr]
    assert preprocess["band"] == [0.01, 0.08 if tr == 5 else 0.1]
    assert "reads all" not in printed(capsys)


def test_a_sample_of_the_runs_is_called_one(capsys):
    write_runs(scans=[f"task-rest_run-{run}" for run in range(11)])
    started()
    assert "from 11 of 22 runs" in printed(capsys)


def test_tasks_and_the_raw_datasets_events_are_found():
    write_runs(scans=["task-rest", "task-nback_run-1", "task-nback_run-2"])
    for subject in SUBJECTS:
        for run in "12":
            place(f"raw/sub-{subject}/func/sub-{subject}_task-nback_run-0{run}_events.tsv").touch()
    runs = find_runs(resolve_config(started("d", "raw")))
    assert [(run.task, run.events) for run in runs if run.subject == "02"] == [
        ("nback", "raw/sub-02/func/sub-02_task-nback_run-01_events.tsv"),
        ("nback", "raw/sub-02/func/sub-02_task-nback_run-02_events.tsv"),
        ("rest", None),
    ]


@pytest.mark.parametrize("copies", [False, True])
def test_folders_are_sites_unless_they_hold_the_same_scans(copies):
    for site in ("york", "oslo"):
        write_group(path=f"{site}/derivatives/sc/connectome.csv")
        place(f"{site}/participants.tsv").write_text("participant_id\nsub-01\nsub-02\n")
        for subject in SUBJECTS:
            name = f"derivatives/x/sub-{subject}/sub-{subject}_task-rest_timeseries.tsv"
            write_run(f"{site}/{name}")
            if copies and site == "oslo":
                other = pd.read_csv(f"{site}/{name}", sep="\t")[4:]
                (other + pd.read_csv(f"york/{name}", sep="\t")[4:]).to_csv(
                    f"{site}/{name}", sep="\t", index=False
                )
    config = started(*(f"{s}/derivatives/{tool}" for s in ("york", "oslo") for tool in ("x", "sc")))
    if copies:
        assert config["data"]["timeseries"] == "TODO"
        return
    assert config["data"]["participants"] == {s: f"{s}/participants.tsv" for s in ("york", "oslo")}
    found = [(run.subject, Path(run.connectome).parts[0]) for run in checked(config)]
    assert found == [(f"{site}_{s}", site) for site in ("oslo", "york") for s in SUBJECTS]


@pytest.mark.parametrize(
    ("names", "template", "graph"),
    [
        (SCHAEFER, "hcp-schaefer100", None),
        (list(known_atlases.known_table("AAL2")["name"]), None, "distance"),
        (NAMES, None, "correlation"),
    ],
)
def test_something_stands_in_for_missing_connectomes(names, template, graph, capsys):
    write_runs(names)
    config = started()
    assert config["data"].get("template") == template
    assert config.get("complex", {}).get("graph") == graph
    assert "no connectome was found" in printed(capsys)
    assert len(find_runs(resolve_config(config))) == 2

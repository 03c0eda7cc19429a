import numpy as np
import pytest

from hodgeflow.errors import InputError
from hodgeflow.io.cohort import patterns
from hodgeflow.io.cohort.discover import discover
from hodgeflow.io.runs.confounds import select
from hodgeflow.io.runs.upstream import NO_NUISANCE, Upstream
from hodgeflow.io.tools import hcp

RESTING = ["rfMRI_REST1_LR", "rfMRI_REST1_RL", "rfMRI_REST2_LR", "rfMRI_REST2_RL"]
VOLUME, SURFACE = ".nii.gz", "_Atlas_MSMAll.dtseries.nii"
CLEANED = "_Atlas_MSMAll_hp2000_clean.dtseries.nii"
EVERY_SERIES = [VOLUME, SURFACE, CLEANED, "_Atlas.dtseries.nii", "_hp2000_clean.nii.gz"]
BESIDE = [
    *("Movement_Regressors.txt", "Movement_Regressors_dt.txt", "Movement_RelativeRMS.txt"),
    *("Movement_AbsoluteRMS_mean.txt", "ReclassifyAsNoise.txt", "brainmask_fs.2.nii.gz"),
    *("{}_WM.txt", "{}_CSF.txt", "{}_Physio_log.txt", "{}_Atlas_stats.txt", "{}_SBRef.nii.gz"),
    *("{}_Atlas_CleanedMGT.txt", "{}_Atlas_hp2000_clean_vn.dscalar.nii"),
    *("../../wmparc.nii.gz", "../../aparc+aseg.nii.gz"),
]


def listing(root, endings, scans=RESTING, beside=BESIDE):
    """Empty files with the names of the S1200 release."""
    for subject in ("100001", "100002"):
        for scan in scans:
            folder = root / subject / "MNINonLinear" / "Results" / scan
            folder.mkdir(parents=True)
            for name in [*(scan + ending for ending in endings), *beside]:
                (folder / name.format(scan)).touch()
    return discover([str(root)])


@pytest.mark.parametrize(
    ("ending", "high_pass", "nuisance", "space"),
    [
        (VOLUME, 0, NO_NUISANCE, "MNI152NLin6Asym"),
        (SURFACE, 0, NO_NUISANCE, "fsLR"),
        (CLEANED, 0.0005, "ICA-FIX with 24 motion regressors", "fsLR"),
        ("_Atlas_hp0_clean.dtseries.nii", 0, "ICA-FIX", "fsLR"),
        (
            "_hp2000_clean_rclean_tclean.nii.gz",
            0.0005,
            "ICA-FIX and temporal ICA",
            "MNI152NLin6Asym",
        ),
    ],
)
def test_names_tell_the_steps(ending, high_pass, nuisance, space):
    steps = Upstream(**hcp.upstream(f"a/rfMRI_REST2_RL{ending}"))
    assert steps == Upstream(high_pass, 0, nuisance, False, "uncorrected", "uncensored", space)


@pytest.mark.parametrize(
    "name", ["rfMRI_REST1_LR_hp2000_clean_gsr.nii.gz", "TC_rsfMRI_REST1_LR.mat", "bold.nii.gz"]
)
def test_other_names_tell_nothing(name):
    assert hcp.upstream(name) == {}


def test_motion_and_tissues(tmp_path):
    folder = tmp_path / RESTING[0]
    folder.mkdir()
    series = str(folder / f"{RESTING[0]}{VOLUME}")
    motion, white = folder / "Movement_Regressors.txt", folder / f"{RESTING[0]}_WM.txt"
    assert hcp.companions(series) == []
    np.savetxt(motion, np.full((3, 12), 180), fmt="%10.6f")
    white.write_text("9001.5 \n9002.5 \n9000.25 \n")
    assert hcp.companions(series) == hcp.companions(str(motion)) == [str(motion), str(white)]
    assert hcp.companions(str(folder / f"{RESTING[1]}{VOLUME}")) == []
    table = hcp.read_confounds(str(motion))
    assert table.iloc[0, :12].tolist() == pytest.approx(([180] * 3 + [np.pi] * 3) * 2)
    assert table.iloc[:, 12:].to_dict("list") == {"white_matter": [9001.5, 9002.5, 9000.25]}
    assert list(select(table, ["*"], "")) == list(table)[:12]
    assert list(select(table, ["*", "white*"], "")) == list(table)
    assert hcp.read_confounds(str(white)) is None
    white.write_text("9001.5\n9002.5\n")
    with pytest.raises(InputError, match=r"WM.txt.*2 × 1 values.*3 frames"):
        hcp.read_confounds(str(motion))


def test_only_series_and_motion_are_offered(tmp_path):
    found = listing(tmp_path, EVERY_SERIES)
    assert {kind for kind, families in found.items() if families} == {"image", "confounds"}
    assert len({path for family in found["image"] for path in family.files}) == 2 * 4 * 5
    assert all(f.pattern.endswith("/Movement_Regressors.txt") for f in found["confounds"])


@pytest.mark.parametrize(
    ("endings", "atlases", "scans", "chosen"),
    [
        (EVERY_SERIES, [], RESTING, VOLUME),
        (EVERY_SERIES, ["a.dlabel.nii"], RESTING, SURFACE),
        (EVERY_SERIES, ["a.nii.gz"], [*RESTING, "rfMRI_REST1_7T_PA", "tfMRI_WM_LR"], VOLUME),
        ([CLEANED], ["a.dlabel.nii"], RESTING[:2], CLEANED),
        ([CLEANED, VOLUME], ["a.dlabel.nii"], RESTING, CLEANED),
    ],
)
def test_the_papers_runs_are_chosen(tmp_path, endings, atlases, scans, chosen):
    found = listing(tmp_path, endings, scans)
    settings = hcp.suggest([family.pattern for family in found["image"]], atlases)
    assert settings["preset"][0] == "paper"
    assert patterns.match(settings["data.timeseries"][0], "") == {
        f"{tmp_path}/{subject}/MNINonLinear/Results/rfMRI_REST1_{run}/rfMRI_REST1_{run}{chosen}": {
            "subject": subject,
            "run": run,
        }
        for subject in ("100001", "100002")
        for run in ("LR", "RL")
    }
    assert settings["data.confounds"][0].endswith("REST1_{run}/Movement_Regressors.txt")


def test_nothing_is_suggested_that_is_not_there(tmp_path):
    second = listing(tmp_path / "a", [VOLUME], RESTING[2:])
    assert hcp.suggest([f.pattern for f in second["image"]] + ["sub-{subject}.tsv"]) is None
    bare = listing(tmp_path / "b", [VOLUME], beside=[])
    assert set(hcp.suggest([f.pattern for f in bare["image"]])) == {"preset", "data.timeseries"}

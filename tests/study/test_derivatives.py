"""From folders of derivatives to results: init, check, and the planted direction."""

import json
from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import formats
from derivatives import write_qsirecon, write_xcpd
from hodgeflow.cli import main, snakemake_command
from hodgeflow.io import confounds
from hodgeflow.io.config import read_config
from hodgeflow.study.check import check_study
from studies import DENSITY, TR, analyse, expected
from synthetic import delayed_copies


def started(*folders):
    assert main(["init", *folders]) == 0
    return read_config("study.yaml") | {"complex": {"density": DENSITY}}


def decide(choice):
    Path("study.yaml").write_text(Path("study.yaml").read_text().replace("TODO", choice))


@pytest.mark.parametrize("naming", ["atlas-{}", "seg-{}_stat-mean", "atlas-{}_stat-mean"])
def test_xcpd_and_qsirecon(cohort, config, capsys, naming):
    write_xcpd(Path("my data/xcp_d"), cohort, naming)
    write_qsirecon(Path("my data/qsirecon"), cohort)
    started("my data")
    assert main(["check", "study.yaml"]) == 1
    assert "data.connectome_variable is still TODO" in capsys.readouterr().err
    choice = "atlas_Test_radius2_count_connectivity"
    assert choice in Path("study.yaml").read_text()
    decide(choice)
    assert main(["check", "study.yaml"]) == 0
    result = analyse(read_config("study.yaml") | {"complex": {"density": DENSITY}})
    assert_allclose(result.flows, expected(cohort, band=None).flows, atol=1e-9)
    assert list(result.networks["network"]) == ["Vis", "Mot", "Def"]
    assert result.quality["mean_fd"].notna().all()
    assert main(["init", "my data"]) == 1
    assert choice in Path("study.yaml").read_text()


def test_plain_files_are_told_apart_by_content(cohort, config):
    for number, subject in enumerate(cohort.runs, 101):
        Path(f"plain/{number}").mkdir(parents=True)
        np.savetxt(f"plain/{number}/b.csv", cohort.connectomes[subject], delimiter=",")
        for run, values in enumerate(cohort.runs[subject]):
            np.save(f"plain/{number}/a{number}_run{run}.npy", values)
    assert started("plain")["data"] == {
        "timeseries": "plain/{subject}/a{subject}_run{run}.npy",
        "connectome": "plain/{subject}/b.csv",
        "regions": None,
        "tr": "TODO",
    }


@pytest.mark.parametrize(
    ("layout", "found"), [("run{run}/s{subject}.npy", "d/{}"), ("{run}/{subject}.npy", "TODO")]
)
def test_runs_are_never_taken_for_subjects(cohort, config, layout, found):
    for number, runs in enumerate(cohort.runs.values()):
        for run, values in enumerate(runs):
            path = Path("d", layout.format(subject=number, run=run))
            path.parent.mkdir(parents=True, exist_ok=True)
            np.save(path, values)
    assert started("d")["data"]["timeseries"] == found.format(layout)
    assert layout in Path("study.yaml").read_text()


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        (["CON01.npy", "CON02.npy", "PAT01.npy", "PAT02.npy"], "d/{subject}.npy"),
        (
            [f"{s}_REST1_{d}.npy" for s in (11, 12) for d in ("LR", "RL")],
            "d/{subject}_REST{run}.npy",
        ),
    ],
)
def test_groups_and_phase_encodings_are_offered_together(cohort, config, names, pattern):
    Path("d").mkdir()
    for name in names:
        np.save(f"d/{name}", cohort.runs["a"][0])
    started("d")
    assert pattern in Path("study.yaml").read_text()


def test_results_replace_no_other_dataset(config):
    Path("data/dataset_description.json").write_text('{"Name": "XCP-D"}')
    assert "another dataset" in str(check_study(config | {"output": "data"}).errors[0])
    assert "it is a file" in str(check_study(config | {"output": "regions.tsv/a"}).errors[0])


def test_an_empty_folder_never_becomes_the_example(config, capsys):
    Path("empty").mkdir()
    started("empty")
    assert main(["check", "study.yaml"]) == 1
    assert "data.timeseries is still TODO" in capsys.readouterr().err


def test_fmriprep_with_a_confound_and_spikes_that_point_the_other_way(cohort, config):
    Path("prep").mkdir()
    cohort.regions.assign(index=range(1, 13))[["index", "name"]].to_csv(
        "prep/atlas-Test_dseg.tsv", sep="\t", index=False
    )
    labels = np.repeat(np.arange(1, 13), 2).reshape(4, 3, 2).astype(np.int16)
    nib.Nifti1Image(labels, np.eye(4)).to_filename("prep/atlas-Test_dseg.nii.gz")
    np.savetxt("prep/connectome.csv", cohort.connectomes["a"], delimiter=",")
    for seed, subject in enumerate("abc"):
        rng = np.random.default_rng(seed)
        table = pd.DataFrame(rng.normal(size=(600, 8)), columns=confounds.PAPER[::2])
        table["csf"] = delayed_copies([0], 600, TR, seed=50 + seed)
        slope = table["csf"].diff().fillna(0).to_numpy()
        artefact = table[["csf"]].to_numpy() + np.outer(slope, cohort.delays) / TR
        values = 1000 + delayed_copies(cohort.delays, 600, TR, seed=seed) + 3 * artefact
        table["framewise_displacement"] = np.r_[np.nan, np.full(599, 0.1)]
        for frame in range(50, 600, 100):
            values[frame, 1:] += 100
            values[frame + 1, 0] += 100
            table.loc[[frame, frame + 1], "framewise_displacement"] = 2.0
        table["non_steady_state_outlier_00"] = np.arange(600) == 0
        stem = Path(f"prep/sub-{subject}/func/sub-{subject}_task-rest")
        stem.parent.mkdir(parents=True)
        table.astype(float).to_csv(
            f"{stem}_desc-confounds_timeseries.tsv", sep="\t", index=False, na_rep="n/a"
        )
        np.savetxt(f"{stem}_from-boldref_to-T1w_mode-image_xfm.txt", np.eye(4)[:3])
        bold = f"{stem}_space-MNI_desc-preproc_bold"
        formats.save_bold(f"{bold}.nii.gz", values.T[labels - 1], np.eye(4), 1.0)
        Path(f"{bold}.json").write_text(json.dumps({"RepetitionTime": TR}))

    found = started("prep")
    assert found["preprocess"]["confounds"] == "paper"

    def leader(**preprocess):
        result = analyse(found | {"preprocess": preprocess})
        return result.regions["mean"][0], result

    assert leader(max_displacement=0.5)[0] > 0
    assert leader(confounds="paper")[0] > 0
    divergence, result = leader(confounds="paper", max_displacement=0.5)
    assert divergence < 0
    planted = np.diff(cohort.delays[result.K.simplices(1)]).ravel()
    assert (np.sign(result.flows.mean()) == np.sign(planted)).all()
    assert np.corrcoef(result.flows.mean(), planted)[0, 1] > 0.97
    assert set(result.quality["frames_kept"]) == {587}
    assert set(result.quality["tr_source"]) == {"sidecar"}


def test_check_lists_every_problem_at_once(cohort, config, capsys):
    np.save("data/a_run1.npy", cohort.runs["a"][0][:, :11])
    np.save("data/a_run2.npy", cohort.runs["a"][1][:20])
    np.save("data/b_run1.npy", cohort.runs["b"][0] * (np.arange(12) != 3))
    np.save("data/b_sc.npy", -cohort.connectomes["b"])
    Path("data/b_run2.npy").write_bytes(b"")
    Path("data/c_sc.npy").unlink()
    Path("study.yaml").write_text(json.dumps(config))
    assert main(["check", "study.yaml"]) == 1
    printed = "".join(capsys.readouterr())
    assert "6 problems" in printed
    for name in ("a_run1", "a_run2", "b_run1", "b_run2", "b_sc", "c_sc"):
        assert f"data/{name}.npy" in printed
    assert not Path("results").exists()


def test_run_hands_snakemake_a_config_that_it_can_read(config):
    Path("odd.YAML").write_text("signal:\n\tlag: 2\n", encoding="utf-16")
    words = snakemake_command(["tables", "odd.YAML", "-n"])
    copy = next(word for word in words if word.startswith("--configfile=")).partition("=")[2]
    assert json.loads(Path(copy).read_text()) == {"signal": {"lag": 2}}
    assert copy in " ".join(snakemake_command(["--profile", "p", "odd.YAML"]))
    assert copy in " ".join(snakemake_command(["--dry-run", "odd.YAML"]))
    assert words[-3:] == ["--cores=all", "tables", "-n"]
    assert snakemake_command(["-c2", "--report-metadata", "a.yaml"])[-3] == "-c2"

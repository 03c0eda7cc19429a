"""From folders of derivatives to results: init, check, and the planted direction."""

import json
from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hodgeflow.app.launch.check import check_study
from hodgeflow.cli import main, snakemake_command
from hodgeflow.io.config import read_config
from hodgeflow.io.runs import confounds
from support import formats
from support.derivatives import xcpd_run
from support.studies import DENSITY, TR, analyse, expected
from support.synthetic import delayed_copies


def started(*folders):
    assert main(["init", *folders]) == 0
    return read_config("study.yaml") | {"complex": {"density": DENSITY}}


def with_xcpd(config):
    pattern = "xcp_d/sub-{subject}_task-rest_*space-fsLR_atlas-Test_stat-mean_timeseries.tsv"
    config["data"] |= {"timeseries": pattern, "tr": None}
    return config


@pytest.mark.parametrize(("side", "edge"), [("High", 0.01), ("Low", 0.08)])
def test_xcpds_regression_and_its_one_edge_are_not_repeated(cohort, config, side, edge):
    filters = {f"{side}-pass filter": {"cutoff (Hz)": edge, "Filter order": 2}}
    for subject, runs in cohort.runs.items():
        stem = f"xcp_d/sub-{subject}_task-rest"
        xcpd_run(stem, runs[0], names=cohort.names, SoftwareFilters=filters)
    kept = analyse(with_xcpd(config))
    applied = kept.quality[["high_pass", "low_pass"]].astype(float)
    assert_allclose(applied, [[np.nan, 0.1] if side == "High" else [0.01, np.nan]] * 3)
    assert kept.quality["upstream_global_signal"].all()
    asked = analyse(config | {"preprocess": {"global_signal": "regress"}})
    assert_allclose(asked.flows, kept.flows)


def test_a_lone_run_and_its_z_scored_concatenation_count_once(cohort, config):
    for subject, runs in cohort.runs.items():
        del runs[1:]
        stem, run = f"xcp_d/sub-{subject}_task-rest", runs[0]
        xcpd_run(f"{stem}_run-001", run, names=cohort.names)
        xcpd_run(stem, (run - run.mean(axis=0)) / run.std(axis=0), None, None, cohort.names)
    result = analyse(with_xcpd(config))
    energy = result.energy[["gradient", "curl", "harmonic"]]
    assert_allclose(energy, expected(cohort, band=None).energy, atol=1e-7)


def test_results_replace_no_other_dataset(config):
    Path("data/dataset_description.json").write_text('{"Name": "XCP-D"}')
    assert "another dataset" in str(check_study(config | {"output": "data"}).errors[0])
    assert "it is a file" in str(check_study(config | {"output": "regions.tsv/a"}).errors[0])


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

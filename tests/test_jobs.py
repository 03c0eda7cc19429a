"""The manual's short pages, followed step by step on made-up data with a planted answer.

"Your own data" is followed in test_docs.py, the paper in workflow/test_paper.py, and the notebook
in study/test_python.py.
"""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

import hodgeflow as hf
from hodgeflow.cli import main
from support.derivatives import save, write_qsirecon, write_xcpd
from support.manual import DOCS, blocks, commands, run_command
from support.studies import TR, make_cohort, table, write_cohort
from support.synthetic import delayed_copies

pytestmark = pytest.mark.workflow
SUBJECTS = [f"{number:02}" for number in range(1, 13)]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def follow(steps, folder):
    """Only `run` needs a process of its own."""
    for words in steps:
        if words[1] == "run":
            run_command(words, folder)
        else:
            assert main(words[1:]) == 0


def test_compare_two_groups(tmp_path):
    """R5 is a second later in patients."""
    page, cohort = DOCS / "groups.md", make_cohort(SUBJECTS, count=20)
    late = cohort.delays + (np.arange(20) == 5)
    for subject in SUBJECTS[1::2]:
        cohort.runs[subject] = [
            delayed_copies(late, 150, TR, seed=[int(subject), r]) for r in (1, 2)
        ]
    write_xcpd(tmp_path / "derivatives/xcp_d", cohort)
    write_qsirecon(tmp_path / "derivatives/qsirecon", cohort)
    ages = np.random.default_rng(0).integers(20, 60, 12)
    columns = [[f"sub-{subject}" for subject in SUBJECTS], ["control", "patient"] * 6, ages]
    header = blocks(page, "text")[0].splitlines()[0].split()
    save(dict(zip(header, columns, strict=True)), tmp_path / "derivatives/participants.tsv")

    follow(commands(DOCS / "own-data.md")[:1], tmp_path)
    with (tmp_path / "study.yaml").open("a", encoding="utf-8") as config:
        config.write(blocks(page, "yaml")[0])
    follow(commands(page), tmp_path)
    exec(blocks(page, "python")[0], scope := {})

    differing = scope["differing"].set_index("region")
    assert differing["estimate"].idxmax() == "R5"
    assert differing.loc["R5", "ci_low"] > 0
    latency = table(tmp_path, "models/patients/latency").set_index("region")["estimate"]
    assert latency["R5"] - latency.median() == pytest.approx(1, abs=0.2)


def test_a_task_study(tmp_path):
    """R5 is a second later in the 2-back blocks."""
    page, cohort = DOCS / "tasks.md", make_cohort(SUBJECTS[:6], count=20)
    onsets = 60 * np.arange(12)
    events = pd.DataFrame({"onset": onsets, "duration": 50, "trial_type": ["0back", "2back"] * 6})
    hard = (2 * np.arange(360) // 60 % 2 == 1)[:, None]
    for subject in cohort.runs:
        easy, late = (
            delayed_copies(cohort.delays + extra * (np.arange(20) == 5), 360, 2, seed=int(subject))
            for extra in (0, 1)
        )
        stem = f"sub-{subject}/func/sub-{subject}_task-nback"
        series = pd.DataFrame(np.where(hard, late, easy), columns=cohort.names)
        save(series, tmp_path / f"derivatives/{stem}_timeseries.tsv")
        save(events, tmp_path / f"raw/{stem}_events.tsv")
    save(cohort.regions, tmp_path / "regions.tsv")
    np.savetxt("connectome.csv", cohort.connectomes["01"], delimiter=",")

    (tmp_path / "study.yaml").write_text(blocks(page, "yaml")[0], encoding="utf-8")
    follow(commands(page), tmp_path)

    assert set(table(tmp_path, "repeated/latency")["condition"]) == {"0back", "2back"}
    latency = table(tmp_path, "models/load/latency").set_index("region")["estimate"]
    assert latency.idxmax() == "R5"
    assert latency["R5"] - latency.median() == pytest.approx(1, abs=0.2)


def test_without_diffusion_data(tmp_path):
    cohort = make_cohort(SUBJECTS[:3], count=20)
    write_xcpd(tmp_path / "derivatives/xcp_d", cohort, name="Glasser")
    follow(commands(DOCS / "graphs.md"), tmp_path)

    results = hf.load_results("results")
    assert results.config["complex"]["graph"] == "distance"
    xyz = cohort.regions[["x", "y", "z"]].to_numpy()
    distances = np.linalg.norm(xyz[:, None] - xyz, axis=2)
    edges = distances[*results.complex.simplices(1).T]
    np.testing.assert_allclose(np.sort(edges), np.sort(distances[np.triu_indices(20, 1)])[:19])
    latency = results["group/latency"].set_index("region")["mean"]
    assert latency.idxmin() == "R0"  # as planted


def test_on_a_cluster(tmp_path):
    """The jobs are only planned; benchmarks/slurm.sh submits them."""
    pytest.importorskip("snakemake_executor_plugin_slurm")
    config = write_cohort(tmp_path, make_cohort(SUBJECTS[:2]))
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    _, check, submit, _ = commands(DOCS / "clusters.md")
    follow([check], tmp_path)
    printed = run_command([*submit, "--dry-run"], tmp_path)

    planned = re.findall(r"(?m)^\s*rule (\w+):\n(?:\s+\w.*\n)*?\s+resources: (.*)", printed)
    assert {"clean", "flow", "group_tests", "report_page"} <= {rule for rule, _ in planned}
    for rule, resources in planned:
        if rule in ("prepare", "all"):  # neither is submitted
            continue
        for wanted in ("slurm_account=lab", "slurm_partition=normal", "mem_mb=", "runtime="):
            assert wanted in resources, rule

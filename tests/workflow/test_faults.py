"""Bad input, kills, a full disk and a growing cohort, through Snakemake."""

import os
import resource
import signal
import subprocess
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.runs import complete
from support.studies import (
    all_tables,
    command,
    expected,
    jobs,
    make_cohort,
    run_workflow,
    table,
    write_cohort,
)

pytestmark = pytest.mark.workflow
TARGET = "results/group/regions.tsv"


@pytest.fixture
def cohort():
    return make_cohort(("a", "b", "c"))


def test_an_unknown_key(cohort, tmp_path):
    config = write_cohort(tmp_path, cohort) | {"inference": {"alfa": 0.01}}
    printed = run_workflow(tmp_path, config, fails=True)
    assert "study.yaml: inference.alfa is not a setting. The nearest is inference.alpha" in printed


def test_a_bad_region_stops_the_run_until_the_config_drops_it(cohort, tmp_path):
    cohort.runs["b"][1][7, 5] = np.nan
    config = write_cohort(tmp_path, cohort)
    printed = run_workflow(tmp_path, config, TARGET, fails=True)
    assert "data/b_run2.npy: region R5 is missing" in printed.rpartition("hodgeflow stopped:")[2]
    assert not list(tmp_path.glob("results/work/clean/*"))
    assert not complete(tmp_path / "results")

    run_workflow(tmp_path, config | {"exclude": {"bad_regions": "drop_region"}}, TARGET)
    rest = np.arange(12) != 5
    cohort.connectomes = {s: weights[rest][:, rest] for s, weights in cohort.connectomes.items()}
    cohort.runs = {s: [run[:, rest] for run in runs] for s, runs in cohort.runs.items()}
    truth = expected(cohort).divergence.mean(axis=0)
    assert_allclose(table(tmp_path, "group/regions")["mean"], truth, atol=1e-9)
    left_out = table(tmp_path, "cohort/excluded").to_numpy().tolist()
    assert left_out == [["region", "R5", "missing in data/b_run2.npy"]]


def test_kills_and_failed_writes_change_no_table(cohort, tmp_path):
    config = write_cohort(tmp_path / "calm", cohort)
    run_workflow(tmp_path / "calm", config, TARGET)
    write_cohort(folder := tmp_path / "rough", cohort)

    def kill_during(rule):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        words = command(folder, config, TARGET)
        with subprocess.Popen(words, cwd=folder, start_new_session=True, **options) as running:
            assert any(f"rule {rule}:" in line for line in running.stdout)
            os.killpg(running.pid, signal.SIGKILL)
        assert not complete(folder / "results")

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    printed = run_workflow(folder, config, TARGET, fails=True, preexec_fn=small_files)
    assert "File too large. Mend that and run again" in printed
    kill_during("clean")
    kill_during("flow")
    kill_during("group_tests")
    run_workflow(folder, config, TARGET)
    assert all_tables(folder) == all_tables(tmp_path / "calm")
    assert not list(folder.glob("results/**/.partial*"))


def test_a_living_run_keeps_its_lock(cohort, tmp_path):
    config = write_cohort(tmp_path, cohort)
    words = command(tmp_path, config, TARGET)
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(words, cwd=tmp_path, start_new_session=True, **options) as running:
        try:
            assert any("rule regions:" in line for line in running.stdout)
            os.killpg(running.pid, signal.SIGSTOP)
            other = config | {"signal": {"lag": 2}}
            assert "cannot be locked" in run_workflow(tmp_path, other, TARGET, fails=True)
            assert "lag: 1" in (tmp_path / "results/provenance/config.yaml").read_text()
        finally:
            os.killpg(running.pid, signal.SIGKILL)


def test_a_new_subject_recomputes_one_batch(cohort, tmp_path):
    config = write_cohort(tmp_path, cohort) | {"execution": {"batch_size": 2}}
    config["data"]["connectome"] = "data/a_sc.npy"
    first = Counter(jobs(run_workflow(tmp_path, config, TARGET)))
    np.save(tmp_path / "data/e_run1.npy", cohort.runs["a"][0][::-1])
    again = Counter(jobs(run_workflow(tmp_path, config, TARGET)))
    assert first["clean"] == 2
    # In so small a cohort the new subject changes the template, and so everybody's latencies.
    timed = {"latency_template": 1, "timing": 3}
    assert again == dict.fromkeys(["prepare", "clean", "flow", "quality", "group_tests"], 1) | timed
    assert list(table(tmp_path, "cohort/quality")["subject"].unique()) == ["a", "b", "c", "e"]

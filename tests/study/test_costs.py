"""The progress that receipts tell, the estimate of `check`, and what a cluster is asked for."""

import pytest

from hodgeflow.app.launch import sizing
from hodgeflow.app.launch.check import check_study
from hodgeflow.app.launch.estimate import job_seconds
from hodgeflow.app.launch.tally import Tally
from hodgeflow.app.launch.workflow import launch_study
from support.runs import every_stage, small_study


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return small_study(tmp_path) | {"execution": {"batch_size": 1}}


def finish(launch, job):
    with launch.folder.writing(job.name, job.key):
        pass


def test_progress_counts_new_receipts_and_learns_the_pace(config, monkeypatch):
    monkeypatch.setitem(sizing.SERIES_SECONDS, "flow", (6000, 6000))
    launch = launch_study(config, "the config", True)
    _, forced, second, third = (launch.jobs.get("flow", "", b) for b in launch.plan.batches)
    finish(launch, forced)
    tally = Tally(launch.folder, [forced, second, third])
    tally.begin("flow")
    assert tally.line(0) == "flow: 1 of 4 subjects, 0% of the run, about 5 h left"
    finish(launch, second)  # in twice the expected time
    assert tally.line(12_000) == "flow: 2 of 4 subjects, 33% of the run, about 6.7 h left"
    assert tally.line(30_000).endswith("about 1.7 h left")
    assert tally.line(40_000) == "flow: 2 of 4 subjects, 33% of the run"
    finish(launch, forced)
    assert tally.line(41_000).startswith("flow: 3 of 4 subjects, 67%")


def test_check_and_the_cluster_follow_the_same_costs(config, monkeypatch):
    # Four subjects with a twelfth of the frames take 10 hours.
    monkeypatch.setitem(sizing.SERIES_SECONDS, "timing", (108_000, 108_000))
    time, memory, disk = check_study(config).costs
    assert "about 10 h on one core, with timing" in time
    assert "1.5 GB in the largest job (eigenbasis)" in memory
    assert disk.endswith("MB in results.")
    launch = launch_study(config, "the config", True)
    job = launch.jobs.get("timing", "", next(iter(launch.plan.batches)))
    asked = launch.resource("runtime", job, 1)
    assert asked == pytest.approx(10 + sizing.MARGIN * job_seconds(job) / 60, abs=1)
    assert launch.resource("runtime", job, 3) == 4 * asked


def test_every_cost_names_a_stage(config, tmp_path):
    names = {stage.name for stage in every_stage(tmp_path)} | {"model_", "cells_"}
    tables = sizing.JOB_SECONDS, sizing.SERIES_SECONDS, sizing.SUBJECT_SECONDS
    assert {name for table in (*tables, sizing.READ_BYTES_A_SECOND) for name in table} <= names


def test_a_job_on_a_cluster_keeps_the_plan_of_its_run(config, tmp_path):
    def planned(deciding, **more):
        return "".join(launch_study(config | more, "the config", deciding).plan.subjects)

    assert planned(True) == "abcd"
    for path in tmp_path.glob("data/d_*"):
        path.unlink()
    assert planned(False) == "abcd"
    assert planned(False, output="other") == "abc"
    assert planned(True) == planned(False) == "abc"

"""What only Snakemake can show of a finished folder: its own deleting, locking and timing."""

import os
import shutil
import time
from pathlib import Path

import pytest

from support.runs import complete, contents, image_study, outdated, run_here, small_study, state
from support.studies import jobs, run_workflow

pytestmark = pytest.mark.workflow
RESULTS = Path("results")


@pytest.fixture(autouse=True)
def inside(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_forcing_a_run_overwrites_no_edit_even_in_a_folder_that_is_one_output(tmp_path):
    config, target = image_study(tmp_path), "results/maps"
    run_workflow(tmp_path, config, target)
    before = contents(RESULTS)
    assert jobs(run_workflow(tmp_path, config, target)) == []
    edited = ["group/regions.tsv", "maps/group/regions_z.nii.gz", "maps/mine.txt"]
    for name in edited:
        (RESULTS / name).write_text("mine")
    printed = run_workflow(tmp_path, config, target, "--forceall")
    assert {"clean", "maps"} < set(jobs(printed))
    assert "moved to results/outdated/" in printed
    assert all(outdated(RESULTS, name) == [b"mine"] for name in edited)
    assert contents(RESULTS) == before


def test_a_copy_in_the_study_folder_reruns_nothing_and_lifts_no_lock(tmp_path):
    config = small_study(tmp_path)
    run_here(config)
    shutil.copytree(RESULTS, tmp_path, dirs_exist_ok=True)
    (tmp_path / "work/prepared").touch()
    os.utime("work/regions.json")  # newer than all that follows from it
    lock = Path(".snakemake/locks/0.output.lock")
    lock.parent.mkdir(parents=True)
    lock.write_text("other_results/x.txt\n")
    config |= {"output": "."}
    printed = run_workflow(tmp_path, config, "tables")
    assert "starts with './'" not in printed
    assert set(jobs(printed)) == {"prepare", "summary", "tables"}
    assert complete(tmp_path)
    assert not Path("outdated").exists()

    before = {folder: state(folder) for folder in ("work", "group", "logs", "provenance")}
    assert "flow" in jobs(run_workflow(tmp_path, config | {"signal": {"lag": 2}}, "tables", "-n"))
    assert jobs(run_workflow(tmp_path, config, "tables")) == []
    assert {folder: state(folder) for folder in before} == before
    assert lock.read_text() == "other_results/x.txt\n"
    forced = jobs(run_workflow(tmp_path, config, "tables", "-n", "--forcerun", "flow"))
    assert "group_tests" in forced and "regions" not in forced


def test_a_folder_from_a_faster_clock_is_not_taken_for_done(tmp_path):
    config = small_study(tmp_path)
    run_here(config)
    (RESULTS / "work/prepared").touch()
    for path in RESULTS.rglob("*"):
        os.utime(path, (time.time() + 3600,) * 2)
    changed, target = config | {"complex": {"density": 0.5}}, "results/complex/edges.tsv"
    assert "clock skew" in run_workflow(tmp_path, changed, target, fails=True)
    assert not Path(target).exists()
    assert not (RESULTS / "group").exists()

"""Whatever was run in a folder before, a run ends at the tables of a fresh one."""

import random
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import hodgeflow as hf
from hodgeflow.errors import collect_warnings
from hodgeflow.io.config import merge
from support.runs import Interrupted, complete, contents, empty_folders, run_here, small_study
from support.studies import run_workflow

SETTINGS = [
    ("signal", "lag", [1, 2, 3]),
    ("complex", "density", [0.4, 0.5, 0.6]),
    ("complex", "triangles", ["clique", "strongest", "signal"]),
    ("preprocess", "band", [[0.01, 0.1], [0.02, 0.12]]),
    ("inference", "correction", ["bonferroni", "fdr"]),
    ("inference", "seed", [0, 1]),
    ("exclude", "subjects", [[], ["b"]]),
    ("execution", "batch_size", [2, 32]),
]
TARGETS = ["sensitivity", "edge_signals", "dynamics", "subject_tables"]


def change(config, rng):
    """A setting, a model or an input."""
    runs = sorted(Path("data").glob("*_run1.npy"))
    one, other = rng.sample(runs, 2)
    match rng.choice(["setting"] * 4 + ["model", "edit", "swap", "subject", "table"]):
        case "setting":
            section, key, values = rng.choice(SETTINGS)
            values = [value for value in values if value != config.get(section, {}).get(key)]
            return merge(config, {section: {key: rng.choice(values)}})
        case "model":
            return config | {"models": {rng.choice(["age", "years"]): {"test": "age"}}}
        case "edit":
            np.save(one, np.load(one)[::-1])
        case "swap":  # files of one size, which keep their times
            one.rename("held"), other.rename(one), Path("held").rename(other)
        case "subject" if len(runs) > 5:
            runs[-1].unlink()
        case "subject":
            np.save("data/f_run1.npy", np.roll(np.load(one), 1, axis=1))
            shutil.copy("data/a_sc.npy", "data/f_sc.npy")
        case "table":
            old, new = (
                ("31", "13")
                if "31" in (t := Path("participants.tsv").read_text())
                else ("13", "31")
            )
            Path("participants.tsv").write_text(t.replace(old, new))
    return config


def assert_of_one_config(config, finished):
    """All files are those of a study in memory, which knows no history."""
    held = contents("results")
    marks = {"sensitivity": "sensitivity/", "edge_signals": "/edge_signal/"}
    marks |= {"dynamics": "over_time", "subject_tables": "subjects/edges"}
    extra = [target for target, mark in marks.items() if any(mark in name for name in held)]
    with collect_warnings():
        fresh = hf.analyse(config, targets=extra)
    made = {name: fresh.open(name).read() for name in fresh.paths}
    assert not [name for name in held if held[name] != made.get(name)]
    assert complete("results") == finished
    assert not list(Path("results").rglob(".partial*"))
    if finished:
        usual = [n for n in made if n.endswith(".tsv") and not any(m in n for m in marks.values())]
        assert set(usual) <= set(held)
        assert hf.load_results("results").summary == fresh.summary


@pytest.mark.parametrize("seed", range(2))
def test_in_this_process(tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    rng, config = random.Random(seed), small_study(tmp_path, "abcde")
    for step in range(12):
        config = change(config, rng)
        targets = ["tables", *rng.sample(TARGETS, rng.choice([0, 0, 1]))]
        finished = False
        with suppress(Interrupted):
            run_here(
                config, *targets, stop_after=rng.choice([None, 0, 3, 8]) if step < 11 else None
            )
            finished = True
        assert_of_one_config(config, finished)
        assert not empty_folders("results")
        if step == 2:
            shutil.copytree("results", "earlier")
        if step == 7:
            shutil.rmtree("results")
            shutil.move("earlier", "results")


@pytest.mark.workflow
def test_through_snakemake(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, config = random.Random(5), small_study(tmp_path, "abcde")
    run_here(config, "tables", "edge_signals", "sensitivity")

    config = change(change(config, rng), rng)
    good = np.load("data/c_run1.npy")
    np.save("data/c_run1.npy", good * np.nan)
    assert "moved to results/outdated/" in run_workflow(tmp_path, config, "tables", fails=True)
    np.save("data/c_run1.npy", good)
    assert_of_one_config(config, finished=False)

    for target, finished in [("results/cohort/quality.tsv", False), ("tables", True)]:
        config = change(config, rng)
        run_workflow(tmp_path, config, target)
        assert Path("results/cohort/quality.tsv").exists()
        assert_of_one_config(config, finished)
        assert not empty_folders("results")

"""A user's cohort through Snakemake: the tables, and what runs again when."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from scipy import sparse

from support import literal
from support.runs import state
from support.studies import (
    ROOT,
    TR,
    all_tables,
    expected,
    jobs,
    make_cohort,
    run_workflow,
    table,
    write_cohort,
)

pytestmark = pytest.mark.workflow
SUBJECTS = ("2", "007", "010", "NA", "é {x} $y")
STATISTICS = ["mean", "se", "z", "p", "p_bonferroni", "p_maxt", "p_fdr", "significant"]


@pytest.fixture(scope="module")
def cohort():
    cohort = make_cohort(SUBJECTS)
    cohort.regions.loc[:3, "name"] = ["007", "NA", "<b>x</b>", 'é "$a$"']
    return cohort


@pytest.fixture(scope="module")
def study(cohort, tmp_path_factory):
    folder = tmp_path_factory.mktemp("é's study")
    config = write_cohort(folder, cohort)
    config |= {"inference": {"permutations": 31}, "execution": {"batch_size": 3}}
    return folder, config, run_workflow(folder, config, "tables", "edge_signals", "--cores", "2")


def test_the_complex(cohort, study):
    folder, truth, names = study[0], expected(cohort), np.array(cohort.names)
    gradient, curl = literal.rank(truth.down), literal.rank(truth.up)
    assert json.loads((folder / "results/complex/summary.json").read_text()) == {
        "nodes": 12,
        "edges": len(truth.edges),
        "triangles": len(truth.triangles),
        "gradient": gradient,
        "curl": curl,
        "harmonic": len(truth.edges) - gradient - curl,
    }
    edges, triangles = table(folder, "complex/edges"), table(folder, "complex/triangles")
    assert edges[["source", "target"]].to_numpy().tolist() == names[truth.edges].tolist()
    assert triangles.to_numpy().tolist() == names[truth.triangles].tolist()
    mean = np.mean(list(cohort.connectomes.values()), axis=0)
    assert_allclose(edges["weight"], [mean[edge] for edge in truth.edges])
    assert_allclose(sparse.load_npz(folder / "results/complex/B2.npz").toarray(), truth.up)
    vectors = np.load(folder / "results/complex/eigenvectors.npy")
    rebuilt = vectors * table(folder, "complex/spectrum")["eigenvalue"].to_numpy() @ vectors.T
    assert_allclose(rebuilt, truth.down.T @ truth.down + truth.up @ truth.up.T, atol=1e-9)


def test_the_subjects(cohort, study):
    folder, truth = study[0], expected(cohort)
    energy, divergence = table(folder, "subjects/energy"), table(folder, "subjects/divergence")
    assert tuple(energy["subject"]) == tuple(divergence["subject"]) == SUBJECTS
    assert_allclose(energy[["gradient", "curl", "harmonic"]], truth.energy, rtol=1e-9, atol=1e-9)
    assert_allclose(energy["curl_share"], truth.energy[:, 1] / truth.energy[:, :2].sum(axis=1))
    assert list(divergence.columns) == ["subject", *cohort.names]
    assert_allclose(divergence[cohort.names], truth.divergence, atol=1e-9)
    runs = [literal.clean(run, TR) for run in cohort.runs["007"]]
    lagged = sum(run[:-1].T @ run[1:] for run in runs)
    assert energy["positive_forward"][1] == np.mean([lagged[edge] > 0 for edge in truth.edges])
    signal = np.load(folder / "results/subjects/edge_signal/007.npy")
    assert_allclose(signal, np.vstack([literal.lead_lag(truth.edges, r) for r in runs]), atol=1e-9)
    assert table(folder, "subjects/edge_signal/007/frames").iloc[149].tolist() == [2, 1]


def test_the_group(cohort, study):
    folder, truth = study[0], expected(cohort)
    edges, mean = table(folder, "group/edges"), truth.flows.mean(axis=0)
    parts = literal.parts(truth.down, truth.up, mean)
    assert_allclose(edges[["flow", "gradient", "curl", "harmonic"]].T, [mean, *parts], atol=1e-9)
    regions, networks = table(folder, "group/regions"), table(folder, "group/networks")
    assert list(regions.columns) == ["region", "network", *STATISTICS]
    assert list(networks.columns) == ["network", *STATISTICS]
    by_network = truth.divergence.reshape(5, 4, 3).mean(axis=1)
    assert_allclose(networks["mean"], by_network.mean(axis=0), atol=1e-9)
    assert_allclose(networks["se"], by_network.std(axis=0, ddof=1) / np.sqrt(5))
    assert_allclose(networks["z"], literal.sign_flip(by_network)[0])
    triplets = table(folder, "group/triplets")
    assert list(triplets.columns) == ["first", "second", "third", "triangles", *STATISTICS]
    signs = np.array([np.linalg.det(np.eye(3)[np.array(t) % 3]) for t in truth.triangles]).round()
    assert triplets.iloc[0, :4].tolist() == ["Vis", "Mot", "Def", np.count_nonzero(signs)]
    assert triplets["mean"][0] == pytest.approx(mean @ truth.up @ signs / np.count_nonzero(signs))


def test_every_table_has_a_sidecar_for_its_columns(study):
    for name in all_tables(study[0]):
        described = json.loads((study[0] / "results" / name).with_suffix(".json").read_text())
        assert list(described) == list(table(study[0], name.removesuffix(".tsv")).columns)


def test_the_run_ends_with_its_answers_and_their_limits(study):
    printed = " ".join(study[2].split())
    assert "and others follow? NOT TESTABLE." in printed
    assert printed.count("significance is impossible") == 1
    assert f"The results are in {study[0] / 'results'}" in printed
    assert "impossible" in (study[0] / "results/group/regions.json").read_text()
    assert "Isolated regions" in (study[0] / "results/logs/complex.log").read_text()


def would_run(study, **changes):
    folder, config, _ = study
    changed = config | {key: config.get(key, {}) | value for key, value in changes.items()}
    return set(jobs(run_workflow(folder, changed, "tables", "--dry-run")))


def test_a_second_run_does_nothing(study):
    assert would_run(study) == set()


def test_a_setting_reruns_only_what_depends_on_it(study):
    before = state(study[0] / "results")
    for_correction = would_run(study, inference={"correction": "fdr"})
    assert "group_tests" in for_correction
    assert not for_correction & {"clean", "flow", "timing", "complex", "quality"}
    for_alpha = would_run(study, inference={"alpha": 0.01})
    assert {"group_tests", "timing"} <= for_alpha  # it chooses the waves, on which subjects score
    assert not for_alpha & {"clean", "flow", "complex", "quality"}
    for_density = would_run(study, complex={"density": 0.3})
    assert {"complex", "flow"} <= for_density
    assert "clean" not in for_density
    for_band = would_run(study, preprocess={"band": [0.01, 0.08]})
    assert {"clean", "flow"} <= for_band
    assert "complex" not in for_band
    assert state(study[0] / "results") == before
    assert would_run(study) == set()


def test_neither_cores_nor_batches_change_a_table(cohort, study, tmp_path):
    write_cohort(tmp_path, cohort)
    config = study[1] | {"execution": {"keep_cleaned": False}}
    run_workflow(tmp_path, config, "tables", "--cores", "1")
    assert all_tables(tmp_path) == all_tables(study[0])
    assert not list(tmp_path.glob("results/work/clean/*.npz"))
    assert would_run((tmp_path, config, "")) == set()

    # The folder carries its own proof, and needs none of Snakemake's records.
    shutil.rmtree(tmp_path / ".snakemake")
    assert would_run((tmp_path, config, "")) == set()

    # A file swapped for one of the same size and time
    status = (path := tmp_path / "data/2_run1.npy").stat()
    np.save(path, np.load(path)[::-1])
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "clean" in would_run((tmp_path, config, ""))


def test_the_config_at_the_root_of_a_clone_is_a_studys_config(study, tmp_path):
    (tmp_path / "workflow").symlink_to(ROOT / "workflow")
    (tmp_path / "envs").symlink_to(ROOT / "envs")
    shutil.copy(ROOT / "Snakefile", tmp_path)
    stated = {"data": study[1]["data"], "preset": "paper", "output": str(tmp_path / "out")}
    (tmp_path / "config.yaml").write_text(json.dumps(stated))
    words = ["-s", tmp_path / "Snakefile", "-d", study[0], "-c1", "--until", "prepare"]
    subprocess.run([sys.executable, "-m", "snakemake", "tables", *words], check=True)
    used = yaml.safe_load((tmp_path / "out/provenance/config.yaml").read_text())
    assert used["inference"]["correction"] == "bonferroni" and used["signal"]["across_runs"]


def test_a_change_in_the_library_reruns_the_rules_that_use_it(study, tmp_path):
    copy = tmp_path / "clone"
    ignore = shutil.ignore_patterns("__pycache__")
    for name in ("workflow", "envs", "profiles"):  # with new times, as when it is installed again
        shutil.copytree(ROOT / name, copy / name, ignore=ignore, copy_function=shutil.copy)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, copy)
    (study[0] / "study.yaml").write_text(json.dumps(study[1]))

    def planned():
        words = ["-s", copy / "Snakefile", "-d", study[0], "--configfile", study[0] / "study.yaml"]
        command = [sys.executable, "-m", "snakemake", "tables", "-n", *words]
        return set(jobs(subprocess.run(command, capture_output=True, text=True, check=True).stdout))

    assert planned() == set()
    with (copy / "workflow/hodgeflow/stats/corrections.py").open("a") as file:
        file.write("CHANGED = True\n")
    assert planned() & {"group_tests", "clean"} == {"group_tests"}

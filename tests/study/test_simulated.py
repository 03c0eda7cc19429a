"""The simulated cohort: its signals, its files, and the page that shows its effects found."""

import re
import shutil
import subprocess
import tempfile

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import hodgeflow as hf
from hodgeflow.app.launch.plan import Plan
from hodgeflow.signals.series.simulate import ongoing
from hodgeflow.simulated import cohort, study, truth
from support.manual import DOCS, blocks, commands, run_code, run_command

PAGE = DOCS / "simulated.md"
PAIR = np.array([[1, 0.8], [0.8, 1]])


def test_a_delay_moves_a_region_by_exactly_that_time_at_any_tr():
    process = ongoing(np.random.default_rng(0), PAIR, 200)
    late = process.delayed([0, 0.75]).at(np.arange(0, 200, 3.0))
    fine = process.at(np.arange(-0.75, 200, 0.25))
    np.testing.assert_allclose(late, np.c_[fine[3::12, 0], fine[:-3:12, 1]], atol=1e-9)


@pytest.mark.parametrize("coupling", [1, 0.5])
def test_coupling_scales_the_correlation_and_not_the_variance(coupling):
    rng = np.random.default_rng(0)
    runs = [ongoing(rng, PAIR, 300, coupling).at(np.arange(0, 300, 2.0)) for _ in range(100)]
    expected = [[1, 0.8 * coupling], [0.8 * coupling, 1]]
    np.testing.assert_allclose(np.cov(np.vstack(runs).T), expected, atol=0.05)


def test_the_users_models_and_settings_go_first_and_no_file_stays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    own = {"test": "mean_fd", "covariates": ["age"], "measures": ["coupling"]}
    others = [f"{number:02}" for number in range(7, 25)]
    with pytest.warns(UserWarning):
        results = hf.analyse(
            example="simulated",
            models={"motion": own},
            exclude={"subjects": others},
        )
    assert {name.split("/")[1] for name in results if name.startswith("models/")} == {"motion"}
    assert set(results["models/motion/coupling"]["n"]) == {6}
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_is_mended_and_the_others_are_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cohort, "SUBJECTS", 8)
    study.write(study.FOLDER)
    damaged, other = study.FOLDER / "participants.tsv", study.FOLDER / "connectome.tsv"
    content, changed = damaged.read_bytes(), other.stat().st_ctime_ns
    damaged.write_bytes(content[:40])
    plan = Plan({"example": "simulated", "models": {"m": {"test": "age"}}})
    assert (damaged.read_bytes(), other.stat().st_ctime_ns) == (content, changed)
    assert plan.stated["example"] == "simulated"
    assert plan.stated["data"]["timeseries"] is None


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where the page's config and commands have run."""
    folder = tmp_path_factory.mktemp("simulated")
    (folder / "simulated.yaml").write_text(blocks(PAGE, "yaml")[0])
    check, run = commands(PAGE)
    run_command(check, folder)
    assert [path.name for path in folder.iterdir()] == ["simulated.yaml"]
    run_command(run, folder)
    return folder


@pytest.mark.workflow
def test_the_page_and_every_planted_effect(folder):
    """One test, so that the workflow runs once however the tests are shared out."""
    assert run_code(PAGE.read_text(encoding="utf-8"), folder) == {"simulated.png"}
    results = hf.load_results(folder / "results")
    _delays_are_found(results)
    _coupling_is_no_timing(results, folder)
    _the_page_states_the_truth()
    assert yaml.safe_load((folder / "results/provenance/config.yaml").read_text())["models"] == (
        truth.MODELS
    )
    made = {path: path.stat().st_mtime_ns for path in folder.glob("results/**/*.tsv")}
    run_command(commands(PAGE)[1], folder)
    assert made == {path: path.stat().st_mtime_ns for path in made}
    if shutil.which("Rscript") and _r("library(lme4)", folder).returncode == 0:
        estimate = _r(blocks(PAGE, "r")[0], folder).stdout.splitlines()[1].split()[0]
        assert f"It estimates {estimate.replace('-', '−')} s" in PAGE.read_text(encoding="utf-8")


def _r(code, folder):
    return subprocess.run(["Rscript", "-"], input=code, cwd=folder, capture_output=True, text=True)


def _delays_are_found(results):
    planted = truth.planted()
    found = pd.concat(results[f"models/{m}/network_latency"].assign(model=m) for m in truth.MODELS)
    both = planted.merge(found)
    assert len(both) == len(planted) == 42
    assert both["significant"][both["delay"] != 0].all()
    # Latencies are relative, so a planted delay moves the other networks a little the other way.
    assert (both["estimate"] * both["latency"] > 0)[both["significant"]].all()
    errors = (both["estimate"] - both["latency"]) / both["se"]
    assert errors.abs().max() < stats.t.isf(0.025 / len(both), 19)
    real = both[both["delay"] != 0]
    np.testing.assert_allclose(real["estimate"], real["latency"], rtol=0.3)
    divergence = results["models/group/networks"].set_index("network")
    assert divergence["t"].idxmax() == truth.DELAYS["group"].network
    answers = {answer["topic"]: answer for answer in results.summary["answers"]}
    for model in truth.MODELS:
        answer, delay = answers[f"model-{model}"], truth.DELAYS.get(model)
        assert answer["status"] == ("supported" if delay else "not supported")
        assert (delay.network if delay else "80% power") in answer["sentence"]
        assert ("coupling" in answer["sentence"]) == (model == "site")


def _coupling_is_no_timing(results, folder):
    share, excess = (results[f"models/site/curl_{own}"].iloc[0] for own in ("share", "excess"))
    assert share["significant"] and not excess["significant"]
    assert abs(excess["estimate"]) < share["estimate"] / 10
    people = pd.read_csv(folder / study.FOLDER / "participants.tsv", sep="\t")
    north = results.values("network_coupling").to_numpy()[people["site"] == "north"].mean(axis=0)
    coupling = results["models/site/network_coupling"]
    assert coupling["significant"].all()
    ratio = truth.COUPLING["south"] / truth.COUPLING["north"]
    np.testing.assert_allclose(1 + coupling["estimate"] / north, ratio, atol=0.04)


def _the_page_states_the_truth():
    rows = dict(re.findall(r"(?m)^\| `(\w+)` \| (.*) \|$", PAGE.read_text(encoding="utf-8")))
    assert list(rows) == list(truth.MODELS)
    for model, delay in truth.DELAYS.items():
        assert delay.network in rows[model]
        when = "later" if delay.seconds > 0 else "earlier"
        assert f"{abs(delay.seconds)} s {when}" in rows[model]

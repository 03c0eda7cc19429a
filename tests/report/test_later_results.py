"""Sensitivity and comparisons join the report of their own results, and no other."""

import shutil
from html import unescape

import pandas as pd
import pytest
from matplotlib.figure import Figure

import hodgeflow as hf
from hodgeflow.app.compared import comparison
from hodgeflow.app.launch.jobs import REPORT
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.workflow import Launch
from hodgeflow.errors import collect_warnings
from hodgeflow.io.results import read_json
from support.runs import QUICK, run_here, small_study
from support.studies import make_cohort, run_workflow, write_cohort


def own_map(folder, results):
    table = pd.DataFrame({"region": results.regions["name"], "myelin": results.regions["y"]})
    table.to_csv(path := folder / "mine.tsv", sep="\t", index=False)
    return path


@pytest.mark.workflow
def test_sensitivity_and_a_comparison_after_the_report_renew_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = write_cohort(tmp_path, make_cohort("abcd", runs=1, frames=100)) | QUICK
    # What the figures show does not matter here, and drawing them is slow.
    monkeypatch.setattr("hodgeflow.plot.stages.figures.draw", lambda *_: Figure((0.2, 0.2)))
    run_here(config, "all", draw=True)
    report, methods = (tmp_path / "results" / name for name in ("report.html", "methods.md"))
    assert 'id="sensitivity"' not in report.read_text() and "# Sens" not in methods.read_text()

    assert "moved to" not in run_workflow(tmp_path, config, "sensitivity")
    told = read_json(tmp_path / "results/sensitivity/findings.json")["sensitivity"]
    assert told and all(line in unescape(report.read_text()) for line in told)
    assert "# Sensitivity" in methods.read_text()
    assert run_here(config, "all", draw=True) == ([], None)

    with collect_warnings():
        found = hf.compare("results", own_map(tmp_path, hf.load_results("results")))
    found.save("results/comparison")
    shutil.rmtree("results/sensitivity")
    assert REPORT in run_here(config, "all", draw=True)[0]
    assert str(found.table.findings[0]) in unescape(report.read_text())
    assert "# Comparison" in methods.read_text()
    assert 'id="sensitivity"' not in report.read_text() and "# Sens" not in methods.read_text()


def test_the_report_waits_for_sensitivity_that_is_asked_for_or_of_this_config(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    config = small_study(tmp_path)

    def waits(config, *asked):
        launch = Launch(Plan(config))
        launch.ask(asked)
        jobs = launch.jobs
        return "sensitivity_tables" in [job.name for job in jobs.in_order(jobs.of_target("all"))]

    assert waits(config, "all", "sensitivity") and not waits(config, "all")
    run_here(config, "sensitivity", draw=True)
    assert not (tmp_path / "results/report.html").exists()
    assert waits(config, "all") and not waits(config | {"signal": {"lag": 3}}, "all")


def test_a_comparison_of_other_results_or_a_damaged_one_is_left_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = write_cohort(tmp_path, make_cohort("abcd", runs=1, frames=100)) | QUICK
    with collect_warnings():
        ours, other = (hf.analyse(config, signal={"lag": lag}) for lag in (1, 2))
        hf.compare(ours, own_map(tmp_path, ours), permutations=99).save("comparison")
    assert comparison(tmp_path, ours) and comparison(tmp_path, other) is None
    (tmp_path / "comparison/comparison.json").write_text("{")
    assert comparison(tmp_path, ours) is None

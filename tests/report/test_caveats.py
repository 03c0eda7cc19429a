"""A caveat stands wherever the results that it limits are shown."""

import re
from html import unescape

import pandas as pd
import pytest

from hodgeflow.app.launch.console import show_results
from hodgeflow.report.facts import Facts
from hodgeflow.report.methods import methods
from hodgeflow.report.page import page
from hodgeflow.report.provenance import INPUTS, record
from hodgeflow.software import NUMERICS, versions
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.table import Table
from support.studies import analyse, make_cohort, write_cohort

CAVEAT = "Slice timing was not corrected, so leads and lags of up to 0.8 s"
TOPICS = ("networks", "regions", "latency", "energy")
GROUP = ("edges", "regions", "networks", "triplets", "latency", "lead_matrix", "curl_share")
GROUP += ("reproducible",)
TABLES = [f"group/{name}" for name in GROUP] + [f"models/age/{name}" for name in MEASURES]


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """The same study with slice timing uncorrected and corrected."""
    folder, subjects = tmp_path_factory.mktemp("caveats"), list("abcdef")
    config = write_cohort(folder, make_cohort(subjects))
    people = pd.DataFrame({"subject": subjects, "age": [20, 45, 31, 62, 28, 50]})
    people.to_csv(folder / "people.tsv", sep="\t", index=False)
    config["models"] = {"age": {"test": "age", "measures": list(MEASURES)}}
    found = []
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for state in ("uncorrected", "corrected"):
            config["data"] |= {"participants": "people.tsv", "upstream": {"slice_timing": state}}
            found.append(analyse(config).results)
    return found


def test_in_the_sidecar_of_every_timing_table(studies):
    for name in TABLES:
        for results, told in zip(studies, (True, False), strict=True):
            first = next(iter(results.sidecar(name).values()))
            texts = [caveat["text"] for caveat in first.get("Caveats", [])]
            assert any(text.startswith(CAVEAT) for text in texts) == told, name


@pytest.mark.parametrize("name", ["flows", "regions", "latency", "nulls", "energy", "model-age"])
def test_in_the_caption_of_every_timing_figure(studies, name):
    assert studies[0].figure(name).caption.count(CAVEAT) == 1


@pytest.mark.parametrize("name", ["latency", "surface"])
def test_a_figure_of_latencies_says_once_that_they_may_be_vascular(studies, name):
    assert studies[1].figure(name).caption.count("may be vascular") == 1


def test_on_the_console_once_with_its_mark_on_each_timing_answer(studies, tmp_path, capsys):
    studies[0].save(tmp_path)
    (tmp_path / "report.html").touch()  # a run tells its findings if it made its report anew
    show_results(tmp_path, since=0)
    printed = " ".join(capsys.readouterr().err.split())
    (mark,) = re.findall(rf"(\[\d+\]) {CAVEAT}", printed)
    model, timing, leaders, _, circulation = studies[0].summary["answers"]
    assert all(f"{own['sentence']} {mark}" in printed for own in (model, leaders, timing))
    assert f"{circulation['sentence']} {mark}" not in printed


def test_in_each_timing_section_of_the_report(studies):
    for results, told in zip(studies, (True, False), strict=True):
        facts = Facts(results)
        made = record(results.config, {"code": "0", "snakemake": "9"}, versions(NUMERICS))
        inputs = Table(pd.DataFrame(columns=list(INPUTS)), INPUTS)
        html = page(facts, methods(facts, made, 1), made, inputs)
        sections = dict(re.findall(r'<section id="([\w-]+)">(.*?)</section>', html, re.DOTALL))
        for name in (*TOPICS, "model-age"):
            assert (f'<li class="caveat">{CAVEAT}' in unescape(sections[name])) == told, name
        assert (CAVEAT in sections["brain"]) == told and CAVEAT not in sections["complex"]


def test_a_models_figure_says_which_measures_could_not_be_tested(tmp_path, monkeypatch):
    """With 99 permutations, Bonferroni over four measures can pass at one place, but not at 12."""
    monkeypatch.chdir(tmp_path)
    config = write_cohort(tmp_path, make_cohort(list("abcdef"), runs=1, frames=100))
    people = pd.DataFrame({"subject": list("abcdef"), "age": [20, 45, 31, 62, 28, 50]})
    people.to_csv("people.tsv", sep="\t", index=False)
    config["data"]["participants"] = "people.tsv"
    config["inference"] = {"permutations": 99, "correction": "bonferroni"}
    config["models"] = {"age": {"test": "age", "measures": ["curl_share", "regions"]}}
    axes = analyse(config).results.figure("model-age").axes
    said = dict(title.split(":") for ax in axes if ":" in (title := ax.get_title("left")))
    assert said["Regional divergence"].strip() == "not testable"
    assert "significant" in said["Curl share"]


def test_a_models_figure_has_a_full_panel_for_each_of_more_than_six_measures(studies):
    axes = [ax for ax in studies[0].figure("model-age").axes if ax.get_title("left")]
    measures = [MEASURES[name] for name in MEASURES if len(studies[0][f"models/age/{name}"])]
    assert len(axes) == len(measures) > 6
    for measure in measures:
        title = f"{measure.meaning.capitalize()}:"
        (ax,) = (ax for ax in axes if ax.get_title("left").startswith(title))
        estimates = studies[0][f"models/age/{measure.name}"]["estimate"].dropna()
        drawn = ax.collections[1].get_offsets()[:, 0]
        assert len(drawn) == min(len(estimates), 8) > 0 and set(drawn) <= set(estimates)

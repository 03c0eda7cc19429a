"""The summary's answers: their statuses on planted data, and their numbers against the tables."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose

import hodgeflow as hf
from hodgeflow.errors import collect_warnings
from hodgeflow.report.departures import departures
from hodgeflow.report.facts import Facts
from hodgeflow.report.methods import _statistics
from hodgeflow.report.pictures import lead_picture
from hodgeflow.report.sensitivity import describe_comparison, describe_sensitivity
from hodgeflow.study.findings.sentences import sentences
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import Domain, Sample
from hodgeflow.study.stages.group import group_tables
from hodgeflow.study.stages.sensitivity import rewired_table
from hodgeflow.study.table import Finding
from support import literal
from support.studies import TR, make_cohort, write_cohort

K = hf.SimplicialComplex([(0, 1, 2)])
DOMAIN = Domain(K, ["A", "B", "C"], ["A", "B", "C"])
USUAL = Inference(999, "bonferroni", 0.05, 0)
NOISE = np.tile(np.linspace(-1, 1, 12), 2)[:, None]
SIDES = np.array([-1, 0, 1])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """With seven subjects, the paper's Bonferroni can pass over 3 networks, but not 12 regions."""
    folder = tmp_path_factory.mktemp("answers")
    config = write_cohort(folder, make_cohort(list("abcdefg")))
    config["preset"] = "paper"
    config["sensitivity"] = {"densities": [], "bands": [], "lags": [1, 2], "global_signal": []}
    config["sensitivity"] |= {"graphs": [], "latency_methods": [], "rewirings": 2}
    with pytest.MonkeyPatch.context() as patch, collect_warnings():
        patch.chdir(folder)
        return hf.analyse(config, targets="sensitivity")


def rounded(*values):
    return [float(f"{value:.2g}") for value in values]


def numbers(text):
    return [float(found) for found in re.findall(r"(?<![\w.])[-+]?\d+(?:\.\d+)?(?:e-\d+)?", text)]


@pytest.fixture(scope="module")
def by_default(tmp_path_factory):
    folder = tmp_path_factory.mktemp("defaults")
    config = write_cohort(folder, make_cohort(list("abcdefg")))
    with pytest.MonkeyPatch.context() as patch, collect_warnings():
        patch.chdir(folder)
        return hf.analyse(config)


@pytest.mark.parametrize("names", [("networks", "regions"), ("network_latency", "latency")])
def test_networks_and_regions_are_one_family_but_for_the_paper(by_default, results, names):
    values = np.hstack([by_default.values(name) for name in names])
    tables = pd.concat([by_default[f"group/{name}"] for name in names])
    assert_allclose(tables[["p", "p_maxt"]].T, literal.sign_flip(values)[1:])
    assert_allclose(tables["p_bonferroni"], np.minimum(15 * tables["p"], 1))
    assert list(tables["significant"]) == list(tables["p_maxt"] <= 0.05)
    for name in names:
        table = results[f"group/{name}"]
        assert_allclose(table["p_maxt"], literal.sign_flip(results.values(name).to_numpy())[2])
        assert_allclose(table["p_bonferroni"], np.minimum(len(table) * table["p"], 1))


def test_the_methods_name_the_families_and_only_those_that_could_not_pass(by_default, results):
    joint, separate = (_statistics(Facts(study)) for study in (by_default, results))
    assert "12 regions together with 3 networks" in joint and "could not reach" not in joint
    assert "12 regions; 3 networks" in separate
    assert "flips, the regions could not reach significance" in separate


def test_a_family_that_cannot_pass_gets_no_second_opinion(results):
    sentence = results.summary["answers"][1]["sentence"]
    assert "regions could not be tested under Bonferroni" in sentence and "max-T" not in sentence


def test_every_number_of_the_answers_is_that_of_its_table(by_default):
    results = by_default
    timing, leaders, _, loops = results.summary["answers"]
    for answer, names in ((leaders, "networks regions"), (timing, "network_latency latency")):
        wanted = []
        tables = [results[f"group/{name}"].dropna(subset="mean") for name in names.split()]
        for table in sorted(tables, key=lambda table: not table["significant"].any()):
            passed, named = table[table["p_maxt"] <= 0.05], not wanted
            wanted.append(len(table))
            for side in (passed[passed["mean"] < 0], passed[passed["mean"] > 0]):
                if len(side) > 1:
                    wanted.append(len(side))
                if len(side) == 1 or (len(side) and named):
                    row = side.loc[side["mean"].abs().idxmax()]
                    wanted += rounded(row["mean"], row["p_maxt"])
                    assert row.iloc[0] in answer["sentence"]
        assert numbers(answer["sentence"]) == wanted and answer["status"] == "supported"
    doubt = results.notes("group/verdict")[1][0].details["doubt"]
    assert (loops["status"], numbers(loops["sentence"])) == ("not testable", numbers(doubt))


@pytest.mark.parametrize(
    ("upstream", "evoked", "rival"),
    [
        ("uncorrected", "regress", "uncorrected slice timing"),
        ("corrected", "keep", "the evoked response"),
        ("uncorrected", "keep", "uncorrected slice timing or the evoked response"),
        (None, "regress", None),
    ],
)
def test_a_known_rival_confounds_an_answer_and_is_named(upstream, evoked, rival):
    cohort = make_cohort(list("abcdefgh"), runs=1, frames=400)
    events = pd.DataFrame({"onset": np.arange(0, 300, 60), "duration": 30})
    given = {"series": cohort.runs, "connectome": cohort.connectomes, "events": events, "tr": TR}
    given |= {"data": {"upstream": {"slice_timing": upstream}}, "conditions": {"evoked": evoked}}
    with collect_warnings():
        results = hf.analyse(**given, complex={"density": 0.4})
    for found in results.summary["answers"][:2]:
        assert found["status"] == ("confounded" if rival else "supported")
        assert found["sentence"].endswith(f"could come from {rival} alone.") == bool(rival)
        way = "Correct the images" if upstream == "uncorrected" else "set conditions.evoked"
        assert (way in found["caveat"]) == bool(rival)
    assert (
        ("CONFOUNDED" in repr(results)) == ("Confounded." in results._repr_html_()) == bool(rival)
    )


def test_slice_times_lift_the_confound():
    cohort = make_cohort(list("abcdefgh"), runs=1)
    given = {"series": cohort.runs, "connectome": cohort.connectomes, "tr": TR}
    given |= {"regions": cohort.regions.assign(slice_time=np.linspace(0, 0.2, 12))}
    with collect_warnings():
        results = hf.analyse(**given, data={"upstream": {"slice_timing": "uncorrected"}})
    assert results.summary["answers"][0]["status"] == "supported"


def test_a_correction_that_cannot_pass_is_told_once_with_the_flips_that_were_used(results):
    (warning,) = [text for text in results.summary["warnings"] if "impossible" in text]
    assert "all 128 sign flips" in warning and "20,000" not in warning
    assert " ".join(repr(results).split()).count("impossible") == 1
    assert "None of the 12 regions could have been" in results.summary["findings"]["latency"][1]


def test_a_sentence_does_not_report_a_null_result_where_nothing_could_pass():
    found = Finding("", "repeats", "curl", 0.1, 0.5, None, False, {"scope": "own"})
    assert "could" not in str(found)
    told = str(replace(found, caveats=tuple(USUAL.limits(2))))
    assert "could not have been significant" in told and "p 0.5" in told


@pytest.mark.parametrize(
    ("kind", "null"),
    [("leaders", "No region follows"), ("loop", "No triplet has")],
)
def test_a_place_that_could_not_pass_is_told_as_untested(kind, null):
    details = {"z": 1, "triangles": 1}
    found = Finding("regions", kind, "A", 0.1, 0.5, "bonferroni", False, details)
    assert null in str(found)
    told = str(replace(found, caveats=tuple(USUAL.limits(2))))
    assert "could not be tested" in told and null not in told


def test_a_figure_does_not_report_a_null_result_where_nothing_could_pass(results):
    surface, flows = results.figure("surface"), results.figure("flows")
    titles = " ".join(text.get_text() for own in (surface, flows) for text in own.findobj(Text))
    assert "Divergence: not testable" in titles and "Latency: not testable" in titles
    assert f"by network: {results['group/networks']['significant'].sum()} significant" in titles
    caption = lead_picture(results)["caption"]
    assert "No region could have been significant" in caption
    assert "The cortex is not drawn. The study has no atlas" in caption


def test_the_methods_tell_of_the_sensitivity_analysis_and_list_no_empty_departure(results):
    (text,) = describe_sensitivity(Facts(results))
    assert "at a time: the lag in frames (2)." in text and "among 2 graphs" in text
    assert all(departures(Facts(results)))


def test_the_methods_tell_of_a_comparison_only_if_there_is_one(results):
    facts = Facts(results)
    assert not describe_comparison(facts)
    pairs = {"first": ["ours"], "second": ["theirs"], "distance": ["graph"]}
    facts.comparison = {"comparison/comparison": pd.DataFrame(pairs)}
    assert "1 pair of regional maps from ours and theirs" in describe_comparison(facts)[0]


def test_every_test_on_rewired_graphs_has_its_sentence(results):
    table = rewired_table(results["sensitivity/rewirings"], USUAL)
    assert [line.partition(":")[0] for line in sentences(table.findings)] == [*table.frame["name"]]
    assert "too few for a difference to be significant" in str(table.findings[0])


def told(measure, values):
    sample = Sample(DOMAIN, MEASURES, {}.__getitem__, {measure: values, "edges": values})
    table = group_tables([MEASURES[measure]], sample, USUAL)[measure]
    return table.frame, " ".join(sentences(table.findings))


def test_nobody_leads_without_significance():
    assert told("regions", NOISE + SIDES / 10)[1].startswith("No region leads significantly")
    assert told("regions", NOISE + SIDES)[1].startswith("Of the regions that lead signif")


def test_a_triplets_sentence_has_its_rows_order_sign_and_triangles():
    frame, text = told("triplets", NOISE - 2)
    assert list(frame.iloc[0, :4]) == ["A", "B", "C", 1]
    assert "A → B → C has the clearest curl (mean -2," in text
    assert "rests on 1 triangle" in text and "the flow runs C → B → A" in text


def test_latencies_of_milliseconds_keep_their_digits():
    assert "from -0.0042 s in A" in told("network_latency", NOISE / 1e4 + 0.0042 * SIDES)[1]

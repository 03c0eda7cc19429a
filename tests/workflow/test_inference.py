"""One study with planted answers, through the whole workflow."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from hodgeflow.plot.inference.sensitivity import sensitivity_figure
from support import literal
from support.studies import TR, make_cohort, run_workflow, table, write_cohort
from support.synthetic import delayed_copies

pytestmark = pytest.mark.workflow
SUBJECTS = ["007", "NA", *(f"s{i}" for i in range(8))]
PATIENT = np.arange(10) % 2 == 1


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """R0 leads, more so in patients. R5 is late in the second session. R11 is noise."""
    folder, cohort = tmp_path_factory.mktemp("inference"), make_cohort(SUBJECTS)
    planted = np.tile(cohort.delays, (10, 2, 1))
    planted[PATIENT, :, 0] -= 0.6
    planted[:, 1, 5] += 0.5
    for number, subject in enumerate(SUBJECTS):
        for run in range(2):
            series = delayed_copies(planted[number, run], 400, TR, seed=10 * number + run)
            series[:, 11] = delayed_copies([0], 400, TR, seed=1000 + 10 * number + run)[:, 0]
            cohort.runs[subject][run] = series
    config = write_cohort(folder, cohort)
    config["data"] |= {
        "timeseries": "data/{subject}_run{session}.npy",
        "participants": "people.csv",
    }
    people = {"participant_id": [f"sub-{s}" for s in SUBJECTS]}
    people["group"] = np.where(PATIENT, "patient", "control")
    pd.DataFrame(people)[::-1].to_csv(folder / "people.csv", index=False)
    config |= {
        "execution": {"batch_size": 10},
        "inference": {"correction": "maxt"},
        "models": {
            "ill": {"test": "group", "levels": ["control", "patient"], "measures": ["regions"]},
            "again": {"test": "session", "levels": [1, 2], "measures": ["regions"]},
        },
        "sensitivity": {"densities": [], "bands": [], "lags": [1, 2], "global_signal": []},
    }
    config["sensitivity"] |= {"rewirings": 1, "graphs": []}
    more = ["results/sensitivity/summary.tsv", "results/subjects/energy_over_time"]
    run_workflow(folder, config, "tables", *more)
    return folder, cohort, planted


def by_subject(folder, name):
    return table(folder, f"subjects/{name}").set_index("subject").loc[SUBJECTS]


def test_latencies_come_back_in_seconds_and_the_uncoupled_region_has_none(study):
    folder, _, planted = study
    found, truth = by_subject(folder, "latency"), planted.mean(axis=1)[:, :11]
    assert found["R11"].isna().all()
    assert_allclose(found.iloc[:, :11], truth - truth.mean(axis=1, keepdims=True), atol=0.2)
    group = table(folder, "group/latency").set_index("region")
    assert group["significant"]["R0"] and group["potential"].idxmin() == "R0"
    assert (table(folder, "group/lead_matrix").iloc[0, 2:12] > 0).all()


def test_delays_reproduce_and_the_curl_share_is_described(study):
    folder = study[0]
    energy = table(folder, "group/reproducible").set_index(["scope", "part"])
    assert energy.loc[(slice(None), "gradient"), "significant"].all()
    shares, test = by_subject(folder, "energy"), table(folder, "group/curl_share").iloc[0]
    assert test["excess"] == pytest.approx((shares.curl_share - shares.curl_share_null).mean())
    assert "p" not in test and "significant" not in test


def test_two_groups_agree_with_scipy_and_count_subjects_not_runs(study):
    values = by_subject(study[0], "divergence").to_numpy()
    found, scipy = (
        table(study[0], "models/ill/regions"),
        stats.ttest_ind(values[PATIENT], values[~PATIENT]),
    )
    assert_allclose(found["t"], scipy.statistic)
    exact = stats.permutation_test(
        (values[PATIENT], values[~PATIENT]), lambda a, b, axis: a.mean(axis) - b.mean(axis)
    )
    assert found["p"].min() == pytest.approx(exact.pvalue.min())
    assert_allclose(found["p"], hf.linear_model(values, PATIENT).p)
    assert found["estimate"][0] < 0 and found["p"][0] < 0.05


def test_paired_sessions_and_reliability_agree_with_the_literal_flows(study):
    folder, cohort, _ = study
    edges = table(folder, "complex/edges")[["source", "target"]].map(cohort.names.index)
    edges = list(map(tuple, edges.to_numpy()))
    down = literal.boundary([(i,) for i in range(12)], edges)
    flows = np.array(
        [
            [literal.lead_lag(edges, literal.clean(run, TR)).mean(axis=0) for run in runs]
            for runs in cohort.runs.values()
        ]
    )
    change, found = (flows[:, 1] - flows[:, 0]) @ down.T, table(folder, "models/again/regions")
    assert_allclose(found["estimate"], change.mean(axis=0), atol=1e-9)
    _, p, within_the_measure = literal.sign_flip(change)
    assert_allclose(found["p"], p)
    # The coupling is in the same family, which at most doubles a corrected p.
    assert (within_the_measure <= found["p_maxt"]).all()
    assert (found["p_maxt"] <= 2 * within_the_measure).all()
    assert found["estimate"][5] > 0 and found["significant"][5]
    own = np.mean([np.corrcoef(runs @ down.T)[0, 1] for runs in flows])
    reliability = table(folder, "group/reliability").set_index("measure")
    assert reliability["r_own"]["regions"] == pytest.approx(own)


def test_energy_over_time_and_by_mode_add_up_to_the_energy_table(study):
    energy = by_subject(study[0], "energy")
    parts = ["gradient", "curl", "harmonic"]
    over_time = table(study[0], "subjects/energy_over_time/007")
    assert_allclose(over_time[parts].sum(), energy.loc["007", parts], atol=1e-8)
    by_kind = table(study[0], "group/energy_spectrum").groupby("kind")["energy"].sum()
    assert_allclose(by_kind[parts[:2]], energy[parts[:2]].div(energy["pairs"], axis=0).mean())


def test_sensitivity_runs_each_other_setting_once(study):
    summary = table(study[0], "sensitivity/summary").set_index(["name", "setting"])
    gradient = summary.loc["Shared gradient energy"]
    assert list(gradient.index) == ["main", "lag"] and gradient["holds"].all()
    assert 3 < gradient["estimate"]["lag"] / gradient["estimate"]["main"] < 4  # nearly lag squared
    own = table(study[0], "sensitivity/rewirings")["curl_share"][0]
    assert own == pytest.approx(by_subject(study[0], "energy")["curl_share"].mean())


def test_the_figures_show_the_tables(study):
    found = table(study[0], "models/again/regions").rename(columns={"region": "name"})
    ax = next(
        ax
        for ax in hf.load_results(study[0] / "results").figure("model-again").axes
        if ax.get_title("left").startswith("Regional divergence")
    )
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert_allclose(
        ax.collections[1].get_offsets()[:, 0], found.set_index("name")["estimate"][names]
    )
    tables = [table(study[0], f"sensitivity/{n}") for n in ("summary", "rewired", "rewirings")]
    cells = [text.get_text() for text in sensitivity_figure(*tables, "max-T").axes[0].texts]
    gradient = tables[0].query("name == 'Shared gradient energy'")["estimate"]
    assert all(f"{value:.2g}*" in cells for value in gradient)


def test_the_summary_tells_the_findings(study):
    summary = json.loads((study[0] / "results/summary.json").read_text(encoding="utf-8"))
    assert " s in R0 (corrected p " in summary["findings"]["latency"][0]
    regions = table(study[0], "models/ill/latency").query("significant")
    clearest = regions.sort_values("estimate", key=abs).iloc[-1]
    assert clearest.region == "R0"
    assert f"is R0 ({clearest.estimate:+.2g} s" in summary["findings"]["models"][2]
    assert any("for a latency" in warning and "R11" in warning for warning in summary["warnings"])

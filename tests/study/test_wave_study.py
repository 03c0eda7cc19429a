"""Waves in a whole study: tables, findings, models, cells, variants and the figure."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from causes import Causes, MadeUp, Study
from hodgeflow.plot.style import render
from hodgeflow.report.facts import Facts
from hodgeflow.report.waves import describe_waves
from hodgeflow.study.launch import plan

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
SOURCE = MadeUp(regions=15, frames=200, tr=2.0)
NO_VARIANTS = {"densities": [], "bands": [], "lags": [], "global_signal": [], "rewirings": 0}


def analyse(causes, subjects=10, **more):
    study = Study(SOURCE, causes, np.random.default_rng(0))
    names = [f"s{i:02}" for i in range(subjects)]
    series = {name: {visit: study.scan().raw for visit in "12"} for name in names}
    if subjects > 1:
        arms = ["ab"[i % 2] for i in range(subjects)]
        more["participants"] = pd.DataFrame({"subject": names, "arm": arms})
        more["models"] = {
            "arms": {"test": "arm", "levels": ["a", "b"], "measures": ["waves"]},
            "again": {"test": "session", "levels": [1, 2], "measures": ["waves"]},
        }
    results = hf.analyse(
        series=series,
        connectome=(study.K.laplacian(0).toarray() < 0).astype(float),
        tr=2.0,
        complex={"density": 0.25},
        inference={"permutations": 99},
        **more,
    )
    cleaned = [[hf.clean(run, 2.0) for run in own.values()] for own in series.values()]
    return study, cleaned, results


def library(cleaned):
    return hf.waves(list(map(np.vstack, cleaned)), 2.0, runs=[np.arange(400) // 200] * len(cleaned))


@pytest.fixture(scope="module")
def waved():
    varied = NO_VARIANTS | {"global_signal": ["regress"]}
    return analyse(Causes(wave=0.7), sensitivity=varied, targets="sensitivity")


def test_the_tables_hold_the_planted_wave_and_the_librarys_scores(waved):
    study, cleaned, results = waved
    maps, row = results["group/wave_maps"].query("wave == 'wave 1'"), results["group/waves"].iloc[0]
    assert maps["arrival"].corr(pd.Series(study.arrival[0])) > 0.98
    assert_allclose(results.values("waves"), library(cleaned).scores, atol=1e-9)
    both = pd.concat([maps["arrival"], results["group/latency"]["mean"]], axis=1).dropna()
    fit = stats.linregress(*both.to_numpy(float).T)
    assert_allclose([row["latency_share"], row["latency_slope"]], [fit.rvalue**2, fit.slope])
    assert row["global"] and row["latency_share"] > 0.9
    assert (
        f"fits {fit.rvalue**2:.0%} of the latency map" in results.summary["findings"]["waves"][-1]
    )
    assert f"this gave {len(results['group/waves'])} wave" in describe_waves(Facts(results))


def test_cells_and_models_use_the_held_out_scores(waved):
    results = waved[2]
    scores = results.values("waves")["wave 1"].to_numpy()
    visits = results["repeated/waves"]["wave 1"].to_numpy().reshape(-1, 2)
    assert_allclose(visits.mean(axis=1), scores)
    t = [results[f"models/{name}/waves"]["t"][0] for name in ("arms", "again")]
    expected = stats.ttest_ind(scores[1::2], scores[::2])[0], stats.ttest_rel(*visits.T[::-1])[0]
    assert_allclose(t, expected)
    assert "waves" in set(results["group/reliability"]["measure"])


def test_the_figure_draws_arrival_against_latency_and_every_score(waved):
    results = waved[2]
    drawn = {ax.get_ylabel(): ax for ax in results.figure("waves").axes[:3]}
    arrival = results["group/wave_maps"].query("wave == 'wave 1'")["arrival"]
    points = drawn["Latency (s)"].collections[0].get_offsets()
    assert_allclose(points, np.c_[arrival, results["group/latency"]["mean"]])
    dots = drawn["Held-out score"].collections[0].get_offsets()[:, 1]
    assert_allclose(dots, results.values("waves")["wave 1"])


def test_a_subject_beyond_those_fitted_is_scored_on_the_whole_groups_planes(monkeypatch):
    monkeypatch.setattr(plan, "TEMPLATE_SUBJECTS", 6)
    _, cleaned, results = analyse(Causes(wave=0.7), 8)
    inside = np.isin(results.subjects, sorted(results.subjects, key=plan._code)[:6])
    group = library([own for own, fitted in zip(cleaned, inside, strict=True) if fitted])
    scores, (u, v) = results.values("waves")["wave 1"].to_numpy(), group.planes[0]
    leads = np.array([[hf.lead_matrix(run, scale="mean") for run in own] for own in cleaned])
    assert_allclose(scores[inside], group.scores[:, 0])
    assert_allclose(scores[~inside], (u @ leads.mean(axis=1) @ v)[~inside] / 105**0.5)


@pytest.mark.parametrize(
    ("causes", "subjects", "told"),
    [(Causes(), 10, "confirm no wave"), (Causes(wave=0.7), 1, "too small to look for waves")],
)
def test_a_study_without_a_wave_says_why(causes, subjects, told, tmp_path):
    analyse(causes, subjects)[2].save(tmp_path / "results")
    results = hf.load_results(tmp_path / "results")
    (sentence,) = results.summary["findings"]["waves"]
    assert told in sentence and results["group/waves"].empty
    assert results.values("waves").shape == (subjects, 0)
    figure = results.figure("waves")
    assert told in " ".join(figure.axes[0].texts[0].get_text().split())
    assert render(figure, ".png")

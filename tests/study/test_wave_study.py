"""Waves in a whole study: tables, findings, models, cells, variants and the figure."""

import re
from itertools import chain

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from hodgeflow.app.launch import plan
from hodgeflow.plot.style import render
from hodgeflow.report.facts import Facts
from hodgeflow.report.waves import describe_waves
from hodgeflow.signals.timing.shifting import advance
from support.causes import Causes, MadeUp, Study

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
SOURCE = MadeUp(regions=60, frames=200, tr=2.0)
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
        complex={"density": 0.08},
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
    return analyse(Causes(wave=0.3), sensitivity=varied, targets="sensitivity")


def test_the_tables_hold_the_planted_wave_and_the_librarys_scores(waved):
    study, cleaned, results = waved
    maps, row = results["group/wave_maps"].query("wave == 'wave 1'"), results["group/waves"].iloc[0]
    arrival = maps.assign(planted=study.arrival[0])[["planted", "arrival"]].dropna()
    truth = stats.linregress(*arrival.to_numpy(float).T)
    assert len(arrival) >= 0.9 * len(maps) and truth.rvalue > 0.9
    assert 0 < truth.slope < 1  # a lower bound, since the fixed delays take up part of the wave
    assert_allclose(maps["arrival"].to_numpy(float), library(cleaned).arrival[0], atol=1e-6)
    (told,) = (found for found in results.summary["answers"] if found["topic"] == "waves")
    assert f"{row['share']:.0%} of the flow that subjects share, a lower bound" in told["sentence"]
    assert_allclose(results.values("waves"), library(cleaned).scores, atol=1e-9)
    both = pd.concat([maps["arrival"], results["group/latency"]["mean"]], axis=1).dropna()
    fit = stats.linregress(*both.to_numpy(float).T)
    assert_allclose([row["latency_share"], row["latency_slope"]], [fit.rvalue**2, fit.slope])
    assert row["global"]
    assert (
        f"fits {fit.rvalue**2:.0%} of the latency map" in results.summary["findings"]["waves"][-1]
    )
    assert f"this gave {len(results['group/waves'])} wave" in describe_waves(Facts(results))


def test_cells_and_models_use_the_held_out_scores(waved):
    _, cleaned, results = waved
    scores = results.values("waves")["wave 1"].to_numpy()
    visits = results["repeated/waves"]["wave 1"].to_numpy().reshape(-1, 2)
    group = library(cleaned)
    for runs, found, (u, v) in zip(cleaned, visits, group.fold_planes[group.fold, 0], strict=True):
        shifted = (advance(run, 2.0, np.ones(200, bool), None, group.delays) for run in runs)
        leads = np.array([hf.lead_matrix(x, 1, scale="mean") for x in shifted])
        assert_allclose(found, u @ leads @ v / (60 * 59 / 2) ** 0.5)
    # Not exact: a shift draws on frames beyond a run's ends, and these are predicted from the
    # spectrum of one visit for a cell, but from that of both for the subject.
    assert_allclose(visits.mean(axis=1), scores, rtol=1e-3)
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
    _, cleaned, results = analyse(Causes(wave=0.3), 8)
    inside = np.isin(results.subjects, sorted(results.subjects, key=plan._code)[:6])
    group = library([own for own, fitted in zip(cleaned, inside, strict=True) if fitted])
    scores, (u, v) = results.values("waves")["wave 1"].to_numpy(), group.planes[0]
    runs, keep = np.arange(400) // 200, np.ones(400, bool)
    shifted = (advance(np.vstack(visits), 2.0, keep, runs, group.delays) for visits in cleaned)
    leads = np.array(
        [hf.lead_matrix(x, 1, hf.frame_pairs(keep, 1, runs), scale="mean") for x in shifted]
    )
    assert_allclose(scores[inside], group.scores[:, 0])
    assert_allclose(scores[~inside], (u @ leads @ v)[~inside] / (60 * 59 / 2) ** 0.5)


def answer(causes, seed, **settings):
    study = Study(SOURCE, causes, np.random.default_rng(seed))
    series = {f"s{i}": study.scan().raw for i in range(12)}
    graph = {"graph": "correlation", "density": 0.05}
    settings = {"inference": {"permutations": 9}} | settings
    results = hf.analyse(series=series, tr=2.0, complex=graph, **settings)
    return results.summary["answers"][2], [hf.clean(x, 2.0) for x in series.values()], results


@pytest.mark.parametrize("causes", [Causes(delays=1, scatter=0.3), Causes(slices=True)])
def test_fixed_delays_make_a_plane_but_no_wave(causes):
    for seed in range(3):
        found, series, results = answer(causes, seed)
        assert len(hf.waves(series, 2.0, delays=np.zeros(60)).share)
        assert found["status"] == "not supported" and results["group/waves"].empty


def test_a_wave_is_supported_beside_uncorrected_slice_timing():
    upstream = {"upstream": {"slice_timing": "uncorrected"}}
    for seed in range(3):
        found, _, results = answer(Causes(wave=0.3, slices=True), seed, data=upstream)
        waves = results["group/waves"]
        assert found["status"] == "supported" and f"{waves['share'][0]:.0%}" in found["sentence"]
        text = " ".join([found["sentence"], *chain(*results.summary["findings"].values())])
        assert set(re.findall(r"(\d+) waves?\b", text)) == {str(len(waves))}


def test_the_studys_alpha_chooses_the_waves():
    p = answer(Causes(wave=0.3), 0)[2]["group/waves"]["p"][0]
    found, _, results = answer(Causes(wave=0.3), 0, inference={"alpha": p, "permutations": 9})
    assert found["status"] == "not supported" and results["group/waves"].empty


def test_a_wave_after_global_signal_regression_is_confounded():
    found = answer(Causes(wave=0.3), 0, preprocess={"global_signal": "regress"})[0]
    assert found["status"] == "confounded" and "global signal regression alone" in found["sentence"]


@pytest.mark.parametrize("regions", [60, 40])
def test_a_regression_that_nothing_records_is_seen_in_the_series(regions):
    """With 40 regions, the mean that was regressed out is not that of the regions analysed."""
    study = Study(SOURCE, Causes(wave=0.3), np.random.default_rng(0))
    scans = [study.scan().raw for _ in range(12)]
    regressed = [hf.clean(x, 2.0, global_signal=True)[:, :regions] for x in scans]
    with pytest.warns(hf.HodgeflowWarning, match="mean over regions nearly vanishes"):
        found = hf.waves(regressed, 2.0).mean_correlation
    pairs = np.triu_indices(regions, 1)
    assert_allclose(found, [np.corrcoef(x.T)[pairs].mean() for x in regressed])

    def wave_answer(**upstream):
        return hf.analyse(
            series={f"s{i}": x for i, x in enumerate(regressed)},
            tr=2.0,
            data={"upstream": upstream},
            complex={"graph": "correlation", "density": 0.05},
            inference={"permutations": 9},
        ).summary["answers"][2]

    unknown = wave_answer()
    assert unknown["status"] == "confounded" and "nearly vanishes" in unknown["caveat"]
    assert "an unrecorded global signal regression alone" in unknown["sentence"]
    assert wave_answer(global_signal=False)["status"] == "supported"


@pytest.mark.parametrize(
    ("causes", "subjects", "told"),
    [(Causes(), 10, "confirm no wave"), (Causes(wave=0.3), 1, "too small to look for waves")],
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

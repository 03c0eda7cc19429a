"""The stages together, against the literal computation and planted truths."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hodgeflow.errors import InputError
from support import formats
from support.studies import TR, analyse, expected, make_cohort, write_cohort

PARTS = ["gradient", "curl", "harmonic"]


def assert_literal(result, truth):
    assert_allclose(result.flows, truth.flows, atol=1e-9)
    assert_allclose(result.energy[PARTS], truth.energy, rtol=1e-9, atol=1e-9)
    assert_allclose(result.regions["mean"], truth.divergence.mean(axis=0), atol=1e-9)


@pytest.mark.parametrize(
    ("settings", "options", "pairs"),
    [
        ({}, {}, 298),
        ({"signal": {"lag": 3}}, {"lag": 3}, 294),
        ({"signal": {"across_runs": True}}, {"across_runs": True}, 299),
        ({"preprocess": {"global_signal": "regress"}}, {"regress_global": True}, 298),
        ({"preprocess": {"band": None}}, {"band": None}, 298),
    ],
)
def test_each_setting(cohort, config, settings, options, pairs):
    result = analyse(config | settings)
    assert_literal(result, expected(cohort, **options))
    assert set(result.energy["pairs"]) == {pairs}
    assert result.quality["pairs"].sum() == 3 * pairs


def samples(config, rows):
    pd.DataFrame(rows).to_csv("samples.tsv", sep="\t", index=False)
    config["data"] |= {"samples": "samples.tsv", "timeseries": None}


@pytest.mark.parametrize("form", formats.SERIES)
def test_time_series_in_every_format(cohort, config, tmp_path, form):
    rows = []
    for subject, runs in cohort.runs.items():
        for number, run in enumerate(runs):
            stem = f"sub-{subject}_run-{number}"
            path, options = formats.SERIES[form](tmp_path, stem, run, cohort.names, TR)
            rows.append({"subject": subject, "timeseries": path})
    samples(config, rows)
    config["data"] |= options
    assert_literal(analyse(config), expected(cohort))


@pytest.mark.parametrize("form", formats.CONNECTOMES)
def test_connectomes_in_every_format(cohort, config, tmp_path, form):
    for subject, weights in cohort.connectomes.items():
        path, options = formats.CONNECTOMES[form](tmp_path, f"sub-{subject}", weights, cohort.names)
    config["data"] |= options | {"connectome": path.name.replace("sub-c", "sub-{subject}")}
    assert_literal(analyse(config), expected(cohort))


@pytest.mark.parametrize("form", formats.REGIONS)
def test_regions_in_every_format(cohort, config, tmp_path, form):
    config["data"]["regions"] = str(formats.REGIONS[form](tmp_path, "r", cohort.regions)[0])
    result = analyse(config)
    assert_literal(result, expected(cohort))
    assert list(result.regions["region"]) == cohort.names
    assert len(result.networks) == (0 if form in formats.NAMES_ONLY else 3)


def test_a_triangular_connectome_among_symmetric_ones(cohort, config):
    np.save("data/b_sc.npy", np.triu(cohort.connectomes["b"]))
    assert_literal(analyse(config), expected(cohort))


def test_shuffling_the_regions_changes_no_result(cohort, config, tmp_path):
    config["data"]["networks"] = ["Def", "Vis", "Mot"]
    before = analyse(config)
    order = np.random.default_rng(0).permutation(12)
    cohort.regions = cohort.regions.iloc[order]
    cohort.connectomes = {s: w[np.ix_(order, order)] for s, w in cohort.connectomes.items()}
    cohort.runs = {s: [run[:, order] for run in runs] for s, runs in cohort.runs.items()}
    write_cohort(tmp_path, cohort)
    after = analyse(config)
    assert list(after.networks["network"]) == ["Def", "Vis", "Mot"]
    assert len(before.triplets) == 1
    same = pd.testing.assert_frame_equal
    same(after.energy[PARTS], before.energy[PARTS])
    same(after.regions, before.regions.iloc[order].reset_index(drop=True))
    same(after.networks, before.networks)
    same(after.triplets, before.triplets)


def told(result):
    return result.results.summary["findings"]


def test_a_planted_leader_is_named(config):
    result = analyse(config)
    assert result.regions["mean"][0] < 0
    assert told(result)["regions"][0].startswith(
        "Whether any region leads could not be tested; R0 has the lowest mean"
    )


@pytest.mark.parametrize("turn", [1, -1])
def test_a_planted_loop_is_named(cohort, config, tmp_path, turn):
    time, rng = TR * np.arange(150)[:, None], np.random.default_rng(0)
    wave = np.sin(2 * np.pi * (0.05 * time - turn * (np.arange(12) % 3) / 3))
    cohort.runs = {s: [wave + 0.1 * rng.normal(size=wave.shape) for _ in "12"] for s in cohort.runs}
    write_cohort(tmp_path, cohort)
    result = analyse(config)
    assert np.sign(result.triplets["mean"][0]) == turn
    row = f"Vis → Mot → Def has the largest |z| (mean {result.triplets['mean'][0]:.2g}, "
    assert row in told(result)["triplets"][0]


def test_without_a_regions_table_regions_are_numbered(cohort, config):
    del config["data"]["regions"]
    result = analyse(config)
    assert_literal(result, expected(cohort))
    assert list(result.regions["region"]) == [str(i) for i in range(1, 13)]
    assert "no networks" in result.notes


def test_runs_in_different_orders_need_a_regions_table(cohort, config):
    for subject, order in zip(cohort.runs, (1, 1, -1), strict=True):
        table = pd.DataFrame(cohort.runs[subject][0], columns=cohort.names)
        table.iloc[:, ::order].to_csv(f"{subject}.csv", index=False)
    config["data"] |= {"regions": None, "timeseries": "{subject}.csv"}
    with pytest.raises(InputError, match=r"c.csv: its regions differ in name or order"):
        analyse(config)


def test_unnamed_files_in_the_wrong_order_draw_a_warning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cohort, rng = make_cohort(("a", "b"), count=40, runs=1), np.random.default_rng(0)
    mixing = np.eye(40) + 2 * cohort.connectomes["a"] / cohort.connectomes["a"].max()
    true = rng.normal(size=(2, 400, 40)) @ mixing
    cohort.runs = {"a": [true[0]], "b": [true[1][:, rng.permutation(40)]]}
    result = analyse(write_cohort(tmp_path, cohort))
    assert "b_run1.npy: Structure and function" in result.notes
    assert "a_run1.npy" not in result.notes
    assert result.quality["structure_function"][0] > 0.3 > result.quality["structure_function"][1]


def test_triangles_by_strength_and_none(config):
    cliques = analyse(config).K.size(2)
    config["complex"] |= {"triangles": "strongest", "fraction": 0.5}
    assert analyse(config).K.size(2) == round(cliques / 2)
    config["complex"]["triangles"] = "none"
    assert not analyse(config).energy["curl"].any()


def test_a_network_that_is_the_whole_graph_has_no_divergence(cohort, config, tmp_path):
    cohort.regions["network"] = "All"
    write_cohort(tmp_path, cohort)
    assert analyse(config).networks[["mean", "z", "p"]].iloc[0].tolist() == [0, 0, 1]

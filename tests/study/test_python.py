"""`analyse`, `Results` and `load_results`."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import hodgeflow as hf
from support.studies import DENSITY, ROOT, TR, expected, make_cohort, run_workflow, write_cohort

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")


def from_arrays(cohort, **changes):
    given = {"series": cohort.runs, "connectome": cohort.connectomes, "regions": cohort.regions}
    return hf.analyse(**given | {"tr": TR, "complex": {"density": DENSITY}} | changes)


@pytest.mark.workflow
def test_analyse_equals_the_workflow_byte_for_byte(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = write_cohort(tmp_path, make_cohort())
    config["data"]["timeseries"] = "data/{subject}_run{session}.npy"
    config["models"] = {"again": {"test": "session", "levels": [1, 2]}}
    run_workflow(tmp_path, config, "tables")
    before = sorted(tmp_path.rglob("*"))
    here, there = hf.analyse("study.yaml"), hf.load_results("results")
    assert sorted(tmp_path.rglob("*")) == before
    assert list(here.paths) == list(there.paths)
    for name in here.paths:
        assert here.open(name).read() == Path("results", name).read_bytes(), name
    assert here.config == there.config and here.findings == there.findings
    assert here.summary["complete"]


def test_arrays_give_the_literal_values(cohort):
    results, truth = from_arrays(cohort), expected(cohort)
    edges = results.values("edges")
    assert list(edges.index) == ["a", "b", "c"]
    assert list(edges) == [f"R{i} → R{j}" for i, j in truth.edges]
    assert_allclose(edges, truth.flows, atol=1e-9)
    assert_allclose(results.values("triangles"), truth.flows @ truth.up, atol=1e-9)
    assert_allclose(results.values("regions")[cohort.names], truth.divergence, atol=1e-9)
    share = truth.energy[:, 1] / truth.energy[:, :2].sum(axis=1)
    assert_allclose(results.values("curl_share").squeeze(), share)
    assert_allclose(results.complex.boundary(2).toarray(), truth.up)
    assert list(results.complex.nodes) == list(results.regions["name"]) == cohort.names


def test_labelled_arrays_are_joined_by_name(cohort):
    names, order = cohort.names, list(np.random.default_rng(0).permutation(cohort.names))
    results = from_arrays(
        cohort,
        series={
            s: [pd.DataFrame(r, columns=names)[order] for r in own]
            for s, own in cohort.runs.items()
        },
        connectome={
            s: pd.DataFrame(w, names, names).loc[order[::-1], order]
            for s, w in cohort.connectomes.items()
        },
        regions=cohort.regions.set_index("name"),
    )
    assert_allclose(results.values("edges"), expected(cohort).flows, atol=1e-9)
    assert set(results["cohort/joins"]["joined_by"]) == {"name"}


def test_numpy_settings_indexed_tables_and_the_series_own_names(cohort):
    results = from_arrays(
        cohort,
        series={
            s: [pd.DataFrame(r, columns=cohort.names) for r in own]
            for s, own in cohort.runs.items()
        },
        regions=None,
        participants=pd.DataFrame({"age": [50, 30, 20]}, index=list("cab")),
        models={"m": {"test": "age"}},
        tr=np.float32(TR),
        signal={"lag": np.int64(2)},
    )
    assert_allclose(
        results.values("regions")[cohort.names], expected(cohort, 2).divergence, atol=1e-9
    )
    assert list(results["models/m/design"]["predictor"]) == [30, 20, 50]
    assert pickle.loads(pickle.dumps(results)).summary == results.summary


def test_masked_frames_are_censored(cohort):
    run = np.ma.array(cohort.runs["a"][0])
    run[40:45] = np.ma.masked
    results = from_arrays(cohort, series={"a": run})
    assert results["cohort/quality"][["frames_kept", "pairs"]].iloc[0].tolist() == [145, 143]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"connectome": None}, "data.connectome is not set.*Without diffusion data"),
        ({"connectome": {"a": np.eye(12)}}, "connectome: it has none for b"),
        ({"series": {"a": [np.ones((100, 7))]}}, r"series\['a'\]\[0\]: it is 100 × 7, but 12"),
        ({"series": {1: np.eye(12), "1": np.eye(12)}}, "the same name"),
        ({"series": {"a": {}}}, "it holds no run"),
        ({"regions": {"R0": "Vis"}}, "not one of columns"),
        ({"series": {"a": pd.DataFrame(np.eye(12)).iloc[:, ::-1]}}, "numbers out of order"),
        ({"tr": None}, "repetition time"),
        ({"complx": {}}, "complx is not a setting. The nearest is complex"),
        ({"targets": "tabels"}, "there is no such target"),
        ({"models": {"m": {"test": "mean_fd", "measures": ["region"]}}}, "no measure region"),
    ],
)
def test_bad_arguments_are_named(cohort, changes, message):
    with pytest.raises(hf.InputError, match=message):
        from_arrays(cohort, **changes)


def test_findings_are_their_tables_numbers_with_their_caveats(cohort):
    with pytest.warns(hf.HodgeflowWarning, match="Slice timing was not corrected"):
        results = from_arrays(cohort, data={"upstream": {"slice_timing": "uncorrected"}})
    leader = next(found for found in results.findings if found.table == "group/regions")
    row = results["group/regions"].set_index("region").loc["R0"]
    assert (leader.what, leader.estimate, leader.p) == ("R0", row["mean"], row["p_maxt"])
    assert (leader.correction, leader.significant) == ("maxt", False)
    assert [caveat.kind for caveat in leader.caveats] == ["slice_timing", "unreachable"]
    assert str(leader).startswith("Whether any region leads could not be tested; R0 has")


def test_the_display_keeps_names_as_text(cohort):
    cohort.regions.loc[0, "name"] = "<b>x</b>"
    results = from_arrays(cohort)
    assert "<b>x</b>" not in results._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt; has" in results._repr_html_()


def test_saving_loses_nothing_and_mixes_nothing(cohort, tmp_path):
    first, second = from_arrays(cohort), from_arrays(cohort, signal={"lag": 2})
    first.save(tmp_path)
    (tmp_path / "group/mine.txt").write_text("mine")
    stale = hf.load_results(tmp_path)
    with pytest.warns(hf.HodgeflowWarning, match="moved to"):
        second.save(tmp_path)
    with pytest.raises(hf.InputError, match="it has changed since it was loaded"):
        stale["group/regions"]
    with pytest.raises(hf.InputError, match="an input, but also one of the outputs"):
        from_arrays(cohort, regions=tmp_path / "cohort/regions.tsv").save(tmp_path)
    (old,) = (tmp_path / "outdated").iterdir()
    for folder, results in ((old, first), (tmp_path, second)):
        loaded = hf.load_results(folder)
        assert list(loaded) == list(results) and loaded.config == results.config
        assert_frame_equal(loaded.values("triplets"), results.values("triplets"))
    assert (tmp_path / "group/mine.txt").read_text() == "mine"
    assert json.loads((tmp_path / "summary.json").read_text()) == second.summary
    (tmp_path / "group/regions.tsv").write_text("edited")
    with pytest.warns(hf.HodgeflowWarning, match="not as the run left them: group/regions.tsv"):
        edited = hf.load_results(tmp_path)
    with pytest.raises(hf.InputError, match="a copy would hide"):
        edited.save(tmp_path / "copy")


def test_every_figure_is_drawn_from_the_tables(cohort):
    results = from_arrays(cohort, targets="dynamics")
    assert {"regions", "eigenmodes", "energy_over_time"} <= set(results.figures)
    assert results["group/waves"].empty  # too few subjects, which the figure says instead
    assert "subjects" in results.figure("waves").get_axes()[0].texts[0].get_text()
    for name in set(results.figures) - {"waves"}:
        assert any(ax.has_data() for ax in results.figure(name).get_axes()), name


def test_the_manuals_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, scope = (ROOT / "docs/python.md").read_text(encoding="utf-8"), {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), scope)
    assert_allclose(np.diff(scope["latency"]["mean"]), 0.5, atol=0.1)

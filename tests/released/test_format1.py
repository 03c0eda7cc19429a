"""A results folder that the release wrote loads whole, and can be run in again."""

import json
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import hodgeflow as hf
from released.format1 import unpack
from runs import contents

MEASURES = ("curl_share", "regions", "networks", "edges", "triangles", "triplets", "latency")


@pytest.fixture
def folder(tmp_path):
    return unpack(tmp_path) / "results"


def load(folder):
    with warnings.catch_warnings():
        warnings.simplefilter("error", hf.HodgeflowWarning)
        return hf.load_results(folder)


def test_it_loads_whole(folder):
    results = load(folder)
    tables = {str(path.relative_to(folder))[:-4]: path for path in folder.rglob("*.tsv")}
    assert set(results) == set(tables)
    for name, path in tables.items():
        plain = pd.read_csv(path, sep="\t").select_dtypes(float)
        assert_allclose(results[name][list(plain)].astype(float), plain, rtol=1e-9)
        assert list(results.table(name).frame) == list(results[name])
    assert results.subjects == [f"0{i}" for i in range(1, 7)]
    assert list(results.complex.nodes) == list(results.regions["name"])
    for order in (1, 2):
        stored = sparse.load_npz(folder / f"complex/B{order}.npz")
        assert not (results.complex.boundary(order) != stored).nnz
    assert results.config["complex"]["density"] == 0.5
    assert results.summary == json.loads((folder / "summary.json").read_text())
    assert len(results.findings) == sum(map(len, results.summary["findings"].values()))
    assert "6 subjects and 8 regions" in repr(results)
    assert "6 subjects and 8 regions" in results._repr_html_()


def test_the_values_of_every_measure_give_the_groups_tables(folder):
    results = load(folder)
    means = {name: results.values(name).mean().to_numpy() for name in MEASURES}
    for name in ("regions", "networks", "triplets", "latency"):
        assert_allclose(means[name], results[f"group/{name}"]["mean"], atol=1e-12)
    flow = results["group/edges"]["flow"].to_numpy()
    assert_allclose(means["edges"], flow, atol=1e-12)
    assert_allclose(means["triangles"], results.complex.boundary(2).T @ flow, atol=1e-12)
    assert_allclose(means["curl_share"], results["subjects/energy"]["curl_share"].mean())
    assert_allclose(results.values("curl_excess").mean(), results["group/curl_share"]["excess"])
    with pytest.raises(hf.InputError, match="do not hold the subjects' values of coupling"):
        results.values("coupling")


def test_without_its_work_only_the_flows_are_missing_and_every_figure_is_drawn(folder):
    whole = load(folder)
    before = {name: whole.values(name) for name in MEASURES}
    shutil.rmtree(folder / "work")
    results = load(folder)
    assert list(results) == list(whole)
    for name in ("curl_share", "regions", "networks", "latency"):
        assert_allclose(results.values(name), before[name], atol=1e-12)
    for name in ("edges", "triangles", "triplets"):
        with pytest.raises(hf.InputError, match="do not hold the subjects' values of edges"):
            results.values(name)
    drawn = {path.stem for path in folder.glob("logs/figures/*")} - {"inference"}
    assert drawn | {"nulls", "latency", "circulation", "reliability"} < set(results.figures)
    for name in results.figures:
        assert results.figure(name).axes, name


def test_it_is_saved_as_it_is(folder, tmp_path):
    load(folder).save(tmp_path / "copy")
    assert contents(tmp_path / "copy") == contents(folder)
    assert np.array_equal(load(tmp_path / "copy").values("edges"), load(folder).values("edges"))

"""A results folder of format 1 opens whole, and a run in it loses nothing."""

import json
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import yaml
from matplotlib.image import imread
from numpy.testing import assert_allclose
from scipy import sparse

import hodgeflow as hf
from hodgeflow.app.compare import maps
from hodgeflow.app.compare.overlap import shared_subjects
from hodgeflow.errors import collect_warnings
from hodgeflow.study.findings import sentences
from released.format1 import unpack
from support.runs import complete, contents, empty_folders

MEASURES = ("curl_share", "regions", "networks", "edges", "triangles", "triplets", "latency")


@pytest.fixture(autouse=True)
def no_wording(monkeypatch):
    """Today's sentences may change in any way."""
    monkeypatch.setattr(sentences, "_KINDS", {})


@pytest.fixture(params=["98ddcfb", "b3270ae"])
def folder(request, tmp_path):
    return unpack(tmp_path, request.param) / "results"


@pytest.fixture
def earliest(tmp_path):
    return unpack(tmp_path / "earliest", "98ddcfb") / "results"


@pytest.fixture
def latest(tmp_path):
    return unpack(tmp_path / "latest", "b3270ae") / "results"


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
        assert all(map(str, results.table(name).findings))
    assert {"group/circulation", "group/circulation_edges"} < set(results)
    assert results.subjects[:6] == [f"0{i}" for i in range(1, 7)]
    assert list(results.complex.nodes) == list(results.regions["name"])
    for order in (1, 2):
        stored = sparse.load_npz(folder / f"complex/B{order}.npz")
        assert not (results.complex.boundary(order) != stored).nnz
    assert results.config["complex"]["density"] == 0.5
    assert results.summary == json.loads((folder / "summary.json").read_text())
    stored = [line for lines in results.summary["findings"].values() for line in lines]
    stored += json.loads((folder / "sensitivity/findings.json").read_text())["sensitivity"]
    told = [str(found) for found in results.findings if found.kind != "overview"]
    assert " ".join(dict.fromkeys(told)) == " ".join(dict.fromkeys(stored))
    size = f"{len(results.subjects)} subjects and {len(results.regions)} regions"
    assert size in repr(results) and size in results._repr_html_()


def test_each_finding_has_its_own_numbers_and_sentence_and_the_answers_are_as_stored(latest):
    results = load(latest)
    stored = results.summary["results"]
    for found, plain in zip(results.findings, stored, strict=False):
        assert (found.kind, found.estimate, found.p) == (
            plain["kind"],
            plain["estimate"],
            plain["p"],
        )
        if found.kind in ("leaders", "range", "loop", "effect", "repeats", "control"):
            assert found.what in str(found)
    (remainder,) = results.notes("group/circulation")[1]
    assert remainder.kind == "remainder" and str(remainder).startswith("With each region shifted")
    for found in results.notes("sensitivity/rewired")[1]:
        assert str(found).startswith(found.what)
    shown = " ".join(repr(results).split())
    assert len(results.summary["answers"]) == 7
    assert all(answer["sentence"] in shown for answer in results.summary["answers"])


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


def test_without_their_work_the_earliest_results_lack_only_the_flows(earliest):
    folder, whole = earliest, load(earliest)
    before = {name: whole.values(name) for name in MEASURES}
    shutil.rmtree(folder / "work")
    results = load(folder)
    assert list(results) == list(whole)
    for name in ("curl_share", "regions", "networks", "latency"):
        assert_allclose(results.values(name), before[name], atol=1e-12)
    for name in ("edges", "triangles", "triplets"):
        with pytest.raises(hf.InputError, match="do not hold the subjects' values of edges"):
            results.values(name)
    with pytest.raises(hf.InputError, match="do not hold the subjects' values of coupling"):
        whole.values("coupling")


def test_every_figure_is_drawn(folder):
    results = load(folder)
    wanted = {"eigenmodes", "flows", "regions", "energy", "nulls", "latency", "circulation"}
    wanted |= {"reliability", "sensitivity", "energy_over_time", "model-groups", "model-visits"}
    assert wanted < set(results.figures)
    for name in results.figures:
        assert results.figure(name).axes and results.figure(name).caption, name


def test_a_figure_that_is_no_longer_drawn_is_the_stored_one_or_shows_the_stored_rows(latest):
    results = load(latest)
    figure = results.figure("circulation")
    stored = imread(latest / "figures/circulation.png")
    assert np.array_equal(figure.axes[0].images[0].get_array(), stored)
    assert figure.caption == (latest / "figures/circulation.txt").read_text().strip()
    panels = {ax.get_xlabel(): ax for ax in results.figure("model-groups").axes}
    dots = panels["models/groups/networks.tsv: estimate"].collections[-1].get_offsets()[:, 0]
    assert sorted(dots) == sorted(results["models/groups/networks"]["estimate"])


def test_the_releases_are_compared(earliest, latest, monkeypatch):
    monkeypatch.setattr(maps, "FEWEST_REGIONS", 6)
    monkeypatch.setattr("hodgeflow.app.compare.table.FEWEST_REGIONS", 6)
    with pytest.warns(hf.HodgeflowWarning, match="the 8 that they share"):
        rows = hf.compare(earliest, latest, permutations=99).table.frame.set_index("first_map")
    first, second = (load(folder)["group/latency"]["mean"] for folder in (earliest, latest))
    assert rows["r"]["latency"] == pytest.approx(first.corr(second))
    assert "effect of groups on regional divergence" in rows.index


def test_shared_subjects_are_known_by_the_files_checksums(earliest, latest):
    first, second = load(earliest), load(latest)
    assert (shared_subjects(first, second), shared_subjects(second, load(latest))) == (0, 7)


def test_settings_that_no_longer_exist_do_not_keep_it_from_opening(folder):
    (path,) = folder.rglob("config.yaml")
    config = yaml.safe_load(path.read_text())
    config["models"]["groups"] |= {"variance": "unequal", "across_measures": True}
    path.write_text(yaml.safe_dump(config))
    with collect_warnings():  # that a file was edited
        results = hf.load_results(folder)
    assert results.config["surrogates"] == {"count": 3}
    assert results.config["models"]["groups"]["variance"] == "unequal"
    assert all(map(str, results.findings)) and repr(results) and results._repr_html_()
    assert results.figure("model-groups").axes and len(results["models/groups/curl_share"]) == 1


def test_it_is_saved_as_it_is(folder, tmp_path):
    load(folder).save(tmp_path / "copy")
    assert contents(tmp_path / "copy") == contents(folder)
    assert np.array_equal(load(tmp_path / "copy").values("edges"), load(folder).values("edges"))


def test_a_later_format_is_refused(latest):
    summary = json.loads((latest / "summary.json").read_text())
    (latest / "summary.json").write_text(json.dumps(summary | {"results_format_version": 3}))
    with pytest.raises(hf.InputError, match="have format 3"):
        hf.load_results(latest)


@pytest.mark.workflow
def test_a_run_in_such_a_folder_moves_all_of_it_aside(folder):
    config = yaml.safe_load((folder.parent / "study.yaml").read_text())
    del config["surrogates"], config["models"]
    (folder.parent / "study.yaml").write_text(json.dumps(config))
    kept = (path for path in folder.rglob("*.*") if not {"work", "logs"} & set(path.parts))
    files = {path.relative_to(folder): path.read_bytes() for path in kept if path.is_file()}
    command = [sys.executable, "-m", "hodgeflow", "run", "study.yaml", "tables"]
    done = subprocess.run(command, cwd=folder.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    (moved,) = folder.glob("outdated/*")
    for name, content in files.items():
        assert not content or (moved / name).read_bytes() == content
    assert not (folder / "methods.md").exists() and not empty_folders(folder)
    assert complete(folder) and type(load(folder)) is hf.Results

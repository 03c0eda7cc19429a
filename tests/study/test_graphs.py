"""Graphs without diffusion data, against dense computations."""

import hashlib
import json
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist, squareform

from hodgeflow.app.launch.check import check_study
from hodgeflow.app.launch.graphs import allowed_graphs
from hodgeflow.app.launch.jobs import Jobs
from hodgeflow.app.launch.plan import Plan
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.anatomy import template
from hodgeflow.io.anatomy.known_atlases import known_table
from hodgeflow.io.config import defaults, merge
from hodgeflow.io.store import Regions
from hodgeflow.study.graphs import inverse_distances
from hodgeflow.study.stages.regions import find_regions
from hodgeflow.study.stages.structure import build_graph, group_connectome
from hodgeflow.study.stages.work import CLEANED
from support import literal
from support.studies import DENSITY, TR, analyse, expected, make_cohort, write_cohort

NAME = "hcp-schaefer100"
SCHAEFER = known_table("Schaefer-100")
PARCELS = list(SCHAEFER["name"])


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cohort = make_cohort(("a", "b", "c"), runs=1)
    return cohort, write_cohort(tmp_path, cohort)


def by(config, graph, **data):
    return merge(config, {"complex": {"graph": graph}, "data": {"connectome": None} | data})


def dense_weights(cohort, graph, used=slice(None)):
    if graph == "distance":
        return squareform(1 / pdist(cohort.regions[["x", "y", "z"]].to_numpy()[used]))
    each = [np.corrcoef(literal.clean(run[:, used], TR).T) for (run,) in cohort.runs.values()]
    return np.mean(each, axis=0) - np.eye(len(each[0]))


@pytest.mark.parametrize("graph", ["distance", "correlation"])
def test_the_graph_and_its_flows_are_the_dense_ones(study, graph):
    cohort, config = study
    weights, found = dense_weights(cohort, graph), analyse(by(config, graph))
    truth, results = expected(replace(cohort, connectomes={"": weights})), found.results
    assert_array_equal(found.K.simplices(1), truth.edges)
    assert_allclose(found.flows, truth.flows, atol=1e-9)
    assert_allclose(results["complex/edges"]["weight"], weights[tuple(np.transpose(truth.edges))])
    assert found.quality["structure_function"].isna().all()
    assert results.read("complex/summary.json")["graph"] == graph
    assert "connectome" not in json.dumps(results.sidecar("complex/edges.tsv"))
    (support,) = results["cohort/joins"]["support"]
    assert "nothing was checked" in support
    assert "not tracts" in next(c.text for c in results.caveats() if c.kind == "graph")


@pytest.mark.parametrize("graph", ["distance", "correlation"])
def test_the_strongest_triangles_without_a_dropped_region(study, graph):
    cohort, config = study
    np.save("data/b_run1.npy", np.c_[np.ones(150), cohort.runs["b"][0][:, 1:]])
    filled = {"graph": graph, "triangles": "strongest", "fraction": 0.5}
    found = analyse(merge(config, {"complex": filled, "exclude": {"bad_regions": "drop_region"}}))
    weights = dense_weights(cohort, graph, slice(1, None))
    cliques = literal.cliques(literal.strongest(weights, DENSITY), 3)
    ranked = sorted(cliques, key=lambda t: -np.prod(weights[list(t), np.roll(t, 1)]))
    kept = sorted(ranked[: round(len(cliques) / 2)])
    assert_array_equal(found.K.simplices(2), kept)
    assert found.quality["structure_function"].notna().all()  # of the connectome at hand


def test_series_alone_give_the_same_graph_in_any_batches(study):
    config = merge(by(study[1], "correlation", regions=None), {"complex": {"triangles": "signal"}})
    one, many = (analyse(config | {"execution": {"batch_size": size}}) for size in (8, 1))
    assert list(one.K.nodes) == [str(i) for i in range(1, 13)]
    for name in ("complex/edges", "complex/triangles"):
        pd.testing.assert_frame_equal(one.results[name], many.results[name], check_exact=True)


def test_the_graphs_that_the_data_allow(study):
    cohort, config = study
    assert allowed_graphs(Plan(config)) == ["connectome", "distance", "correlation"]
    assert allowed_graphs(Plan(by(config, "distance"))) == ["distance", "correlation"]
    assert allowed_graphs(Plan(by(config, "correlation", regions=None))) == ["correlation"]
    cohort.regions.loc[3, ["x", "y", "z"]] = np.nan
    cohort.regions.to_csv("regions.tsv", sep="\t", index=False, na_rep="n/a")
    assert allowed_graphs(Plan(config)) == ["connectome", "correlation"]
    with pytest.raises(InputError, match="needs coordinates, and the regions R3 have none"):
        analyse(by(config, "distance"))


def test_only_the_correlation_graph_waits_for_the_cleaned_runs(study):
    jobs = Jobs(Plan(study[1]))
    for graph in ("", "distance", "correlation"):
        variant = f"sensitivity/graph-{graph}/" * bool(graph)
        assert (CLEANED in jobs.shared("complex", variant, "").needs) == (graph == "correlation")
        assert jobs.shared("clean", variant, "b").variant == ""


def test_check_reads_a_study_without_connectome_or_table(study):
    check = check_study(by(study[1], "correlation", regions=None))
    assert not check.errors
    assert "Regions: 12" in " ".join(check.found)
    assert "not tracts" in " ".join(check.found)
    (error,) = check_study(by(study[1], "distance", regions=None)).errors
    assert "needs coordinates" in str(error)


def placed(names, points):
    return Regions({"name": list(names), **dict(zip("xyz", points.T, strict=True))}, None, {}, [])


def test_ties_on_a_grid_are_told_and_do_not_depend_on_the_order():
    points, graphs = 0.1 * np.argwhere(np.ones((3, 3, 2))) + 0.7, set()
    for seed in range(4):
        order = np.random.default_rng(seed).permutation(len(points))
        names = [f"R{i}" for i in order]
        with collect_warnings() as notes:
            adjacency = build_graph(inverse_distances(placed(names, points[order])), names, 0.15)
        assert "33 pairs tie" in notes[0]
        graphs.add(frozenset(map(tuple, order[np.argwhere(adjacency)])))
    assert len(graphs) == 1
    with pytest.raises(InputError, match="a, c have the same coordinates"):
        inverse_distances(placed("abc", points[[0, 1, 0]]))


@pytest.fixture
def planted(tmp_path, monkeypatch):
    """A template of our own in place of the download, whose address is never opened."""
    monkeypatch.chdir(tmp_path)
    weights, stored = squareform(np.random.default_rng(0).uniform(size=4950)), BytesIO()
    np.savez(stored, weights)
    real = template.TEMPLATES[NAME]
    real.wheel.parent.mkdir(parents=True)
    with ZipFile(real.wheel, "w") as wheel:
        wheel.writestr(real.source.connectome, stored.getvalue())
    source = replace(real.source, sha256=hashlib.sha256(real.wheel.read_bytes()).hexdigest())
    monkeypatch.setitem(template.TEMPLATES, NAME, replace(real, source=source))
    return weights


def matched(names, **settings):
    """The regions and the template's weights for a run with these columns, and the warnings."""
    run = pd.DataFrame(np.random.default_rng(1).normal(size=(210, len(names))), columns=names)
    run.to_csv("run.tsv", sep="\t", index=False)
    data = defaults()["data"] | {"template": NAME} | settings
    with collect_warnings() as notes:
        regions = find_regions(data, {"timeseries": "run.tsv"})
        return regions, group_connectome({}, regions, data)[0], " ".join(notes)


@pytest.mark.parametrize("spell", [str, str.lower, "7Networks_{}".format, "atlas.{}".format])
def test_the_template_is_matched_by_name(planted, spell):
    order = np.random.default_rng(2).permutation(100)
    regions, weights, notes = matched([spell(PARCELS[i]) for i in order])
    assert_array_equal(weights, planted[np.ix_(order, order)])
    assert regions.column("x") == list(SCHAEFER["x"][order])
    assert not notes


def test_the_17_network_names_are_the_same_parcels(planted):
    # A name, its number among the 7 networks and its centroid, as the atlas's authors give them.
    published = [
        ("LH_VisCent_ExStr_1", 2, (-26, -77, -14)),
        ("LH_ContC_pCun_2", 20, (-6, -60, 56)),
        ("LH_DefaultC_PHC_1", 1, (-26, -34, -17)),
        ("LH_Limbic_OFC_1", 31, (-14, 32, -20)),
        ("RH_ContA_IPS_1", 69, (38, -45, 49)),
        ("RH_TempPar_3", 74, (58, -42, 13)),
        ("RH_DefaultA_pCunPCC_1", 100, (7, -52, 31)),
    ]
    names, numbers, centroids = zip(*published, strict=True)
    regions, weights, notes = matched([f"17Networks_{name}" for name in names])
    rows = np.array(numbers) - 1
    assert_array_equal(weights, planted[np.ix_(rows, rows)])
    assert_allclose(regions.table()[["x", "y", "z"]], centroids, atol=8)
    assert regions.column("network")[:2] == ["VisCent", "ContC"]
    assert "7 of the template's 100" in notes


def test_the_subcortex_of_4s_is_left_out_only_on_request(planted):
    names = [*PARCELS, "LH-Pu", "LH_Hippocampus", "Cerebellar_Region1"]
    with pytest.raises(InputError, match=r"lacks 3 of .*LH-Pu.*data\.subset: true"):
        matched(names)
    assert_array_equal(matched(names, subset=True)[1], planted)


@pytest.mark.parametrize("subset", [False, True])
@pytest.mark.parametrize(
    "names",
    [
        list(known_table("AAL2")["name"]),
        list(known_table("Schaefer-200")["name"]),
        [f"Schaefer2018_200Parcels_7Networks_{name}" for name in PARCELS[:9]],
        list(range(94)),
    ],
)
def test_another_atlas_is_refused(planted, names, subset):
    with pytest.raises(InputError, match=r"complex\.graph to distance or correlation"):
        matched(names, subset=subset)


def test_unnamed_series_are_not_matched_silently(planted):
    for subject in range(2):
        np.save(f"{subject}.npy", np.random.default_rng(subject).normal(size=(100, 90)))
    found = analyse({"data": {"timeseries": "{subject}.npy", "template": NAME, "tr": 2}})
    assert "taken to be Schaefer-100 in its 7-network order" in found.notes
    assert_array_equal(found.K.simplices(1), literal.cliques(literal.strongest(planted, 0.1), 2))
    joins = found.results["cohort/joins"].set_index("kind")
    assert joins["joined_by"].to_dict() == {"time series": "position", "template": "name"}
    assert "order" in joins.loc["time series", "support"]
    assert "own anatomy" in next(c.text for c in found.results.caveats() if c.kind == "graph")

"""Edge weights, graphs, bands and models in the sensitivity analysis."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hodgeflow as hf
from hodgeflow.app.launch import variants
from hodgeflow.app.launch.check import check_study
from hodgeflow.app.launch.plan import Plan
from hodgeflow.study.inference import Inference
from hodgeflow.study.stages.varied_models import models_table
from hodgeflow.study.stages.weighting import weighted_tables
from support.runs import small_study

K = hf.SimplicialComplex([(0, 1, 2), (1, 2, 3), (3, 4), (4, 5), (0, 5), (0, 1, 6)])
RNG = np.random.default_rng(0)
FLOWS, TRACTS = RNG.standard_normal((4, K.size(1))), 10 ** RNG.uniform(0, 3, (7, 7))


def dense(flow, w):
    """The energies of the three parts, and the potential."""
    B1, B2, root = K.boundary(1).toarray(), K.boundary(2).toarray(), np.sqrt(w)
    potential = np.linalg.pinv(B1 * w @ B1.T, 1e-12) @ B1 @ (w * flow)
    curl = B2 / root[:, None] @ np.linalg.pinv(B2 / root[:, None]) @ (root * flow) / root
    parts = np.array([B1.T @ potential, curl, flow - B1.T @ potential - curl])
    return parts**2 @ w, potential


@pytest.mark.parametrize("name", ["none", "connectome", "degree"])
def test_weighted_shares_are_the_dense_ones_and_their_null_that_of_all_resamples(name):
    w = {
        "none": np.ones(K.size(1)),
        "connectome": TRACTS[tuple(K.simplices(1).T)],
        "degree": np.abs(K.boundary(2).toarray()).sum(axis=1).clip(1),
    }[name]
    table, regions = weighted_tables(K, FLOWS, TRACTS)
    row, kinds = table.frame.set_index("weighting").loc[name], ["gradient", "curl", "harmonic"]
    errors = FLOWS[[*product(range(4), repeat=4)]].mean(axis=1) - FLOWS.mean(axis=0)
    means = np.vstack([FLOWS.mean(axis=0), errors])
    energies, maps = map(np.array, zip(*(dense(mean, w) for mean in means), strict=True))
    plain = np.array([dense(mean, w**0)[1] for mean in means])
    assert_allclose(row[kinds], energies[0] / (w @ means[0] ** 2))
    assert_allclose(
        row[[f"{kind}_null" for kind in kinds]], energies[1:].sum(0) / energies[1:].sum()
    )
    assert_allclose(regions.frame[f"potential_{name}"], maps[0])
    assert_allclose(row["potential_r"], np.corrcoef(maps[0], plain[0])[0, 1])
    assert_allclose(row["potential_r_null"], np.corrcoef(maps[1:].ravel(), plain[1:].ravel())[0, 1])
    inflow = K.boundary(1) @ (w / w.mean() * means[0])
    assert_allclose(regions.frame[f"divergence_{name}"], inflow)
    assert_allclose(row["divergence_r"], np.corrcoef(inflow, K.boundary(1) @ means[0])[0, 1])


@pytest.mark.parametrize(("connectome", "caveats"), [(0 * TRACTS, 0), (np.triu(TRACTS, 2), 1)])
def test_connectome_weights_need_a_weight_on_every_edge(connectome, caveats):
    table, _ = weighted_tables(K, FLOWS, connectome)
    assert list(table.frame["weighting"]) == ["none", "degree"]
    assert (len(table.caveats), len(table.findings)) == (caveats, 1)


def compared(measure, main, **others):
    tables = {f"{folder}models/m/{measure}.tsv": t for folder, t in ({"": main} | others).items()}
    varied = {"": ("main", "")} | {folder: (folder, "2") for folder in others}
    inference = Inference(permutations=99, seed=0, alpha=0.05, correction="maxt")
    return models_table(varied, [f"models/m/{measure}.tsv"], tables.get, lambda _: True, inference)


def effects(t, places="abcde", column="t"):
    table = pd.DataFrame({"source": list(places), "target": "z", column: t})
    table = table.assign(p_maxt=np.where(np.abs(t) > 3, 0.01, 0.5), significant=np.abs(t) > 3)
    return table.assign(estimate=t) if column == "t" else table


def test_an_effect_holds_by_its_name_sign_and_significance():
    main, lag = [4, 5, -6, 7, 1], [5, -5, -1, 4, 9]
    table = compared("edges", effects(main), lag=effects(lag), density=effects([4] * 5, "xbacy"))
    rows = table.frame.set_index("setting")
    assert rows["holds"]["lag"].tolist() == [True, False, False, True]
    assert rows["holds"]["density"].tolist() == [True, True, False, pd.NA]
    cosine = np.dot(main, lag) / np.linalg.norm(main) / np.linalg.norm(lag)
    assert_allclose(rows["map_r"]["lag"], cosine)
    assert rows["map_r"]["density"].isna().all()
    assert "edge flow 2 of 4 (a → z, d → z)" in str(table.findings[0])


def test_a_confounded_effect_never_holds():
    plain = effects([4, 5, 1, 1, 1])
    first, both = (plain.assign(confounded_by=["site"] * n + [None] * (5 - n)) for n in (1, 2))
    assert compared("latency", plain, lag=first).frame["holds"].tolist()[2:] == [False, True]
    assert compared("latency", first, lag=first).frame["holds"].tolist()[2:] == [pd.NA, True]
    assert "only confounded effects" in str(compared("latency", both, lag=both).findings[0])


def test_f_has_no_sign_and_no_effect_cannot_hold():
    main, lag = (effects(F, column="F") for F in ([4, 5, 1, 1, 1], [9, 1, 1, 1, 1]))
    rows = compared("regions", main, lag=lag).frame.query("setting == 'lag'")
    assert rows["holds"].tolist() == [True, False] and rows["same_sign"].isna().all()
    table = compared("regions", effects([1, -2, 0, 0, 0]), lag=effects([1, -4, 5, 0, 0]))
    assert table.frame["holds"].isna().all() and list(table.frame["significant_places"]) == [0, 2]
    assert "in 1 of 1 variants" in str(table.findings[0])
    assert compared("latency", effects([np.nan] * 5), lag=effects([1] * 5)).frame.empty


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = small_study(tmp_path, "abcdef")
    return config | {"sensitivity": config["sensitivity"] | {"graphs": None}}


@pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
def test_a_model_that_could_not_pass_is_no_null_result_in_any_variant(config):
    config |= {"models": {"age": {"test": "age", "measures": ["regions"]}}}
    config["inference"] = {"permutations": 9}
    (told,) = hf.analyse(config, targets="sensitivity").notes("sensitivity/models")[1]
    assert str(told) == (
        "Model age could not be tested in the main analysis, and no variant could be tested."
    )


@pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
def test_a_variant_is_the_study_with_that_setting(config):
    config |= {"models": {"age": {"test": "age", "measures": ["regions", "edges"]}}}
    results = hf.analyse(config, targets="sensitivity")
    models = results["sensitivity/models"]
    section = config.get("complex", {}) | {"graph": "correlation"}
    alone = hf.analyse(config | {"complex": section})["models/age/regions"].set_index("region")
    rows = models.query("measure == 'regions' and value == 'correlation'")
    assert len(rows) and (rows["map_r"] < 0.999).all()
    assert_allclose(rows["statistic"], alone["t"][rows["name"]], rtol=1e-5)


def test_a_stated_graph_that_the_data_do_not_allow_stops_the_check(config):
    regions = pd.read_csv("regions.tsv", sep="\t")
    regions.drop(columns=[*"xyz"], errors="ignore").to_csv("regions.tsv", sep="\t", index=False)
    used = variants.in_use(Plan(config))[0].values()
    assert [value for setting, value in used if setting == "graph"] == ["correlation"]
    config["sensitivity"]["graphs"] = ["distance"]
    (error,) = check_study(config).errors
    assert "sensitivity.graphs" in str(error) and "coordinates" in str(error)


@pytest.mark.parametrize("source", ["config", "resample", "sidecar"])
def test_a_band_that_the_runs_cannot_hold_is_left_out(config, source, tmp_path):
    config |= {"preprocess": {"band": [0.01, 0.06]}, "sensitivity": {}}
    if source == "resample":
        config["preprocess"]["resample"] = 5
    else:
        config["data"]["tr"] = 5 if source == "config" else None
        slowest = max(tmp_path.glob("data/*_run1.npy")).with_suffix(".json")
        slowest.write_text(json.dumps({"RepetitionTime": 5}))
    used, notes = variants.in_use(Plan(config))
    assert [value for setting, value in used.values() if setting == "band"] == ["0.01-0.04"]
    assert len(notes) == 2 and all("0.1 Hz at a TR of 5 s" in note for note in notes)

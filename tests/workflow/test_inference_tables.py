"""The designs of models, and the tables' behaviour where data are few."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import hodgeflow as hf
from hodgeflow.app.launch.variants import varied_settings
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.config import resolve_config
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.effects import run_family, values_of
from hodgeflow.study.design.question import ask
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES, latency
from hodgeflow.study.measures.measure import Domain, Sample
from hodgeflow.study.quality import subject_motion
from hodgeflow.study.stages.reliability import motion_table
from hodgeflow.study.stages.sensitivity import summary_table
from hodgeflow.study.subject import Subject
from support import simulate
from support.studies import analyse, make_cohort, write_cohort

PEOPLE = """participant_id;group;age;site;family;score
sub-01;ill;31,5;1;a;1
sub-02;well;40;2;a;2
sub-03;ill;NA;3;b;3
sub-04;well;25;3;c;4
sub-05;other;28;1;d;5
sub-06;ill;52;1;e;6x
sub-07;well;33;2;f;7
sub-08;ill;47;3;g;8
sub-09;well;29;1;h;9
"""
SESSIONS = {f"0{i}": {(s, "", "") for s in ["01", "02"][:i]} for i in range(1, 10)}
GROUPS = {"test": "group", "levels": ["well", "ill"]}
INFERENCE = Inference(permutations=999, correction="maxt", alpha=0.05, seed=0)
K = simulate.brain().K


def sample(**stored):
    return Sample(Domain(K, list("abcd") * 5, list("abcd")), MEASURES, stored.__getitem__)


def design(tmp_path, model, text=PEOPLE, motion=None):
    (tmp_path / "people.csv").write_text(text)
    data = {"participants": str(tmp_path / "people.csv"), "subject_column": None, "missing": []}
    with collect_warnings() as notes:
        return build_design(ask("m", model, data, SESSIONS), data, SESSIONS, motion), notes


def test_a_design_holds_the_right_numbers_and_names_who_is_left_out(tmp_path):
    model = GROUPS | {"covariates": ["age", "site"], "categorical": ["site"], "blocks": "family"}
    found, notes = design(tmp_path, model)
    assert found.subjects == ["01", "02", "04", "06", "07", "08", "09"]
    assert found.predictor == [1, 0, 0, 1, 0, 1, 0]
    assert found.covariates == {
        "age": [31.5, 40, 25, 52, 33, 47, 29],
        "site=2": [0, 1, 0, 0, 1, 0, 0],
        "site=3": [0, 0, 1, 0, 0, 1, 0],
    }
    assert found.blocks == list("aacefgh") and notes[0].endswith("03, 05.")


def test_paired_sessions_need_both_and_motion_comes_from_the_runs(tmp_path):
    model = {"test": "session", "levels": ["01", "02"], "covariates": ["mean_fd"]}
    found, _ = design(tmp_path, model, motion=np.r_[np.arange(8) / 10, np.nan])
    assert found.predictor is None and found.subjects == list(SESSIONS)[1:8]
    assert found.covariates == {"mean_fd": (np.arange(1, 8) / 10).tolist()}


@pytest.mark.parametrize(
    ("model", "text", "message"),
    [
        ({"test": "group"}, PEOPLE, "two different levels of group, whose values are ill, other"),
        ({"test": "session", "levels": [1, 2]}, PEOPLE, "the values are 01, 02"),
        (GROUPS | {"covariates": ["sex"]}, PEOPLE, "uses sex, but the columns are"),
        (GROUPS | {"covariates": ["score"]}, PEOPLE, "'6x' for 06"),
        (GROUPS | {"covariates": ["group"]}, PEOPLE, "combination of the covariates"),
        (GROUPS | {"categorical": ["site"]}, PEOPLE, "no covariate"),
        ({"test": "age"}, PEOPLE.replace("31,5", "1,250"), "decimals or thousands"),
        (GROUPS, PEOPLE.replace("sub-09", "sub-9"), "no row for 09"),
        (GROUPS, PEOPLE + "01;ill;1;1;a;1\n", "01 more than once"),
    ],
)
def test_a_faulty_model_is_refused_with_its_cause(tmp_path, model, text, message):
    with pytest.raises(InputError, match=message):
        design(tmp_path, model, text)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"models": {"m": {"test": "a", "covariate": ["b"]}}}, "nearest is models.m.covariates"),
        ({"models": {"../m": {"test": "a"}}}, "names made of letters"),
        ({"models": {"m": {"test": "a", "levels": [False, True]}}}, "in quotes"),
        ({"sensitivity": {"densities": [5]}}, "at most 1"),
        ({"sensitivity": {"bands": [[0.1, 0.01]]}}, "lower edge first"),
    ],
)
def test_a_faulty_config_is_refused(config, message):
    with pytest.raises(InputError, match=message):
        varied_settings(resolve_config(config))


def test_triangles_in_blocks_are_the_curl_and_a_planted_loop_is_found(tmp_path):
    found, _ = design(tmp_path, GROUPS)
    flows = np.random.default_rng(0).normal(size=(8, K.size(1)))
    flows += 10 * np.outer(found.predictor, K.boundary(2).toarray()[:, 4])
    triangles, values = MEASURES["triangles"], sample(edges=flows)
    assert_array_equal(np.hstack(list(triangles.blocks(values))), hf.curl(K, flows))
    tests = run_family(found, {"triangles": values_of(triangles, [values])}, INFERENCE)
    assert tests.frames["triangles"]["estimate"].idxmax() == 4 and tests.significant("triangles")[4]


def test_the_groups_timing_does_not_depend_on_the_order_of_the_subjects():
    rng, brain = np.random.default_rng(0), simulate.brain()
    frames = np.ones(200, bool), np.zeros(200, int)
    cohort = [Subject(name, simulate.run(brain, rng, 200), *frames, 1.0) for name in "abc"]
    one, other = (latency.fit_group(K, some, 1.0, "edges") for some in (cohort, cohort[::-1]))
    assert one["frames"].any()
    assert_array_equal(one["frames"], other["frames"])


def test_batches_change_no_table_and_other_subjects_no_surrogate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = write_cohort(tmp_path, make_cohort("abc"))
    config["data"]["connectome"] = "data/a_sc.npy"
    one, other = (analyse(config | {"execution": {"batch_size": n}}).results for n in (1, 100))
    assert "group/lead_matrix" in one
    for name in one:
        assert one.open(f"{name}.tsv").read() == other.open(f"{name}.tsv").read(), name
    alone = analyse(config | {"exclude": {"subjects": ["a", "b"]}}).energy
    assert alone["curl_share_null"].item() == one["subjects/energy"]["curl_share_null"][2]


def test_a_model_runs_with_the_sums_of_pandas_2(tmp_path, monkeypatch):
    grouped = pd.core.groupby.GroupBy
    plain = grouped.sum
    monkeypatch.setattr(grouped, "sum", lambda self, min_count=0: plain(self, min_count=min_count))
    monkeypatch.chdir(tmp_path)
    config = write_cohort(tmp_path, make_cohort(subjects="abcde", runs=1, frames=80))
    (tmp_path / "people.tsv").write_text("subject\tage\na\t1\nb\t2\nc\t4\nd\t7\ne\t8\n")
    config["data"]["participants"] = "people.tsv"
    results = analyse(config | {"models": {"age": {"test": "age"}}}).results
    assert results["models/age/groups"][["n", "frames"]].to_numpy().tolist() == [[5, 80]]


def test_motion_is_weighted_by_frames_and_a_planted_dependence_is_found():
    quality = pd.DataFrame(
        [["a", 0.1, 100, None], ["a", 0.4, 200, None], ["a", 9, 9, "short"], ["b", None, 50, None]],
        columns=["subject", "mean_fd", "frames", "excluded"],
    )
    np.testing.assert_allclose(subject_motion(quality, ["b", "a"]), [np.nan, 0.3])
    rng = np.random.default_rng(0)
    moved = np.r_[np.nan, rng.random(29)]
    flows, seconds = rng.normal(size=(30, K.size(1))), rng.normal(size=(30, 20))
    values = sample(edges=flows, latency=seconds, curl_share=1 - moved[:, None])
    values = replace(
        values,
        measures={name: MEASURES[name] for name in ("curl_share", "regions", "edges", "latency")},
    )
    found = motion_table(values, moved, INFERENCE).frame
    assert found.iloc[0][["measure", "subjects", "significant"]].tolist() == [
        "curl_share",
        29,
        True,
    ]
    assert found["r"][0] == pytest.approx(-1)


def variant(mean, p):
    test = {"mean": mean, "z": np.sign(mean), "p": p, "p_maxt": p}
    one = {"energy": 1.0, "z": 0.0, "p": 1.0}
    tested = [name for name, measure in MEASURES.items() if measure.tested]
    tables = dict.fromkeys(tested, pd.DataFrame({"network": list("abcd"), **test})) | {
        "curl_share": pd.DataFrame([one | {"curl_share": 0.3, "curl_share_null": 0.3}]),
        "reproducible": pd.DataFrame([one | {"scope": "shared", "part": "curl"}]),
        "triplets": pd.DataFrame(columns=["first", "second", "third", *test]),
    }
    return {name: INFERENCE.decide(frame, {}).frame for name, frame in tables.items()}


def test_a_finding_holds_if_it_keeps_its_sign_and_significance():
    main, other = variant([1, 1, 1, 2], [0, 0, 0, 1]), variant([2, -1, 1, 2], [0, 0, 1, 0])
    found = summary_table([("main", "", main), ("lag", "2", other)], INFERENCE).frame
    holds = found.query("setting == 'lag' and measure == 'networks'")["holds"]
    assert holds.tolist()[:3] == [True, False, False] and holds.isna().tolist()[3]

"""Measures by session, task and condition, and the measures that serve as controls."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import Domain, Sample
from hodgeflow.study.subject import Subject
from support import literal, simulate
from support.studies import DENSITY, TR, expected, make_cohort

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")


@pytest.fixture(scope="module")
def visits():
    cohort = make_cohort(tuple("abcd"))
    series = {name: {"pre": [pre], "post": [post]} for name, (pre, post) in cohort.runs.items()}
    del series["c"]["post"]
    results = hf.analyse(
        series=series,
        connectome=cohort.connectomes,
        regions=cohort.regions,
        tr=TR,
        complex={"density": DENSITY},
        inference={"permutations": 99},
    )
    return cohort, series, results


def test_each_session_has_a_row_of_every_measure(visits):
    cohort, series, results = visits
    dense = expected(cohort)
    rows = [(name, session) for name in series for session in sorted(series[name])]
    runs = [literal.clean(series[name][session][0], TR) for name, session in rows]
    flows = [literal.lead_lag(dense.edges, run) for run in runs]
    means = np.array([flow.mean(axis=0) for flow in flows])
    energy = np.array(
        [[np.sum(p**2) for p in literal.parts(dense.down, dense.up, f)] for f in flows]
    )
    joined = np.abs(dense.down) @ np.abs(dense.down).T * (1 - np.eye(12))
    truth = {
        "edges": means,
        "regions": means @ dense.down.T,
        "triangles": means @ dense.up,
        "curl_share": energy[:, [1]] / energy[:, :2].sum(axis=1, keepdims=True),
        "coupling": [
            (np.corrcoef(run.T) * joined).sum(axis=1) / joined.sum(axis=1) for run in runs
        ],
    }
    for name in MEASURES:
        table = results[f"repeated/{name}"]
        assert list(zip(table["subject"], table["session"], strict=True)) == rows
        assert list(table["pairs"]) == [149] * 7
        assert table[["task", "condition"]].isna().all(axis=None)
        if name in truth:
            assert_allclose(table.iloc[:, 5:], truth[name], atol=1e-9)
        # The subject with one session is the same in both tables.
        assert_allclose(table.iloc[4, 5:].astype(float), results.values(name).loc["c"], atol=0.05)


def test_the_excess_is_the_share_less_its_null(visits):
    energy = visits[2]["subjects/energy"]
    excess = visits[2]["subjects/curl_excess"]["curl excess"]
    assert_allclose(excess, energy["curl_share"] - energy["curl_share_null"], atol=1e-12)


@pytest.mark.parametrize("lag", [1, 2, 3])
def test_no_pair_leaves_a_block(lag):
    conditions = np.array([*"aaaabaaaa", "", "", *"bbbb", *"bbbb", "", "", "", "", ""])
    runs = np.repeat([0, 1, 2], [15, 4, 5])
    arrays = {"series": np.zeros((24, 2)), "keep": np.ones(24, bool), "runs": runs, "tr": 1.0}
    arrays |= {"sessions": [""] * 3, "tasks": ["go", "go", "rest"], "conditions": conditions}
    subject = Subject.from_arrays("s", arrays, lag=lag, across_runs=True)
    blocks = {
        ("go", "a"): [(0, 4), (5, 9)],
        ("go", "b"): [(11, 15), (15, 19)],
        ("rest", ""): [(19, 24)],
    }
    cells = subject.cells(["task", "condition"])
    assert {key: cell.pairs().tolist() for key, cell in cells.items()} == {
        key: [t for start, stop in own for t in range(start, stop - lag)]
        for key, own in blocks.items()
    }
    (only,) = subject.cells([], {"condition": ["b"]}).values()
    assert list(only.pairs()) == list(cells["go", "b"].pairs())


def test_a_lost_region_does_not_move_its_networks_latency():
    K = hf.clique_complex(1 - np.eye(4))
    domain = Domain(K, ["early", "early", "late", "late"], ["early", "late"])
    seconds = np.tile([-3.0, -1, 1, 3], (5, 1))
    seconds[0, 0] = seconds[1, 2:] = np.nan
    found = Sample(domain, MEASURES, lambda _: seconds)["network_latency"]
    assert_allclose(found, [[-2, 2], [-2, np.nan], *[[-2, 2]] * 3], atol=1e-9)


def test_coupling_alone_moves_the_curl_share_but_not_its_excess_or_latency():
    brain, rng = simulate.brain(), np.random.default_rng(0)
    weak = simulate.Brain(brain.K, brain.mixing, 2 * brain.noise, brain.slopes)
    delays = rng.uniform(-0.3, 0.3, 20)
    series = {
        f"{n:02}": [simulate.run(weak if n % 2 else brain, rng, delays=delays)] for n in range(40)
    }
    weights = abs(brain.K.boundary(1)) @ abs(brain.K.boundary(1)).T
    results = hf.analyse(
        series=series,
        connectome=weights.toarray() * (1 - np.eye(20)),
        tr=1.0,
        complex={"density": 0.3},
        preprocess={"band": None},
        inference={"permutations": 99},
    )

    def p(measure):
        values = results.values(measure).to_numpy()
        each = stats.ttest_ind(values[::2], values[1::2], equal_var=False, nan_policy="omit").pvalue
        return np.nanmin(each) * len(each)

    assert max(p("curl_share"), p("coupling")) < 1e-6
    assert min(p("curl_excess"), p("latency")) > 0.05

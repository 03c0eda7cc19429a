"""Labelled arguments give the result of plain arrays in the right order, or are refused."""

import dataclasses
import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import hodgeflow as hf
from hodgeflow.arrays import parity

NAMES = list("dfabec")
RNG = np.random.default_rng(0)
K = hf.SimplicialComplex(map(tuple, ["dfa", "fab", "be", "ec", "ca"]), NAMES)
BASIS, PATH = hf.eigenbasis(K), hf.SimplicialComplex([(0, 1), (1, 2)])
X = hf.clean(RNG.normal(size=(150, 6)) + RNG.normal(size=(150, 1)), 2.0)
SUBJECTS = [f"sub-{i}" for i in range(6)]
FRAMES = 2.0 * np.arange(150)


@dataclasses.dataclass
class Labelled:
    """An argument with labels for some axes. Tuples are oriented if it is ``signed``."""

    values: object
    axes: tuple
    signed: bool = False

    def shuffled(self, rng):
        values, indexes = np.array(self.values), []
        for axis, labels in enumerate(self.axes):
            if labels is None:
                indexes.append(None)
                continue
            order = rng.permutation(len(labels))
            values, labels = values.take(order, axis), [labels[i] for i in order]
            if isinstance(labels[0], tuple):
                turns = np.array([rng.permutation(len(cell)) for cell in labels])
                labels = [tuple(c[i] for i in turn) for c, turn in zip(labels, turns, strict=True)]
                values = values * parity(turns) if self.signed else values
            indexes.append(pd.Index(labels, tupleize_cols=rng.random() < 0.5))
        return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, *indexes)


WEIGHTS = np.abs(np.corrcoef(X.T))
series, node = Labelled(X, (None, NAMES)), Labelled(X[0], (NAMES,))
flow, flows = Labelled(X[:8, 0], (K.labels(1),), True), Labelled(X[:8].T, (None, K.labels(1)), True)
weights, known = Labelled(WEIGHTS, (NAMES, NAMES)), Labelled(np.arange(8) != 2, (K.labels(1),))
points, xyz = Labelled(X[:6, :2], (NAMES, None)), Labelled(30 * X[:6, :3], (NAMES, list("xyz")))
modes, keep = Labelled(X[:8, 1], (range(8),)), Labelled(np.arange(150) % 9 > 0, (FRAMES,))
runs, timed = Labelled(np.arange(150) // 70, (FRAMES,)), pd.DataFrame(X, FRAMES, NAMES)
measures, age = pd.DataFrame(X[:6], SUBJECTS), Labelled(X[6], (SUBJECTS,))
family = Labelled([0, 0, 1, 1, 2, 3], (SUBJECTS,))
GROUPS = Labelled(list("uvwuvw"), (NAMES,))

ON_SERIES = """differences products phase_coherence phase_lead lead_lag mean_lead_lag
lagged_correlation lead_lag_energy lead_lag_summary lead_lag_volume gradient"""
ON_FLOWS = """divergence curl decompose potentials flow_to_matrix variation denoise trend_filter
pagerank_flow harmonic_embedding"""
CALLS = [
    *((name, getattr(hf, name), K, series) for name in ON_SERIES.split()),
    *((name, getattr(hf, name), K, flows) for name in ON_FLOWS.split()),
    ("to_networkx", lambda f: list(hf.to_networkx(K, f).edges(data="flow")), flow),
    ("aggregate", lambda f, g: hf.aggregate(K, f, g), flow, GROUPS),
    ("Unoriented", lambda f, g: hf.aggregate(K, hf.Unoriented(f), g), known, GROUPS),
    ("flow_from_matrix", hf.flow_from_matrix, K, Labelled(hf.lead_matrix(X), (NAMES, NAMES))),
    ("project_field", hf.project_field, K, points, Labelled(X[6:12, :2], (NAMES, None))),
    ("whitney", hf.whitney, K, points, flow),
    ("snap_trajectory", hf.snap_trajectory, K, points, X[20:25, :2]),
    ("polynomial_filter", hf.polynomial_filter(K, 1, [0.3], [0.2]), flow),
    ("fourier", hf.fourier, BASIS, flows),
    ("inverse_fourier", hf.inverse_fourier, BASIS, modes),
    ("spectral_filter", hf.spectral_filter, BASIS, flow, modes),
    ("hodgelets", hf.hodgelets(BASIS).transform, flow),
    ("interpolate", hf.interpolate, K, flow, known),
    ("gaussian_process", hf.gaussian_process, BASIS, flow, known),
    (
        "weighted_laplacian",
        lambda w: hf.weighted_laplacian(K, 1, {1: w}),
        Labelled(np.arange(1, 9), (K.labels(1),)),
    ),
    ("top_triangles", hf.top_triangles, K, Labelled([1.0, 2.0], (K.labels(2),)), 1),
    (
        "clique_complex",
        hf.clique_complex,
        Labelled(np.median(WEIGHTS) < WEIGHTS, (NAMES, NAMES)),
        2,
        NAMES,
    ),
    (
        "fill_triangles",
        lambda a, w: hf.fill_triangles(a, "strongest", weights=w, fraction=0.5, nodes=NAMES),
        weights,
        weights,
    ),
    ("latency", hf.latency, K, series, 2.0),
    ("latency", lambda k, r: hf.latency(K, timed, 2.0, keep=k, runs=r), keep, runs),
    ("null_energy", lambda k, r: hf.null_energy(K, timed, keep=k, runs=r), keep, runs),
    ("curl_share_null", lambda k, r: hf.curl_share_null(K, timed, keep=k, runs=r), keep, runs),
    ("frame_pairs", hf.frame_pairs, pd.Series(keep.values, FRAMES), 1, runs),
    (
        "clean",
        lambda c, k, s: hf.clean(timed, 2.0, confounds=c, keep=k, slice_times=s),
        Labelled(RNG.normal(size=(150, 2)), (FRAMES, None)),
        keep,
        node,
    ),
    ("linear_model", hf.linear_model, measures, Labelled(X[7], (SUBJECTS,)), age, family),
    (
        "linear_model",
        lambda v, x: hf.linear_model(iter([measures, v]), x),
        Labelled(X[8:14], (SUBJECTS, None)),
        age,
    ),
    ("f_model", hf.f_model, measures, Labelled(X[8:14, :2], (SUBJECTS, None)), age, family),
    (
        "cluster_test",
        lambda x, c: hf.cluster_test(measures, K.simplices(1)[:6], x, c, threshold=0.5),
        Labelled(X[7], (SUBJECTS,)),
        age,
    ),
    (
        "eigenbasis",
        lambda w: hf.eigenbasis(K, weights=w).values,
        Labelled(np.arange(1, 9), (K.labels(1),)),
    ),
    ("circulation", lambda x: hf.circulation(K, [x, x[:90], x[60:]], 2.0).energy, series),
    ("paired_model", hf.paired_model, measures, 6, age, family),
    ("icc", lambda b: hf.icc([timed[:6], b]), Labelled(X[6:12], (FRAMES[:6], NAMES))),
    ("sign_flip", lambda b: hf.sign_flip([timed.iloc[1], b]), node),
    ("plot_complex", lambda p, n, f: hf.plot_complex(K, p, nodes=n, flow=f), points, node, flow),
    ("plot_whitney", hf.plot_whitney, K, points, flow),
    ("plot_spectrum", hf.plot_spectrum, BASIS, modes),
    ("plot_matrix", hf.plot_matrix, weights, NAMES, NAMES),
    ("plot_brain_values", hf.plot_brain_values, pd.DataFrame(xyz.values, NAMES), node),
    (
        "plot_brain_flow",
        hf.plot_brain_flow,
        Labelled(xyz.values, (None, list("xyz"))),
        K.simplices(1),
        Labelled(flow.values, (list(map(tuple, K.simplices(1).tolist())),), True),
    ),
]
# These have one table and nothing to align it with: their results follow its order.
IN_THE_TABLES_ORDER = """threshold lead_matrix cyclic_phases rips_complex cech_complex alpha_complex
delaunay_complex mesh_complex chebyshev_filter least_squares_filter"""
# These take a list of tables, which their own tests shuffle.
OF_MANY_TABLES = {"waves", "whitened_latency", "lag_projection"}
# This needs an atlas, and tests/plot/test_surface.py shuffles its arguments.
OF_AN_ATLAS = {"plot_surface"}


def numbers(result):
    """All that a result holds, as a flat list."""
    if isinstance(result, hf.SimplicialComplex):
        return [str([result.labels(order) for order in range(3)])]
    if hasattr(result, "collections"):
        parts = [line.get_xydata() for line in result.lines]
        for layer in result.collections:
            parts += [layer.get_offsets(), layer.get_facecolor(), layer.get_array()]
            parts += [getattr(layer, "U", None), *(path.vertices for path in layer.get_paths())]
        return numbers(parts)
    if dataclasses.is_dataclass(result):
        return numbers(list(vars(result).values()))
    if isinstance(result, list | tuple):
        return [value for part in result for value in numbers(part)]
    return np.ravel(result.toarray() if sparse.issparse(result) else result).tolist()


@pytest.mark.parametrize("call", CALLS, ids=[call[0] for call in CALLS])
def test_shuffling_labelled_arguments_changes_no_result(call):
    name, function, *arguments = call
    if name == "to_networkx":
        pytest.importorskip("networkx")
    plain = [np.asarray(a.values) if isinstance(a, Labelled) else a for a in arguments]
    expected, rng = numbers(function(*plain)), np.random.default_rng(1)
    for _ in range(3):
        mixed = [a.shuffled(rng) if isinstance(a, Labelled) else a for a in arguments]
        assert numbers(function(*mixed)) == pytest.approx(expected, abs=1e-9, nan_ok=True)


def test_every_public_function_that_takes_an_array_is_shuffled():
    public = {name: getattr(hf, name) for name in hf.__all__}
    takers = {
        name
        for name, function in public.items()
        if inspect.isfunction(function)
        and function.__module__.split(".")[1] in ("signals", "stats", "topology", "plot")
        and any(
            word in str(inspect.signature(function))
            for word in ("ArrayLike", "_Buffer", "SupportsArray")
        )
    }
    assert len(takers) > 40
    takers -= OF_AN_ATLAS
    assert takers - OF_MANY_TABLES <= {call[0] for call in CALLS} | set(IN_THE_TABLES_ORDER.split())


@pytest.mark.parametrize(
    ("nodes", "columns"),
    [
        (NAMES, None),
        (NAMES, list("123456")),
        (NAMES, [0, 1, 4, 5, 8, 9]),
        (range(1, 7), None),
        (None, NAMES),
        (None, list("123456")),
    ],
)
def test_positions_count_where_one_side_has_no_names(nodes, columns):
    full = hf.clique_complex(WEIGHTS, nodes=nodes)
    assert_array_equal(hf.gradient(full, pd.DataFrame(X, columns=columns)), hf.gradient(full, X))


@pytest.mark.parametrize(
    ("nodes", "columns"),
    [
        (NAMES, list("dfabez")),
        (NAMES, list("dfabee")),
        (NAMES, list("DFABEC")),
        (NAMES, [5, 0, 1, 2, 3, 4]),
        ([5, 0, 1, 2, 3, 4], None),
        (range(10, 16), [10, 11, 12, 13, 14, 16]),
    ],
)
def test_labels_that_do_not_name_the_nodes_are_refused(nodes, columns):
    with pytest.raises(ValueError, match="to_numpy"):
        hf.gradient(hf.clique_complex(WEIGHTS, nodes=nodes), pd.DataFrame(X, columns=columns))


@pytest.mark.parametrize(
    "build",
    [
        lambda m, _: hf.fill_triangles(m, "strongest", weights=m, fraction=0.5),
        lambda _, p: hf.rips_complex(p, 2.0),
        lambda _, p: hf.cech_complex(p, 1.0),
        lambda _, p: hf.alpha_complex(p, 2.0),
        lambda _, p: hf.delaunay_complex(p),
        lambda _, p: hf.mesh_complex(p, [(0, 1, 2, 3), (3, 4, 5)]),
    ],
)
def test_a_complex_remembers_the_labels_of_its_table(build):
    built = build(pd.DataFrame(WEIGHTS, NAMES, NAMES)[::-1], pd.DataFrame(points.values, NAMES))
    assert built.nodes == tuple(range(6))
    assert_array_equal(hf.gradient(built, timed[sorted(NAMES)]), hf.gradient(built, X))


def test_numbers_that_could_be_nodes_or_aliases_are_refused():
    order = [2, 0, 1]
    built = hf.clique_complex(pd.DataFrame(np.ones((3, 3)), order, order))
    assert hf.gradient(built, pd.Series([0, 1, 3], order)).tolist() == [1, 3, 2]
    with pytest.raises(ValueError, match="nodes="):
        hf.divergence(built, pd.Series([1, 2, 3], built.labels(1)))


def test_threshold_puts_the_rows_in_the_order_of_the_columns():
    table = pd.DataFrame(WEIGHTS, NAMES, NAMES).sort_index()
    assert_array_equal(hf.threshold(table, 0.8), hf.threshold(WEIGHTS, 0.8))


def test_edges_are_named_once_each_by_tuples_or_joined_names():
    assert hf.divergence(PATH, pd.Series({(2, 1): 5, (0, 1): 1})).tolist() == [-1, 6, -5]
    assert hf.divergence(PATH, pd.Series({"1->2": -5, "0->1": 1})).tolist() == [-1, 6, -5]
    for labels in ([(0, 1), (1, 0)], [(0, 1), (0, 2)], [1, 0], ["1->0", "1->2"]):
        with pytest.raises(ValueError, match="labels of flow"):
            hf.divergence(PATH, pd.Series([1, 2], labels))


def test_groups_may_be_a_mapping():
    assert hf.aggregate(PATH, [1, 2, 4], {2: "b", 0: "a", 1: "a"}, 0).values.tolist() == [1.5, 4]


def test_models_refuse_subjects_that_cannot_be_matched():
    x = pd.Series(X[7], SUBJECTS)
    with pytest.raises(ValueError, match="missing: sub-0; unknown: other"):
        hf.linear_model(measures, x.rename({"sub-0": "other"}))
    with pytest.raises(ValueError, match="covariates has no labels"):
        hf.linear_model(measures, x[::-1], X[6])
    with pytest.raises(ValueError, match="positions or names"):
        hf.linear_model(pd.DataFrame(X[:6]), pd.Series(X[7])[::-1])
    assert_array_equal(hf.linear_model(pd.DataFrame(X[:6]), x).t, hf.linear_model(X[:6], X[7]).t)


def test_masks_are_honoured_where_they_have_a_meaning():
    hidden = np.ma.array([2.0, 99.0], mask=[False, True])
    assert_allclose(hf.interpolate(PATH, hidden, [True, True]), [2, 1])
    assert np.isnan(hf.icc(np.ma.masked_greater([[1, 2, 3], [1, 2, 99]], 9)))
    groups = np.ma.array(["a", "a", "a"], mask=[0, 0, 1])
    assert hf.aggregate(PATH, [1, 2, 9], groups, 0).values.tolist() == [1.5]
    kept = keep.values
    masked, pairs = np.ma.array(X, mask=np.tile(~kept[:, None], 6)), hf.frame_pairs(kept)
    assert_allclose(hf.mean_lead_lag(K, masked, 1, pairs), hf.mean_lead_lag(K, X, 1, pairs))
    assert_allclose(hf.clean(masked, 2.0, keep=kept), hf.clean(X, 2.0, keep=kept))
    assert_allclose(*(hf.latency(K, x, 2.0, keep=kept).seconds for x in (masked, X)))


@pytest.mark.parametrize(
    "call",
    [
        lambda x: hf.mean_lead_lag(K, x),
        lambda x: hf.latency(K, x, 2.0),
        lambda x: hf.clean(x, 2.0),
        lambda x: hf.clean(X, 2.0, confounds=x),
        lambda x: hf.sign_flip(list(x)),
        lambda x: hf.linear_model(X[:6], X[7], blocks=x[0]),
        lambda x: hf.clique_complex(np.ma.ones((6, 6), int) + 0 * x[:6].astype(int)),
        lambda x: hf.frame_pairs(x[0] > 0),
    ],
)
def test_masked_values_are_never_used(call):
    with pytest.raises(ValueError, match="masked values"):
        call(np.ma.masked_equal(X, X[0, 1]))


def test_masks_and_frame_numbers_are_not_mistaken_for_each_other():
    with pytest.raises(ValueError, match="looks like a mask"):
        hf.mean_lead_lag(K, X, pairs=keep.values.astype(int))
    with pytest.raises(ValueError, match="must be a mask"):
        hf.frame_pairs(np.arange(150))
    assert_allclose(hf.lead_lag(K, X, pairs=[0, 1]), hf.lead_lag(K, X[:3]))


@pytest.mark.parametrize(
    "raw", [X + 1000, X + 4, 5 * X, X / 50, 1 + X / 100, X * [1, 1, 1, 1, 1, 50]]
)
def test_correlations_need_z_scores(raw):
    with pytest.raises(ValueError, match="far from z-scored"):
        hf.lagged_correlation(K, raw)
    with pytest.warns(hf.HodgeflowWarning, match="far from z-scored"):
        assert_allclose(hf.lead_lag_summary(K, raw).flow, hf.mean_lead_lag(K, raw), atol=1e-7)


@pytest.mark.filterwarnings("error")
def test_latency_needs_centred_series_of_any_scale():
    assert_allclose(hf.latency(K, 50 * X, 2.0).seconds, hf.latency(K, X, 2.0).seconds)
    with pytest.raises(ValueError, match="far from z-scored"):
        hf.latency(K, X + 100, 2.0)


@pytest.mark.filterwarnings("error")
def test_parts_of_z_scored_runs_pass_in_silence():
    task = np.arange(150) % 50 < 12
    active = X + 6 * task[:, None]
    active = (active - active.mean(axis=0)) / active.std(axis=0)
    for part in (X[:75], X[:8], active[task], active[~task], X * (np.arange(150) < 8)[:, None]):
        forward, backward = hf.lagged_correlation(K, part)
        assert_allclose(forward - backward, hf.lead_lag_summary(K, part).flow)
        hf.latency(K, part, 2.0)


def test_plain_arrays_do_not_import_pandas():
    code = (
        "import sys, hodgeflow as hf; K = hf.clique_complex([[0, 1], [1, 0]]);"
        "hf.mean_lead_lag(K, [[1, 0], [0, 1]]); hf.linear_model([1, 2, 4], [0, 1, 1]);"
        "assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

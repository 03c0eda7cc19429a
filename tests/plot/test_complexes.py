import numpy as np
import pandas as pd
import pytest

import hodgeflow as hf
from hodgeflow.io.anatomy.cortex import left_cortex
from hodgeflow.plot.paper.concepts import area_figure, mesh_figure, oriented_figure
from hodgeflow.plot.paper.pipeline import pipeline_figure
from hodgeflow.plot.paper.simplices import draw_brain_complex
from hodgeflow.plot.style import new_figure
from hodgeflow.signals.toolbox.illustrations import (
    excerpt,
    mesh_modes,
    oriented_example,
    signed_areas,
)
from support import literal
from support.synthetic import spatial_connectome

TRIANGLE = hf.SimplicialComplex([(0, 1, 2)])
CORNERS = np.array([[0, 0], [1, 0], [0, 1]])


def layer(ax, name):
    return next(found for found in ax.collections if found.get_gid() == name)


def texts(ax):
    return [text.get_text() for text in ax.texts]


def test_arrows_point_the_way_the_flow_runs():
    ax = new_figure(2).add_subplot()
    assert hf.plot_complex(TRIANGLE, CORNERS, ax, flow=[2, -1, 0]) is ax
    heads = layer(ax, "arrowheads")
    np.testing.assert_allclose(heads.get_offsets(), [[0.5, 0], [0, 0.5]])
    tips = [path.vertices[0] / np.linalg.norm(path.vertices[0]) for path in heads.get_paths()]
    np.testing.assert_allclose(tips, [[1, 0], [0, -1]], atol=1e-12)
    assert heads.get_sizes()[0] > heads.get_sizes()[1]


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2]])
def test_a_circulation_looks_the_same_however_the_nodes_are_numbered(order):
    points = CORNERS[order]
    anticlockwise = hf.project_field(TRIANGLE, points, lambda p: p[:, ::-1] * [-1, 1])
    ax = hf.plot_complex(TRIANGLE, points, faces=hf.curl(TRIANGLE, anticlockwise), labels=True)
    red, _, blue, _ = layer(ax, "faces").get_facecolor()[0]
    assert "↺" in texts(ax) and red > blue


def test_sinks_are_red_and_names_stay_text():
    K = hf.CellComplex([("$a_$", "007", "NA", "b")], nodes=["$a_$", "007", "NA", "b"])
    ax = hf.plot_complex(K, nodes=[-1e-15, 1e-15, 0, 0], flow=np.zeros(4), labels=True)
    ax.figure.draw_without_rendering()
    source, sink = layer(ax, "nodes").get_facecolor()[:2]
    assert source[2] > source[0] and sink[0] > sink[2]
    assert {*K.nodes, "−1e−15"} <= set(texts(ax))


def test_whitney_arrows_are_the_field():
    mesh, points = hf.regular_mesh(4, 3)
    flow = hf.project_field(mesh, points, np.tile([2, -1], (12, 1)))
    arrows = hf.plot_whitney(mesh, points, flow).collections[-1]
    np.testing.assert_allclose(np.column_stack([arrows.U, arrows.V]), [[2, -1]] * mesh.size(2))


def test_spectrum_has_a_series_for_each_kind_present():
    ax = hf.plot_spectrum(hf.eigenbasis(TRIANGLE), [1, 2, 5])
    drawn = {line.get_label(): line.get_ydata().tolist() for line in ax.lines[1:]}
    assert drawn == {"gradient": [1, 2], "curl": [5]}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hf.plot_complex(TRIANGLE, np.eye(3)), "two columns"),
        (lambda: hf.plot_complex(TRIANGLE, flow=np.eye(3)), "single signal"),
        (lambda: hf.plot_complex(TRIANGLE, flow=hf.products(TRIANGLE, [1, 2, 3])), "orientation"),
        (lambda: hf.plot_whitney(hf.SimplicialComplex([(0, 1)]), np.eye(2), [1]), "no triangles"),
        (lambda: hf.plot_matrix(np.eye(2), "ab", "abc"), "names"),
        (lambda: hf.plot_spectrum(hf.eigenbasis(TRIANGLE), [1]), "3 modes"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_figure_2_writes_the_values_of_its_example():
    axes = {ax.get_title("left"): ax for ax in oriented_figure(oriented_example()).axes}
    assert {"−2.50", "1.00", "−1.00", "3.50"} <= set(texts(axes["c"]))
    assert {"5.50", "↻"} <= set(texts(axes["e"]))  # 3 + 2 + 0.5
    assert {"1.83", "−1.83"} <= set(texts(axes["f"]))  # a third of that


def test_figure_3_goes_up_in_frequency_and_ends_with_the_hole():
    axes = mesh_figure(mesh_modes(False), mesh_modes(True)).axes
    values = np.array([float(ax.get_xlabel().split("= ")[1]) for ax in axes])
    rows = values[:12].reshape(3, 4)
    assert (np.diff(rows) > 0).all() and (rows[2] == np.sort(rows[:2], axis=None)[:4]).all()
    assert (values[12:] > 0).tolist() == [True, True, False]


def test_figure_4_shades_the_area_that_it_states():
    cases = signed_areas()
    assert [np.sign(flow) for _, flow in cases] == [1, -1, 0]
    for ax, (_, flow) in zip(area_figure(cases).axes[:2], cases, strict=False):
        x, y = ax.patches[0].get_xy().T
        assert (x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2 == pytest.approx(flow)


def test_the_cortex_is_a_closed_surface_of_near_neighbours():
    points, faces = left_cortex()
    K = hf.mesh_complex(points, faces)
    assert [K.betti(order) for order in range(3)] == [1, 0, 1]
    assert np.linalg.norm(hf.gradient(K, points.T), axis=0).max() < 30


@pytest.mark.parametrize(("x", "nodes", "faces"), [([-9, 9, -20, -30], 3, 1), ([np.nan] * 4, 4, 2)])
def test_the_brain_complex_shows_one_hemisphere_or_a_circle(x, nodes, faces):
    regions = pd.DataFrame({"name": list("abcd"), "x": x, "y": [0, 9, 20, 9], "z": [0, 0, 0, 20]})
    ax = new_figure(2).add_subplot()
    notes = draw_brain_complex(ax, hf.SimplicialComplex([(0, 1, 2), (0, 2, 3)]), regions, "left")
    assert len(layer(ax, "nodes").get_offsets()) == nodes
    assert len(layer(ax, "faces").get_paths()) == faces
    assert any("circle" in note for note in notes) == (nodes == 4)


def test_figure_5_shows_the_matrices_of_the_study():
    connectome, series = spatial_connectome(8)[0], np.random.default_rng(0).normal(size=(20, 8))
    adjacency = literal.strongest(connectome, 0.6)
    K, regions = hf.clique_complex(adjacency), pd.DataFrame({"name": list("abcdefgh")})
    shown = excerpt(K, series, 2, np.arange(3, 18))
    figure = pipeline_figure(K, regions, connectome, shown, "$1$")
    axes = {ax.get_title("left"): ax for ax in figure.axes}
    a, b, f, g, h = (axes[letter].images[0].get_array().filled(np.nan) for letter in "abfgh")
    B1, B2 = literal.boundaries(adjacency)
    flow = literal.lead_lag(K.labels(1), series[3:], 2).T
    np.testing.assert_allclose(np.nan_to_num(10**a), connectome)
    np.testing.assert_array_equal(b, adjacency)
    np.testing.assert_array_equal(f, series[3:].T)
    np.testing.assert_allclose(g[:, :-2], flow)
    np.testing.assert_allclose(h[:, :-2], B1 @ flow)
    for letter, matrix in (("d", B1), ("e", B2)):
        for dots, sign in zip(axes[letter].collections, (-1, 1), strict=True):
            drawn = sorted((dots.get_offsets()[:, ::-1] - 1).tolist())
            assert drawn == np.argwhere(matrix == sign).tolist()

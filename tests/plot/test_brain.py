"""Signs and sides, judged on the page and not from the code's own projection."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from hodgeflow.plot.brain import plot_brain_flow, plot_brain_values

# The anatomical directions of the page's right and top.
PAGE = {
    "top": [(1, 0, 0), (0, 1, 0)],
    "back": [(1, 0, 0), (0, 0, 1)],
    "side": [(0, 1, 0), (0, 0, 1)],
    "left": [(0, -1, 0), (0, 0, 1)],
    "right": [(0, 1, 0), (0, 0, 1)],
}


def two_regions(view):
    return np.array([[10.0, -60, 0], [50, 30, 45]]) * [-1 if view == "left" else 1, 1, 1]


def pixels(ax, channel):
    """Where the page is strongly red (0) or blue (2), as (right, up)."""
    ax.figure.canvas.draw()
    image = np.asarray(ax.figure.canvas.buffer_rgba())[::-1].astype(int)
    up, right = np.nonzero(image[..., channel] - image[..., 2 - channel] > 70)
    points = np.column_stack([right, up]) + 0.5
    return points[[ax.bbox.contains(*point) for point in points]]


def arrows(ax):
    return next(layer for layer in ax.collections if layer.get_gid() == "arrows").get_paths()


@pytest.mark.parametrize("view", PAGE)
@pytest.mark.parametrize("edge", [(0, 1), (1, 0)])
@pytest.mark.parametrize("flow", [1e-9, -1e9])
def test_the_head_is_at_the_region_that_receives(view, edge, flow):
    xyz = two_regions(view)
    ax = plot_brain_flow(xyz, [edge], [flow], view=view, colour="red")
    sender, receiver = edge if flow > 0 else edge[::-1]
    along = np.array(PAGE[view]) @ (xyz[receiver] - xyz[sender])
    along /= np.linalg.norm(along)
    ink = pixels(ax, 0)
    ahead, aside = ink @ along, ink @ [-along[1], along[0]]
    middle = (ahead.min() + ahead.max()) / 2
    assert np.ptp(ahead) > 5 * np.ptp(aside)
    assert np.ptp(aside[ahead > middle]) > 1.6 * np.ptp(aside[ahead < middle])


@pytest.mark.parametrize("view", PAGE)
def test_negative_is_blue_and_each_region_is_in_its_place(view):
    xyz = two_regions(view)
    ax = plot_brain_values(xyz, [-1, 1], view=view)
    seen = pixels(ax, 0).mean(axis=0) - pixels(ax, 2).mean(axis=0)
    expected = np.array(PAGE[view]) @ (xyz[1] - xyz[0])
    assert seen / np.linalg.norm(seen) == pytest.approx(
        expected / np.linalg.norm(expected), abs=0.02
    )


@pytest.mark.parametrize(
    ("view", "place", "letter"),
    [(view, (-50, 0, 0), "L") for view in ("top", "back")]
    + [(view, (0, 55, 0), "A") for view in ("side", "left", "right")],
)
def test_the_letters_name_the_sides(view, place, letter):
    ax = plot_brain_values([place], [1], view=view)
    dot = pixels(ax, 0).mean(axis=0)
    nearest = min(ax.texts, key=lambda text: abs(text.get_window_extent().x0 - dot[0]))
    assert nearest.get_text() == letter


@pytest.mark.parametrize(("view", "value"), [("left", -1), ("right", 1)])
def test_a_lateral_view_shows_its_own_hemisphere(view, value):
    ax = plot_brain_values([[-40, 0, 0], [40, 0, 0], [np.nan, 0, 0]], [-1, 1, 5], view=view)
    assert ax.collections[-1].get_array().tolist() == [value]


def test_only_the_strongest_arrows_are_drawn_and_wider_is_stronger():
    xyz = [[x, y, 0] for y in (-40, -20, 0, 20) for x in (-40, 40)]
    edges, ax = [(0, 1), (2, 3), (4, 5), (6, 7)], Figure().add_subplot()
    assert plot_brain_flow(xyz, edges, [1, -3, 0, 2], ax, most=2) is ax
    boxes = [path.get_extents() for path in arrows(ax)]
    assert [(box.y0 + box.y1) / 2 for box in boxes] == pytest.approx([20, -20])
    assert boxes[1].height > boxes[0].height
    assert ax.get_xlabel() == "strongest 2 of 3 arrows"
    assert plot_brain_flow(xyz, edges, [1, -3, 0, 2]).get_xlabel() == ""


def test_no_arrow_without_a_flow_a_place_or_a_direction():
    xyz = [[0, 0, 0], [0, 0, 30], [np.nan, 0, 0], [20, 0, 0]]
    assert not arrows(plot_brain_flow(xyz, [(0, 1), (0, 2), (0, 3)], [1, 1, 0]))
    assert not arrows(plot_brain_flow(xyz, [], []))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"view": "up"}, "view must be"),
        ({"coordinates": np.zeros((2, 2))}, "regions, 3"),
        ({"edges": [(0, -1)]}, "0 to 1"),
        ({"edges": [(1, 2)]}, "0 to 1"),
        ({"flow": [1, 2]}, "flow"),
        ({"flow": [np.nan]}, "NaN"),
    ],
)
def test_bad_arguments(change, message):
    good = {"coordinates": two_regions("top"), "edges": [(0, 1)], "flow": [1]}
    with pytest.raises(ValueError, match=message):
        plot_brain_flow(**good | change)

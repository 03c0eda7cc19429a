"""Figure 1: simplices and simplicial complexes."""

from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from hodgeflow.arrays import Floats, Ints
from hodgeflow.plot.brain import plot_brain_flow, project
from hodgeflow.plot.case_study import locate
from hodgeflow.plot.complexes import FACE, plot_complex
from hodgeflow.plot.style import MUTED, blank, footer, new_figure, panel, style
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.meshes import regular_mesh

_SIMPLICES: dict[str, list[list[float]]] = {
    "node": [[0.5, 0.45]],
    "edge": [[0, 0.2], [1, 0.7]],
    "triangle": [[0, 0], [1, 0], [0.5, 0.87]],
    "tetrahedron": [[0, 0.15], [0.7, 0], [1.05, 0.4], [0.45, 0.9]],
}
_MOST_TRIANGLES = 20_000


@style()
def simplices_figure(
    K: SimplicialComplex, regions: pd.DataFrame, cortex: tuple[Floats, Ints]
) -> Figure:
    """``K`` and ``regions`` are the study's; ``cortex`` is a left hemisphere's points and faces."""
    figure = new_figure(6.6)
    bare, closed, kinds, brains = figure.subfigures(
        4, 1, squeeze=False, height_ratios=[1, 1.15, 1.25, 2.1]
    ).flat
    rows = zip(bare.subplots(1, 4), closed.subplots(1, 4), _SIMPLICES.items(), strict=True)
    for order, (above, below, (name, corners)) in enumerate(rows):
        _simplex(above, np.array(corners))
        above.set_xlabel(f"{order}-simplex: {name}")
        whole = SimplicialComplex([range(1, order + 2)])
        plot_complex(whole, corners, below, labels=True)
        below.set_xlabel(counts(whole, ",\n" if order > 1 else ", "))
        for ax in (above, below):
            ax.set(xlim=(-0.45, 1.45), ylim=(-0.12, 1.02), aspect="equal")
    panel(bare.axes[0], "a", "Simplices")
    panel(closed.axes[0], "b", "With all their faces, they are simplicial complexes")

    places: list[list[float]] = [
        [0, 0],
        [0.2, 1.1],
        [1, 0.5],
        [1.4, 1.4],
        [2.3, 1.1],
        [2, 0.1],
        [3, 0.3],
    ]
    cells = [(0, 1, 2), (1, 2, 3), (3, 4), (2, 5), (4, 5, 6)]
    graph = SimplicialComplex(pair for cell in cells for pair in combinations(cell, 2))
    first, second, third = kinds.subplots(1, 3)
    plot_complex(graph, places, first).set_xlabel("a graph: order 1")
    plot_complex(SimplicialComplex(cells), places, second).set_xlabel(
        "its clique complex, one hole"
    )
    plot_complex(*regular_mesh(7, 4), third).set_xlabel("a mesh")
    panel(first, "c", "Kinds of complex, and two that model the brain")

    left, right = brains.subplots(1, 2)
    _surface(left, *cortex)
    left.set_xlabel("a mesh of the cortical surface")
    notes = draw_brain_complex(right, K, regions, "left")
    right.set_xlabel(f"the complex of this study's graph\n{counts(K)} in all")
    footer(figure, notes)
    return figure


def counts(K: SimplicialComplex, middle: str = ", ") -> str:
    """
    >>> counts(SimplicialComplex([(0, 1, 2)]))
    '3 nodes, 3 edges, 1 triangle'
    """
    names = [("node", "nodes"), ("edge", "edges"), ("triangle", "triangles")]
    names.append(("tetrahedron", "tetrahedra"))
    words = [f"{n:,} {name[n != 1]}" for n, name in zip(K.shape, names, strict=False)]
    return middle.join(filter(None, [", ".join(words[:2]), ", ".join(words[2:])]))


def draw_brain_complex(
    ax: Axes, K: SimplicialComplex, regions: pd.DataFrame, view: str
) -> list[str]:
    """The study's complex on a glass brain, or on a circle without coordinates; and notes on it."""
    xyz, notes = locate(regions)
    if K.size(2) > _MOST_TRIANGLES:
        notes.append(f"The complex's {K.size(2):,} triangles are too many to draw.")
        K = SimplicialComplex.from_sorted(K.nodes, [K.simplices(1)])
    if xyz is None or np.isnan(xy := project(xyz, view)).all():
        plot_complex(K, ax=ax)
        return ["The regions are drawn on a circle, for lack of coordinates (x, y, z)."]
    plot_brain_flow(xyz, [], [], ax, view)
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    seen = ~np.isnan(xy[:, 0])
    number = np.cumsum(seen) - 1
    higher = [number[rows[seen[rows].all(axis=1)]] for rows in map(K.simplices, (1, 2))]
    plot_complex(SimplicialComplex.from_sorted(range(seen.sum()), higher), xy[seen], ax)
    ax.set(**limits)
    if view == "left":
        notes.append("Only the left hemisphere is drawn.")
    return notes


def _simplex(ax: Axes, corners: Floats) -> None:
    """One object of one colour, without its faces picked out."""
    colour = "#6aa6d0"
    blank(ax)
    if len(corners) < 3:
        ax.plot(*corners.T, "o" if len(corners) == 1 else "-", color=colour, ms=7, lw=2.5)
    elif len(corners) == 3:
        ax.fill(*corners.T, color=colour, lw=0)
    else:
        ax.fill(*corners[[0, 1, 3]].T, color=colour, lw=0)
        ax.fill(*corners[[1, 2, 3]].T, color=FACE, lw=0)


def _surface(ax: Axes, points: Floats, faces: Ints) -> None:
    """Seen from the left: the far triangles first, each shaded by how it faces the viewer."""
    corners = points[faces]
    corners = corners[np.argsort(-corners[:, :, 0].mean(axis=1), kind="stable")]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = np.abs(normals[:, 0]) / np.linalg.norm(normals, axis=1)
    shades = colormaps["Blues"](0.55 - 0.42 * facing)
    ax.add_collection(
        PolyCollection(list(corners[:, :, 1:]), facecolors=shades, edgecolors=MUTED, linewidths=0.2)
    )
    ax.autoscale()
    ax.invert_xaxis()
    ax.set_aspect("equal")
    blank(ax)

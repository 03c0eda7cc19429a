"""Figures 2 to 4: the oriented example, the modes of a mesh and the signed area."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hodgeflow.arrays import Floats
from hodgeflow.plot.complexes import plot_complex, plot_whitney
from hodgeflow.plot.spectra import plot_matrix
from hodgeflow.plot.style import FLOW_MAP, INK, KIND_COLOURS, footer, new_figure, panel, style
from hodgeflow.signals.toolbox.illustrations import MeshModes, OrientedExample

_OPERATORS = {"curl": "L₁ up", "gradient": "L₁ down", "harmonic": "kernel of L₁"}


@style()
def oriented_figure(example: OrientedExample) -> Figure:
    """Figure 2."""
    K, points, parts = example.K, example.points, example.parts
    figure = new_figure(5.3)
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[1, 2]).flat
    oriented, first, second = top.subplots(1, 3, width_ratios=[1, 1, 0.6])
    plot_complex(K, points, oriented, flow=np.ones(K.size(1)), largest=4)
    plot_complex(K, points, oriented, labels=True)
    # The triangle 1 → 2 → 3 is marked by the way it turns on the page.
    turn = np.linalg.det(points[K.simplices(2)[0, 1:]] - points[K.simplices(2)[0, 0]])
    x, y = points[K.simplices(2)[0]].mean(axis=0)
    oriented.text(x, y, "↺" if turn > 0 else "↻", ha="center", va="center", size=13)
    panel(oriented, "a", "An oriented complex and its boundary matrices")
    names = [[",".join(map(str, simplex)) for simplex in K.labels(k)] for k in range(3)]
    plot_matrix(K.boundary(1), names[0], names[1], first).set_xlabel("B₁: nodes × edges")
    plot_matrix(K.boundary(2), names[1], names[2], second).set_xlabel("B₂: edges × triangles")

    axes = bottom.subplot_mosaic("bcd\nbef")
    largest = float(np.abs(example.flow).max())
    for letter, title, flow, colour in (
        ("b", "Edge signal x", example.flow, INK),
        ("d", "Gradient (irrotational) part", parts.gradient, KIND_COLOURS["gradient"]),
        ("f", "Curl (solenoidal) part", parts.curl, KIND_COLOURS["curl"]),
    ):
        plot_complex(
            K, points, axes[letter], flow=flow, labels=True, colour=colour, largest=largest
        )
        panel(axes[letter], letter, title)
    plot_complex(K, points, axes["c"], nodes=example.divergence, labels=True)
    panel(axes["c"], "c", "Divergence B₁x: inflow − outflow")
    plot_complex(K, points, axes["e"], faces=example.curl, labels=True)
    panel(axes["e"], "e", "Curl B₂ᵀx")
    for ax in (oriented, *axes.values()):
        ax.set(xlim=(-0.55, 3.25), ylim=(-0.4, 2.1))
    footer(
        figure,
        [
            "In b, d and f an arrow points the way the flow runs; its number is negative where "
            "that is against the orientation in a. The harmonic part has norm "
            f"{np.linalg.norm(parts.harmonic):.2f}: the only cycle is filled."
        ],
    )
    return figure


@style()
def mesh_figure(full: MeshModes, holed: MeshModes) -> Figure:
    """Figure 3."""
    figure = new_figure(6.2)
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[2.1, 1]).flat
    grid, basis = top.subplots(3, 4), full.basis
    rows = {
        "L₁ up (curl)": np.flatnonzero(basis.kinds == "curl"),
        "L₁ down (gradient)": np.flatnonzero(basis.kinds == "gradient"),
        "L₁ (both)": np.argsort(basis.values, kind="stable"),
    }
    for axes, (label, modes) in zip(grid, rows.items(), strict=True):
        for ax, mode in zip(axes, modes, strict=False):
            _mode(ax, full, mode)
        axes[0].set_ylabel(label)
    panel(grid[0, 0], "a", "The lowest modes of a regular mesh, by increasing frequency λ")
    axes = bottom.subplots(1, 3)
    for ax, (kind, operator) in zip(axes, _OPERATORS.items(), strict=True):
        _mode(ax, holed, int(np.argmax(holed.basis.kinds == kind)), f"{operator} ({kind}), ")
    panel(axes[0], "b", "The first mode of each kind on a mesh with one hole")
    return figure


@style()
def area_figure(cases: list[tuple[Floats, float]]) -> Figure:
    """Figure 4, from pairs of two frames and their flow."""
    figure = new_figure(2.6)
    axes = figure.subplots(1, len(cases))
    for ax, letter, (frames, flow) in zip(axes, "abc", cases, strict=True):
        i, j = frames.T
        shade = FLOW_MAP(0.5 + 0.22 * np.sign(flow))
        if flow:
            ax.fill(*np.array([0 * i, i, i + j, j]).T, color=shade, alpha=0.7, lw=0, gid="area")
        for name, tip, colour in (("xᵢ", i, INK), ("xⱼ", j, KIND_COLOURS["gradient"])):
            arrow = {"arrowstyle": "-|>", "color": colour, "lw": 1.4, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", tip, (0, 0), arrowprops=arrow)
            offset = (-11, 3) if tip[1] > tip[0] else (2, -9)
            ax.annotate(name, tip, offset, textcoords="offset points", color=colour, size=9)
        ax.set(xlim=(0, 2.7), ylim=(0, 2.3), xticks=[0, 1, 2], yticks=[0, 1, 2], aspect="equal")
        ax.set(xlabel="x[t − 1]", ylabel="x[t]")
        reading = "i leads j" if flow > 0 else "i follows j" if flow < 0 else "neither leads"
        panel(ax, letter, f"eᵢⱼ = {flow:g}: {reading}".replace("-", "−"))
    footer(figure, ["eᵢⱼ[t] = xᵢ[t − 1] xⱼ[t] − xⱼ[t − 1] xᵢ[t] is the signed area from xᵢ to xⱼ."])
    return figure


def _mode(ax: Axes, mesh: MeshModes, mode: int, prefix: str = "") -> None:
    basis = mesh.basis
    colour = KIND_COLOURS[basis.kinds[mode]]
    plot_whitney(mesh.K, mesh.points, basis.vectors[:, mode], ax, colour=colour)
    ax.set_xlabel(f"{prefix}λ = {basis.values[mode]:.3g}", labelpad=1)

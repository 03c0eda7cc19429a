"""One regional map of a study in a part of a figure."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.figure import SubFigure
from numpy.typing import ArrayLike

from hodgeflow.plot.brain import plot_brain_values
from hodgeflow.plot.case_study import locate
from hodgeflow.plot.style import DIVERGING, blank, symmetric_norm
from hodgeflow.study.reader import Reader

HEIGHT = 1.65
"""Inches that a map with its title and colour bar needs across two journal columns."""


def on_brain(
    place: SubFigure, results: Reader, values: ArrayLike, marked: ArrayLike | None, label: str
) -> str:
    """Draw a value a region, in the order of ``results.regions``, and give a note for the caption.

    The views stand in a row, and ``place.axes[0]`` is the one to head with ``panel``.
    """
    xyz, notes = locate(results.regions)
    if xyz is None:
        blank(place.subplots(), "No brain views")
        return " ".join(notes)
    norm = symmetric_norm(values)
    axes = place.subplots(1, 4, width_ratios=[1.2, 0.9, 1, 1.2])
    for ax, view in zip(axes, ("left", "top", "back", "right"), strict=True):
        plot_brain_values(xyz, values, ax, view, norm=norm, marked=marked)
        ax.set_anchor("N")
    bar = {"location": "bottom", "shrink": 0.35, "aspect": 30, "panchor": False}
    place.colorbar(ScalarMappable(norm, DIVERGING), ax=axes, label=label, **bar)
    return " ".join(["Significant regions have a black ring."] * bool(np.any(marked)) + notes)

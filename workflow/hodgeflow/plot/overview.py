"""The one brain picture beside the report's answers."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hodgeflow.arrays import Bools, Floats
from hodgeflow.plot.on_brain import Brain
from hodgeflow.plot.style import DIVERGING, new_figure, style

_CORNERS = ((0, 0.5), (0, 0), (0.5, 0), (0.5, 0.5))
"""Of the four views in a row, the outer two go on top, so that each side keeps its column."""


@style()
def overview_figure(brain: Brain, values: Floats, marked: Bools) -> Figure:
    """Two by two views with no colour bar. The scale ends at the largest size of ``values``."""
    figure, limit = new_figure(3.0, 3.6), float(np.abs(values).max()) or 1.0
    figure.set_layout_engine("none")
    place = figure.add_subfigure(figure.add_gridspec()[0])
    brain.draw(place, values, marked, None, ScalarMappable(Normalize(-limit, limit), DIVERGING))
    for ax in place.axes[len(_CORNERS) :]:
        ax.remove()
    for ax, (x, y) in zip(place.axes, _CORNERS, strict=True):
        ax.set_position((x + 0.01, y + 0.04, 0.48, 0.45))
    return figure

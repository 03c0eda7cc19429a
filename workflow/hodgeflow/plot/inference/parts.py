"""What these figures share."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from hodgeflow.arrays import Floats
from hodgeflow.plot.style import INK


def name_rows(ax: Axes, names: Sequence[str], slots: int = 0) -> None:
    """Label rows 0, 1, ... from the top down, with a line at zero and room for ``slots``."""
    ax.axvline(0, color=INK, linewidth=0.6, zorder=0)
    ax.set_yticks(range(len(names)), names, parse_math=False)
    ax.set_ylim(max(len(names), slots) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.locator_params(axis="x", nbins=4)


def jitter(count: int, width: float = 0.5) -> Floats:
    """Offsets about zero that are even, and the same every time."""
    return width * ((np.arange(count) * 0.618034 + 0.5) % 1 - 0.5)

"""What all figures share: type, colours, panel letters, captions and saving.

Build a figure inside :func:`style`, which also serves as a decorator. No text is then read as
mathtext, so a name with ``$`` or ``_`` is shown as typed.

>>> with style():
...     figure = new_figure(2.0)
...     panel(figure.subplots(), "a", "Costs in $ and $")
...     footer(figure, ["One subject is no cohort."])
>>> figure.caption
'One subject is no cohort.'
"""

import base64
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from html import escape
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import Normal
from matplotlib.text import Annotation
from matplotlib.textpath import text_to_path
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from hodgeflow.errors import warn
from hodgeflow.plot.fonts import FAMILY, NO_FONT, is_truetype, lend_fonts

WIDTH = 7.2
"""Inches: two journal columns."""
SMALL = 6.0
"""Points: the size of tick labels and notes."""
INK, MUTED, FAINT = "#222222", "#666666", "#cfcfcf"
KIND_COLOURS = {"gradient": "#0072b2", "curl": "#d55e00", "harmonic": "#009e73"}
DIVERGING = LinearSegmentedColormap.from_list(
    "leads_follows", ["#123f7d", "#4f9ac9", "#f0f0f0", "#e07856", "#8c0d25"], N=255
)
"""For values on regions. Blue is negative (leads) and red positive (follows)."""
FLOW_MAP = LinearSegmentedColormap.from_list(
    "flow", ["#3b1a70", "#8a77bd", "#e4e4e4", "#eb9a2d", "#8a3f05"], N=255
)
"""For values on edges and triangles. Zero is grey, so that it differs from no edge."""
HEAVY = 2000
"""A layer of more shapes than this is saved as pixels, even in a PDF."""

_YEO = {
    "Vis": "#781286",
    "SomMot": "#4682b4",
    "DorsAttn": "#00760e",
    "SalVentAttn": "#c43afa",
    "Limbic": "#c3dc87",  # darker than the atlas's cream, which vanishes on white
    "Cont": "#e69422",
    "Default": "#cd3e4e",
    "Subcortical": "#8c7b6b",
}
_LETTER: dict[str, Any] = {"fontweight": "bold", "fontsize": 9, "path_effects": [Normal()]}
"""Drawn as outlines, since embedding a bold font for a few letters slows every PDF."""
_UNDATED: dict[str, dict[str, Any]] = {
    ".png": {"Software": None},
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    ".svg": {"Date": None, "Creator": None},
}
RC: dict[Any, Any] = {
    "font.family": FAMILY,
    "font.size": 7,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # text then has one width at every resolution
    "text.color": INK,
    "axes.titlesize": 7.5,
    "axes.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.5,
    "legend.fontsize": 6.5,
    "legend.frameon": False,
    **{f"{axis}tick.labelsize": SMALL for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.hashsalt": "hodgeflow",
}


@contextmanager
def style() -> Iterator[None]:
    """The project's settings in place of the user's, for the length of a block or a call."""
    with matplotlib.style.context(["default", RC]), _quiet_about_letters():
        yield


@contextmanager
def _quiet_about_letters() -> Iterator[None]:
    """Matplotlib warns of each missing letter. :func:`finish` says it once."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from|Matplotlib currently")
        yield


class Captioned(Figure):
    """A figure with the words that go under it. They are never drawn into the image."""

    caption = ""
    """What the figure shows, then this run's notes and caveats, each on its own line."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        finish(self)
        with _quiet_about_letters():
            super().savefig(*args, **kwargs)

    def _repr_html_(self) -> str:
        image = base64.b64encode(render(self, ".png")).decode()
        lines = "".join(f"<p>{escape(line)}</p>" for line in self.caption.splitlines())
        picture = (
            f'<img width="{self.get_figwidth() * 110:.0f}" src="data:image/png;base64,{image}">'
        )
        return f"<figure>{picture}<figcaption>{lines}</figcaption></figure>"


def new_figure(height: float, width: float = WIDTH) -> Captioned:
    """A figure that lays itself out and that pyplot knows nothing of. Sizes are in inches."""
    figure = Captioned((width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def panel(ax: Axes, letter: str, title: str = "") -> None:
    """Head a panel with its bold letter and a title."""
    ax.set_title(letter, loc="left", **_LETTER)
    heading = ax.annotate(
        title, (0, 1), (11, 6), xycoords="axes fraction", textcoords="offset points", fontsize=7.5
    )
    heading.set_in_layout(False)  # it may run on over the next axes of the same panel


def heading(place: SubFigure, letter: str, title: str) -> None:
    """Head a row of panels as :func:`panel` heads one."""
    bold = place.suptitle(letter, x=0.006, ha="left", **_LETTER)
    words = Annotation(title, (0, 0), (11, 0), bold, "offset points", size=7.5, va="bottom")
    place.add_artist(words).set_in_layout(False)


def blank(ax: Axes, message: str = "") -> None:
    """Strip the axes bare, and say why there is nothing to draw."""
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    ax.patch.set_visible(False)
    if message:
        ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", va="center", color=MUTED)


def caption_of(figure: Figure) -> str:
    return getattr(figure, "caption", "")


def footer(figure: Figure, sentences: Iterable[str], first: bool = False) -> None:
    """Add notes to the figure's caption, each once, at its end or else at its start."""
    new, old = [" ".join(text.split()) for text in sentences], caption_of(figure).splitlines()
    lines = dict.fromkeys(filter(None, new + old if first else old + new))
    vars(figure)["caption"] = "\n".join(lines)


_say_once = cache(warn)


def finish(figure: Figure) -> list[str]:
    """Find fonts for the figure's names, or say once that there are none. Gives their files."""
    if "fonts" not in vars(figure):
        vars(figure)["fonts"], enough = lend_fonts(figure)
        if not enough:
            footer(figure, [NO_FONT])
            _say_once(NO_FONT)
    return vars(figure)["fonts"]


def text_width(text: str, size: float = SMALL) -> float:
    """In inches, at ``size`` points."""
    font = FontProperties(family=FAMILY, size=size)
    return text_to_path.get_text_width_height_descent(text, font, False)[0] / 72


def wrap(text: str, inches: float, size: float = SMALL) -> list[str]:
    """The lines of ``text``, none wider than ``inches`` at ``size`` points."""
    columns = max(int(inches * 72 / (0.5 * size)), 1)
    while True:
        lines = textwrap.wrap(text, columns)
        if columns == 1 or all(text_width(line, size) <= inches for line in lines):
            return lines
        columns = max(int(columns * 0.95), 1)


def shorten(name: object, most: int = 28) -> str:
    """A name that fits beside an axis. Its ends are kept, since they tell names apart.

    >>> shorten("7Networks_LH_Default_PFC_12", 15)
    '7Networ…_PFC_12'
    """
    text, keep = " ".join(str(name).splitlines()), (most - 1) // 2
    return text if len(text) <= most else f"{text[:keep]}…{text[-keep:]}"


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis 0.1, 1, 10: matplotlib's own labels need mathtext, which is off."""
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def symmetric_norm(values: ArrayLike) -> Normalize:
    """A colour scale with zero in the middle that covers the finite ``values``.

    >>> float(symmetric_norm([-2.0, 1.0, float("nan")]).vmax)
    2.0
    """
    size = np.abs(np.asarray(values, dtype=float))
    limit = float(size[np.isfinite(size)].max(initial=0.0)) or 1.0
    return Normalize(-limit, limit)


def network_colours(networks: Sequence[str]) -> dict[str, str]:
    """A colour a network; the customary ones for the seven of Yeo et al. (2011).

    >>> network_colours(["Vis"])
    {'Vis': '#781286'}
    """
    if set(networks) <= set(_YEO):
        return {name: _YEO[name] for name in networks}
    import seaborn

    count = len(networks)
    scheme = "colorblind" if count <= 10 else "tab20" if count <= 20 else "husl"
    palette = seaborn.color_palette(scheme, count)
    return dict(zip(networks, palette.as_hex(), strict=True))


def save_figure(figure: Figure, paths: str | PathLike | Iterable[str | PathLike]) -> None:
    """Write the figure to each path, as PNG, PDF or SVG by its extension."""
    files = [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]
    for file in files:
        if file.suffix.lower() not in _UNDATED:
            raise ValueError(f"{file}: a figure's name must end in one of {', '.join(_UNDATED)}")
    for file in files:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(render(figure, file.suffix.lower()))


@style()
def render(figure: Figure, extension: str) -> bytes:
    """A file's content. It holds no date, so the same figure gives the same bytes.

    The layout is settled once and then frozen, so all formats agree. ``.txt`` gives the caption,
    which an image also keeps among its properties.
    """
    if not all(map(is_truetype, finish(figure))):
        matplotlib.rcParams["pdf.fonttype"] = 3
    caption = caption_of(figure).encode(errors="backslashreplace").decode()
    if extension == ".txt":
        return f"{caption}\n".encode()
    if (layout := figure.get_layout_engine()) is not None:
        layout.execute(figure)
        figure.set_layout_engine(None)
    for ax in figure.axes:
        for layer in ax.collections:
            if max(len(layer.get_paths()), np.shape(layer.get_offsets())[0]) > HEAVY:
                layer.set_rasterized(True)
    described = {"Subject" if extension == ".pdf" else "Description": caption} if caption else {}
    figure.savefig(
        file := BytesIO(), format=extension[1:], metadata=_UNDATED[extension] | described
    )
    return file.getvalue()

"""Regional values on the cortex, with the regions that it does not show beside it."""

import re
from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import Figure, SubFigure
from numpy.typing import ArrayLike

from hodgeflow.arrays import Bools, Floats, Ints, truths, with_nan
from hodgeflow.errors import InputError, listing
from hodgeflow.io.anatomy.known_atlases import TABLES, known_table, side_and_area_of
from hodgeflow.io.anatomy.parcel_match import NoAtlasError, parcels_of
from hodgeflow.labels import names_of, together
from hodgeflow.plot.brain import plot_brain_values
from hodgeflow.plot.case_study import locate, short_names
from hodgeflow.plot.style import (
    DIVERGING,
    MUTED,
    SMALL,
    blank,
    footer,
    new_figure,
    style,
    symmetric_norm,
)
from hodgeflow.plot.views import OUTSIDE, VIEWS, Cortex, render_views, soft_masks

HEIGHT = 1.85
"""Inches that a map with its title and colour bar needs across two journal columns."""
NO_VALUE = (0.7, 0.7, 0.7)
_MOST_ROWS = 9
_SIDE = re.compile(r"^([lr]h?|left|right)[\W_]|[\W_]([lr]h?|left|right)$", re.IGNORECASE)


@style()
def plot_surface(
    values: ArrayLike,
    atlas: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None,
    *,
    regions: pd.DataFrame | None = None,
    marked: ArrayLike | None = None,
    label: str = "",
    norm: Normalize | None = None,
    cmap: str | Colormap | None = None,
) -> Figure:
    """Draw a value per region on lateral and medial views of both hemispheres.

    Deep regions, and any others that these views do not show, are drawn beside them.

    Parameters
    ----------
    values : array_like or Series, shape (regions,)
        In any unit; a region with NaN is grey. A Series is matched by its index,
        which holds the regions' names or a label image's labels. A plain array follows the rows of
        ``regions``, or else the order of the atlas's labels.
    atlas : str, path or list of two paths, optional
        The path of a label image in MNI space or of a dlabel; the paths of a .label.gii or .annot
        for each hemisphere; or ``"AAL2"``, ``"Schaefer-100"``, ``"Schaefer-200"``,
        ``"Schaefer-300"`` or ``"Schaefer-400"``. By default, whichever of those five the regions'
        names belong to. They, and the fs_LR mesh, are downloaded to resources/downloads once.
    regions : DataFrame, shape (regions, columns), optional
        A row per region, like ``Results.regions``: ``name`` as a column or as its index,
        and optionally ``index``, ``network``, ``hemisphere`` and ``x``, ``y``, ``z`` in MNI
        millimetres. The parcels are checked against whichever it has.
    marked : array_like or Series of bool, shape (regions,), optional
        True for the regions to outline in black. It is matched like ``values``.
    label : str, optional
        The colour bar's label, which should state the unit of ``values``.
    norm : matplotlib.colors.Normalize, optional
        The colour scale, in the unit of ``values``. By default it is symmetric about zero.
    cmap : str or matplotlib.colors.Colormap, optional
        A matplotlib colour map or its name. By default negative is blue and positive is red.

    Returns
    -------
    matplotlib.figure.Figure
        7.2 inches wide. Its ``caption`` names the atlas, the surface and what is drawn beside it.

    Raises
    ------
    InputError
        If the atlas cannot be read or downloaded, or contradicts the regions.

    See Also
    --------
    plot_brain_values : Dots in a glass brain, which need only coordinates.
    """
    if regions is not None and "name" in regions:
        regions = regions.set_index("name")
    given = {"regions": regions, "values": values, "marked": marked}
    regions, values, marked = together(given)
    names = next(filter(None, (names_of(own, 0) for own in (regions, values, marked))), None)
    numbers = with_nan(values)
    rings = np.zeros(numbers.shape, bool) if marked is None else truths(marked, "marked")
    count = numbers.size if regions is None else len(regions)
    if not count or not numbers.shape == rings.shape == (count,):
        raise ValueError(f"values and marked must have one entry for each of {count} regions")
    source: Any = atlas or ()
    if isinstance(atlas, str) and atlas in TABLES:
        if names is None and len(known_table(atlas)) == count:
            names = list(known_table(atlas)["name"])
    elif isinstance(atlas, str | PathLike):
        source = [atlas]
    table = pd.DataFrame() if regions is None else regions.reset_index(drop=True)
    unnamed = [f"V{number + 1}" for number in range(count)]
    table = table.assign(name=unnamed if names is None else list(map(str, names)))
    try:
        parcels, rows = parcels_of(table, source)
    except NoAtlasError as error:
        raise InputError(error.source, error.cause, "Give their atlas's file as atlas") from None
    if names is None:
        own = parcels.table.iloc[rows]
        table["name"] = own["name"].fillna(own["index"].astype(str)).to_numpy()
    figure = new_figure(HEIGHT - 0.15)
    colours = ScalarMappable(norm or symmetric_norm(numbers), colormaps.get_cmap(cmap or DIVERGING))
    cortex = render_views(parcels, rows, table)
    footer(figure, draw_cortex(figure, cortex, table, numbers, rings, colours, label))
    footer(figure, name_specks(cortex, table, rings))
    return figure


def draw_cortex(
    place: Figure | SubFigure,
    cortex: Cortex,
    regions: pd.DataFrame,
    values: Floats,
    marked: Bools,
    colours: ScalarMappable,
    label: str | None,
) -> list[str]:
    """The views in a row, with a colour bar unless ``label`` is None. Gives notes for a caption."""
    beside = ~cortex.shown(len(regions))
    ratios = [1.0] * len(VIEWS) + [0.72] * bool(beside.any())
    axes = place.subplots(1, len(ratios), width_ratios=ratios, gridspec_kw={"wspace": 0})
    fills = colours.to_rgba(np.nan_to_num(values))[:, :3]
    fills[~np.isfinite(values)] = NO_VALUE
    for ax, view, image, light in zip(axes, VIEWS, cortex.regions, cortex.light, strict=False):
        _view(ax, image, light, fills, marked)
        height, width = image.shape
        ax.set_ylim(1.11 * height, 0)
        ax.text(width / 2, height, " ".join(view), size=SMALL, color=MUTED, ha="center", va="top")
    notes = [f"The parcels are those of {cortex.source}; cortex without a value is grey."]
    if beside.any():
        notes += _beside(axes[-1], regions[beside], values[beside], marked[beside], colours)
    if label is not None:
        colour_bar(place, axes[: len(VIEWS)], colours, label)
    return notes


def name_specks(cortex: Cortex, regions: pd.DataFrame, marked: Bools) -> list[str]:
    """A note on the marked regions that a reader would overlook, if there are any."""
    names = regions["name"][marked & cortex.specks(len(regions))]
    told = (
        f"These marked regions show only as specks, being small or in a fold: {listing(names, 20)}."
    )
    return [told] * bool(len(names))


def colour_bar(place: Figure | SubFigure, axes: Any, colours: ScalarMappable, label: str) -> None:
    shape: dict[str, Any] = {"shrink": 0.36, "aspect": 32, "pad": 0.02, "panchor": False}
    bar = place.colorbar(colours, ax=axes, label=label, location="bottom", **shape)
    bar.ax.xaxis.labelpad = 2
    bar.ax.locator_params(nbins=6)


def _view(ax: Axes, image: Ints, light: Any, fills: Floats, marked: Bools) -> None:
    from contourpy import contour_generator

    palette = np.vstack([fills, (1, 1, 1), NO_VALUE]).astype(np.float32)  # OUTSIDE and BARE last
    border = np.zeros(image.shape, dtype=bool)
    border[1:] |= image[1:] != image[:-1]
    border[:, 1:] |= image[:, 1:] != image[:, :-1]
    shade = light * np.where(border & (image != OUTSIDE), np.float32(0.72), np.float32(1))
    ax.imshow((palette[image] * shade[..., None]).astype(np.uint8), interpolation="hanning")
    lines: list[Any] = []
    for _, (down, across), mask in soft_masks(image, set(np.flatnonzero(marked).tolist()), 1.5):
        found: Any = contour_generator(z=mask).lines(0.5)
        lines += [line + np.array([across.start, down.start]) for line in found if len(line) > 20]
    outlines = LineCollection(lines, colors="black", linewidths=0.7, joinstyle="round")
    ax.add_collection(outlines, autolim=False)
    ax.set_anchor("N")
    blank(ax)


def _beside(
    ax: Axes, regions: pd.DataFrame, values: Floats, marked: Bools, colours: ScalarMappable
) -> list[str]:
    """A named row for each structure if there are few, and else a glass brain."""
    stated = regions.reindex(columns=["hemisphere"])["hemisphere"]
    places = [_place(name, side) for name, side in zip(regions["name"], stated, strict=True)]
    if len(set(places)) < len(places):
        places = [(str(name), 0.5) for name in regions["name"]]
    rows = list(dict.fromkeys(area for area, _ in places))
    what = "Deep regions, and any others that these views do not show,"
    if len(rows) > _MOST_ROWS:
        xyz, notes = locate(regions)
        if xyz is None:
            blank(ax, f"{len(regions):,} regions\nare not shown")
            return [f"{what} are left out for lack of coordinates: {listing(regions['name'])}."]
        dots = plot_brain_values(xyz, values, ax, marked=marked).collections[-1]
        dots.set(norm=colours.norm, cmap=colours.cmap, sizes=[12])
        ax.set_anchor("N")
        return [f"{what} are dots in a glass brain seen from above.", *notes]
    x, y = np.array([(column, rows.index(area)) for area, column in places]).T
    fills = np.where(np.isfinite(values)[:, None], colours.to_rgba(values)[:, :3], NO_VALUE)
    edges = np.where(marked, "black", "#8a8a8a").tolist()
    size = min(46.0, 1900 / len(rows) ** 2)
    ax.scatter(x, y, size, fills, edgecolors=edges, linewidths=np.where(marked, 1.1, 0.3).tolist())
    for row, name in enumerate(short_names(rows, 15)):
        ax.text(1.65, row, name, size=SMALL, va="center", in_layout=False)
    for column in {0.0, 1.0} & set(x):
        ax.text(column, -0.95, "LR"[int(column)], size=SMALL, color=MUTED, ha="center", va="center")
    ax.set(xlim=(-0.7, 6.6), ylim=(max(len(rows), 6) - 0.4, -1.4))
    ax.set_box_aspect(1.14)
    ax.set_anchor("N")
    blank(ax)
    return [f"{what} are the named discs on the right."]


def _place(name: str, stated: object) -> tuple[str, float]:
    """A region's structure and its column: left, right or between.

    >>> _place("Left-Thalamus", None), _place("Caudate_R", "R"), _place("Brainstem", None)
    (('Thalamus', 0.0), ('Caudate', 1.0), ('Brainstem', 0.5))
    """
    side = side_and_area_of(name)[0]
    if side:
        name = _SIDE.sub("", name, count=1) or name
    return name, {"L": 0.0, "R": 1.0}.get(side or str(stated), 0.5)

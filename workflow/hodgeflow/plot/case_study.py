"""What the figures of the case study share: the regions' places and networks, and tested means."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.errors import listing
from hodgeflow.io.anatomy.regions import MIRRORED, is_mirrored
from hodgeflow.plot.style import INK, SMALL, shorten

# A generous box round the MNI152 brain, in millimetres.
_BRAIN = np.array([[-80, -115, -80], [80, 80, 90]])


def locate(regions: pd.DataFrame) -> tuple[Floats | None, list[str]]:
    """The regions' coordinates, or None if none has any, and notes on those that cannot be used."""
    xyz = regions.reindex(columns=["x", "y", "z"]).astype(float).to_numpy()
    placed = np.isfinite(xyz).all(axis=1)
    if not placed.any():
        return None, ["The brain views are left out: the regions have no coordinates (x, y, z)."]
    notes = [MIRRORED] * is_mirrored(regions)
    if not placed.all():
        names = listing(regions["name"][~placed], 5)
        notes.append(f"Left out of the brain views for lack of coordinates: {names}.")
    outside = ((xyz < _BRAIN[0]) | (xyz > _BRAIN[1])).any(axis=1).sum()
    if outside:
        notes.append(
            f"Regions outside the brain's outline: {outside:,}. "
            "Are the coordinates MNI millimetres?"
        )
    return xyz, notes


def rows_of(names: pd.Series, regions: pd.DataFrame) -> Ints:
    """Each name's row in ``regions``."""
    rows = pd.Index(regions["name"].astype(str)).get_indexer(names.astype(str))
    if (rows < 0).any():
        raise ValueError(f"regions lacks {listing(names[rows < 0].unique())}")
    return rows


def memberships(regions: pd.DataFrame, networks: Sequence[str]) -> Ints:
    """Each region's place in ``networks``; ``len(networks)`` for a region in none."""
    place = {str(name): i for i, name in enumerate(networks)}
    column = regions.reindex(columns=["network"])["network"]
    none = len(networks)
    return np.array([none if pd.isna(name) else place.get(str(name), none) for name in column])


def short_names(names: Iterable[object], most: int = 28) -> list[str]:
    """Names that fit beside an axis and can still be told apart.

    >>> short_names(["Frontoparietal A network", "Frontoparietal B network", "Visual"], 15)
    ['…tal A network', '…tal B network', 'Visual']
    """
    full = [str(name) for name in names]
    labels = {name: shorten(name, most) for name in full}
    for label, uses in Counter(labels.values()).items():
        if uses > 1:
            alike = [name for name in labels if labels[name] == label]
            same = [len(set(letters)) == 1 for letters in zip(*alike, strict=False)]
            start = max([*same, False].index(False) - 4, 0)
            labels |= {name: "…" + shorten(name[start:], most - 1) for name in alike}
    taken = Counter(labels.values())
    return [labels[name] if taken[labels[name]] == 1 else name for name in full]


def significant(table: pd.DataFrame) -> Bools:
    """The column ``significant``, whether it holds truth values or the words for them.

    >>> significant(pd.DataFrame({"significant": ["false", "True", None]})).tolist()
    [False, True, False]
    """
    words = [str(value).lower() for value in table["significant"]]
    return np.array([word in ("true", "1", "1.0") for word in words], dtype=bool)


def strongest(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """At most ``most`` rows, in their order: significant ones first, then the largest means."""
    size = np.abs(table["mean"].to_numpy(dtype=float))
    return table.iloc[np.sort(np.lexsort((-size, ~significant(table)))[:most])]


def bars(
    ax: Axes,
    labels: Sequence[str],
    values: pd.Series,
    colours: Sequence[str] | Floats,
    starred: Bools,
    errors: pd.Series | None = None,
    slots: int = 0,
) -> None:
    """Labelled bars from the top down about a zero line, with room for at least ``slots``."""
    x, y = values.to_numpy(dtype=float), np.arange(len(values))
    reach = np.zeros(len(x)) if errors is None else np.nan_to_num(errors.to_numpy(dtype=float))
    ax.barh(y, x, height=0.72, color=colours)
    if reach.any():
        ax.errorbar(x, y, xerr=reach, fmt="none", ecolor=INK, elinewidth=0.6)
    for row in np.flatnonzero(starred):
        side = -1 if x[row] < 0 else 1
        ax.annotate(
            "*",
            (x[row] + side * reach[row], row),
            (4 * side, -1.7),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=9,
        )
    limit = 1.18 * (np.nan_to_num(np.abs(x) + reach).max(initial=0.0) or 1.0)
    ax.axvline(0, color=INK, linewidth=0.6)
    ax.set(xlim=(-limit, limit), ylim=(max(len(y), slots) - 0.4, -0.6))
    ax.set_yticks(y, labels, fontsize=SMALL, parse_math=False)
    ax.tick_params(axis="y", length=0)
    ax.locator_params(axis="x", nbins=4)
    ax.spines["left"].set_visible(False)

"""Subjects' values by group, visit or number, with their means or fitted lines."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from hodgeflow.plot.case_study import short_names
from hodgeflow.plot.inference.parts import jitter
from hodgeflow.plot.style import INK, SMALL, WIDTH, shorten, wrap

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f7f7f", "#6a3d9a")
_MARKERS = "osD^vPX"


def _named(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(series=["" if pd.isna(name) else name for name in table["series"]])


def series_of(means: pd.DataFrame) -> list[str]:
    """In their order. A model of one term has one series, which has no name."""
    most = max((own for _, own in means.groupby("measure")), key=len)
    return list(_named(pd.concat([most, means]))["series"].unique())


def panels_across(means: pd.DataFrame) -> int:
    """As many as leave each level room for its name and its numbers of subjects."""
    digits = len(str(means["n"].max()))
    each = max(0.4, 0.2 + 0.055 * (digits + 1) * len(series_of(means)))
    return int(np.clip(WIDTH // (0.55 + each * means["level"].nunique()), 1, 4))


def _look(number: int) -> dict[str, Any]:
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}


def keys(series: list[str]) -> list[Line2D]:
    return [
        Line2D([], [], label=f" {label}", **_look(number))
        for number, label in enumerate(short_names(series, 30))
    ]


def draw_subjects(
    ax: Axes, values: pd.DataFrame, means: pd.DataFrame, series: list[str], inches: float
) -> None:
    """One measure's rows of values.tsv and means.tsv, in axes about ``inches`` wide."""
    values, means = _named(values), _named(means)
    term, number = str(means["term"].iloc[0]), bool(means["level"].isna().all())
    places = np.unique(means["x"])
    gap = 0.0 if number else float(np.diff(places).min()) if len(places) > 1 else 1.0
    slot, crowd = 0.8 * gap / len(series), float(np.clip(40 / len(values), 0.15, 1))
    for order, name in enumerate(series):
        own, mean = (table[table["series"] == name] for table in (values, means))
        look, shift = _look(order), slot * (order - (len(series) - 1) / 2)
        who, subjects = pd.factorize(own["subject"], sort=True)
        x, y = own["x"].to_numpy() + shift + jitter(len(subjects), 0.5 * slot)[who], own["adjusted"]
        if joined := len(subjects) < len(own):
            paths = [np.c_[x, y][who == subject] for subject in range(len(subjects))]
            faint: dict[str, Any] = {
                "linewidths": 0.4,
                "alpha": 0.1 + 0.25 * crowd,
                "gid": "visits",
            }
            ax.add_collection(LineCollection(paths, colors=look["color"], **faint))
        ax.scatter(x, y, 2 + 6 * crowd, alpha=0.3 + 0.3 * crowd, lw=0, gid="subjects", **look)
        colour = look["color"] if len(series) > 1 else INK
        at, low, high = mean["x"] + shift, mean["ci_low"], mean["ci_high"]
        if number:
            ax.fill_between(at, low, high, color=colour, alpha=0.15, linewidth=0)
        else:
            ax.vlines(at, low, high, color=INK, linewidth=1, zorder=4)
        line = "-" if number or joined or len(series) > 1 else ""
        marker: dict[str, Any] = {
            "marker": "" if number else look["marker"],
            "ms": 4,
            "mec": INK,
            "mew": 0.6,
        }
        ax.plot(at, mean["mean"], color=colour, ls=line, lw=1.2, zorder=5, gid="means", **marker)
    ax.locator_params(nbins=5)
    label = shorten(term, int(17 * inches))
    if number:
        counts = means.drop_duplicates("series").set_index("series")["n"]
        ax.set_xlabel(f"{label}\n{_counts(counts, series)}")
        return
    span = places[-1] - places[0] + gap
    ax.set_xlim(places[0] - gap / 2, places[-1] + gap / 2)
    room = inches * gap / span
    if room < 0.3:  # visits too close in time to be named; the table of groups has their n
        ax.set_xlabel(f"time of {label}")
        return
    levels = [own for _, own in means.groupby("x")]
    names = [", ".join(own["level"].str[len(term) + 1 :].unique()) for own in levels]
    names = short_names(names, int(2 * 17 * room))
    counts = [_counts(own.groupby("series")["n"].max(), series) for own in levels]
    ticks = [
        "\n".join([*wrap(name, room, SMALL), *wrap(count, room, SMALL)])
        for name, count in zip(names, counts, strict=True)
    ]
    ax.set_xticks(places, ticks)
    ax.set_xlabel(label, labelpad=2)


def _counts(n: pd.Series, series: list[str]) -> str:
    return "n = " + ", ".join(str(n.get(name, 0)) for name in series)

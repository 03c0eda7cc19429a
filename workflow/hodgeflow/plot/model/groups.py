"""A model's table of groups, set as in a journal."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D

from hodgeflow.errors import listing
from hodgeflow.plot.case_study import short_names
from hodgeflow.plot.style import INK, WIDTH, shorten, text_width

MOST_GROUPS = 12
_LINE, _SIZE, _GAP = 0.125, 6.5, 0.16
_TITLES = {"motion": "Mean FD (mm)", "tr": "TR (s)", "frames": "Frames", "pairs": "Pairs"}


def groups_height(groups: pd.DataFrame) -> float:
    return 0.36 + _LINE * (1 + min(len(groups), MOST_GROUPS))


def _number(value: float, column: pd.Series) -> str:
    """With the decimals that give the column's largest number three digits."""
    decimals = max(2 - int(np.floor(np.log10(column.abs().max() or 1))), 0)
    return (f"{value:.2e}" if decimals > 5 else f"{value:,.{decimals}f}").replace("-", "−")


def _columns(groups: pd.DataFrame) -> Iterator[list[str]]:
    """Each with its title first. What the user named comes before the details of the scans."""
    yield ["Group", *short_names(groups["group"], 48)]
    yield ["n", *(f"{n:,}" for n in groups["n"])]
    last = ("tr", "frames", "pairs")
    for name in sorted(groups.columns[2:], key=last.__contains__):
        if groups[name].isna().all() or (name.endswith("_sd") and name[:-3] in groups):
            continue
        spread = groups.get(f"{name}_sd", pd.Series(np.nan, groups.index))
        share = "=" in name and f"{name}_sd" not in groups and groups[name].between(0, 1).all()
        both = pd.concat([groups[name], spread])
        cells = [
            f"{mean:.0%}"
            if share
            else _number(mean, both) + f" ± {_number(sd, both)}" * pd.notna(sd)
            for mean, sd in zip(groups[name], spread, strict=True)
        ]
        title = _TITLES.get(name, shorten(name.replace("=", " ", 1) if share else name, 20))
        yield [title, *np.where(groups[name].isna(), "n/a", cells)]


def draw_groups(place: SubFigure, groups: pd.DataFrame) -> str:
    """As many rows and columns as fit, and a note on the rest."""
    columns, height = list(_columns(groups.head(MOST_GROUPS))), groups_height(groups)
    widths = [text_width(max(cells, key=len), _SIZE) + _GAP for cells in columns]
    fitting = int((np.cumsum(widths) <= WIDTH - 0.3).sum())
    spare = min((WIDTH - 0.3 - sum(widths[:fitting])) / fitting, 0.35)
    ends = (0.2 + np.cumsum(np.add(widths[:fitting], spare)) - _GAP - spare) / WIDTH

    def level(row: float) -> float:
        return 1 - (0.33 + _LINE * row) / height

    for number, (end, cells) in enumerate(zip(ends, columns, strict=False)):
        x, side = (end, "right") if number else (0.2 / WIDTH, "left")
        for row, cell in enumerate(cells):
            place.text(x, level(row + 0.2 * bool(row)), cell, ha=side, size=_SIZE, in_layout=False)
    for line in (-0.85, 0.35, len(columns[0]) - 0.4):
        rule = Line2D([0.2 / WIDTH, ends[-1]], [level(line)] * 2, color=INK, linewidth=0.5)
        place.add_artist(rule).set_in_layout(False)
    rest = [cells[0] for cells in columns[fitting:]]
    rest += [f"{len(groups) - MOST_GROUPS} more groups"] * (len(groups) > MOST_GROUPS)
    told = "means over subjects, ± their standard deviation; FD is framewise displacement."
    return told + f" groups.tsv also has {listing(rest)}." * bool(rest)

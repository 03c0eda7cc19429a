"""Who is in a model's groups and cells, and how they were scanned."""

from collections.abc import Collection, Sequence
from itertools import product

import numpy as np
import pandas as pd

from hodgeflow.study.design.question import MOTION, SCANNER, Question
from hodgeflow.study.design.terms import Design
from hodgeflow.study.quality import totals
from hodgeflow.study.table import Table

_COLUMNS = {
    "group": "The levels of the tested terms, or all",
    "n": "How many of the model's subjects are in it",
    "motion": "Their mean framewise displacement in mm; for a condition, that of its whole runs",
    "motion_sd": "Its standard deviation over subjects",
    "tr": "Their mean repetition time as scanned, in seconds",
    "frames": "Their mean number of frames not censored, as scanned; n/a for a condition",
    "pairs": "Their mean number of pairs of frames in the flow",
    "*": "The mean of a column; name=level is that level's share of the subjects, "
    "and name_sd a standard deviation",
}


def runs_of(question: Question, quality: pd.DataFrame) -> pd.DataFrame:
    """The rows of the quality table that were analysed and that ``where`` keeps."""
    runs = quality[quality["excluded"].isna()].fillna({"session": "", "task": ""})
    for factor, levels in question.frames.items():
        runs = runs if factor == "condition" else runs[runs[factor].isin(levels)]
    return runs


def per_cell(design: Design, runs: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """The mean over frames of ``values``, which has a row a run, in each cell that counts."""
    summed = _summed(design, runs, values.mul(runs["frames"], axis=0))
    return summed / _summed(design, runs, runs[["frames"]]).to_numpy()


def _summed(design: Design, runs: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """Indexed by subject and within levels. A condition gets the sums of its whole runs."""
    names = ["subject", *(term.name for term in design.within)]
    rows = [(subject, *key) for subject in design.subjects for key in design.keys(subject)]
    by = [name for name in names if name != "condition"]
    sums = totals(values, [runs[name] for name in by]).add_prefix("sum of ")
    cells = pd.DataFrame(rows, columns=names).join(sums, on=by).set_index(names)
    return cells.set_axis(values.columns, axis=1)


def scans(design: Design, runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell that counts, with the motion, TR, frames and pairs of its runs."""
    means = per_cell(design, runs, runs[[MOTION, "tr"]].astype(float))
    sums = _summed(design, runs, runs[["frames_kept", "pairs"]])
    return (
        means.join(sums).rename(columns={MOTION: "motion", "frames_kept": "frames"}).reset_index()
    )


def groups_table(
    question: Question,
    design: Design,
    runs: pd.DataFrame,
    index: pd.DataFrame | None,
    uneven: Collection[str],
) -> Table:
    """``index`` is that of the model's cells, if it has any.

    Of the labels that the model does not use, it shows those of scanners and the ``uneven`` ones.
    """
    cells, factors = scans(design, runs), [term.name for term in design.within]
    if index is not None:
        by = ["subject", *factors]
        cells = cells.drop(columns="pairs").merge(index[[*by, "pairs"]], on=by)
    if "condition" in (*factors, *question.frames):
        cells["frames"] = np.nan
    numbers = {t.name: t.of(design.subjects) for t in design.between if not t.levels}
    listed = {MOTION: design.motion} if design.motion else {}
    own = pd.DataFrame(numbers | design.covariates | listed, index=design.subjects)
    for name, sites in design.labels.items():
        if name not in question.covariates and (name in uneven or SCANNER.search(name)):
            own = own.join(pd.get_dummies(pd.Series(sites, own.index), name, "=", dtype=float))
    own, groups = (
        frame.loc[cells["subject"]].reset_index(drop=True) for frame in (own, design.groups)
    )
    terms = [term for term in design.terms if term.levels]
    labels = [(cells if term.values is None else groups)[term.name] for term in terms]

    def row(levels: Sequence[str]) -> dict[str, object]:
        inside = np.all([np.ones(len(cells), bool), *map(pd.Series.eq, labels, levels)], axis=0)
        scanned = cells[inside]
        name = ", ".join(f"{term.name} {level}" for term, level in zip(terms, levels, strict=True))
        found = {"group": name or "all", "n": int(inside.sum())}
        found |= {"motion": scanned["motion"].mean(), "motion_sd": scanned["motion"].std()}
        found |= {column: scanned[column].mean() for column in ("tr", "frames", "pairs")}
        for column, values in own[inside].items():
            key = f"{column}_mean" if column in _COLUMNS else str(column)
            found |= {key: values.mean()}
            found |= {f"{key}_sd": values.std()} if column in design.units | listed else {}
        return found

    return Table(pd.DataFrame(map(row, product(*(term.levels for term in terms)))), _COLUMNS)

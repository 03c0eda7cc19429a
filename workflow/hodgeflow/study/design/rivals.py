"""What else differs with a tested term: a scanner or any other label, the scans, or head motion."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg, special

from hodgeflow.arrays import Floats
from hodgeflow.errors import listing
from hodgeflow.study.design.groups import per_cell, scans
from hodgeflow.study.design.question import MOTION, SCANNER, Question
from hodgeflow.study.design.terms import Design
from hodgeflow.study.table import Caveat

NEARLY, PARTLY = 0.5, 0.25
"""The share of the tested term that draws a warning, with and without an adjustment for it."""
CHANCE = 0.05
"""A rival goes with the tested term if its p is below this."""
_DIAGNOSIS = re.compile(
    r"diagnos|dx|dsm|icd|group|subtype|patient|disorder|disease|symptom|severity|medic|treatment",
    re.IGNORECASE,
)
"""In the names of columns that describe the groups, and not how they were scanned."""


@dataclass(frozen=True)
class Rival:
    name: str
    columns: Floats
    """Subjects × columns, to adjust for; NaN where not known."""
    share: float
    """Of the tested term's variance: the largest squared canonical correlation."""
    p: float
    """Of that share, if the two were unrelated."""
    remedy: str
    adjusted: bool = False
    """Whether the model's covariates hold it already."""
    restates: bool = False
    """Whether it may be the tested term under another name, as a subtype of a diagnosis is."""
    within: bool = False
    """Whether it is a change between a subject's sessions or tasks."""
    label: str = ""
    """Its column of the participants table, if it is one."""

    @property
    def differs(self) -> bool:
        return self.p < CHANCE

    @property
    def competes(self) -> bool:
        """Whether an effect must outlive an adjustment for it."""
        return self.differs and not (self.adjusted or self.restates)


def find_rivals(
    question: Question,
    design: Design,
    runs: pd.DataFrame | None = None,
    treatment: Mapping[str, pd.Series] | None = None,
) -> list[Rival]:
    """``runs`` are the model's rows of the quality table, if the runs have been read.

    ``treatment`` has each of those runs' states, for each step that was done to them upstream.
    """
    rivals = _labels(design) if design.between else []
    moves = f"Add {MOTION} to covariates"
    motion = None if runs is None else scans(design, runs)["motion"]
    unmeasured = motion is None or motion.isna().all()
    if unmeasured and design.motion and design.between and MOTION not in question.terms:
        rivals.append(_rival("head motion", design, np.array(design.motion)[:, None], moves))
    if runs is None:
        return rivals
    by_run = {"the TR": runs[["tr"]].astype(float).round(2)}
    if MOTION not in question.terms:
        by_run["head motion"] = runs[[MOTION]].astype(float)
    for step, states in (treatment or {}).items():
        by_run[f"the upstream {step}"] = pd.get_dummies(states, dtype=float)
    for name, values in by_run.items():
        if len(values.drop_duplicates()) == 1:
            continue
        cells, remedy = per_cell(design, runs, values), "Treat all runs alike, or choose by where"
        if name == "head motion":
            remedy = moves
        if design.between:
            level = cells.groupby(level="subject").mean().loc[design.subjects].to_numpy()
            rivals.append(_rival(name, design, level.round(9), remedy))
        if design.within:
            weights = design.weights(cells.index.to_frame())
            change = np.hstack([matrix @ cells.to_numpy() for matrix in weights]).round(9)
            remedy = f"No covariate removes that: see models/{question.name}/groups.tsv"
            changed = f"a change in {name.removeprefix('the ')}"
            rivals.append(Rival(changed, change, *_overlap(design, change), remedy, within=True))
    return [rival for rival in rivals if np.isfinite(rival.share)]


def _labels(design: Design) -> list[Rival]:
    """The columns of the participants table that have few levels, whatever their names.

    Among many columns some go with the tested term by chance, so their p-values are corrected.
    """
    scanners, others = list[Rival](), list[Rival]()
    for name, labels in design.labels.items():
        levels, scanner = pd.Series(labels, dtype=object), SCANNER.search(name)
        if scanner:
            levels = levels.fillna("not known")
        columns = pd.get_dummies(levels, dtype=float).mask(levels.isna(), axis=0).to_numpy()
        remedy = f"List {name} in covariates and in categorical, or test within one by where"
        restates = False
        if not scanner:
            remedy += ". If it only follows from the tested term, list it in the model's ignore"
            alike = any(term.name.lower() in name.lower() for term in design.between)
            restates = bool(alike or _DIAGNOSIS.search(name)) and _restates(design, levels)
        if restates:
            remedy = "If it is only another name for the tested term, list it in the model's ignore"
        rival = _rival(f"the {name}", design, columns, remedy, restates)
        if np.isfinite(rival.share):
            (scanners if scanner else others).append(replace(rival, label=name))
    return [*scanners, *(replace(rival, p=min(rival.p * len(others), 1)) for rival in others)]


def _rival(
    name: str, design: Design, columns: Floats, remedy: str, restates: bool = False
) -> Rival:
    return Rival(
        name, columns, *_overlap(design, columns), remedy, _covered(design, columns), restates
    )


def _restates(design: Design, levels: pd.Series) -> bool:
    """Whether the levels follow from a tested term, or it from them, as age bands do from age."""
    for term in design.between:
        values = term.of(design.subjects).reset_index(drop=True)[levels.notna()]
        by_level = values.groupby(levels)
        if term.levels:
            if by_level.nunique().max() == 1 or levels.groupby(values).nunique().max() == 1:
                return True
        else:
            ranges = by_level.agg(["min", "max"]).sort_values("min").to_numpy()
            if (ranges[1:, 0] >= ranges[:-1, 1]).all():
                return True
    return False


def _covered(design: Design, columns: Floats) -> bool:
    """Whether the covariates determine these subjects × columns, as the site may the TR."""
    known = np.isfinite(columns).all(axis=1)
    if not (design.covariates and known.any()):
        return False
    given = design.matrix(design.covariates.values())[known]
    given, columns = given - given.mean(axis=0), columns[known] - columns[known].mean(axis=0)
    left = columns - given @ np.linalg.lstsq(given, columns)[0]
    return bool(np.linalg.norm(left) <= 1e-6 * np.linalg.norm(columns))


def _span(columns: Floats, base: Floats) -> Floats:
    """An orthonormal basis of what ``base`` leaves of the columns."""
    left = columns - base @ np.linalg.lstsq(base, columns)[0]
    vectors, sizes, _ = np.linalg.svd(left, full_matrices=False)
    return vectors[:, sizes > 1e-8 * np.linalg.norm(columns)]


def _overlap(design: Design, columns: Floats) -> tuple[float, float]:
    """The largest squared canonical correlation with the tested columns, and its p; else NaN.

    It is taken beyond the main effects. A mean within subjects is a tested column of ones.
    """
    known = np.asarray(np.isfinite(columns).all(axis=1))
    if known.sum() < 3 or not columns.size:
        return np.nan, np.nan
    ones = np.ones((len(known), 1))
    tested, base = ones, ones[:, :0]
    if design.tested_columns is not None:
        tested = design.tested_columns
        base = np.hstack([ones, design.matrix(design.main_effects.values())])
    first, second = (_span(values[known], base[known]) for values in (tested, columns))
    used = first.shape[1] + second.shape[1] - 1
    if not (first.size and second.size) or (left := known.sum() - base.shape[1] - used) < 1:
        return np.nan, np.nan
    share = min(float(np.linalg.norm(first.T @ second, 2)) ** 2, 1.0)
    return share, float(special.betaincc(used / 2, left / 2, share))


def adjustment(design: Design, rival: Rival) -> Floats:
    """The rival as further covariates: its unknown values filled, and none of them redundant."""
    columns = pd.DataFrame(rival.columns)
    base = design.nuisance - design.nuisance.mean(axis=0)
    if design.between:
        base = np.column_stack([np.ones(len(base)), base])
    return _span(
        columns.fillna(columns.mean()).to_numpy(), linalg.orth(base) if base.size else base
    )


def cautions(question: Question, design: Design, rivals: list[Rival]) -> Iterator[Caveat]:
    """The warnings about a design, which `check` gives before any effect is known."""
    start = f"In model {question.name}"
    if not design.between and question.covariates:
        text = (
            f"{start}, {listing(question.covariates)} cannot affect the estimate: a covariate has "
            "one value per subject, and the estimate is the mean within subjects at the "
            "covariates' mean. Only the interval and p change."
        )
        remedy = f"To ask whether the change depends on one, test [{question.terms[0]}, that one]."
        yield Caveat("design", text, remedy, warns=True)
    for rival in sorted(rivals, key=lambda rival: (not rival.competes, -round(rival.share, 2))):
        if not rival.differs or rival.share < (NEARLY if rival.adjusted else PARTLY):
            continue
        terms = question.terms if rival.within else [term.name for term in design.between]
        relation = "is nearly" if rival.share >= 0.9 else "goes with"
        outcome, remedy = "an effect may be due to either", rival.remedy
        if rival.adjusted:
            outcome, remedy = "little is left to test", f"See models/{question.name}/groups.tsv"
        text = (
            f"{start}, {' × '.join(terms)} {relation} {rival.name}, which accounts for "
            f"{rival.share:.0%} of its variance, so {outcome}."
        )
        yield Caveat("confound", text, f"{remedy}.", warns=True)

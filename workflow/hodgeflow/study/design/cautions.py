"""What else could lie behind a tested term: the site, the TR or head motion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from hodgeflow.arrays import Floats
from hodgeflow.errors import listing
from hodgeflow.study.design.groups import scans
from hodgeflow.study.design.question import MOTION, Question
from hodgeflow.study.design.terms import Design
from hodgeflow.study.table import Caveat

NEARLY, PARTLY = 0.5, 0.25
"""The share of the tested term that draws a warning, with and without an adjustment for it."""
_CHANGE = "a change in"


def cautions(question: Question, design: Design, runs: pd.DataFrame | None) -> Iterator[Caveat]:
    """``runs`` are the model's rows of the quality table, if the runs have been read."""
    start, between = f"In model {question.name}", " × ".join(t.name for t in design.between)
    if not design.between and question.covariates:
        text = (
            f"{start}, {listing(question.covariates)} cannot affect the estimate: a covariate has "
            "one value per subject, and the estimate is the mean within subjects at the "
            "covariates' mean. Only the interval and p change."
        )
        remedy = f"To ask whether the change depends on one, test [{question.terms[0]}, that one]."
        yield Caveat("design", text, remedy, warns=True)
    for name, columns, adjusted, remedy in _rivals(question, design, runs):
        adjusted = adjusted or (not name.startswith(_CHANGE) and _covered(design, columns[:, 0]))
        if (share := _overlap(design, columns)) >= (NEARLY if adjusted else PARTLY):
            follows = (
                "so little is left to test" if adjusted else "so an effect may be due to either"
            )
            tested = " × ".join(question.terms) if name.startswith(_CHANGE) else between
            text = (
                f"{start}, {tested} {'is nearly' if share >= NEARLY else 'goes with'} {name}, "
                f"which accounts for {share:.0%} of its variance, {follows}."
            )
            remedy = f"See models/{question.name}/groups.tsv" if adjusted else remedy
            yield Caveat("confound", text, f"{remedy}.", warns=True)


def _rivals(
    question: Question, design: Design, runs: pd.DataFrame | None
) -> Iterator[tuple[str, Floats, bool, str]]:
    """Each one's name, its subjects × contrasts × columns, whether it is adjusted for, a remedy."""
    labels = [name for name in question.covariates if name in design.levels]
    for name in labels * bool(design.between):
        own = [values for key, values in design.covariates.items() if key.startswith(f"{name}=")]
        yield f"the {name}", design.matrix(own)[:, None], True, ""
    for name, sites in design.sites.items():
        if design.between and name not in (*labels, *question.terms):
            remedy = f"List {name} in covariates and in categorical, or test within one by where"
            yield f"the {name}", pd.get_dummies(sites).to_numpy(float)[:, None], False, remedy
    cells = None if runs is None else scans(design, runs)
    moved = f"Add {MOTION} to covariates"
    unmeasured = cells is None or cells["motion"].isna().all()
    if unmeasured and design.motion and design.between and MOTION not in question.terms:
        yield "head motion", np.array(design.motion)[:, None, None], False, moved
    if cells is None:
        return
    weights = design.weights(cells)
    for name, column in (("the TR", "tr"), ("head motion", "motion")):
        values = cells[column].to_numpy(float).round(2 if column == "tr" else 9)
        if design.between and not (column == "motion" and MOTION in question.terms):
            level = pd.Series(values).groupby(cells["subject"]).mean()[design.subjects].to_numpy()
            remedy = moved
            if column == "tr":
                remedy = "Add the site or the TR to covariates, or test within one TR by where"
            adjusted = column == "motion" and MOTION in question.covariates
            yield name, level.round(9)[:, None, None], adjusted, remedy
        if design.within:
            change = np.stack([matrix @ values for matrix in weights], axis=1).round(9)
            remedy = f"No covariate removes that: see models/{question.name}/groups.tsv"
            yield f"{_CHANGE} {name.removeprefix('the ')}", change[..., None], False, remedy


def _covered(design: Design, rival: Floats) -> bool:
    """Whether the covariates determine these subjects × columns, as the site may the TR."""
    known = np.isfinite(rival).all(axis=1)
    if not (design.covariates and known.any()):
        return False
    given, own = (
        m[known] - m[known].mean(axis=0) for m in (design.matrix(design.covariates.values()), rival)
    )
    left = own - given @ np.linalg.lstsq(given, own)[0]
    return bool(np.linalg.norm(left) <= 1e-6 * np.linalg.norm(own))


def _overlap(design: Design, rival: Floats) -> float:
    """The largest squared canonical correlation with the tested columns, or 0 if it may be chance.

    It is taken beyond the main effects. A mean within subjects is a tested column of ones.
    """
    known = np.asarray(np.isfinite(rival).all(axis=(1, 2)))
    ones = np.ones((len(known), 1))
    tested = design.matrix(design.tested.values()) if design.between else ones
    base = np.hstack([ones, design.matrix(design.main_effects.values())])[known]
    base = base if design.between else base[:, :0]

    def span(columns: Floats) -> Floats:
        columns = columns[known]
        left = columns - base @ np.linalg.lstsq(base, columns)[0]
        vectors, sizes, _ = np.linalg.svd(left, full_matrices=False)
        return vectors[:, sizes > 1e-8 * np.linalg.norm(columns)]

    if known.sum() < 3 or rival.size == 0:
        return 0.0
    first, second = span(tested), span(rival.reshape(len(known), -1))
    used = first.shape[1] + second.shape[1] - 1
    if not (first.size and second.size) or (left := known.sum() - base.shape[1] - used) < 1:
        return 0.0
    share = min(float(np.linalg.norm(first.T @ second, 2)) ** 2, 1.0)
    return share if special.betaincc(used / 2, left / 2, share) < 0.05 else 0.0

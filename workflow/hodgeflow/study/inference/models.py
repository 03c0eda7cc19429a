"""The tests of one model, a table a measure."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import warn
from hodgeflow.io.store import Regions
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.stats.linear_model import LinearModel, Values
from hodgeflow.study.group import STATISTICS
from hodgeflow.study.inference.design import Design
from hodgeflow.study.inference.measures import PLACES, measure, triangle_curls
from hodgeflow.study.inference.nulls import Inference
from hodgeflow.study.structure import simplex_table
from hodgeflow.topology.complex import SimplicialComplex

_RESULTS = {
    "estimate": "The other level less the reference, or the slope per unit, given the covariates",
    "se": "Its standard error; robust where there are blocks or unequal variances",
    "ci_low": "The lower end of its 95% interval, uncorrected",
    "ci_high": "The upper end",
    "t": "Student's t of the ordinary model",
    "d": "The estimate over the residual standard deviation: Cohen's d for two levels",
    "r": "The partial correlation",
    "p": "Two-sided, by Freedman-Lane permutation, uncorrected",
    **{f"p_{name}": STATISTICS[f"p_{name}"] for name in CORRECTIONS},
}
COLUMNS = PLACES | _RESULTS | {"significant": STATISTICS["significant"]}


def sessions_used(quality: pd.DataFrame) -> dict[str, set[str]]:
    """Each subject's sessions that hold a pair of frames."""
    used = quality[quality["excluded"].isna()].groupby("subject", sort=False)
    return {str(name): set(runs["session"][runs["pairs"] > 0].dropna()) for name, runs in used}


def session_differences(
    subjects: list[str], levels: list[str], batches: Iterable[tuple[str, Mapping[str, Any]]]
) -> dict[str, Floats]:
    """``flow`` and ``curl_share`` in the second of ``levels`` less the first, a row a subject."""
    rows, wanted = {}, set(subjects)
    for subject, held in batches:
        if subject in wanted:
            first, second = map(held["sessions"].tolist().index, levels)
            rows[subject] = {n: held[n][second] - held[n][first] for n in ("flow", "curl_share")}
    return {n: np.array([rows[s][n] for s in subjects]) for n in ("flow", "curl_share")}


def model_table(
    model: str,
    name: str,
    design: Design,
    K: SimplicialComplex,
    data: Mapping[str, Floats],
    regions: Regions,
    inference: Inference,
) -> pd.DataFrame:
    """The measure ``name``, from ``flow`` and ``curl_share`` of the design's subjects."""
    values: Values
    if name == "curl_share":
        places, values = pd.DataFrame({"measure": ["curl share"]}), data["curl_share"]
    elif name == "triangles":
        places, values = simplex_table(K, 2), triangle_curls(K, data["flow"])
    else:
        places, values = measure(name, K, data["flow"], regions)
    if places.empty:
        return places.reindex(columns=[*places, *_RESULTS, "significant"])
    test = design.test(values, inference["permutations"], inference["seed"])
    table = places.assign(**{column: getattr(test, column) for column in _RESULTS})
    table["significant"] = table[f"p_{inference['correction']}"] <= inference["alpha"]
    _warn_if_unreachable(f"Model {model}, {name}", test, inference)
    return table


def _warn_if_unreachable(what: str, test: LinearModel, inference: Inference) -> None:
    correction = inference["correction"]
    if test.smallest_p * (test.tests if correction == "bonferroni" else 1) > inference["alpha"]:
        drawn = not test.exact and test.smallest_p * inference["permutations"] < 3
        remedy = "more permutations" if drawn else "more subjects or other blocks"
        other = ", or max-T or FDR" * (test.smallest_p <= inference["alpha"])
        warn(
            f"{what}: significance is impossible under {CORRECTIONS[correction]} over "
            f"{test.tests} test{'s' * (test.tests != 1)}, since the smallest p is "
            f"{test.smallest_p:.2g}. It would take {remedy}{other}."
        )


def warn_of_variances(model: str, design: Design, flows: Floats) -> None:
    """A small group that is the noisier one makes the ordinary test too liberal."""
    x = np.array(design.predictor or [])
    if not design.equal_variance or len(np.unique(x)) != 2:
        return
    small, large = sorted((x == x.min(), x == x.max()), key=np.sum)
    if small.sum() > 1 and large.sum() >= 1.5 * small.sum():
        own, other = (flows[group].var(axis=0, ddof=1).sum() for group in (small, large))
        if own > 1.5 * other > 0:
            warn(
                f"Model {model}: the flows of the smaller group have {own / other:.1f} times the "
                "variance of the larger's, so p is too small. Set variance: unequal in the model."
            )

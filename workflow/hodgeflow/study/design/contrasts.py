"""What follows up a model's tests: each pair of an F test's levels, and clusters of edges."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.stats.models.clusters import cluster_test
from hodgeflow.stats.models.f_model import f_model
from hodgeflow.stats.models.linear_model import paired_model
from hodgeflow.study.cells import Cells
from hodgeflow.study.design.describe import direction, effect
from hodgeflow.study.design.effects import (
    F_COLUMNS,
    P_COLUMNS,
    T_COLUMNS,
    contrasts_of,
    run_family,
    values_of,
)
from hodgeflow.study.design.terms import Design
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import PLACES, Measure, Sample, place_names
from hodgeflow.study.table import Caveat, Finding, Table, can_be_significant

_CORRECTED = ("p_bonferroni", "p_maxt", "p_fdr")
PAIR_COLUMNS = {
    "measure": "The measure",
    "contrast": "The levels that are compared, in the whole model",
    "levels": "The pair in short, for each term with three or more levels",
    "direction": "The estimate's direction in words",
    "place": "The region, network, edge, triangle or triplet",
    **T_COLUMNS,
    **P_COLUMNS,
    **{
        name: f"Corrected over the measure's places and the pairs, and no less than the F test's "
        f"{name} at the place"
        for name in _CORRECTED
    },
}
_CLUSTERS = {
    "cluster": "A set of edges that are joined by their regions; 1 is the largest",
    "edges": "How many edges it has",
    "regions": "How many regions they join",
    "p": "Family-wise: the share of rearrangements whose largest cluster has as many edges",
}


def pairwise(
    design: Design,
    data: Cells | Sample,
    measure: Measure,
    tests: pd.DataFrame,
    inference: Inference,
) -> pd.DataFrame:
    """A row for each pair and place. ``tests`` are the measure's F tests."""

    def within_levels(pair: Design) -> list[Sequence[str]]:
        return [term.compared for term in pair.within]

    ordered = sorted(design.pairs(), key=within_levels)
    batches = [list(batch) for _, batch in groupby(ordered, within_levels)]
    given = design.nuisance, design.blocks, inference.permutations, inference.seed
    frames = []
    for pairs in batches:
        (sample,) = contrasts_of(pairs[0], data)
        values = measure.blocks(sample) if measure.blocks else sample[measure.name]
        if design.between:
            rows = [_combination(design, pair) for pair in pairs]
            terms = design.tested_columns
            result = f_model(values, terms, *given, missing="omit", contrasts=rows).contrasts
        else:
            result = paired_model(values, len(design.subjects), *given, missing="omit")
        columns = {name: np.atleast_2d(getattr(result, name)) for name in (*T_COLUMNS, *P_COLUMNS)}
        for number, pair in enumerate(pairs):
            names = {"measure": measure.name, "contrast": effect(pair.terms)}
            frame = pd.DataFrame(names | {"place": place_names(tests)})
            frame = frame.assign(**{name: values[number] for name, values in columns.items()})
            for name in _CORRECTED:
                frame[name] = np.maximum((frame[name] * len(batches)).clip(upper=1), tests[name])
            frames.append(frame.assign(levels=_short(design, pair), direction=direction(pair)))
    return pd.concat(frames, ignore_index=True)


def _combination(design: Design, pair: Design) -> Floats:
    """The weights on the design's tested columns that give a pair's difference."""
    weights: np.ndarray = np.ones(1)
    for term in pair.between:
        row = np.ones(1)
        if term.levels:
            reference, other = term.compared
            row = np.array([float(level == other) - (level == reference) for level in term.levels])
            row = row[1:]
        weights = np.kron(weights, row)
    return weights


def _short(design: Design, pair: Design) -> str:
    """A term with two levels is the same in every pair, and goes unsaid."""
    return " by ".join(
        " − ".join(term.compared[::-1])
        for term, whole in zip(pair.terms, design.terms, strict=True)
        if len(whole.compared) > 2
    )


def clusters(
    model: str,
    design: Design,
    samples: Sequence[Sample],
    threshold: float,
    inference: Inference,
    caveats: Sequence[Caveat],
) -> tuple[Table, Table]:
    """The clusters of the edges' flow, and their edges."""
    edges, domain = MEASURES["edges"], samples[0].domain
    ends = domain.K.simplices(1)
    found = cluster_test(
        values_of(edges, samples),
        ends,
        design.tested_columns,
        design.nuisance,
        design.blocks,
        inference.permutations,
        inference.seed,
        threshold=threshold,
    )
    labels = np.arange(1, len(found.sizes) + 1)
    regions = [len(np.unique(ends[found.labels == label])) for label in labels]
    frame = pd.DataFrame(dict(zip(_CLUSTERS, (labels, found.sizes, regions, found.p), strict=True)))
    table = inference.decide(frame, _CLUSTERS, caveats)
    details = {"model": model, "threshold": threshold, "clusters": len(frame)}
    details["significant"] = table.frame["significant"].sum()
    details["reachable"] = can_be_significant(caveats)
    finding = Finding("models", "clusters", details=details)
    if len(frame):
        details["regions"] = regions[0]
        finding = inference.finding(
            "models", "clusters", "", table.frame.iloc[0], "edges", **details
        )

    undrawn = replace(inference, permutations=1)
    effects = run_family(design, {"edges": values_of(edges, samples)}, undrawn).frames["edges"]
    members = edges.places(domain).join(effects.drop(columns=list(P_COLUMNS)))
    members.insert(0, "cluster", found.labels)
    members = members[found.labels > 0].sort_values("cluster", kind="stable")
    columns = _CLUSTERS | PLACES | T_COLUMNS | F_COLUMNS
    return table.found(finding), Table(members, columns, tuple(caveats))

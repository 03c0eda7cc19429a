"""The subjects' values behind a model's clearest effects, and their means or fitted lines."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, special

from hodgeflow.arrays import Floats
from hodgeflow.signals.timing.potential import mean_interval
from hodgeflow.study.cells import Cells
from hodgeflow.study.design.effects import ranked
from hodgeflow.study.design.terms import Design, Term
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import Sample, place_names
from hodgeflow.study.table import Table

_WHERE = {
    "measure": "A measure that the model tests",
    "place": "Its clearest place. It was selected for its effect, which is therefore overstated",
    "term": "The tested term that runs along the figure's axis",
    "level": "That term with its level; n/a for a number",
    "x": "The term's number, the session's time, or else the level's rank from 0",
    "series": "The level of an interaction's other term. A number is split at its median",
}
_VALUES = _WHERE | {
    "subject": "A subject in the model who has a value at the place",
    "observed": "The subject's value, in the measure's unit",
    "adjusted": "The same at the mean of the covariates, by least squares with the tested terms "
    "in each session, task or condition; as observed unless a term varies between subjects",
}
_MEANS = _WHERE | {
    "n": "How many subjects",
    "mean": "The mean of their adjusted values, or for a number their least-squares line at x",
    "ci_low": "The lower end of its 95% t interval. It only describes: it allows neither for the "
    "selection, nor for blocks, nor for the error of the adjustment",
    "ci_high": "The upper end",
}
_LINE_POINTS = 11


def _cells(design: Design, data: Cells | Sample) -> Iterator[tuple[pd.DataFrame, Sample]]:
    """Each combination of the levels within subjects: who has it, and their values.

    As in the test, a subject who lacks a place in one cell lacks it in all.
    """
    if isinstance(data, Sample):
        yield pd.DataFrame({"subject": design.subjects}), data
        return
    names = ["subject", *(term.name for term in design.within)]
    row = {tuple(own): n for n, own in enumerate(data.index[names].to_numpy().tolist())}
    held = {s: {key: row[s, *key] for key in design.keys(s)} for s in design.subjects}
    for key in product(*(term.levels for term in design.within)):
        who = [subject for subject in design.subjects if key in held[subject]]

        def fetch(name: str, who: list[str] = who, key: tuple[str, ...] = key) -> Floats:
            stored = data.sample.stored(name)
            lacking = [np.isnan(stored[[*held[s].values()]]).any(axis=0) for s in who]
            return np.where(lacking, np.nan, stored[[held[s][key] for s in who]])

        if who:
            frame = pd.DataFrame([(subject, *key) for subject in who], columns=names)
            yield frame, Sample(data.sample.domain, data.sample.measures, fetch)


def _at(sample: Sample, name: str, place: int) -> Floats:
    blocks = MEASURES[name].blocks
    for block in blocks(sample) if blocks else [sample[name]]:
        if place < block.shape[1]:
            break
        place -= block.shape[1]
    return block[:, place]


def _adjusted(design: Design, subjects: pd.Series, values: Floats) -> Floats:
    """Less the covariates' part, so that the groups' means differ by the model's estimate."""
    known = np.isfinite(values)
    if not (design.between and design.covariates and known.any()):
        return values
    rows = pd.Index(design.subjects).get_indexer(subjects)
    given = design.matrix(design.covariates.values())
    given = ((given - given.mean(axis=0)) / np.where(given.std(axis=0), given.std(axis=0), 1))[rows]
    columns = [np.ones(len(design.subjects)), *(design.main_effects | design.tested).values()]
    terms = design.matrix(columns)[rows][known]
    basis = linalg.orth(terms / np.abs(terms).max(axis=0).clip(1e-300))
    free = given[known] - basis @ (basis.T @ given[known])
    return values - given @ (linalg.pinv(free, atol=1e-8) @ values[known])


def _positions(design: Design, cell: pd.DataFrame) -> pd.DataFrame:
    """A number takes the axis before times, times before other visits, and those before groups."""
    along, *other = sorted(
        design.terms, key=lambda t: (bool(t.levels), not t.times, bool(t.values))
    )

    def of(term: Term) -> pd.Series:
        return cell[term.name] if term.values is None else cell["subject"].map(term.values)

    found: dict[str, Any] = {"term": along.name, "level": None, "x": of(along), "series": None}
    if along.levels:
        ranks = along.times or {level: rank for rank, level in enumerate(along.levels)}
        found |= {"level": f"{along.name} " + of(along), "x": of(along).map(ranks)}
    order: Any = 0
    for term in other:
        levels, own = list(term.levels), of(term)
        if not levels:
            everyone = term.of(design.subjects)
            middle = everyone.median()
            signs = "≤>" if (everyone > middle).any() else "<≥"
            levels = [f"{sign} {middle:.4g}" for sign in signs]
            own = (own > middle if ">" in signs else own >= middle).map(dict(enumerate(levels)).get)
        found["series"], order = f"{term.name} " + own, own.map(levels.index)
    return pd.DataFrame(found).assign(subject=cell["subject"], order=order)


def _line(x: Floats, y: Floats) -> dict[str, Any]:
    grid, away = np.linspace(x.min(), x.max(), _LINE_POINTS), x - x.mean()
    if x.min() == x.max():
        return _mean(x, y)
    slope, freedom = away @ y / (away @ away), len(x) - 2 or np.nan
    variance = np.sum((y - y.mean() - slope * away) ** 2) / freedom
    se = np.sqrt(variance * (1 / len(x) + (grid - x.mean()) ** 2 / (away @ away)))
    mean, half = y.mean() + slope * (grid - x.mean()), special.stdtrit(freedom, 0.975) * se
    return {"x": grid, "mean": mean, "ci_low": mean - half, "ci_high": mean + half}


def _mean(x: Floats, y: Floats) -> dict[str, Any]:
    ends = mean_interval(y[:, None])
    return {"x": x[:1]} | dict(zip(("mean", "ci_low", "ci_high"), ends, strict=True))


def values_tables(
    design: Design, data: Cells | Sample, effects: Mapping[str, pd.DataFrame]
) -> tuple[Table, Table]:
    """``effects`` has the tests of each measure that the model asks for."""
    tested = {name: frame for name, frame in effects.items() if len(ranked(frame))}
    found: dict[str, list[pd.DataFrame]] = {name: [] for name in tested}
    for cell, sample in _cells(design, data):
        positions = _positions(design, cell)
        for name, frame in tested.items():
            observed = _at(sample, name, frame.index.get_loc(label := ranked(frame)[0]))
            own = positions.assign(measure=name, place=place_names(frame.loc[[label]])[0])
            adjusted = _adjusted(design, cell["subject"], observed)
            found[name].append(own.assign(observed=observed, adjusted=adjusted))
    frames = [
        pd.concat(own).dropna(subset="observed").sort_values(["order", "x"], kind="stable")
        for own in found.values()
    ]
    means = [
        pd.DataFrame(
            own.iloc[0][list(_WHERE)].to_dict()
            | {"n": len(own)}
            | (_mean if own["level"].notna().all() else _line)(
                own["x"].to_numpy(float), own["adjusted"].to_numpy(float)
            )
        )
        for frame in frames
        for _, own in frame.groupby(["order", "level"], sort=False, dropna=False)
    ]

    def table(parts: list[pd.DataFrame], columns: dict[str, str]) -> Table:
        whole = pd.concat(parts or [pd.DataFrame()], ignore_index=True)
        return Table(whole.reindex(columns=list(columns)), columns)

    return table(frames, _VALUES), table(means, _MEANS)

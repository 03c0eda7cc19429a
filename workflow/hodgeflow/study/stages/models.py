"""The tests of one model: a table a measure, with its controls, contrasts and clusters."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import collect_warnings
from hodgeflow.study.cells import FACTORS
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.cautions import cautions
from hodgeflow.study.design.controls import control_findings, controls_table
from hodgeflow.study.design.describe import contrast, effect
from hodgeflow.study.design.effects import Effects
from hodgeflow.study.design.groups import groups_table, runs_of
from hodgeflow.study.design.overview import overview_table
from hodgeflow.study.design.question import Cell, Question, measures_of, with_controls
from hodgeflow.study.design.terms import COLUMNS, Design
from hodgeflow.study.design.values import values_tables
from hodgeflow.study.files import Products
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.quality import subject_motion
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import Work
from hodgeflow.study.table import Caveat, Finding, Table


def _variances(model: str, design: Design, flows: Floats) -> Iterator[Caveat]:
    """A small group that is the noisier one makes the ordinary test too liberal."""
    groups = design.strata
    if groups is None and len(np.unique(design.predictor or [])) == 2:
        groups = np.array(design.predictor)
    if not design.equal_variance or groups is None:
        return
    sizes = [(own := groups == group, own.sum()) for group in np.unique(groups)]
    spread = [(flows[own].var(axis=0, ddof=1).sum(), size) for own, size in sizes if size > 1]
    ratios = [a / b for a, small in spread for b, large in spread if large >= 1.5 * small and b > 0]
    if max(ratios, default=0) > 1.5:
        text = (
            f"Model {model}: the flows of the smaller group have {max(ratios):.1f} times the "
            "variance of the larger's, so p is too small."
        )
        yield Caveat("variance", text, "Set variance: unequal in the model.", warns=True)


def _heading(question: Question, effects: Effects) -> Finding:
    design, across = effects.design, f", and over {effects.across} measures" * bool(effects.across)
    details = {
        "contrast": contrast(question, design.terms),
        "subjects": len(design.subjects),
        "test": f"{effects.inference}{across}",
        "effect": effect(design.terms),
        "within": question.within,
        "between": [term.name for term in design.between],
        "pairs": len(design.pairs()) * design.omnibus,
        "equal_variance": design.equal_variance,
        "terms": question.terms,
        "correction": effects.inference.correction,
    }
    return Finding("models", "model", question.name, details=details)


def model(work: Work) -> Products:
    question, subjects = Question(**work.given["question"]), loading.names(work)
    name, asked = question.name, measures_of(question.model)
    runs = runs_of(question, work.read("cohort/quality.tsv"))
    cells, held = None, {subject: set[Cell]() for subject in subjects}
    if question.split:
        cells = loading.cells(work)
        for subject, *levels in cells.index[["subject", *FACTORS]].to_numpy().tolist():
            held[subject].add(tuple(levels))
    with collect_warnings() as notes:
        motion = subject_motion(runs, subjects)
        design = build_design(question, work.config["data"], held, motion, selected=True)
    data = cells or loading.sample(work).rows(pd.Index(subjects).get_indexer(design.subjects))
    inference = Inference(**work.config["inference"])
    across = len(asked) * question.model.get("across_measures", False)
    effects = Effects(name, design, data, inference, across)
    own = [Caveat("design", note, warns=True) for note in notes]
    own += cautions(question, design, runs)
    own += _variances(name, design, np.hstack([s["edges"] for s in effects.samples(design)]))

    def caveats(key: str) -> list[Caveat]:
        found = loading.caveats(work, *["global_signal"] * MEASURES[key].timed)
        return [c for c in found if c.kind != "evoked" or runs["events"].notna().any()] + own

    tables = {key: effects.table(MEASURES[key], caveats(key)) for key in with_controls(asked)}
    if work.given["pairwise"]:
        each = [effects.pairwise(MEASURES[key], caveats(key)) for key in with_controls(asked)]
        tables["contrasts"] = Table(
            pd.concat([table.frame for table in each if len(table.frame)] or [each[0].frame]),
            each[0].columns,
            tuple(dict.fromkeys(caveat for table in each for caveat in table.caveats)),
            tuple(found for table in each for found in table.findings),
        )
    for key, caveat in effects.unreachable().items():
        tables[key] = replace(tables[key], caveats=(*tables[key].caveats, caveat))
    for key in asked:
        tables[key] = tables[key].found(*control_findings(name, key, tables, inference))
    if any(MEASURES[key].controls for key in asked):
        tables["controls"] = controls_table(asked, tables, inference)
    if threshold := question.forming_p:
        tables["clusters"], tables["cluster_edges"] = effects.clusters(threshold, caveats("edges"))
    tables["groups"] = groups_table(question, design, runs, cells.index if cells else None)
    tables["overview"] = overview_table(asked, tables, effects)
    tested = {key: tables[key].frame for key in asked}
    tables["values"], tables["means"] = values_tables(design, data, tested)
    described = Table(design.table(), COLUMNS, (*own,), (_heading(question, effects),))
    for key, table in ({"design": described} | tables).items():
        yield f"models/{name}/{key}.tsv", table

"""The tests of one model: a table a measure, with its controls, contrasts and clusters."""

from dataclasses import replace

import pandas as pd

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
from hodgeflow.study.design.terms import COLUMNS
from hodgeflow.study.design.values import values_tables
from hodgeflow.study.files import Products
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.quality import subject_motion
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import Work
from hodgeflow.study.table import Caveat, Finding, Table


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

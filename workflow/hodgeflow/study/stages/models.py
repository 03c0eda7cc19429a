"""The tests of one model."""

import pandas as pd

from hodgeflow.errors import collect_warnings
from hodgeflow.study.cells import FACTORS
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.groups import runs_of
from hodgeflow.study.design.model import model_tables
from hodgeflow.study.design.question import Cell, Question
from hodgeflow.study.files import Products
from hodgeflow.study.inference import Inference
from hodgeflow.study.quality import subject_motion
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import Work
from hodgeflow.study.table import Caveat
from hodgeflow.study.upstream import Treatment


def model(work: Work) -> Products:
    question, subjects = Question(**work.given["question"]), loading.names(work)
    quality = work.read("cohort/quality.tsv")
    runs = runs_of(question, quality)
    cells, held = None, {subject: set[Cell]() for subject in subjects}
    if question.split:
        cells = loading.cells(work)
        for subject, *levels in cells.index[["subject", *FACTORS]].to_numpy().tolist():
            held[subject].add(tuple(levels))
    with collect_warnings() as notes:
        motion = subject_motion(runs, subjects)
        design = build_design(question, work.config["data"], held, motion, selected=True)
    data = cells or loading.sample(work).rows(pd.Index(subjects).get_indexer(design.subjects))

    runs = runs[runs["subject"].isin(design.subjects)]
    upstream = work.read(loading.UPSTREAM).set_axis(quality.index[quality["excluded"].isna()])
    treatment = Treatment(upstream.loc[runs.index], runs["tr"].max())
    caveats = [*loading.caveats(work), *(Caveat("design", note, warns=True) for note in notes)]
    inference = Inference(**work.config["inference"])
    tables = model_tables(question, design, data, runs, treatment, inference, caveats)
    for name, table in tables.items():
        yield f"models/{question.name}/{name}.tsv", table

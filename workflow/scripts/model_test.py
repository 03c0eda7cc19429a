"""Test one measure under one model."""

import pandas as pd
from hodgeflow_job import job

from hodgeflow.io.results import read_json, write_table
from hodgeflow.io.store import Regions, gather, read_batch, read_complex
from hodgeflow.study.inference.design import Design, levels_of
from hodgeflow.study.inference.models import COLUMNS, model_table, session_differences

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    design = Design(**read_json(files.design))
    if design.predictor is None:
        held = (subject for path in files.flows for subject in read_batch(path))
        data = session_differences(design.subjects, levels_of(params.model), held)
    else:
        subjects = read_json(files.cohort)["subjects"]
        rows = pd.Index(subjects).get_indexer(design.subjects)
        data = {n: v[rows] for n, v in gather(files.flows, subjects, "flow", "curl_share").items()}
    K, regions, wildcards = (
        read_complex(files.complex),
        Regions.read(files.regions),
        snakemake.wildcards,
    )
    table = model_table(
        wildcards.model, wildcards.measure, design, K, data, regions, params.inference
    )
    write_table(snakemake.output.table, table, COLUMNS)

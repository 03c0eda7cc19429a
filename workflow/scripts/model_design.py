"""Turn a model of the config and the participants table into a design."""

import pandas as pd
from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result, write_json, write_table
from hodgeflow.io.store import gather
from hodgeflow.study.inference.design import COLUMNS, build_design
from hodgeflow.study.inference.models import sessions_used, warn_of_variances
from hodgeflow.study.inference.reliability import subject_motion

with job() as snakemake:
    files, name = snakemake.input, snakemake.wildcards.model
    subjects, quality = read_json(files.cohort)["subjects"], read_result(files.quality)
    design = build_design(
        name,
        snakemake.params.model,
        snakemake.params.data,
        sessions_used(quality),
        subject_motion(quality, subjects),
    )
    flows = gather(files.flows, subjects, "flow")["flow"]
    warn_of_variances(name, design, flows[pd.Index(subjects).get_indexer(design.subjects)])
    write_table(snakemake.output.design, design.table(), COLUMNS)
    write_json(snakemake.output.stored, vars(design))

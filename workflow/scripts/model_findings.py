"""A model's results in sentences."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result, write_json
from hodgeflow.study.inference.findings import model_findings

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    tables = dict(zip(params.model["measures"], map(read_result, files.tables), strict=True))
    name, subjects = snakemake.wildcards.model, len(read_json(files.design)["subjects"])
    write_json(
        snakemake.output[0], model_findings(name, params.model, subjects, tables, params.inference)
    )

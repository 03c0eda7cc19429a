"""The versions in the environment that computed the tables."""

from hodgeflow_job import job

from hodgeflow.io.results import write_json
from hodgeflow.report.provenance import NUMERICS, versions

with job() as snakemake:
    write_json(snakemake.output[0], versions(NUMERICS))

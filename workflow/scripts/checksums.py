"""The checksums of a batch's input files, or of those that subjects share."""

from hodgeflow_job import job

from hodgeflow.io.results import write_json
from hodgeflow.report.provenance import checksum

with job() as snakemake:
    write_json(snakemake.output[0], [checksum(path) for path in snakemake.input.files])

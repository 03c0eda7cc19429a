"""The checksums of a batch's input files, or of those that subjects share."""

from pathlib import Path

from hodgeflow_job import job

from hodgeflow.io.download import checksum
from hodgeflow.io.results import write_json

with job() as snakemake:
    rows = [
        {"path": path, "bytes": Path(path).stat().st_size, "sha256": checksum(path)}
        for path in snakemake.params.paths
    ]
    write_json(snakemake.output[0], rows)

"""The group's energy by Hodge frequency."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result, write_table
from hodgeflow.io.store import gather
from hodgeflow.study.inference.dynamics import SPECTRUM, spectrum_table

with job() as snakemake:
    files = snakemake.input
    both = gather(files.modes, read_json(files.cohort)["subjects"], "energy", "energy_null")
    write_table(
        snakemake.output.energy_spectrum,
        spectrum_table(read_result(files.spectrum), *both.values()),
        SPECTRUM,
    )

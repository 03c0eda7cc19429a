"""Read, screen, clean and z-score a batch's runs."""

from hodgeflow_job import job

from hodgeflow.errors import raise_all
from hodgeflow.io.results import write_json
from hodgeflow.io.store import Regions, write_batch
from hodgeflow.study.cleaning import Cleaner

with job() as snakemake:
    cleaner = Cleaner(Regions.read(snakemake.input.regions), snakemake.params.settings)
    write_batch(snakemake.output.cleaned, cleaner.cleaned(snakemake.params.batch))
    raise_all(cleaner.errors)
    write_json(snakemake.output.records, cleaner.records)

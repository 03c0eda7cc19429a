"""List the regions that are missing or constant in one of a batch's runs."""

from hodgeflow_job import job

from hodgeflow.errors import raise_all
from hodgeflow.io.results import write_json
from hodgeflow.study.cleaning import Cleaner
from hodgeflow.study.regions import find_regions

with job() as snakemake:
    regions = find_regions(snakemake.params.data, snakemake.params.naming)
    cleaner = Cleaner(regions, snakemake.params.settings)
    subjects = cleaner.read(snakemake.params.batch)
    bad = [found for _, runs in subjects for found in cleaner.bad_regions(runs)]
    write_json(snakemake.output[0], bad)
    raise_all(cleaner.errors)

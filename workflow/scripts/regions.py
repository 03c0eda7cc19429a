"""Fix the cohort's regions."""

import shutil

from hodgeflow_job import job

from hodgeflow.io.results import read_json, write_table
from hodgeflow.study.regions import COLUMNS, find_regions, regions_table, without

with job() as snakemake:
    regions = find_regions(snakemake.params.data, snakemake.params.naming)
    bad = [pair for path in snakemake.input.surveys for pair in read_json(path)]
    regions = without(regions, bad)
    regions.write(snakemake.output.stored)
    table = regions_table(regions, snakemake.params.example)
    write_table(snakemake.output.regions, table, COLUMNS)
    shutil.copyfile(snakemake.input.history, snakemake.output.history)  # see rules/resume.smk

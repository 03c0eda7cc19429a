"""Record the settings, software and inputs."""

from pathlib import Path

import pandas as pd
import yaml
from hodgeflow_job import job

from hodgeflow.io.results import read_json, write_json, write_table
from hodgeflow.report.provenance import INPUTS, dataset_description, record, reusable

with job() as snakemake:
    files, output, config = snakemake.input, snakemake.output, snakemake.params.config
    rows = pd.DataFrame([row for path in files.checksums for row in read_json(path)])
    write_table(output.inputs, rows.sort_values("path"), INPUTS)
    resolved = yaml.safe_dump(reusable(config), sort_keys=False, allow_unicode=True)
    Path(output.config).write_text(resolved, encoding="utf-8")
    write_json(output.record, record(config, snakemake.params.run, read_json(files.versions)))
    write_json(output.description, dataset_description(config))

"""Each subject's gradient, curl and harmonic energy, a row a pair of frames."""

from pathlib import Path
from urllib.parse import quote

from hodgeflow_job import job

from hodgeflow.io.results import write_table
from hodgeflow.io.store import read_batch, read_complex
from hodgeflow.study.inference.dynamics import OVER_TIME, over_time_table

with job() as snakemake:
    K, folder = read_complex(snakemake.input.complex), Path(snakemake.output.folder)
    folder.mkdir()
    for path in snakemake.input.cleaned:
        for subject, cleaned in read_batch(path):
            table = over_time_table(K, subject, cleaned, snakemake.params.signal)
            write_table(folder / f"{quote(subject, safe='')}.tsv", table, OVER_TIME)

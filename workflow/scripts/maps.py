"""Paint the regional statistics into the atlas."""

from pathlib import Path

from hodgeflow_job import job

from hodgeflow.io.maps import Painter
from hodgeflow.io.store import Regions
from hodgeflow.report.facts import Facts

with job() as snakemake:
    painter = Painter(snakemake.params.data["atlas"], Regions.read(snakemake.input.regions))
    facts = Facts({}, zip(snakemake.params.names, snakemake.input.results, strict=True))
    for name in facts.files:
        stem = Path(snakemake.output[0], name.removesuffix(".tsv"))
        stem.parent.mkdir(parents=True, exist_ok=True)
        painter.write(stem, facts.table(name), facts.columns(name))

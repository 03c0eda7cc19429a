"""Average the subjects' structural connectomes."""

import json

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.store import Regions
from hodgeflow.study.structure import group_connectome

with job() as snakemake:
    regions = Regions.read(snakemake.input.regions)
    mean, joined = group_connectome(snakemake.params.shares, regions, snakemake.params.data)
    np.savez(
        snakemake.output.mean,
        mean=mean,
        named=joined["named"],
        reordered=joined["reordered"],
        by=json.dumps(joined["by"]),
    )

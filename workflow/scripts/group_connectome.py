"""Average the subjects' structural connectomes."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.store import Regions
from hodgeflow.study.structure import group_connectome

with job() as snakemake:
    regions = Regions.read(snakemake.input.regions)
    mean, named = group_connectome(snakemake.params.shares, regions, snakemake.params.data)
    np.savez(snakemake.output.mean, mean=mean, named=named)

"""The energies and time-mean flow of each subject of a batch."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.store import read_batch, read_complex, write_batch
from hodgeflow.study.flows import subject_flows
from hodgeflow.study.joins import correlation_sum

with job() as snakemake:
    K = read_complex(snakemake.input.complex)
    connectome = np.load(snakemake.input.connectome)["mean"]
    cleaned = read_batch(snakemake.input.cleaned)
    write_batch(snakemake.output[0], subject_flows(K, connectome, cleaned, snakemake.params.signal))
    np.save(
        snakemake.output.correlation,
        correlation_sum(read_batch(snakemake.input.cleaned), K.size(0)),
    )

"""Each subject's energy in each mode of the Hodge Laplacian."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.results import read_result
from hodgeflow.io.store import read_batch, read_complex, write_batch
from hodgeflow.signals.spectrum import Eigenbasis
from hodgeflow.study.inference.subjects import mode_energies

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    K, cleaned = read_complex(files.complex), read_batch(files.cleaned)
    spectrum = read_result(files.spectrum)
    basis = Eigenbasis(
        spectrum["eigenvalue"].to_numpy(), np.load(files.vectors), spectrum["kind"].to_numpy()
    )
    write_batch(
        snakemake.output[0],
        mode_energies(K, basis, cleaned, params.signal, params.inference["seed"]),
    )

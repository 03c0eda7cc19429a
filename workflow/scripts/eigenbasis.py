"""The harmonic, gradient and curl modes of the Hodge Laplacian."""

import numpy as np
import pandas as pd
from hodgeflow_job import job

from hodgeflow.io.results import write_table
from hodgeflow.io.store import read_complex
from hodgeflow.signals.spectrum import eigenbasis

COLUMNS = {
    "kind": "harmonic, gradient or curl; row n describes column n of eigenvectors.npy",
    "eigenvalue": "Of the Hodge Laplacian L1",
}

with job() as snakemake:
    K = read_complex(snakemake.input.complex)
    basis = eigenbasis(K)
    spectrum = pd.DataFrame({"kind": basis.kinds, "eigenvalue": basis.values})
    write_table(snakemake.output.spectrum, spectrum, COLUMNS)
    np.save(snakemake.output.vectors, basis.vectors)
    lowest = np.flatnonzero(basis.kinds == "gradient")[:2]
    potentials = K.boundary(1) @ basis.vectors[:, lowest] / np.sqrt(basis.values[lowest])
    np.save(snakemake.output.potentials, potentials)

"""A subject's whole flow, written a block of frames at a time, and which frames those are."""

import numpy as np
import pandas as pd
from hodgeflow_job import job

from hodgeflow.arrays import blocks
from hodgeflow.errors import InputError
from hodgeflow.io.results import write_table
from hodgeflow.io.store import read_batch, read_complex
from hodgeflow.signals.lead_lag import lead_lag
from hodgeflow.study.flows import subject_pairs

COLUMNS = {
    "run": "Among the subject's runs used, counted from 1 in the order of cohort/quality.tsv",
    "frame": "The earlier frame of the pair in this row of the signal, counted from 1 in its run",
}

with job() as snakemake:
    subject, signal = snakemake.params.subject, snakemake.params.signal
    K = read_complex(snakemake.input.complex)
    cleaned = next((c for name, c in read_batch(snakemake.input.cleaned) if name == subject), None)
    if cleaned is None:
        raise InputError(f"subject {subject}", "no run is usable", "List it in exclude.subjects")
    pairs = subject_pairs(subject, cleaned, signal)
    with open(snakemake.output.signal, "wb") as file:  # noqa: PTH123
        header = {"descr": "<f8", "fortran_order": False, "shape": (len(pairs), K.size(1))}
        np.lib.format.write_array_header_1_0(file, header)
        for block in blocks(len(pairs), (1 << 23) // K.size(1)):
            file.write(lead_lag(K, cleaned["series"], signal["lag"], pairs[block]).tobytes())
    runs = cleaned["runs"][pairs]
    frames = {"run": runs + 1, "frame": pairs - np.searchsorted(cleaned["runs"], runs) + 1}
    write_table(snakemake.output.frames, pd.DataFrame(frames), COLUMNS)

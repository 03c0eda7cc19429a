"""Each subject's energies and regional divergence."""

import pandas as pd
from hodgeflow_job import job

from hodgeflow.io.results import read_json, write_table
from hodgeflow.io.store import gather, read_complex
from hodgeflow.signals.decomposition import divergence
from hodgeflow.study.flows import DIVERGENCE, ENERGY

with job() as snakemake:
    K = read_complex(snakemake.input.complex)
    subjects = read_json(snakemake.input.cohort)["subjects"]
    values = gather(snakemake.input.flows, subjects, "flow", *list(ENERGY)[1:-1])
    regional = pd.DataFrame(divergence(K, values.pop("flow")), columns=K.nodes)
    regional.insert(0, "subject", subjects, allow_duplicates=True)
    write_table(snakemake.output.divergence, regional, DIVERGENCE)
    values |= gather(snakemake.input.nulls, subjects, "curl_share_null")
    write_table(snakemake.output.energy, pd.DataFrame({"subject": subjects, **values}), ENERGY)

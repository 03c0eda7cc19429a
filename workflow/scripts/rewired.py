"""The subjects' flows on the connectome's graph, or on one with the same degrees."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.results import write_json
from hodgeflow.io.store import read_batch, read_complex
from hodgeflow.study.inference.sensitivity import on_graph
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.rewire import rewire

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    K, number = read_complex(files.complex), int(snakemake.wildcards.number)
    rng = np.random.default_rng([params.inference["seed"], number])
    graph = clique_complex(rewire(K, rng) if number else K.laplacian(0))
    cleaned = (subject for path in files.cleaned for subject in read_batch(path))
    write_json(snakemake.output[0], {"graph": number} | on_graph(graph, cleaned, params.signal))

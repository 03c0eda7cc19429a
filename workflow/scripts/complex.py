"""Threshold the group connectome and fill the graph's triangles."""

import numpy as np
from hodgeflow_job import job
from scipy import sparse

from hodgeflow.io.results import write_json, write_table
from hodgeflow.io.store import Regions, read_batch, write_complex
from hodgeflow.study import structure
from hodgeflow.study.flows import mean_flows

with job() as snakemake:
    output, settings = snakemake.output, snakemake.params.complex
    connectome = np.load(snakemake.input.connectome)["mean"]
    names = Regions.read(snakemake.input.regions).column("name")
    cleaned = (subject for path in snakemake.input.cleaned for subject in read_batch(path))
    K = structure.build_complex(
        connectome,
        names,
        settings,
        lambda graph: mean_flows(graph, cleaned, snakemake.params.signal),
    )
    write_complex(output.stored, K)
    write_json(output.summary, structure.summary(K))
    edges = structure.simplex_table(K, 1).assign(weight=connectome[tuple(K.simplices(1).T)])
    write_table(output.edges, edges, structure.EDGES)
    write_table(output.triangles, structure.simplex_table(K, 2), structure.TRIANGLES)
    sparse.save_npz(output.b1, K.boundary(1))
    sparse.save_npz(output.b2, K.boundary(2))

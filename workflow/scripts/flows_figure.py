"""The mean flow's parts, network divergence and triplet curl."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result
from hodgeflow.io.store import Regions
from hodgeflow.plot.flows import flows_figure
from hodgeflow.plot.style import save_figure
from hodgeflow.study.findings import describe_test

with job() as snakemake:
    files = snakemake.input
    regions, caveats = Regions.read(files.regions), read_json(files.caveats)
    figure = flows_figure(
        regions.table(),
        regions.networks,
        read_result(files.edges),
        read_result(files.networks),
        read_result(files.triplets),
        [
            *dict.fromkeys(caveats["networks"] + caveats["triplets"]),
            f"Sign-flip tests: {describe_test(snakemake.params.inference)}.",
        ],
    )
    save_figure(figure, snakemake.output)

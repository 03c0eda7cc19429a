"""Regional z on the brain."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result
from hodgeflow.io.store import Regions
from hodgeflow.plot.regions import regions_figure
from hodgeflow.plot.style import save_figure
from hodgeflow.study.findings import describe_test

with job() as snakemake:
    files = snakemake.input
    regions, caveats = Regions.read(files.regions), read_json(files.caveats)
    figure = regions_figure(
        regions.table(),
        regions.networks,
        read_result(files.table),
        describe_test(snakemake.params.inference),
        caveats["regions"],
    )
    save_figure(figure, snakemake.output)

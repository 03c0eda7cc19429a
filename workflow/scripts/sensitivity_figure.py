"""Which findings hold in which variant, and on rewired graphs."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result
from hodgeflow.plot.inference.sensitivity import sensitivity_figure
from hodgeflow.plot.style import save_figure
from hodgeflow.study.findings import describe_test

with job() as snakemake:
    files, test = snakemake.input, describe_test(snakemake.params.inference)
    summary = read_result(files.summary, text=("name", "value"))
    figure = sensitivity_figure(
        summary,
        read_result(files.rewired),
        read_result(files.rewirings),
        test,
        read_json(files.findings)["caveats"],
    )
    save_figure(figure, snakemake.output)

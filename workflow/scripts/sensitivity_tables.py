"""Set the variants' findings side by side, and the connectome beside its rewirings."""

import pandas as pd
from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result, write_json, write_table
from hodgeflow.study.inference import sensitivity
from hodgeflow.study.inference.findings import sensitivity_findings
from hodgeflow.study.inference.settings import COMPARED

with job() as snakemake:
    files, output, inference = snakemake.input, snakemake.output, snakemake.params.inference
    paths = iter(files.tables)
    variants = [
        (setting, value, {name: read_result(next(paths)) for name in COMPARED})
        for setting, value in snakemake.params.varied
    ]
    summary = sensitivity.summary_table(variants, inference)
    graphs = pd.DataFrame(map(read_json, files.graphs))
    rewired = sensitivity.rewired_table(graphs, inference["alpha"])
    write_table(output.summary, summary, sensitivity.SUMMARY)
    write_table(output.rewired, rewired, sensitivity.REWIRED)
    write_table(output.rewirings, graphs, sensitivity.REWIRINGS)
    qualities = [read_result(path) for path in files.qualities]
    caveats = sensitivity.upstream_caveats(qualities[0])
    used = [int(quality["excluded"].isna().sum()) for quality in qualities]
    caveats += [
        f"With {setting} {value}, {runs} runs are usable instead of {used[0]}."
        for (setting, value), runs in zip(snakemake.params.varied, used, strict=True)
        if runs != used[0]
    ]
    write_json(output.findings, sensitivity_findings(summary, rewired) | {"caveats": caveats})

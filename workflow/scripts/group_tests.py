"""The group's mean flow and the sign-flip tests."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result, write_json, write_table
from hodgeflow.io.store import Regions, gather, read_complex
from hodgeflow.study import group
from hodgeflow.study.upstream import Treatment

with job() as snakemake:
    files, output = snakemake.input, snakemake.output
    K, regions = read_complex(files.complex), Regions.read(files.regions)
    flows = gather(files.flows, read_json(files.cohort)["subjects"], "flow")["flow"]
    write_table(output.edges, group.edges_table(K, flows), group.FLOWS)
    tables, caveats = group.tested_tables(K, flows, regions, snakemake.params.inference)
    for name, table in tables.items():
        write_table(output[name], table, group.COLUMNS[name])
    treatment = Treatment(read_result(files.upstream), read_json(files.cohort)["tr"])
    notes = {n: list(filter(None, [treatment.slice_caveat(), caveats.get(n)])) for n in tables}
    write_json(output.caveats, notes)

"""The tables of the curl share's null, reproducible flow, latencies and circulation."""

import numpy as np
from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result, write_json, write_table
from hodgeflow.io.store import Regions, gather, read_complex
from hodgeflow.signals.potential import common_zero, potential
from hodgeflow.signals.reproducible import PARTS
from hodgeflow.study.inference import nulls, timing
from hodgeflow.study.inference.findings import inference_findings
from hodgeflow.study.upstream import Treatment

with job() as snakemake:
    files, output, inference = snakemake.input, snakemake.output, snakemake.params.inference
    K, regions = read_complex(files.complex), Regions.read(files.regions)
    subjects = read_json(files.cohort)["subjects"]
    flows = gather(files.flows, subjects, "flow")["flow"]
    own = gather(files.timing, subjects, "latency", "residual", "reproducible")
    seconds = common_zero(own["latency"])
    for name, values, columns, described in (
        ("latency", seconds, K.nodes, timing.SUBJECT_LATENCY),
        ("potential", potential(K, flows), K.nodes, timing.SUBJECT_POTENTIAL),
        ("reproducible", own["reproducible"], PARTS, nulls.BY_SUBJECT),
    ):
        write_table(
            output[f"subjects_{name}"], nulls.by_subject(subjects, values, columns), described
        )
    treatment = Treatment(read_result(files.upstream), read_json(files.cohort)["tr"])
    regressed = bool(treatment.global_regressed)
    lead = sum(map(np.load, files.lead), np.zeros((K.size(0),) * 2)) / len(subjects)
    tables = {
        "curl_share": nulls.curl_share_table(read_result(files.energy), inference),
        "reproducible": nulls.reproducible_table(K, flows, own["reproducible"], inference),
        "latency": timing.latency_table(K, seconds, flows, regions, inference),
        "lead_matrix": timing.lead_table(K, lead),
        **timing.circulation_tables(K, flows, own["residual"], seconds, regressed, inference),
    }
    for name, table in tables.items():
        write_table(output[name], table, (nulls.COLUMNS | timing.COLUMNS)[name])
    timed = list(filter(None, [treatment.slice_caveat()]))
    write_json(output.caveats, {n: timed + t.attrs.get("caveats", []) for n, t in tables.items()})
    write_json(output.findings, inference_findings(tables, inference))

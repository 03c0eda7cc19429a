"""Gather every stage's warnings, and put the findings into sentences."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result, write_json
from hodgeflow.study.findings import condense, main_findings
from hodgeflow.study.upstream import Treatment

with job() as snakemake:
    files = snakemake.input
    tables = {n: read_result(files[n]) for n in ("energy", "regions", "networks", "triplets")}
    findings = main_findings(read_json(files.complex), tables, snakemake.params.inference)
    for path in files.findings:
        for topic, sentences in read_json(path).items():
            findings.setdefault(topic, []).extend(sentences)
    treatment = Treatment(read_result(files.upstream), read_json(files.cohort)["tr"])
    for topic, caveat in (
        ("latency", treatment.slice_caveat()),
        ("circulation", treatment.global_caveat()),
    ):
        if caveat and topic in findings:
            findings[topic].append(caveat)
    notes = (
        treatment.warnings()
        + snakemake.params.notes
        + [note for path in files.notes for note in read_json(path)]
    )
    write_json(snakemake.output[0], {"warnings": condense(notes), "findings": findings})

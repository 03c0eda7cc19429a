"""Agreement between each subject's halves, and each measure against head motion."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result, write_json, write_table
from hodgeflow.io.store import Regions, gather, read_complex
from hodgeflow.study.inference import reliability
from hodgeflow.study.inference.findings import reliability_findings

with job() as snakemake:
    files, output, inference = snakemake.input, snakemake.output, snakemake.params.inference
    K, regions = read_complex(files.complex), Regions.read(files.regions)
    subjects = read_json(files.cohort)["subjects"]
    flows, seconds, shares = gather(
        files.timing, subjects, "half_flow", "half_latency", "half_share"
    ).values()
    agreement, icc = reliability.reliability_tables(K, flows, seconds, shares, regions)
    flows, shares = gather(files.flows, subjects, "flow", "curl_share").values()
    seconds = gather(files.timing, subjects, "latency")["latency"]
    moved = reliability.subject_motion(read_result(files.quality), subjects)
    motion = reliability.motion_table(K, flows, seconds, shares, regions, moved, inference)
    write_table(output.reliability, agreement, reliability.RELIABILITY)
    write_table(output.icc, icc, reliability.ICC)
    write_table(output.motion, motion, reliability.MOTION)
    write_json(output.findings, reliability_findings(agreement, motion, inference))

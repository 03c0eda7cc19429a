# Runs → cleaned series → lead-lag flows, a batch of subjects a job.

from urllib.parse import quote


rule clean:
    input:
        runs=lambda wildcards: declarable(plan.functional(wildcards.batch)),
        regions=REGIONS,
        first=after_template,
    output:
        cleaned=(str if plan.keep_cleaned else temp)(varied("work/clean/{batch}.npz")),
        records=varied("work/clean/{batch}.json"),
        notes=varied("work/notes/clean/{batch}.json"),
    log:
        varied("logs/clean/{batch}.log"),
    conda:
        READING
    resources:
        mem_mb=sizing.reading()[0],
        runtime=sizing.reading()[1],
    params:
        batch=lambda wildcards: plan.batch(wildcards.batch),
        settings=lambda wildcards: plan.cleaning(wildcards.variant),
        files=lambda wildcards: plan.fingerprint(
            plan.functional(wildcards.batch) + plan.files("atlas")
        ),
        code=code_hash("clean"),
    script:
        "../scripts/clean.py"


rule flow:
    input:
        cleaned=CLEANED,
        complex=COMPLEX,
        connectome=CONNECTOME,
    output:
        flows=varied("work/flow/{batch}.npz"),
        correlation=varied("work/correlation/{batch}.npy"),
    log:
        varied("logs/flow/{batch}.log"),
    # Whatever reads the cleaned runs goes first, so that temporary ones do not pile up.
    priority: 1
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1500),
        runtime=sizing.minutes(job=2, subject=0.1),
    params:
        signal=setting("signal"),
        code=code_hash("flow"),
    script:
        "../scripts/flow.py"


FILE_NAMES = {quote(subject, safe=""): subject for subject in plan.subjects}


rule edge_signal:
    """A subject's whole flow, pairs of frames × edges."""
    input:
        cleaned=lambda wildcards: out(f"work/clean/{BATCH_OF[FILE_NAMES[wildcards.subject]]}.npz"),
        complex=COMPLEX,
    output:
        **tables(out, "subjects/edge_signal/{subject}", "frames"),
        signal=out("subjects/edge_signal/{subject}.npy"),
    log:
        out("logs/edge_signal/{subject}.log"),
    wildcard_constraints:
        subject="[^/]+",
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=500),
        runtime=sizing.minutes(job=2),
    params:
        subject=lambda wildcards: FILE_NAMES[wildcards.subject],
        signal=setting("signal"),
        code=code_hash("edge_signal"),
    script:
        "../scripts/edge_signal.py"


rule edge_signals:
    input:
        [out(f"subjects/edge_signal/{name}.npy") for name in FILE_NAMES],


NOTES.extend(out(f"work/notes/clean/{batch}.json") for batch in plan.batches)

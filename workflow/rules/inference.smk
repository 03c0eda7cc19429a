# Nulls, reproducible flow, latencies, reliability and dynamics.

CURL_NULL = staged("work/null/{batch}.npz", ALL_SECTIONS)
TIMING = staged("work/timing/{batch}.npz", ALL_SECTIONS)
SUBJECT_TABLES = ("latency", "potential", "reproducible")
GROUP_TABLES = (
    "curl_share",
    "reproducible",
    "latency",
    "lead_matrix",
    "circulation",
    "circulation_edges",
)
RELIABILITY_TABLES = ("reliability", "icc", "motion")
BETWEEN_SUBJECTS = 24e-6 * len(plan.subjects) ** 2  # MB for three subjects × subjects matrices
INFERENCE_FIGURES = ("nulls", "latency", "circulation", "reliability", "energy_spectrum")


rule curl_null:
    input:
        cleaned=CLEANED,
        complex=COMPLEX,
    output:
        varied("work/null/{batch}.npz"),
    log:
        varied("logs/curl_null/{batch}.log"),
    priority: 1
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1500),
        runtime=sizing.minutes(job=2, subject=0.05 * plan.config["surrogates"]["count"]),
    params:
        signal=setting("signal"),
        surrogates=setting("surrogates"),
        inference=setting("inference", "seed"),
        code=code_hash("curl_null"),
    script:
        "../scripts/curl_null.py"


rule latency_template:
    """The group's latencies and coupling, which steady each subject's fit."""
    input:
        cleaned=staged("work/clean/{batch}.npz", ["preprocess"], batches=TEMPLATE_BATCHES),
        complex=COMPLEX,
    output:
        varied("work/template.npz"),
    log:
        varied("logs/latency_template.log"),
    priority: 1
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1000),
        runtime=sizing.minutes(job=15),
    params:
        subjects=verbatim(plan.template_subjects),
        code=code_hash("latency_template"),
    script:
        "../scripts/latency_template.py"


rule timing:
    """Each subject's latencies, the flow that they leave, and its two halves."""
    input:
        cleaned=CLEANED,
        complex=COMPLEX,
        template=staged("work/template.npz", COMPLEX_SECTIONS + ("preprocess",)),
    output:
        timing=varied("work/timing/{batch}.npz"),
        lead=varied("work/lead/{batch}.npy"),
    log:
        varied("logs/timing/{batch}.log"),
    priority: 1
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1500),
        runtime=sizing.minutes(job=2, subject=0.5),
    params:
        signal=setting("signal"),
        code=code_hash("timing"),
    script:
        "../scripts/timing.py"


rule inference_tables:
    input:
        flows=FLOWS,
        timing=TIMING,
        cohort=COHORT,
        complex=COMPLEX,
        regions=REGIONS,
        energy=varied("subjects/energy.tsv"),
        upstream=varied("cohort/upstream.tsv"),
        lead=staged("work/lead/{batch}.npy", ALL_SECTIONS),
    output:
        **{
            f"subjects_{key}": path
            for key, path in tables(varied, "subjects", *SUBJECT_TABLES).items()
        },
        **tables(varied, "group", *GROUP_TABLES),
        caveats=varied("work/inference_caveats.json"),
        findings=varied("work/findings/inference.json"),
        notes=varied("work/notes/inference.json"),
    log:
        varied("logs/inference_tables.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=800, subject=2.2, base=500 + BETWEEN_SUBJECTS),
        runtime=sizing.minutes(job=5, subject=0.02),
    params:
        inference=setting("inference"),
        code=code_hash("inference_tables"),
    script:
        "../scripts/inference_tables.py"


rule reliability:
    input:
        flows=FLOWS,
        timing=TIMING,
        cohort=COHORT,
        complex=COMPLEX,
        regions=REGIONS,
        quality=out("cohort/quality.tsv"),
    output:
        **tables(out, "group", *RELIABILITY_TABLES),
        findings=out("work/findings/reliability.json"),
    log:
        out("logs/reliability.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1000, subject=2.2, base=500 + BETWEEN_SUBJECTS),
        runtime=sizing.minutes(job=5, subject=0.02),
    params:
        inference=setting("inference"),
        code=code_hash("reliability"),
    script:
        "../scripts/reliability.py"


rule mode_energy:
    input:
        cleaned=CLEANED,
        complex=COMPLEX,
        spectrum=out("complex/spectrum.tsv"),
        vectors=out("complex/eigenvectors.npy"),
    output:
        out("work/modes/{batch}.npz"),
    log:
        out("logs/mode_energy/{batch}.log"),
    priority: 1
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1500, base=1000),
        runtime=sizing.minutes(job=2, subject=0.2),
    params:
        signal=setting("signal"),
        inference=setting("inference", "seed"),
        code=code_hash("mode_energy"),
    script:
        "../scripts/mode_energy.py"


rule energy_spectrum:
    input:
        modes=staged("work/modes/{batch}.npz", ALL_SECTIONS),
        cohort=COHORT,
        spectrum=out("complex/spectrum.tsv"),
    output:
        **tables(out, "group", "energy_spectrum"),
    log:
        out("logs/energy_spectrum.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(subject=0.2),
        runtime=sizing.minutes(),
    params:
        code=code_hash("energy_spectrum"),
    script:
        "../scripts/energy_spectrum.py"


rule inference_figures:
    """One job, because loading the plotting libraries takes longer than drawing."""
    input:
        **{
            name: out(f"group/{name}.tsv")
            for name in (*GROUP_TABLES, *RELIABILITY_TABLES, "energy_spectrum")
        },
        energy=out("subjects/energy.tsv"),
        caveats=out("work/inference_caveats.json"),
        regions=REGIONS,
    output:
        **{name: figure(name) for name in INFERENCE_FIGURES},
    log:
        out("logs/figures/inference.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=1000, base=1000),
        runtime=sizing.minutes(),
    params:
        inference=setting("inference", "correction", "alpha"),
        code=code_hash("inference_figures"),
    script:
        "../scripts/inference_figures.py"


TABLES.extend(out(f"subjects/{name}.tsv") for name in SUBJECT_TABLES)
TABLES.extend(
    out(f"group/{name}.tsv") for name in (*GROUP_TABLES, *RELIABILITY_TABLES, "energy_spectrum")
)
FIGURES.extend(
    out(f"figures/{name}.{kind}") for name in INFERENCE_FIGURES for kind in ("png", "pdf")
)
FINDINGS.extend(out(f"work/findings/{name}.json") for name in ("inference", "reliability"))
NOTES.append(out("work/notes/inference.json"))


rule energy_over_time:
    """A table for each subject, in one folder."""
    input:
        cleaned=CLEANED,
        complex=COMPLEX,
    output:
        folder=directory(out("subjects/energy_over_time")),
    log:
        out("logs/energy_over_time.log"),
    priority: 1
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1500),
        runtime=sizing.minutes(job=2, subject=0.1),
    params:
        signal=setting("signal"),
        code=code_hash("energy_over_time"),
    script:
        "../scripts/energy_over_time.py"


rule energy_over_time_figure:
    input:
        folder=out("subjects/energy_over_time"),
        cohort=COHORT,
    output:
        figure("energy_over_time"),
    log:
        out("logs/figures/energy_over_time.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(base=1000),
        runtime=sizing.minutes(),
    params:
        code=code_hash("energy_over_time_figure"),
    script:
        "../scripts/energy_over_time_figure.py"


rule dynamics:
    input:
        rules.energy_over_time.output,
        rules.energy_over_time_figure.output,
        out("figures/energy_spectrum.png"),

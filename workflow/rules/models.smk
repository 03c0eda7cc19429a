# Group questions: the models of the config.

MODELS = {
    name: {"measures": ["curl_share", "networks", "triplets", "regions"]} | model
    for name, model in plan.config["models"].items()
}
PARTICIPANTS = plan.files("participants")
if MODELS:  # a faulty model stops the run before anything is computed
    from hodgeflow.errors import raise_all
    from hodgeflow.study.inference.design import model_faults

    try:
        raise_all(model_faults(plan.config, plan.subjects))
    except InputError as error:
        sys.exit(f"{FAILED}\n{error}")


wildcard_constraints:
    model="[A-Za-z][A-Za-z0-9_-]*",
    measure="regions|networks|edges|triangles|triplets|curl_share",


rule session_flows:
    input:
        cleaned=CLEANED,
        complex=COMPLEX,
    output:
        out("work/sessions/{batch}.npz"),
    log:
        out("logs/session_flows/{batch}.log"),
    priority: 1
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1500),
        runtime=sizing.minutes(job=2, subject=0.1),
    params:
        signal=setting("signal"),
        code=code_hash("session_flows"),
    script:
        "../scripts/session_flows.py"


rule model_design:
    """Who is in a model, and with which numbers."""
    input:
        participants=declarable(PARTICIPANTS),
        quality=out("cohort/quality.tsv"),
        cohort=COHORT,
        flows=FLOWS,
    output:
        **tables(out, "models/{model}", "design"),
        stored=out("work/models/{model}/design.json"),
        notes=out("work/notes/models/{model}/design.json"),
    log:
        out("logs/models/{model}/design.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(subject=1.2),
        runtime=sizing.minutes(),
    params:
        model=lambda wildcards: MODELS[wildcards.model],
        data=setting("data", "participants", "subject_column", "missing"),
        files=fingerprint(PARTICIPANTS),
        code=code_hash("model_design"),
    script:
        "../scripts/model_design.py"


rule model_test:
    input:
        design=out("work/models/{model}/design.json"),
        flows=model_flows,
        cohort=COHORT,
        complex=COMPLEX,
        regions=REGIONS,
    output:
        table=out("models/{model}/{measure}.tsv"),
        sidecar=out("models/{model}/{measure}.json"),
        notes=out("work/notes/models/{model}/{measure}.json"),
    log:
        out("logs/models/{model}/{measure}.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1000, subject=1.5),
        runtime=sizing.minutes(job=10, subject=0.5),
    params:
        model=lambda wildcards: MODELS[wildcards.model],
        inference=setting("inference"),
        code=code_hash("model_test"),
    script:
        "../scripts/model_test.py"


rule model_findings:
    input:
        tables=model_tables,
        design=out("work/models/{model}/design.json"),
    output:
        out("work/findings/models/{model}.json"),
    log:
        out("logs/models/{model}/findings.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=500),
        runtime=sizing.minutes(),
    params:
        model=lambda wildcards: MODELS[wildcards.model],
        inference=setting("inference"),
        code=code_hash("model_findings"),
    script:
        "../scripts/model_findings.py"


rule model_figure:
    input:
        tables=model_tables,
        notes=lambda wildcards: model_notes(wildcards.model),
    output:
        report(
            out("figures/model-{model}.png"),
            caption="../report/model.rst",
            category="Figures",
            labels={"figure": "model {model}"},
        ),
        out("figures/model-{model}.pdf"),
    log:
        out("logs/figures/model-{model}.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=500, base=1000),
        runtime=sizing.minutes(),
    params:
        model=lambda wildcards: MODELS[wildcards.model],
        inference=setting("inference", "correction", "alpha"),
        code=code_hash("model_figure"),
    script:
        "../scripts/model_figure.py"


for name, model in MODELS.items():
    TABLES.extend(out(f"models/{name}/{part}.tsv") for part in ("design", *model["measures"]))
    FIGURES.extend(out(f"figures/model-{name}.{kind}") for kind in ("png", "pdf"))
    FINDINGS.append(out(f"work/findings/models/{name}.json"))
    NOTES.extend(model_notes(name))

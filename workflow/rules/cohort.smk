# The example's data, and the regions that the whole cohort is analysed on.

if plan.example:

    localrules:
        fetch_example,

    rule fetch_example:
        output:
            [str(plan.example.folder / member) for member in plan.example.members],
        log:
            out("logs/fetch_example.log"),
        conda:
            NUMERICS
        resources:
            mem_mb=500,
            runtime=30,
        params:
            example=plan.example.name,
            sha256=plan.example.sha256,
        script:
            "../scripts/fetch_example.py"


NAMING = plan.files("regions", "atlas") or list(plan.connectomes)[:1]
NAMING_KEYS = ("regions", "atlas", "subset", "networks", "connectome_variable", "connectome_names")
SURVEYED = plan.batches if plan.config["exclude"]["bad_regions"] == "drop_region" else []


rule survey:
    """Find the regions to drop. Runs only where the config allows that."""
    input:
        runs=lambda wildcards: declarable(plan.functional(wildcards.batch)),
        naming=declarable(NAMING),
        history=HISTORY,
    output:
        out("work/survey/{batch}.json"),
    log:
        out("logs/survey/{batch}.log"),
    conda:
        READING
    resources:
        mem_mb=sizing.reading()[0],
        runtime=sizing.reading()[1],
    params:
        batch=lambda wildcards: plan.batch(wildcards.batch),
        naming=verbatim(NAMING[0]),
        data=setting("data", *NAMING_KEYS),
        settings=verbatim(plan.cleaning()),
        files=lambda wildcards: plan.fingerprint(NAMING + plan.functional(wildcards.batch)),
        code=code_hash("survey"),
    script:
        "../scripts/survey.py"


rule regions:
    input:
        naming=declarable(NAMING),
        history=HISTORY,
        surveys=[out(f"work/survey/{batch}.json") for batch in SURVEYED],
    output:
        **tables(out, "cohort", "regions"),
        stored=REGIONS,
        history=out("work/history"),
        notes=out("work/notes/regions.json"),
    log:
        out("logs/regions.log"),
    conda:
        READING
    resources:
        mem_mb=sizing.memory(job=200, base=1000),
        runtime=sizing.minutes(),
    params:
        naming=verbatim(NAMING[0]),
        data=setting("data", *NAMING_KEYS),
        example=bool(plan.example),
        files=fingerprint(NAMING),
        code=code_hash("regions"),
    script:
        "../scripts/regions.py"


TABLES.append(out("cohort/regions.tsv"))
NOTES.append(out("work/notes/regions.json"))

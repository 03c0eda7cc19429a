# The batches gathered: quality, the subjects' tables and the group's tests.


rule quality:
    """Check the cohort as a whole, and list the subjects that later rules see."""
    input:
        records=staged("work/clean/{batch}.json", ["preprocess"]),
        flows=FLOWS,
        correlations=staged("work/correlation/{batch}.npy", ALL_SECTIONS),
        regions=REGIONS,
        connectome=CONNECTOME,
    output:
        **tables(varied, "cohort", "quality", "excluded", "upstream", "joins"),
        cohort=varied("work/cohort.json"),
        notes=varied("work/notes/quality.json"),
    log:
        varied("logs/quality.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(subject=0.1),
        runtime=sizing.minutes(),
    params:
        exclude=setting("exclude", "subjects"),
        code=code_hash("quality"),
    script:
        "../scripts/quality.py"


rule subject_tables:
    input:
        flows=FLOWS,
        nulls=CURL_NULL,
        cohort=COHORT,
        complex=COMPLEX,
    output:
        **tables(varied, "subjects", "energy", "divergence"),
    log:
        varied("logs/subject_tables.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=200, subject=1),
        runtime=sizing.minutes(subject=0.002),
    params:
        code=code_hash("subject_tables"),
    script:
        "../scripts/subject_tables.py"


rule group_tests:
    input:
        flows=FLOWS,
        cohort=COHORT,
        complex=COMPLEX,
        regions=REGIONS,
        upstream=varied("cohort/upstream.tsv"),
    output:
        **tables(varied, "group", "edges", "regions", "networks", "triplets"),
        caveats=varied("work/caveats.json"),
        notes=varied("work/notes/group_tests.json"),
    log:
        varied("logs/group_tests.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=1200, subject=1),
        runtime=sizing.minutes(job=5, subject=0.005),
    params:
        inference=setting("inference"),
        code=code_hash("group_tests"),
    script:
        "../scripts/group_tests.py"


TABLES.extend(out(f"cohort/{name}.tsv") for name in ("quality", "excluded", "upstream", "joins"))
TABLES.extend(out(f"subjects/{name}.tsv") for name in ("energy", "divergence"))
TABLES.extend(out(f"group/{name}.tsv") for name in ("edges", "regions", "networks", "triplets"))
NOTES.extend(out(f"work/notes/{name}.json") for name in ("quality", "group_tests"))


rule summary:
    """The warnings of all stages, and the findings in sentences."""
    input:
        complex=out("complex/summary.json"),
        energy=out("subjects/energy.tsv"),
        regions=out("group/regions.tsv"),
        networks=out("group/networks.tsv"),
        triplets=out("group/triplets.tsv"),
        upstream=out("cohort/upstream.tsv"),
        cohort=COHORT,
        notes=NOTES,
        findings=FINDINGS,
    output:
        out("summary.json"),
    log:
        out("logs/summary.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.minutes(),
    params:
        inference=setting("inference"),
        notes=verbatim(plan.notes),
        code=code_hash("summary"),
    script:
        "../scripts/summary.py"


TABLES.append(out("summary.json"))

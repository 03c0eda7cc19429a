# The report, the methods text, maps and provenance.

from importlib.metadata import version

from hodgeflow.report import sources


report: "../report/workflow.rst"


INPUT_GROUPS = plan.input_groups()
PICTURES = [path for path in FIGURES if path.endswith(".png")]
PROVENANCE = [
    out(f"provenance/{name}") for name in ("provenance.json", "config.yaml", "inputs.tsv")
]


rule checksums:
    """A batch a job, so that a new subject makes only its own batch be read again."""
    input:
        files=lambda wildcards: declarable(INPUT_GROUPS[wildcards.group]),
        history=HISTORY,
    output:
        out("work/checksums/{group}.json"),
    log:
        out("logs/checksums/{group}.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.reading()[1],
    params:
        paths=lambda wildcards: INPUT_GROUPS[wildcards.group],
        files=lambda wildcards: plan.fingerprint(INPUT_GROUPS[wildcards.group]),
        code=code_hash("checksums"),
    script:
        "../scripts/checksums.py"


rule versions:
    input:
        TABLES,
    output:
        out("work/versions.json"),
    log:
        out("logs/versions.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.minutes(),
    params:
        code=code_hash("versions"),
    script:
        "../scripts/versions.py"


rule provenance:
    input:
        checksums=[
            out(f"work/checksums/{group}.json") for group in INPUT_GROUPS if INPUT_GROUPS[group]
        ],
        versions=out("work/versions.json"),
        figures=PICTURES,
    output:
        **tables(out, "provenance", "inputs"),
        record=out("provenance/provenance.json"),
        config=out("provenance/config.yaml"),
        description=out("dataset_description.json"),
    log:
        out("logs/provenance.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.minutes(),
    params:
        config=verbatim(plan.config),
        run=lambda wildcards: {"code": sources.workflow_hash(), "snakemake": version("snakemake")},
    script:
        "../scripts/provenance.py"


rule methods:
    input:
        **sources.with_sidecars(TABLES),
        record=out("provenance/provenance.json"),
    output:
        text=report(
            out("methods.md"),
            caption="../report/methods.rst",
            category="Report",
            labels={"file": "methods.md"},
        ),
        bib=report(
            out("methods.bib"),
            caption="../report/methods.rst",
            category="Report",
            labels={"file": "methods.bib"},
        ),
        stored=out("work/methods.json"),
    log:
        out("logs/methods.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.minutes(),
    params:
        config=verbatim(plan.config),
        names=sources.result_names(TABLES, OUTPUT),
        connectomes=len(plan.connectomes),
        code=code_hash("methods"),
    script:
        "../scripts/methods.py"


rule report_page:
    input:
        **sources.with_sidecars(TABLES + PICTURES + PROVENANCE),
        methods=out("work/methods.json"),
    output:
        report(
            out("report.html"),
            caption="../report/report.rst",
            category="Report",
            labels={"file": "report.html"},
        ),
    log:
        out("logs/report.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=200, base=1000),
        runtime=sizing.minutes(),
    params:
        config=verbatim(plan.config),
        names=sources.result_names(TABLES + PICTURES + PROVENANCE, OUTPUT),
        captions=verbatim(
            {name: sources.caption(name) for name in sources.result_names(PICTURES, OUTPUT)}
        ),
        assets=sources.assets_hash(),
        code=code_hash("report"),
    script:
        "../scripts/report.py"


REPORT.extend([out("report.html"), out("methods.md"), out("methods.bib")])
REPORT.extend([out("dataset_description.json"), *PROVENANCE])

if plan.config["data"]["atlas"]:
    REGIONAL = [
        path
        for name, path in zip(sources.result_names(TABLES, OUTPUT), TABLES)
        if name in ("group/regions.tsv", "group/latency.tsv")
        or Path(name).match("models/*/regions.tsv")
    ]

    rule maps:
        """A folder, because only the atlas's content says whether they are NIfTI or CIFTI."""
        input:
            **sources.with_sidecars(REGIONAL),
            atlas=declarable(plan.files("atlas")),
            regions=REGIONS,
        output:
            directory(out("maps")),
        log:
            out("logs/maps.log"),
        conda:
            IMAGING
        resources:
            mem_mb=sizing.memory(base=2000),
            runtime=sizing.minutes(),
        params:
            names=sources.result_names(REGIONAL, OUTPUT),
            data=setting("data", "atlas"),
            files=fingerprint(plan.files("atlas")),
            code=code_hash("maps"),
        script:
            "../scripts/maps.py"

    REPORT.append(out("maps"))


rule report:
    input:
        REPORT,

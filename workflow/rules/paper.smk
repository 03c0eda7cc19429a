# The eight figures of the paper, and the results beside the published ones.

from hodgeflow.report import sources

SHOWN_SUBJECT = next(iter(plan.subjects))


rule paper_simplices:
    """Figure 1."""
    input:
        regions=REGIONS,
        complex=COMPLEX,
    output:
        figure("paper/figure1"),
    log:
        out("logs/figures/paper_simplices.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=1000, base=1000),
        runtime=sizing.minutes(),
    params:
        code=code_hash("paper_simplices"),
    script:
        "../scripts/paper_simplices.py"


rule paper_concepts:
    """Figures 2 to 4, which need no data."""
    output:
        oriented=figure("paper/figure2"),
        mesh=figure("paper/figure3"),
        area=figure("paper/figure4"),
    log:
        out("logs/figures/paper_concepts.log"),
    conda:
        IMAGING
    resources:
        mem_mb=1000,
        runtime=sizing.minutes(),
    params:
        code=code_hash("paper_concepts"),
    script:
        "../scripts/paper_concepts.py"


rule paper_pipeline:
    """Figure 5."""
    input:
        regions=REGIONS,
        connectome=CONNECTOME,
        complex=COMPLEX,
        cleaned=out(f"work/clean/{BATCH_OF[SHOWN_SUBJECT]}.npz"),
    output:
        figure("paper/figure5"),
    log:
        out("logs/figures/paper_pipeline.log"),
    priority: 1
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(job=1000, base=1000),
        runtime=sizing.minutes(),
    params:
        subject=verbatim(SHOWN_SUBJECT),
        signal=setting("signal"),
        code=code_hash("paper_pipeline"),
    script:
        "../scripts/paper_pipeline.py"


rule paper_case_study:
    """Figures 6 to 8 are the workflow's own, under the paper's numbers."""
    input:
        rules.eigenmodes_figure.output,
        rules.flows_figure.output,
        rules.regions_figure.output,
    output:
        [out(f"figures/paper/figure{n}.{kind}") for n in (6, 7, 8) for kind in ("png", "pdf")],
    log:
        out("logs/figures/paper_case_study.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=200,
        runtime=sizing.minutes(),
    params:
        code=code_hash("paper_case_study"),
    script:
        "../scripts/paper_case_study.py"


rule paper_comparison:
    input:
        **sources.with_sidecars(TABLES),
    output:
        **tables(out, "paper", "comparison"),
        text=out("paper/comparison.txt"),
    log:
        out("logs/paper_comparison.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.minutes(),
    params:
        config=verbatim(plan.config),
        names=sources.result_names(TABLES, OUTPUT),
        code=code_hash("paper_comparison"),
    script:
        "../scripts/paper_comparison.py"


rule paper:
    input:
        rules.paper_simplices.output,
        rules.paper_concepts.output,
        rules.paper_pipeline.output,
        rules.paper_case_study.output,
        rules.paper_comparison.output,

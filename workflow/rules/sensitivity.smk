# The same analysis with one setting changed at a time, and on rewired graphs.

from hodgeflow.study.inference.settings import COMPARED, varied_settings

try:
    VARIED = varied_settings(plan.config)
except InputError as error:
    sys.exit(f"{FAILED}\n{error}")


rule rewired:
    """The subjects' flows on one graph: the connectome's own, numbered 0, or a rewiring."""
    input:
        cleaned=CLEANED,
        complex=COMPLEX,
    output:
        out("work/rewired/{number}.json"),
    log:
        out("logs/rewired/{number}.log"),
    wildcard_constraints:
        number="[0-9]+",
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(job=2000),
        runtime=sizing.minutes(job=10, subject=0.1),
    params:
        signal=setting("signal"),
        inference=setting("inference", "seed"),
        code=code_hash("rewired"),
    script:
        "../scripts/rewired.py"


rule sensitivity_tables:
    input:
        tables=[out(f"{folder}group/{name}.tsv") for folder in VARIED for name in COMPARED],
        graphs=[
            out(f"work/rewired/{number}.json")
            for number in range(plan.config["sensitivity"]["rewirings"] + 1)
        ],
        qualities=[out(f"{folder}cohort/quality.tsv") for folder in VARIED],
    output:
        **tables(out, "sensitivity", "summary", "rewired", "rewirings"),
        findings=out("sensitivity/findings.json"),
    log:
        out("logs/sensitivity_tables.log"),
    conda:
        NUMERICS
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.minutes(),
    params:
        varied=verbatim(list(VARIED.values())),
        inference=setting("inference"),
        code=code_hash("sensitivity_tables"),
    script:
        "../scripts/sensitivity_tables.py"


rule sensitivity_figure:
    input:
        **{name: out(f"sensitivity/{name}.tsv") for name in ("summary", "rewired", "rewirings")},
        findings=out("sensitivity/findings.json"),
    output:
        figure("sensitivity"),
    log:
        out("logs/figures/sensitivity.log"),
    conda:
        IMAGING
    resources:
        mem_mb=sizing.memory(base=1000),
        runtime=sizing.minutes(),
    params:
        inference=setting("inference", "correction", "alpha"),
        code=code_hash("sensitivity_figure"),
    script:
        "../scripts/sensitivity_figure.py"


rule sensitivity:
    input:
        rules.sensitivity_tables.output,
        rules.sensitivity_figure.output,

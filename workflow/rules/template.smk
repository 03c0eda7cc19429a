# The template connectome is fetched once, where Snakemake runs: a cluster's nodes may be offline.

if TEMPLATE:

    localrules:
        fetch_template,

    rule fetch_template:
        input:
            ancient(READY),
        output:
            str(TEMPLATE.wheel),
        log:
            launch.out("logs/fetch_template.log"),
        conda:
            NUMERICS
        params:
            template=plan.config["data"]["template"],
        script:
            "../scripts/fetch_template.py"

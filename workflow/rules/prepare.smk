# What comes before the stages: a folder that holds only this config's results, and the example.


localrules:
    prepare,


rule prepare:
    """Move what does not belong to this config to outdated/."""
    input:
        TOKEN if launch.due else ancient(TOKEN),
    output:
        touch(READY),
    log:
        launch.out("logs/prepare.log"),
    conda:
        NUMERICS
    params:
        output=results_folder,
        preparation=lambda wildcards, output: launch.preparation(),
    script:
        "../scripts/prepare.py"


if plan.example:

    localrules:
        fetch_example,

    rule fetch_example:
        input:
            ancient(READY),
        output:
            [str(plan.example.folder / member) for member in plan.example.members],
        log:
            launch.out("logs/fetch_example.log"),
        conda:
            NUMERICS
        params:
            example=plan.example.name,
        script:
            "../scripts/fetch_example.py"

# A rule for each stage. hodgeflow/app/launch/stages/ says what each needs and makes.


wildcard_constraints:
    variant=variants.PATTERN,
    part="[^/]+",


for stage in launch.jobs.stages.values():

    rule:
        name:
            stage.name
        input:
            inputs(stage),
        output:
            outputs(stage),
        log:
            launch.log(stage),
        # Whatever reads the cleaned runs goes first, so that temporary ones do not pile up.
        priority: int(CLEANED in stage.needs)
        localrule: stage.local
        conda:
            IMAGING if stage.imaging else NUMERICS
        resources:
            mem_mb=resource(stage, "mem_mb"),
            runtime=resource(stage, "runtime"),
        params:
            output=results_folder,
            order=order(stage),
        script:
            "../scripts/stage.py"

"""The stages that set the variants of an analysis side by side."""

from pathlib import PurePosixPath

from hodgeflow.app.launch import variants
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.sizing import Cost
from hodgeflow.app.launch.stages import models
from hodgeflow.app.launch.stages.stage import SAMPLE, SUBJECTS, Stage, figure_stage, tsv
from hodgeflow.study.measures import MEASURES, bears_on
from hodgeflow.study.stages import work as w


def stages(plan: Plan) -> list[Stage]:
    compared = ["curl_share", "reproducible"]
    compared += [name for name, measure in MEASURES.items() if measure.tested]
    varied, left_out = variants.in_use(plan)
    modelled = [
        path
        for stage in models.stages(plan)
        for path in stage.results
        if stage.varied and PurePosixPath(path).stem in (*MEASURES, "whole_map")
    ]
    given = {"varied": varied, "left_out": left_out, "compared": compared, "modelled": modelled}
    by_variant = [
        folder + path
        for folder, (setting, _) in varied.items()
        for path in (*tsv("group", *compared), "cohort/quality.tsv", *modelled)
        if path.startswith("cohort/") or bears_on(setting, PurePosixPath(path).stem)
    ]
    sensitivity = [
        *tsv("sensitivity", "summary", "rewired", "rewirings", "weights", "weighted_regions"),
        *tsv("sensitivity", "models") * bool(modelled),
        "sensitivity/findings.json",
    ]
    return [
        Stage(
            "rewired",
            "study.stages.sensitivity.rewired",
            [w.GRAPHS],
            SUBJECTS,
            "signal inference.seed",
            given=lambda _, part: {"graph": int(part)},
            parts=[str(n) for n in range(plan.config["sensitivity"]["rewirings"] + 1)],
            target="",
            cost=Cost((500, 2000, 0), (10, 10, 0)),
        ),
        Stage(
            "sensitivity_tables",
            "study.stages.sensitivity.compare_variants",
            sensitivity,
            [
                *by_variant,
                w.GRAPHS,
                *SAMPLE,
                w.CONNECTOME,
            ],
            "inference",
            given=lambda *_: given,
            target="sensitivity",
            cost=Cost((500, 1500, 1.5), (10, 10, 0.02)),
        ),
        figure_stage("sensitivity_figure", ["sensitivity"], sensitivity, "sensitivity"),
    ]

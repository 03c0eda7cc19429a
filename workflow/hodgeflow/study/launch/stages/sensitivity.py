"""The stages that set the variants of an analysis side by side."""

from hodgeflow.study.launch.plan import Plan
from hodgeflow.study.launch.sizing import Cost
from hodgeflow.study.launch.stages.stage import CAVEATS, SUBJECTS, Stage, figure_stage, tsv
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.stages import work as w


def stages(plan: Plan) -> list[Stage]:
    compared = ["curl_share", "reproducible", "circulation"]
    compared += [name for name, measure in MEASURES.items() if measure.tested]
    by_variant = [*tsv("group", *compared), "cohort/quality.tsv"]
    sensitivity = [
        *tsv("sensitivity", "summary", "rewired", "rewirings"),
        "sensitivity/findings.json",
    ]
    return [
        Stage(
            "rewired",
            "sensitivity.rewired",
            [w.GRAPHS],
            SUBJECTS,
            "signal inference.seed",
            given=lambda _, part: {"graph": int(part)},
            parts=[str(n) for n in range(plan.config["sensitivity"]["rewirings"] + 1)],
            target="",
            cost=Cost((500, 2000, 0), (10, 10, 0.1)),
        ),
        Stage(
            "sensitivity_tables",
            "sensitivity.compare_variants",
            sensitivity,
            [
                *(folder + path for folder in plan.variants for path in by_variant),
                w.GRAPHS,
                *CAVEATS,
            ],
            "inference",
            given=lambda *_: {"varied": plan.variants, "compared": compared},
            target="sensitivity",
        ),
        figure_stage("sensitivity_figure", ["sensitivity"], sensitivity, "sensitivity"),
    ]

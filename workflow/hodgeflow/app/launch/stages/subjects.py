"""The stages that measure each subject, a batch a job."""

from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.sizing import Cost
from hodgeflow.app.launch.stages.stage import SAMPLE, SUBJECTS, Stage, tsv
from hodgeflow.app.launch.variants import changes
from hodgeflow.study.cells import FACTORS, Split
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.stages import work as w


def stages(plan: Plan) -> list[Stage]:
    batches = list(plan.batches)

    def modes(variant: str) -> list[str]:
        """Only the main analysis has a spectrum. A variant of the latencies shares its flow."""
        return [w.SPECTRUM, w.VECTORS] * (changes(variant).keys() <= {"latency"})

    return [
        Stage(
            "flow",
            "study.stages.subjects.flows",
            [w.FLOWS, w.SUMS],
            [*SUBJECTS, w.CONNECTOME],
            "signal inference.seed",
            parts=batches,
            also=modes,
            varied=True,
            cost=Cost((1000, 1500, 0)),
        ),
        Stage(
            "latency_template",
            "study.stages.subjects.template",
            [w.TEMPLATE, w.LADDER],
            SUBJECTS,
            "latency preprocess.band inference.alpha",
            given=lambda *_: {"subjects": plan.template_subjects},
            batches=lambda _: plan.template_batches,
            varied=True,
            cost=Cost((500, 1000, 0)),
        ),
        Stage(
            "timing",
            "study.stages.subjects.timing",
            [w.TIMING],
            [*SUBJECTS, w.TEMPLATE, w.LADDER],
            "signal preprocess.band",
            parts=batches,
            varied=True,
            cost=Cost((500, 1500, 0)),
        ),
    ]


def in_effect(plan: Plan, split: Split) -> Split:
    """Without the factors that have one level only, so that more splits share a stage."""
    return Split(tuple(factor for factor in split.by if factor in plan.factors), split.where)


def cell_stage(plan: Plan, split: Split) -> Stage:
    """Every measure in each subject's cells. Stages that ask for the same split share it."""
    split = in_effect(plan, split)
    return Stage(
        f"cells_{split.name}",
        "study.stages.cells.measure_cells",
        [f"work/cells/{split.name}/{{part}}.npz"],
        [*SUBJECTS, w.TEMPLATE],
        "signal inference.seed exclude.short_runs",
        given=lambda *_: vars(split),
        parts=list(plan.batches),
        varied=True,
        cost=Cost((500, 1500, 0)),
    )


def repeated(plan: Plan) -> list[Stage]:
    """The tables by session, task and condition, if a subject has several."""
    if not plan.repeats:
        return []
    cells = cell_stage(plan, Split(FACTORS))
    tables = Stage(
        "repeated",
        "study.stages.cells.repeated",
        tsv("repeated", *(name for name, measure in MEASURES.items() if not measure.wide)),
        [*SAMPLE, *cells.makes],
        cost=Cost((500, 1200, 6), (10, 5, 0.04)),
    )
    return [cells, tables]

"""A stage for each model of the config."""

from hodgeflow.study.design.planned import planned_designs
from hodgeflow.study.design.question import Question, measures_of, with_controls
from hodgeflow.study.design.terms import Design
from hodgeflow.study.launch.plan import Plan
from hodgeflow.study.launch.stages.group import group_cost
from hodgeflow.study.launch.stages.stage import SAMPLE, Stage, tsv
from hodgeflow.study.launch.stages.subjects import cell_stage
from hodgeflow.study.measures import MEASURES


def model_stages(plan: Plan, question: Question, design: Design) -> list[Stage]:
    """The stage of its cells, if it needs any, and then its own."""
    cells = [cell_stage(plan, split)] if (split := question.split) else []
    asked = measures_of(question.model)
    tables = ["design", *with_controls(asked), *["contrasts"] * design.omnibus]
    tables += ["controls"] * any(MEASURES[name].controls for name in asked)
    tables += ["clusters", "cluster_edges"] * bool(question.forming_p)
    tests = 1 + len(design.pairs()) * design.omnibus
    own = Stage(
        f"model_{question.name}",
        "models.model",
        tsv(f"models/{question.name}", *tables, "groups", "overview", "values", "means"),
        [*SAMPLE, "cohort/quality.tsv", *(stage.makes[0] for stage in cells)],
        "inference data.participants data.subject_column data.missing",
        given=lambda *_: {"question": vars(question), "pairwise": design.omnibus},
        files=lambda _: plan.files("participants"),
        varied=True,
        cost=group_cost(plan, (1000, 1.5 * tests), (10 * tests, 0.5 * tests), shuffles=True),
    )
    return [*cells, own]


def stages(plan: Plan) -> list[Stage]:
    planned = planned_designs(plan.config, plan.subjects)
    return [stage for own in planned for stage in model_stages(plan, *own)]

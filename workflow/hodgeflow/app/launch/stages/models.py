"""A stage for each model of the config."""

from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.stages.group import group_cost
from hodgeflow.app.launch.stages.stage import SAMPLE, Stage, tsv
from hodgeflow.app.launch.stages.subjects import cell_stage
from hodgeflow.study.design.planned import planned_designs
from hodgeflow.study.design.question import Question, measures_of
from hodgeflow.study.design.terms import Design


def model_stages(plan: Plan, question: Question, design: Design) -> list[Stage]:
    """The stage of its cells, if it needs any, and then its own."""
    cells = [cell_stage(plan, split)] if (split := question.split) else []
    tables = ["design", *measures_of(question.model), "whole_map", "rivals"]
    tables += ["contrasts"] * design.omnibus
    tables += ["clusters", "cluster_edges"] * bool(question.forming_p)
    tests = 3 if design.omnibus else 1
    own = Stage(
        f"model_{question.name}",
        "study.stages.models.model",
        tsv(f"models/{question.name}", *tables, "groups", "overview", "values", "means"),
        [*SAMPLE, "cohort/quality.tsv", *(stage.makes[0] for stage in cells)],
        "inference data.participants data.subject_column data.missing",
        given=lambda *_: {"question": vars(question)},
        files=lambda _: plan.files("participants"),
        varied=True,
        cost=group_cost(plan, (1000, 1.5 * tests), (10 * tests, 0.5 * tests), shuffles=True),
    )
    return [*cells, own]


def stages(plan: Plan) -> list[Stage]:
    planned = planned_designs(plan.config, plan.subjects)
    return [stage for own in planned for stage in model_stages(plan, *own)]

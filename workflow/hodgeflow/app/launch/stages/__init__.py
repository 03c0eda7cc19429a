"""The stages of a study with what each needs and makes, and the targets that ask for them."""

from collections.abc import Mapping

from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.stages import (
    group,
    models,
    on_request,
    sensitivity,
    shown,
    structure,
    subjects,
)
from hodgeflow.app.launch.stages.stage import Stage as Stage
from hodgeflow.study.stages import work as w


def stages(plan: Plan) -> dict[str, Stage]:
    tables = [*structure.stages(plan), *subjects.stages(plan), *group.stages(plan)]
    tables += [*subjects.repeated(plan), *models.stages(plan)]
    tables = list({stage.name: stage for stage in tables}.values())
    made = [path for stage in tables for path in stage.results]
    summary = Stage(
        "summary",
        "study.stages.summary.summary",
        ["summary.json", w.VERSIONS],
        needs=[*made, *(stage.notes for stage in tables)],
        given=lambda *_: {"notes": plan.notes},
    )
    listed = [*tables, summary, *shown.stages(plan, made), *on_request.stages(plan, made)]
    listed += sensitivity.stages(plan)
    return {stage.name: stage for stage in listed}


def targets(listed: Mapping[str, Stage]) -> dict[str, list[Stage]]:
    """The stages whose results each target asks for."""
    found: dict[str, list[Stage]] = {}
    for stage in listed.values():
        if stage.target:
            found.setdefault(stage.target, []).append(stage)
    found["dynamics"].append(listed["inference_figures"])
    return {"all": found["tables"] + found["figures"] + found["report"], **found}

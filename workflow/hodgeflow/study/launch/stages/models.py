"""A stage for each model of the config."""

from collections.abc import Mapping
from typing import Any

from hodgeflow.study.cells import Split
from hodgeflow.study.design import measures_of
from hodgeflow.study.launch.plan import Plan
from hodgeflow.study.launch.sizing import Cost
from hodgeflow.study.launch.stages.stage import SAMPLE, Stage, tsv
from hodgeflow.study.launch.stages.subjects import cell_stage


def stages(plan: Plan) -> list[Stage]:
    def model(name: str, settings: Mapping[str, Any]) -> list[Stage]:
        settings = {**settings, "measures": measures_of(settings)}
        cells = [cell_stage(plan, Split(("session",)))] * (settings["test"] == "session")
        return [
            *cells,
            Stage(
                f"model_{name}",
                "models.model",
                tsv(f"models/{name}", "design", *settings["measures"]),
                [*SAMPLE, "cohort/quality.tsv", *(stage.makes[0] for stage in cells)],
                "inference data.participants data.subject_column data.missing",
                given=lambda *_: {"name": name, "model": settings},
                files=lambda _: plan.files("participants"),
                cost=Cost((500, 1000, 1.5), (10, 10, 0.5)),
            ),
        ]

    return [stage for named in plan.config["models"].items() for stage in model(*named)]

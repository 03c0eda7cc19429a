"""The stages that read the inputs and build the complex."""

from typing import Any

from hodgeflow.app.launch.graphs import namings
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.sizing import Cost, reading_cost
from hodgeflow.app.launch.stages.stage import Stage, tsv
from hodgeflow.study.stages import work as w

_NAMING = (
    "data.regions data.atlas data.subset data.networks data.connectome_variable "
    "data.connectome_names data.template data.timeseries_variable data.orientation"
)


def stages(plan: Plan) -> list[Stage]:
    tables = plan.files("regions", "atlas")
    naming = tables[0] if tables else namings(plan)[0]
    named_in = tables or [naming if isinstance(naming, str) else naming["timeseries"]]
    images, batches = bool(plan.config["data"]["atlas"]), list(plan.batches)
    surveyed = plan.config["exclude"]["bad_regions"] == "drop_region"
    by_signal = plan.config["complex"]["triangles"] == "signal"

    def runs(variant: str, batch: str) -> dict[str, Any]:
        return {"batch": plan.batch(batch), "settings": plan.cleaning(variant)}

    def for_graph(variant: str) -> list[str]:
        by = plan.settings(variant)["complex"]["graph"]
        return {"connectome": [w.CONNECTOME], "distance": [], "correlation": [w.CLEANED]}[by]

    survey = Stage(
        "survey",
        "study.stages.runs.survey",
        [w.SURVEYS],
        (),
        _NAMING,
        given=lambda variant, batch: runs(variant, batch) | {"naming": naming},
        files=lambda batch: named_in + plan.functional(batch),
        parts=batches,
        imaging=images,
        cost=reading_cost(plan),
    )
    return [
        *[survey] * surveyed,
        Stage(
            "regions",
            "study.stages.regions.regions",
            ["cohort/regions.tsv", w.REGIONS],
            [w.SURVEYS] * surveyed,
            f"example {_NAMING}",
            given=lambda *_: {"naming": naming},
            files=lambda _: named_in,
            imaging=images,
            cost=Cost(memory=(1000, 200, 0)),
        ),
        Stage(
            "group_connectome",
            "study.stages.structure.connectome",
            [w.CONNECTOME],
            [w.REGIONS],
            "data.subset data.connectome_variable data.connectome_names data.template",
            given=lambda *_: {"shares": plan.connectomes},
            files=lambda _: list(plan.connectomes),
            cost=Cost((500, 500, 0), (10, 0, 0.02)),
        ),
        Stage(
            "clean",
            "study.stages.runs.clean",
            [w.CLEANED, w.RECORDS],
            [w.REGIONS],
            given=runs,
            files=lambda batch: plan.functional(batch) + plan.files("atlas"),
            parts=batches,
            varied=True,
            imaging=images,
            cost=reading_cost(plan),
        ),
        Stage(
            "complex",
            "study.stages.structure.fill",
            [
                *(w.COMPLEX, *tsv("complex", "edges", "triangles")),
                *("complex/summary.json", "complex/B1.npz", "complex/B2.npz"),
            ],
            [w.REGIONS, *[w.CLEANED] * by_signal],
            "complex data.template" + " signal" * by_signal,
            also=for_graph,
            varied=True,
            cost=Cost((500, 1500, by_signal), (10, 5, 0.01)),
        ),
        Stage(
            "eigenbasis",
            "study.stages.structure.modes",
            [w.SPECTRUM, w.VECTORS],
            [w.COMPLEX],
            cost=Cost((1500, 2000, 0), (10, 20, 0)),
        ),
    ]

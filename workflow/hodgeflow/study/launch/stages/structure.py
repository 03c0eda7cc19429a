"""The stages that read the inputs and build the complex."""

from typing import Any

from hodgeflow.study.launch.plan import Plan
from hodgeflow.study.launch.sizing import Cost, reading_cost
from hodgeflow.study.launch.stages.stage import Stage, tsv
from hodgeflow.study.stages import work as w

_NAMING = (
    "data.regions data.atlas data.subset data.networks data.connectome_variable "
    "data.connectome_names"
)


def stages(plan: Plan) -> list[Stage]:
    naming = plan.files("regions", "atlas") or list(plan.connectomes)[:1]
    images, batches = bool(plan.config["data"]["atlas"]), list(plan.batches)
    surveyed = plan.config["exclude"]["bad_regions"] == "drop_region"
    by_signal = plan.config["complex"]["triangles"] == "signal"

    def runs(variant: str, batch: str) -> dict[str, Any]:
        return {"batch": plan.batch(batch), "settings": plan.cleaning(variant)}

    survey = Stage(
        "survey",
        "runs.survey",
        [w.SURVEYS],
        (),
        _NAMING,
        given=lambda variant, batch: runs(variant, batch) | {"naming": naming[0]},
        files=lambda batch: naming + plan.functional(batch),
        parts=batches,
        imaging=images,
        cost=reading_cost(plan),
    )
    return [
        *[survey] * surveyed,
        Stage(
            "regions",
            "regions.regions",
            ["cohort/regions.tsv", w.REGIONS],
            [w.SURVEYS] * surveyed,
            f"example {_NAMING}",
            given=lambda *_: {"naming": naming[0]},
            files=lambda _: naming,
            imaging=images,
            cost=Cost(memory=(1000, 200, 0)),
        ),
        Stage(
            "group_connectome",
            "structure.connectome",
            [w.CONNECTOME],
            [w.REGIONS],
            "data.subset data.connectome_variable data.connectome_names",
            given=lambda *_: {"shares": plan.connectomes},
            files=lambda _: list(plan.connectomes),
            cost=Cost((500, 500, 0), (10, 0, 0.02)),
        ),
        Stage(
            "clean",
            "runs.clean",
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
            "structure.fill",
            [
                *(w.COMPLEX, *tsv("complex", "edges", "triangles")),
                *("complex/summary.json", "complex/B1.npz", "complex/B2.npz"),
            ],
            [w.CONNECTOME, w.REGIONS, *[w.CLEANED] * by_signal],
            "complex" + " signal" * by_signal,
            varied=True,
            cost=Cost((500, 1500, by_signal), (10, 5, 0.01 * by_signal)),
        ),
        Stage(
            "eigenbasis",
            "structure.modes",
            ["complex/spectrum.tsv", "complex/eigenvectors.npy"],
            [w.COMPLEX],
            cost=Cost((1500, 2000, 0), (10, 20, 0)),
        ),
    ]

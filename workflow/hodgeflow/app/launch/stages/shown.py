"""The stages that draw the figures and write the report."""

from importlib.metadata import version
from pathlib import Path

from hodgeflow.app.launch.code import workflow_hash
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.sizing import Cost, reading_cost
from hodgeflow.app.launch.stages.stage import CASE_STUDY, Stage, figure_stage
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.stages import work as w

_INFERENCE = (
    "energy",
    "nulls",
    "latency",
    "verdict",
    "reliability",
    "energy_spectrum",
    "waves",
)


def stages(plan: Plan, tables: list[str]) -> list[Stage]:
    """Two jobs draw the usual figures, since loading the libraries takes longer than a figure."""
    own = [path for path in tables if not path.startswith("models/")]
    models = [f"model-{name}" for name in plan.config["models"]]
    views = [w.CORTEX, w.CORTEX_STATE]
    cortex = Stage(
        "cortex",
        "plot.stages.cortex.cortex",
        views,
        [w.REGIONS],
        "data.atlas data.surface_atlas",
        files=lambda _: plan.files("atlas", "surface_atlas"),
        target="figures",
        imaging=True,
        local=True,
        cost=Cost((1500, 0, 0)),
    )
    drawn = [
        figure_stage("case_study_figures", [*CASE_STUDY, "surface"], [*own, *views], "figures"),
        figure_stage("inference_figures", _INFERENCE, own, "figures", "latency"),
        *[figure_stage("model_figures", models, [*tables, *views], "figures", "models")]
        * bool(models),
    ]
    images = [path for stage in drawn for path in stage.makes if not path.endswith(".pdf")]
    groups = plan.input_groups()
    regional = [f"/{name}.tsv" for name, measure in MEASURES.items() if measure.regional]
    mapped = [p for p in tables if p.startswith(("group/", "models/")) and p.endswith((*regional,))]
    maps = Stage(
        "maps",
        "app.record.maps",
        ["maps"],
        [*mapped, w.REGIONS],
        "data.atlas",
        files=lambda _: plan.files("atlas"),
        target="report",
        imaging=True,
        cost=Cost((2000, 0, 0)),
    )
    compared = [Path(plan.config["output"], name) for name in w.COMPARISON]
    compared *= plan.writes and all(path.is_file() for path in compared)
    return [
        cortex,
        *drawn,
        *[maps] * bool(plan.config["data"]["atlas"]),
        Stage(
            "checksums",
            "study.stages.checksums.checksums",
            [w.CHECKSUMS],
            given=lambda _, group: {"paths": groups[group]},
            files=groups.__getitem__,
            parts=[group for group, paths in groups.items() if paths],
            target="",
            cost=Cost(minutes=reading_cost(plan).minutes),
        ),
        Stage(
            "report_page",
            "app.record.report",
            [
                *("report.html", "methods.md", "methods.bib", "dataset_description.json"),
                *("provenance/provenance.json", "provenance/inputs.tsv"),
            ],
            [*tables, *images, *views, "summary.json", w.CHECKSUMS, w.VERSIONS],
            "*",
            given=lambda *_: {
                "run": {"code": workflow_hash(), "snakemake": version("snakemake")},
                "connectomes": len(plan.connectomes),
                "compared": bool(compared),
            },
            files=lambda _: [str(path) for path in compared],
            target="report",
            imaging=True,
            cost=Cost((1000, 200, 0)),
        ),
    ]

"""The stages that only a target asks for."""

from urllib.parse import quote

from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.sizing import Cost
from hodgeflow.app.launch.stages.stage import (
    CASE_STUDY,
    SAMPLE,
    SUBJECTS,
    Stage,
    figure_stage,
    pictures,
)
from hodgeflow.app.launch.stages.subjects import repeated


def stages(plan: Plan, tables: list[str]) -> list[Stage]:
    by_file = {quote(subject, safe=""): subject for subject in plan.subjects}
    first, over_time = next(iter(plan.subjects)), "subjects/energy_over_time"
    cells = [stage.makes[0] for stage in repeated(plan)[:1]]
    return [
        Stage(
            "wide_tables",
            "study.stages.group.wide_tables",
            (),
            [*SAMPLE, *cells],
            target="subject_tables",
            cost=Cost((500, 1200, 20), (10, 5, 0.5)),
        ),
        Stage(
            "edge_signal",
            "study.stages.dynamics.edge_signal",
            ["subjects/edge_signal/{part}.npy", "subjects/edge_signal/{part}/frames.tsv"],
            SUBJECTS,
            "signal",
            given=lambda _, part: {"subject": by_file[part]},
            parts=list(by_file),
            batches=lambda part: [plan.batch_of[by_file[part]]],
            target="edge_signals",
            cost=Cost((500, 500, 0), (10, 2, 0)),
        ),
        Stage(
            "energy_over_time",
            "study.stages.dynamics.over_time",
            [over_time],
            SUBJECTS,
            "signal",
            target="dynamics",
            cost=Cost((500, 1500, 0)),
        ),
        figure_stage(
            "over_time_figure", ["energy_over_time"], [over_time, "subjects/energy.tsv"], "dynamics"
        ),
        Stage(
            "paper_figures",
            "plot.stages.figures.paper_figures",
            pictures([f"paper/figure{number}" for number in range(1, 9)]),
            [*SUBJECTS, *pictures(CASE_STUDY)],
            "signal",
            given=lambda *_: {"subject": first, "copied": CASE_STUDY},
            batches=lambda _: [plan.batch_of[first]],
            target="paper",
            imaging=True,
            cost=Cost((1000, 1000, 0)),
        ),
        Stage(
            "paper_comparison",
            "report.paper.compare_with_paper",
            ["paper/comparison.tsv", "paper/comparison.txt"],
            tables,
            "*",
            target="paper",
        ),
    ]

"""The stages that describe and test the whole group."""

from hodgeflow.study.launch.plan import Plan
from hodgeflow.study.launch.sizing import Cost
from hodgeflow.study.launch.stages.stage import CAVEATS, SAMPLE, Stage, tsv
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.stages import work as w


def stages(plan: Plan) -> list[Stage]:
    between = 500 + 24e-6 * len(plan.subjects) ** 2  # MB, with three subjects × subjects matrices
    by_subject = dict.fromkeys(f"{m.table}.tsv" for m in MEASURES.values() if not m.wide)
    tested = [name for name, measure in MEASURES.items() if measure.tested]

    return [
        Stage(
            "quality",
            "cohort.cohort",
            [*tsv("cohort", "quality", "excluded"), *CAVEATS, w.COHORT],
            [w.RECORDS, w.FLOWS, w.SUMS, w.REGIONS, w.CONNECTOME],
            "exclude.subjects complex.graph",
            varied=True,
            cost=Cost((500, 500, 0.1)),
        ),
        Stage(
            "group_tests",
            "group.group_tests",
            [
                *(*by_subject, "subjects/potential.tsv", "subjects/flow.npy"),
                "subjects/latency_se.tsv",
                *tsv("group", "edges", *tested, "lead_matrix", "waves", "wave_maps"),
            ],
            [*SAMPLE, w.SUMS],
            "inference",
            varied=True,
            cost=Cost((500, 1200, 1.5), (10, 5, 0.01)),
        ),
        Stage(
            "nulls",
            "nulls.nulls",
            [
                *tsv("group", "curl_share", "reproducible", "circulation", "circulation_edges"),
                *tsv("group", "verdict", "loops"),
                "subjects/reproducible.tsv",
            ],
            SAMPLE,
            "inference",
            varied=True,
            cost=Cost((between, 800, 2.2), (10, 5, 0.02)),
        ),
        Stage(
            "reliability",
            "reliability.reliability",
            tsv("group", "reliability", "icc", "motion"),
            [*SAMPLE, "cohort/quality.tsv"],
            "inference",
            cost=Cost((between, 1000, 2.2), (10, 5, 0.02)),
        ),
        Stage(
            "energy_spectrum",
            "dynamics.energy_spectrum",
            ["group/energy_spectrum.tsv"],
            [w.FLOWS, w.COHORT, w.SPECTRUM],
            cost=Cost((500, 0, 0.2)),
        ),
    ]

"""The stages that describe and test the whole group."""

from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.sizing import Cost
from hodgeflow.app.launch.stages.stage import CAVEATS, SAMPLE, Stage, tsv
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.stages import work as w


def group_cost(
    plan: Plan, memory: tuple[float, float], minutes: tuple[float, float], shuffles: bool = False
) -> Cost:
    """Adds what a subject costs at any number of regions: its records, and its place in each draw.

    That is a bit for a sign flip, and two bytes for a shuffle, or four beyond 65,535 subjects.
    """
    subjects = len(plan.subjects)
    draws = subjects * plan.config["inference"]["permutations"]
    size = (2 if subjects < 2**16 else 4) if shuffles else 1 / 8
    held = 0.02 * len(plan.runs) + 0.03 * subjects * shuffles + 1e-6 * size * draws
    return Cost((500 + held, *memory), (10 + subjects / 1000 + 1e-8 * draws, *minutes))


def stages(plan: Plan) -> list[Stage]:
    by_subject = dict.fromkeys(f"{m.table}.tsv" for m in MEASURES.values() if not m.wide)
    tested = [name for name, measure in MEASURES.items() if measure.tested]

    return [
        Stage(
            "quality",
            "study.stages.cohort.cohort",
            [*tsv("cohort", "quality", "excluded"), *CAVEATS, w.COHORT],
            [w.RECORDS, w.FLOWS, w.SUMS, w.REGIONS, w.CONNECTOME],
            "exclude.subjects complex.graph",
            varied=True,
            cost=group_cost(plan, (500, 0.1), (0, 0)),
        ),
        Stage(
            "group_tests",
            "study.stages.group.group_tests",
            [
                *(*by_subject, "subjects/potential.tsv", "subjects/flow.npy"),
                "subjects/latency_se.tsv",
                *tsv("group", "edges", *tested, "lead_matrix", "waves", "wave_maps"),
            ],
            [*SAMPLE, w.SUMS],
            "inference preset",
            varied=True,
            cost=group_cost(plan, (1200, 1.5), (5, 0.01)),
        ),
        Stage(
            "nulls",
            "study.stages.nulls.nulls",
            [
                *tsv("group", "curl_share", "reproducible", "verdict", "loops"),
                "subjects/reproducible.tsv",
            ],
            SAMPLE,
            "inference",
            varied=True,
            cost=group_cost(plan, (800, 2.6), (5, 0.02)),
        ),
        Stage(
            "reliability",
            "study.stages.reliability.reliability",
            tsv("group", "reliability", "icc", "motion"),
            [*SAMPLE, "cohort/quality.tsv"],
            "inference",
            cost=group_cost(plan, (1000, 2.2), (5, 0.02), shuffles=True),
        ),
        Stage(
            "energy_spectrum",
            "study.stages.dynamics.energy_spectrum",
            ["group/energy_spectrum.tsv"],
            [w.FLOWS, w.COHORT, w.SPECTRUM],
            cost=Cost((500, 0, 0.2)),
        ),
    ]

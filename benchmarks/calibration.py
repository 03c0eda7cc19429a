"""Error rates and power of every test, by seeded simulation. docs/calibration.md has the results.

    python benchmarks/calibration.py [NAME ...] [--scale 0.1] [--seed 1]

NAME is an experiment of tests/experiments.py or tests/model_experiments.py. A line gives, for each
p-value, the share of the simulated studies with p ≤ 0.05, and for anything else its mean.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import experiments
import model_experiments

UNEVEN = {"weak": 4, "anticorrelated": 3}
TWO = {"sizes": (30, 10), "sds": (1, 2)}
THREE = {"sizes": (20, 20, 10), "sds": (1, 1, 2)}
UNEQUAL = {"equal": False}
GAPS = {"confounded": True, "gaps": 0.15}
Settings = dict[str, Any]


def cases(
    design: Settings,
    noisier: Settings,
    hard: Settings,
    effect: float,
    studies: int = 1500,
    slow: int = 700,
) -> list[tuple[int, Settings]]:
    """A design's four nulls and its two planted effects. Studies with gaps are the slow ones."""
    return [
        (slow, design | hard),
        (studies // 2, design | noisier),
        (studies, design | noisier | UNEQUAL),
        (slow, design | noisier | hard | UNEQUAL),
        (200, design | {"effect": effect}),
        (200, design | {"effect": effect} | UNEQUAL),
    ]


SCENARIOS: dict[str, list[tuple[int, Settings]]] = {
    "curl_share": [
        (600, {}),
        (300, {"runs": 2, "frames": 200, "censored": 0.2}),
        (300, {"regress_global": True, "tr": 2.0}),
        (20, {"subjects": 200}),
        (20, {"subjects": 200, "censored": 0.2}),
        (100, {"circulation": 1.0}),
        (100, {"circulation": 3.0}),
        (100, {"spread": 1.0}),
    ],
    "reproducible": [
        (1000, {}),
        (1000, {"runs": 2, "frames": 200, "censored": 0.2}),
        (100, {"spread": 0.5}),
        (100, {"circulation": 0.5}),
        (100, {"circulation": 1.0, "frames": 1200}),
    ],
    "delays": [
        (1500, {}),
        (400, {"spread": 0.5}),
        (400, {"spread": 1.5}),
        (400, {"spread": 1.5, **UNEVEN}),
        (400, {"spread": 1.0, "tr": 2.5, "frames": 200}),
        (400, {"spread": 1.0, "runs": 2, "censored": 0.2}),
        (40, {"spread": 1.5, "subjects": 200, **UNEVEN}),
        (160, {"spread": 1.0, "subjects": 200, "censored": 0.2}),
        (100, {"spread": 1.0, "regress_global": True, "frames": 1200}),
        (100, {"spread": 1.0, "circulation": 0.5}),
    ],
    "model": [
        (4000, {}),
        (4000, {"confounded": True}),
        (4000, {"families": True}),
        (1000, {"effect": 1.0}),
        (1000, {"effect": 1.0, "confounded": True}),
    ],
    "paired": [(4000, {}), (4000, {"families": True}), (1000, {"effect": 0.7})],
    "between": [
        *cases({}, TWO, GAPS, 1.2, 4000),
        (1500, TWO | UNEQUAL | {"noise": "exponential"}),
        (1000, TWO | UNEQUAL | {"families": True}),
        *cases({"sizes": (15, 15, 15)}, THREE, GAPS, 1.2),
        *cases({"within": 3}, TWO, GAPS, 1.5),
        *cases({"clusters": True}, TWO, GAPS, 0.8, 1000, 200),
    ],
    "slope": cases({}, {"growth": 0.5}, GAPS, 0.6, 2000),
    "repeated": [
        *cases({}, {"sds": (1, 1, 3)}, {"covariate": True, "gaps": 0.15}, 1.2),
        (2000, {"noise": "exponential"}),
        (2000, {"sds": (1, 3)}),
        (1500, {"sds": (1, 3)} | UNEQUAL),
    ],
    "motion": [(4000, {}), (1000, {"effect": 0.6})],
    "anatomy": [(300, {}), (50, {"matters": True})],
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Error rates and power, by seeded simulation.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(SCENARIOS))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of studies")
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other studies")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(SCENARIOS):
        parser.error(f"no experiment is called {', '.join(sorted(unknown))}")
    for name in arguments.names or SCENARIOS:
        for full, settings in SCENARIOS[name]:
            count = max(round(full * arguments.scale), 1)
            experiment = getattr(experiments, name, None) or getattr(model_experiments, name)
            found = experiments.repeat(experiment, count, arguments.seed, **settings)
            results = ", ".join(f"{key} {value:.4f}" for key, value in found.items())
            print(f"{name} {settings} × {count}: {results}", flush=True)


if __name__ == "__main__":
    main()

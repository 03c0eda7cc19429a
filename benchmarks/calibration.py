"""Error rates and power of the tests of one group, by seeded simulation.

    python benchmarks/calibration.py [NAME ...] [--scale 0.1] [--seed 1]

NAME is an experiment of tests/support/experiments.py. A line gives, for each p-value, the share of
the simulated studies with p ≤ 0.05, and for anything else its mean. docs/calibration.md has the
results, and validation/models.py does the same for models.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import experiments

UNEVEN = {"weak": 4, "anticorrelated": 3}
Settings = dict[str, Any]
SCENARIOS: dict[str, list[tuple[int, Settings]]] = {
    "reproducible": [
        (1000, {}),
        (1000, {"runs": 2, "frames": 200, "censored": 0.2}),
        (100, {"spread": 0.5}),
        (100, {"circulation": 0.5}),
        (100, {"circulation": 1.0, "frames": 1200}),
    ],
    "delays": [(1500, {}), (400, {"spread": 0.5}), (400, {"spread": 1.5, **UNEVEN})],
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
            experiment = getattr(experiments, name)
            found = experiments.repeat(experiment, count, arguments.seed, **settings)
            results = ", ".join(f"{key} {value:.4f}" for key, value in found.items())
            print(f"{name} {settings} × {count}: {results}", flush=True)


if __name__ == "__main__":
    main()

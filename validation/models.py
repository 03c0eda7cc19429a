"""Error rates and power of the models' tests. docs/calibration.md has the results.

    python validation/models.py [NAME ...] [--plain] [--scale 0.1] [--seed 1]

A line gives, for each p-value, the percentage of studies with p ≤ 0.05, and for anything else its
mean times 100. The experiments called real-… need ``--scans``: an archive of resting scans at a TR
of 2 s, with an array of frames × regions for each subject, and ``--participants``: a table with the
columns participant_id, site, age and mean_fd. ABIDE I (Di Martino and colleagues 2014) gave ours.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import hodgeflow as hf
from hodgeflow.stats.models import engine, nulls, weighting
from plantings import band_noise

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.experiments import model, paired, repeat, seed
from support.model_experiments import between, family_of, repeated, slope

Settings = dict[str, Any]
Case = tuple[Callable[..., dict[str, float]], int, Settings]
TR = 2.0
TWO = {"sizes": (30, 10), "sds": (1, 2)}
THREE = {"sizes": (20, 20, 10), "sds": (1, 1, 2)}
HARD = {"confounded": True, "gaps": 0.15}
EXPONENTIAL = {"noise": "exponential"}
DESIGNS: list[tuple[Any, Settings, Settings, Settings, float]] = [
    # The experiment, its design, what makes it noisier, what makes it hard, and an effect.
    (between, {}, TWO, HARD, 1.2),
    (between, {"sizes": (15, 15, 15)}, THREE, HARD, 1.2),
    (between, {"within": 3}, TWO, HARD, 1.5),
    (slope, {}, {"growth": 0.5}, HARD, 0.6),
    (repeated, {}, {"sds": (1, 1, 3)}, {"covariate": True, "gaps": 0.15}, 1.2),
    (between, {"clusters": True}, TWO, HARD, 0.8),
]


def noisier_elsewhere(rng: np.random.Generator, sd: float) -> dict[str, float]:
    """Ten of 40 subjects have an effect in the first of 50 measures, and this SD in the others."""
    values, small = rng.normal(size=(40, 50)), np.arange(40) < 10
    values[small, 0] += 1.5
    values[small, 1:] *= sd
    found = hf.linear_model(values, small, permutations=999, seed=seed(rng))
    return {"p of the effect (max-T)": found.p_maxt[0]}


SIMULATED: dict[str, list[Case]] = {
    "intervals": [
        (model, 4000, {}),
        (model, 4000, {"confounded": True}),
        (model, 4000, {"families": True}),
        (model, 1000, {"effect": 1.0}),
        (paired, 4000, {}),
        (paired, 4000, {"families": True}),
        (paired, 1000, {"effect": 0.7}),
    ],
    "noisier": [
        (experiment, 3000, design | more)
        for experiment, design, noisier, hard, _ in DESIGNS
        for more in (hard, noisier, noisier | hard)
    ],
    "further": [
        (between, 2000, TWO | {"families": True}),
        (between, 2000, TWO | {"gaps": (0.02, 0.4)}),
        (between, 2000, TWO | {"tests": 1}),
        (between, 2000, TWO | EXPONENTIAL),
        (between, 2000, TWO | {"sds": (1, 4)}),
        (between, 2000, TWO | {"sizes": (20, 5)}),
        (between, 2000, TWO | {"covariates": 10}),
        (between, 2000, TWO | {"noisy": 4}),
        (between, 2000, TWO | {"sds": (1, 4), "noisy": 2}),
        (between, 2000, TWO | {"sites": 3}),
        (between, 2000, TWO | {"sizes": (6, 3)}),
        (repeated, 2000, {"sds": (1, 3)}),
        (repeated, 2000, {"sds": (1, 3)} | EXPONENTIAL),
        (between, 1000, TWO | {"pattern": True, "tests": 100, "gaps": (0.02, 0.4)}),
        (between, 1000, TWO | {"pattern": True, "tests": 7, "sizes": (200, 50)} | EXPONENTIAL),
    ],
    "power": [
        *(
            (experiment, 1000, design | {"effect": size})
            for experiment, design, *_, size in DESIGNS
        ),
        (between, 1000, {"sizes": (30, 10), "effect": 1.3}),
        (between, 1000, {"effect": 1.5} | HARD),
        (between, 1000, {"effect": 1.6, "families": True}),
        (between, 1000, {"sizes": (6, 6), "effect": 2.5}),
        (between, 1000, {"effect": 0.9, "covariates": 10, "tests": 1}),
    ],
    "small-group": [
        (between, 1000, {"sizes": (36, 4), "effect": 2.3, "tests": 50, "noise": "normal"}),
        (between, 1000, {"sizes": (45, 5), "effect": 2.0, "tests": 50, "noise": "normal"}),
        (noisier_elsewhere, 1000, {"sd": 1}),
        (noisier_elsewhere, 1000, {"sd": 2}),
    ],
}
REAL: dict[str, list[tuple[int, Settings]]] = {
    "real-groups": [
        (studies, {"sizes": sizes, "last": last})
        for sizes, studies in (((14, 6), 1000), ((38, 12), 1000), ((200, 50), 400))
        for last in ("full", "half", "noisy")
    ],
    "real-designs": [
        (1000, {"sizes": (38, 12), "adjusted": True, "last": "noisy"}),
        (1000, {"sizes": (20, 20, 10), "adjusted": True, "last": "noisy"}),
        (1000, {"sizes": (20,), "visits": ("full", "noisy")}),
        (1000, {"sizes": (20,), "visits": ("full", "noisy"), "adjusted": True}),
    ],
    "real-power": [
        (500, {"sizes": (25, 25), "scatter": 0.07}),
        (500, {"sizes": (38, 12), "scatter": 0.07}),
        (500, {"sizes": (25, 25), "one_region": 0.5}),
    ],
}


class Cohort:
    """Each subject's latency map from the whole scan, from its first half, and with noise added."""

    def __init__(self, scans: Path, participants: Path) -> None:
        archive, rng = np.load(scans), np.random.default_rng(0)
        full = [archive[name].astype(float) for name in archive.files]
        half = [stats.zscore(series[: len(series) // 2]) for series in full]
        noisy = [stats.zscore(scan + 0.7 * band_noise(rng, *scan.shape, TR)) for scan in full]
        maps = np.split(hf.whitened_latency(full + half + noisy, TR).seconds, 3)
        self.maps = dict(zip(("full", "half", "noisy"), maps, strict=True))
        table = pd.read_csv(participants, sep="\t", dtype={"participant_id": str})
        self.table = table.set_index("participant_id").loc[archive.files]


def real(
    cohort: Cohort,
    rng: np.random.Generator,
    sizes: tuple[int, ...],
    last: str = "full",
    visits: tuple[str, ...] = (),
    adjusted: bool = False,
    scatter: float = 0.0,
    one_region: float = 0.0,
) -> dict[str, float]:
    """Random groups, the last with maps of another kind, or one group's maps of several kinds.

    With ``adjusted``, the last group leans to one site, and site, age and motion are covariates.
    ``scatter`` is the SD of delays over the regions, and ``one_region`` one delay, in seconds.
    """
    rows = rng.permutation(len(cohort.table))[: sum(sizes)]
    covariates = None
    if adjusted:
        sites = pd.factorize(cohort.table["site"])[0]
        rows = rows[np.argsort((sites[rows] == 0) + rng.normal(0, 1, len(rows)))]
        columns = cohort.table.iloc[rows][["age", "mean_fd", "site"]]
        covariates = pd.get_dummies(columns, drop_first=True).to_numpy(float)
    if visits:
        maps = np.stack([cohort.maps[kind][rows] for kind in visits], axis=1)
        return family_of(rng, maps, None, covariates)
    group = np.repeat(np.arange(len(sizes)), sizes)
    changed = group == len(sizes) - 1
    maps = np.where(changed[:, None], cohort.maps[last][rows], cohort.maps["full"][rows])
    maps[changed] += rng.normal(0, scatter, maps.shape[1])
    maps[changed, rng.integers(maps.shape[1])] += one_region
    return family_of(rng, maps[:, None], group[:, None] == np.arange(1, len(sizes)), covariates)


def use_plain_test() -> None:
    """Give all subjects one SD, and keep only the shuffles, or the plain flips of a mean."""
    weighting._STEPS = 0
    engine.nulls_of = lambda *arguments: nulls.nulls_of(*arguments)[:1]


def main() -> None:
    parser = argparse.ArgumentParser(description="Error rates and power of the models' tests.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join([*SIMULATED, *REAL]))
    parser.add_argument("--scans", type=Path, help="an archive with an array a subject")
    parser.add_argument("--participants", type=Path, help="their site, age and mean_fd")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of studies")
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other studies")
    parser.add_argument("--plain", action="store_true", help="assume equal variances")
    arguments = parser.parse_args()
    if arguments.plain:
        use_plain_test()
    cases = dict(SIMULATED)
    if arguments.scans and arguments.participants:
        experiment = partial(real, Cohort(arguments.scans, arguments.participants))
        cases |= {name: [(experiment, *case) for case in REAL[name]] for name in REAL}
    if unknown := sorted(set(arguments.names) - set(cases)):
        parser.error(f"{', '.join(unknown)}: no such experiment, or no --scans and --participants")
    for name in arguments.names or cases:
        for study, full, settings in cases[name]:
            count = max(round(full * arguments.scale), 1)
            found = repeat(study, count, arguments.seed, **settings)
            results = ", ".join(f"{key} {100 * value:.1f}" for key, value in found.items())
            print(f"{getattr(study, '__name__', name)} {settings} × {count}: {results}", flush=True)


if __name__ == "__main__":
    main()

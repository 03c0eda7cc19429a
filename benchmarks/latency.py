"""The figures of docs/latency.md, in about four minutes of one core.

python benchmarks/latency.py [accuracy] [level] [real] [ridge] [speed]
"""

import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.io

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import hodgeflow as hf
from hodgeflow.io.examples import EXAMPLES
from hodgeflow.signals.series.frames import halves
from hodgeflow.signals.timing.projection import projection
from support.causes import BAND, Causes, Copies, MadeUp
from support.latencies import METHODS, GaussianCopies, draw, fit, group_errors, score

DELAYS = Causes(delays=0.7, scatter=0.4)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def scores(method: str, source: Any, studies: list, **options: Any) -> dict[str, Any]:
    found = []
    for cohort, keep, planted, _ in studies:
        found.append(score(*fit(method, source.K, cohort, source.tr, keep, **options), planted))
    errors = np.concatenate([own.pop("errors") for own in found])
    return pd.DataFrame(found).mean().to_dict() | {"errors": errors}


def accuracy() -> None:
    short, real = MadeUp(60, 200, 2.0), GaussianCopies(200, 3)
    cases = {
        "made up, 0.72 s × 1,200": (MadeUp(60, 1200, 0.72), DELAYS, 20, 3),
        "made up, 2 s × 200": (short, DELAYS, 20, 5),
        "made up, 3 s × 200": (MadeUp(60, 200, 3.0), DELAYS, 20, 5),
        "copies, 0.72 s × 1,200": (GaussianCopies(), DELAYS, 20, 2),
        "copies, 2.16 s × 200": (real, DELAYS, 20, 3),
        "the same, 20% censored, noisy": (real, replace(DELAYS, censored=0.2, noise=0.5), 20, 3),
        "the same, global signal regressed": (real, replace(DELAYS, regress_global=True), 20, 2),
        "the same, a vascular wave": (real, replace(DELAYS, wave=0.3), 20, 2),
        "3 subjects, 2.16 s × 150": (GaussianCopies(150, 3), DELAYS, 3, 10),
        "1 subject, 2.16 s × 150": (GaussianCopies(150, 3), DELAYS, 1, 20),
        "single copies, 0.72 s × 1,200": (Copies(), DELAYS, 20, 1),
    }
    row("case", "slope", "error, s", "covered, %", "n/a, %", "own slope", "closer than projection")
    for name, (source, causes, subjects, count) in cases.items():
        studies = [draw(source, causes, subjects, seed) for seed in range(count)]
        found = [scores(method, source, studies) for method in METHODS]
        closer = found[2]["errors"] < found[1]["errors"]
        row(
            name,
            " / ".join(f"{own['slope']:.2f}" for own in found),
            " / ".join(f"{np.nanmean(own['errors']):.2f}" for own in found),
            " / ".join(f"{100 * own['covered']:.0f}" for own in found),
            " / ".join(f"{100 * own['missing']:.0f}" for own in found),
            f"{found[2]['own']:.2f}",
            f"{closer.sum()} of {len(closer)}",
        )


def level() -> None:
    short, null = MadeUp(30, 200, 2.0), Causes(scatter=0.4)
    cases = {
        "2 s × 200, no shared delays": (short, null, 500),
        "0.72 s × 1,200, no shared delays": (MadeUp(30, 1200, 0.72), null, 150),
        "3 s × 200, no delays, censored, global signal regressed": (
            MadeUp(30, 200, 3.0),
            Causes(censored=0.2, noise=0.5, regress_global=True),
            200,
        ),
        "2 s × 200, against the planted delays": (short, DELAYS, 200),
    }
    row("case", "studies", "regions with p ≤ 0.05", "studies with any by max-T", "covered")
    for name, (source, causes, count) in cases.items():
        rates = np.mean([group_errors(source, causes, 12, seed) for seed in range(count)], axis=0)
        row(name, count, f"{rates[0]:.1%}", f"{rates[2]:.1%}", f"{1 - rates[1]:.1%}")


def example(name: str, regress: bool) -> tuple:
    """The graph, each subject's series and runs, and the kept frames of each half."""
    own = EXAMPLES[name]
    own.fetch()

    def read(pattern: str, variable: str, **parts: str) -> np.ndarray:
        path = own.folder / pattern.format(**parts)
        if path.suffix == ".mat":
            return scipy.io.loadmat(path)[variable].astype(float)
        return next(iter(np.load(path).values()))

    weights = np.mean([read(own.connectome, "sc", subject=s) for s in own.subjects], axis=0)
    cohort, runs = [], []
    for subject in own.subjects:
        raw = [read(own.timeseries, "tc", subject=subject, run=run).T for run in own.runs]
        cohort.append(
            np.vstack([hf.clean(x, own.tr, band=BAND, global_signal=regress) for x in raw])
        )
        runs.append(np.repeat(np.arange(len(raw)), [len(x) for x in raw]))
    both = zip(*(halves(np.ones(len(r), bool), own.tr, 1, r) for r in runs), strict=True)
    return hf.clique_complex(hf.threshold(weights + weights.T, 0.1)), cohort, runs, list(both)


def r(first: np.ndarray, second: np.ndarray) -> float:
    return pd.Series(first).corr(pd.Series(second))


def split_half(method: str, K: Any, cohort: list, runs: list, both: list, **options: Any) -> tuple:
    """Each half is a study of its own, so the halves share no fit."""
    (first, se), (second, _) = (
        fit(method, K, cohort, 0.72, list(k), runs, **options) for k in both
    )
    means = np.nanmean(first, axis=0), np.nanmean(second, axis=0)
    return (
        r(*means),
        np.mean(list(map(r, first, second))),
        np.mean(list(map(r, first - means[0], second - means[1]))),
        np.nanstd(first - second) / np.sqrt(2),
        np.sqrt(np.mean(se[np.isfinite(first * se)] ** 2)),
    )


def real() -> None:
    row("example", "method", "group", "subject", "departure", "scatter, s", "se, s", "r with edges")
    for name in EXAMPLES:
        for regress in (False, True):
            K, cohort, runs, both = example(name, regress)
            maps = {m: np.nanmean(fit(m, K, cohort, 0.72, None, runs)[0], axis=0) for m in METHODS}
            for method in METHODS:
                found = *split_half(method, K, cohort, runs, both), r(maps[method], maps["edges"])
                row(
                    f"`{name}`" + ", regressed" * regress,
                    f"`{method}`",
                    *(f"{x:.2f}" for x in found),
                )


def ridge() -> None:
    source = GaussianCopies(200, 3)
    studies = {n: [draw(source, DELAYS, n, seed) for seed in range(30 // n + 1)] for n in (20, 3)}
    examples = [example(name, False) for name in EXAMPLES]
    row("ridge", *(f"{n} subjects: error, own slope, covered" for n in studies), *EXAMPLES)
    for value in (0.1, 0.3, 1.0, 3.0, 10.0, None):
        found = [scores("whitened", source, own, ridge=value) for own in studies.values()]
        row(
            value or "chosen",
            *(f"{f['errors'].mean():.2f} s, {f['own']:.2f}, {f['covered']:.0%}" for f in found),
            *(f"{split_half('whitened', *own, ridge=value)[1]:.2f}" for own in examples),
        )


def speed() -> None:
    source = MadeUp(400, 1200, 0.72, density=0.02)
    cohort, keep, _, _ = draw(source, DELAYS, 24, 0)
    for name, run in {
        "whitened, with standard errors": lambda: hf.whitened_latency(cohort, 0.72),
        "projection, without": lambda: [projection(x, 0.72, keep[0], None, False) for x in cohort],
        "projection, with": lambda: hf.lag_projection(cohort, 0.72),
    }.items():
        start = time.process_time()
        run()
        row(name, f"{(time.process_time() - start) / len(cohort):.2f} s a subject")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Mean of empty slice")
    parts = {part.__name__: part for part in (accuracy, level, real, ridge, speed)}
    for chosen in sys.argv[1:] or parts:
        start = time.process_time()
        parts[chosen]()
        print(f"{chosen}: {time.process_time() - start:.0f} s\n")

"""False alarms and detections of the check on the regions' order, on real and made-up data.

    python benchmarks/order.py [DOWNLOADS]

A cell counts the verdicts supported / undecided / doubtful. Each stretch of an example is judged
with and without global signal regression, and with and without the networks' names.
"""

import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, Ints
from hodgeflow.io.examples import DOWNLOADS, EXAMPLES, Example
from hodgeflow.study.order import order_evidence

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import orders, studies

Verdicts = Iterator[tuple[str, str, str]]
"""Row, column and verdict."""


def stretches(subjects: list[list[Floats]], tr: float) -> Iterator[tuple[str, list[Floats], float]]:
    yield "cohort", [run for runs in subjects for run in runs], tr
    for runs in subjects:
        yield "one subject", runs, tr
    for run in (run for runs in subjects for run in runs):
        yield "one run, TR 2.16 s", [run[::3]], 3 * tr
        for frames, start in product((300, 100), (0, 450, 900)):
            yield f"{frames} frames", [run[start : start + frames]], tr


def right_orders(
    weights: Floats, regions: pd.DataFrame, rng: np.random.Generator
) -> Iterator[tuple[str, Floats, Ints]]:
    """Connectomes that should raise no alarm, and the regions to keep of them."""
    every = np.arange(len(weights))
    yield "right", weights, every
    yield "right, logarithm", np.log(np.maximum(weights, weights[weights > 0].min())), every
    for density in (0.2, 0.05):
        strong = weights > np.quantile(weights, 1 - density)
        yield "right, top 20% or 5%", weights * strong, every
        yield "right, binary", 1.0 * strong, every
    for side in "LR":
        yield "right, one hemisphere", weights, every[regions["hemisphere"] == side]
    for count in (60, 30):
        yield f"right, {count} regions", weights, np.sort(rng.choice(every, count, replace=False))


def real(example: Example, downloads: Path) -> Verdicts:
    subjects, weights, regions = orders.read_example(example, downloads)
    rng, every = np.random.default_rng(0), np.arange(len(weights))
    for (column, runs, tr), regress in product(stretches(subjects, example.tr), (False, True)):
        correlation = orders.mean_correlation(runs, tr, global_signal=regress)
        wrong = orders.wrong_orders(regions, rng)
        cases = list(right_orders(weights, regions, rng))
        cases += [(row, orders.reordered(weights, order), every) for row, order in wrong.items()]
        for row, connectome, kept in cases:
            matrices = [orders.reordered(matrix, kept) for matrix in (connectome, correlation)]
            for names in list(regions["network"][kept]), [None] * len(kept):
                yield row, column, order_evidence(matrices[0], matrices[1], names).verdict


def made_up() -> Verdicts:
    kinds: dict[str, dict[str, Any]] = {
        "right": {},
        "right, connectome of blocks": {"local_structure": False},
        "right, correlations of blocks": {"local_function": False},
        "shuffled within networks": {},
    }
    for n, seed in product((30, 40, 100, 200), range(25)):
        for row, options in kinds.items():
            weights, correlation, networks = orders.planted(n, seed, **options)
            if row.startswith("shuffled"):
                order = orders.shuffle_within(networks, np.random.default_rng(seed))
                weights = orders.reordered(weights, order)
            for names in networks, [None] * n:
                yield row, f"{n} regions", order_evidence(weights, correlation, names).verdict
    for n in (30, 40, 100, 200):
        cohort = studies.make_cohort([str(subject) for subject in range(25)], n)
        for subject, runs in cohort.runs.items():
            correlation = orders.mean_correlation(runs, studies.TR)
            evidence = order_evidence(cohort.connectomes[subject], correlation, [None] * n)
            yield "one signal with delays", f"{n} regions", evidence.verdict


def show(title: str, verdicts: Verdicts) -> None:
    counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for row, column, verdict in verdicts:
        counts[row][column][verdict] += 1
    columns = list(counts["right"])
    print(f"\n| {title} | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    for row, cells in counts.items():
        texts = ("{supported} / {undecided} / {doubtful}".format_map(cells[c]) for c in columns)
        print(f"| {row} | {' | '.join(texts)} |", flush=True)


if __name__ == "__main__":
    for name, example in EXAMPLES.items():
        show(name, real(example, Path(sys.argv[1]) if sys.argv[1:] else DOWNLOADS))
    show("made up", made_up())
    for size in (400, 1000):
        data, began = orders.planted(size, 0), time.process_time()
        found = order_evidence(*data).verdict
        print(f"\n{size} regions: {found} in {time.process_time() - began:.2f} s")

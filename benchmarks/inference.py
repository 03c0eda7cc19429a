"""Processor time and peak memory of the inference steps. docs/inference.md holds the results.

    OMP_NUM_THREADS=1 python benchmarks/inference.py [--regions 1000] [--subjects 1000]

Each step runs in a process of its own. The group's steps work on random flows.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import hodgeflow as hf
from hodgeflow.io.store import Regions
from hodgeflow.study.inference import models, nulls, reliability, subjects, timing
from hodgeflow.study.design import Design

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from synthetic import delayed_copies, spatial_connectome

STEPS = (
    "surrogates",
    "latency",
    "reproducible",
    "circulation",
    "reliability",
    "edges",
    "triangles",
)
SIGNAL = {"lag": 1, "across_runs": False}


def prepare(step: str, count: int, n: int, permutations: int) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    K = hf.clique_complex(hf.threshold(spatial_connectome(count)[0], 0.1))
    hf.decompose(K, np.zeros(K.size(1)))
    if step in ("surrogates", "latency"):
        series = delayed_copies(rng.normal(0, 0.5, count), 1200, 0.72, noise=1)
        one = [("1", {"series": series, "keep": np.ones(1200, bool), "runs": np.zeros(1200)})]
        if step == "surrogates":
            return lambda: list(subjects.curl_nulls(K, one, SIGNAL, 10, 0))
        group = subjects.group_template(K, one, 0.72)
        return lambda: list(subjects.timings(K, one, SIGNAL, group, 0.72))
    inference = {"permutations": permutations, "seed": 0, "alpha": 0.05, "correction": "maxt"}
    names = list("abcdefg")
    regions = Regions({"name": list(K.nodes), "network": (names * count)[:count]}, None, {}, names)
    if step == "reliability":
        flows, seconds = rng.normal(size=(n, 2, K.size(1))), rng.normal(size=(n, 2, count))
        return partial(
            reliability.reliability_tables, K, flows, seconds, rng.random((n, 2)), regions
        )
    flows = rng.normal(size=(n, K.size(1)))
    if step == "reproducible":
        return partial(nulls.reproducible_table, K, flows, rng.normal(size=(n, 3)), inference)
    if step == "circulation":
        left, seconds = rng.normal(size=flows.shape), np.zeros((n, count))
        return partial(timing.circulation_tables, K, flows, left, seconds, False, inference)
    group_of, age = [i % 2.0 for i in range(n)], rng.normal(size=n).tolist()
    design = Design(list(map(str, range(n))), group_of, {"age": age}, None, True)
    return partial(models.model_table, "m", step, design, K, {"flow": flows}, regions, inference)


def measure(step: str, *size: int) -> None:
    work = prepare(step, *size)
    start = time.process_time()
    work()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{step}: {time.process_time() - start:.1f} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time and memory of the inference steps.")
    for option in ("--regions", "--subjects", "--permutations"):
        parser.add_argument(option, type=int, default=1000)
    size = tuple(vars(parser.parse_args()).values())
    for name in STEPS:
        process = get_context("spawn").Process(target=measure, args=(name, *size))
        process.start()
        process.join()

"""Processor time and peak memory of the inference steps.

    OMP_NUM_THREADS=1 python benchmarks/inference.py [--regions 1000] [--subjects 1000]

Each step runs in a process of its own. The group's steps work on random flows.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import hodgeflow as hf
from hodgeflow.signals.surrogates import curl_share_null
from hodgeflow.study.design.effects import run_family, values_of
from hodgeflow.study.design.terms import Design, Term
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES, latency
from hodgeflow.study.measures.measure import Domain, Sample
from hodgeflow.study.stages import nulls, reliability, subjects
from hodgeflow.study.subject import Subject

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.synthetic import delayed_copies, spatial_connectome

STEPS = (
    "surrogates",
    "latency",
    "reproducible",
    "reliability",
    "edges",
    "triangles",
)


def prepare(step: str, count: int, n: int, permutations: int) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    K = hf.clique_complex(hf.threshold(spatial_connectome(count)[0], 0.1))
    hf.decompose(K, np.zeros(K.size(1)))
    names = list("abcdefg")
    domain = Domain(K, [*names * count][:count], names)
    if step in ("surrogates", "latency"):
        series = delayed_copies(rng.normal(0, 0.5, count), 1200, 0.72, noise=1)
        if step == "surrogates":
            return partial(curl_share_null, K, series, 1, count=10, seed=0)
        one = Subject("1", series, np.ones(1200, bool), np.zeros(1200, int), 0.72)
        timed = replace(domain, timing=latency.fit_group(K, [one], 0.72, "whitened"))
        return partial(subjects.measured, one, timed)
    inference = Inference(permutations, "maxt", alpha=0.05, seed=0)
    if step == "reliability":
        stored = [measure for measure in MEASURES.values() if measure.of_subject]
        places = {measure.name: len(measure.places(domain)) for measure in stored}
        halves = {name: rng.normal(size=(2 * n, size)) for name, size in places.items()}
        return partial(
            reliability.reliability_tables, Sample(domain, MEASURES, halves.__getitem__), n
        )
    flows = rng.normal(size=(n, K.size(1)))
    if step == "reproducible":
        return partial(nulls.reproducible_table, K, flows, rng.normal(size=(n, 3)), inference)
    group_of, age = [i % 2.0 for i in range(n)], rng.normal(size=n).tolist()
    group = Term("group", {str(i): code for i, code in enumerate(group_of)})
    design = Design(list(map(str, range(n))), [group], {"age": age}, None, None)
    sample = Sample(domain, MEASURES, {"edges": flows}.__getitem__)
    return lambda: run_family(design, {step: values_of(MEASURES[step], [sample])}, inference)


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

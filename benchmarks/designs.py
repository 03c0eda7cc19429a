"""False findings and power of each kind of design, and what a change of coupling alone does.

Usage: python benchmarks/designs.py designs POOLS DRAWS
       python benchmarks/designs.py coupling SUBJECTS_A_GROUP COHORTS

For `designs`, each pool of 120 simulated subjects is measured once, and each draw is a study of 24
of them. Draws from one pool overlap, so their rates vary more than independent ones would. Power
is measured on half the pools and half the draws.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import hodgeflow as hf
from hodgeflow.errors import collect_warnings
from hodgeflow.io.config import defaults
from hodgeflow.io.given import Given
from hodgeflow.signals.simulate import ongoing, scan
from hodgeflow.simulated.cohort import anatomy
from hodgeflow.simulated.truth import REGIONS
from hodgeflow.study.cells import FACTORS, Cells
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.effects import Effects
from hodgeflow.study.design.question import Question
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.latency import fit_group
from hodgeflow.study.measures.measure import Domain, Sample
from hodgeflow.study.subject import Subject

ATLAS = pd.read_csv(REGIONS, sep="\t").iloc[::3].reset_index(drop=True)
CONNECTOME, CORRELATION = anatomy(ATLAS)
NETWORK, NETWORKS = pd.factorize(ATLAS["network"])
TR, TIMES, DELAY = 2.0, np.arange(160) * 2.0, 0.6
K = hf.clique_complex(hf.threshold(CONNECTOME, density=0.2), nodes=list(ATLAS["name"]))
CELLS = list(product("abc", "FM", ("north", "south")))
ONE = {"session": "1", "condition": "A"}
TWO = {"test": "group", "levels": ["a", "c"], "where": ONE}
DESIGNS: dict[str, tuple[str, dict[str, Any]]] = {
    "F of three groups": ("Default", TWO | {"levels": ["a", "b", "c"]}),
    "group × sex": ("Vis", TWO | {"test": ["group", "sex"], "levels": {"group": ["a", "b"]}}),
    "group × session": (
        "SomMot",
        {"test": ["group", "session"], "levels": {"group": ["a", "b"], "session": ["1", "3"]}}
        | {"where": {"condition": "A"}},
    ),
    "condition": ("Cont", {"test": "condition", "levels": ["A", "B"], "where": {"session": "1"}}),
    "slope over visits": (
        "DorsAttn",
        {"test": "session", "times": {"1": 0, "2": 1, "3": 2}, "where": {"condition": "A"}},
    ),
    "slope of age": ("SalVentAttn", {"test": "age", "where": ONE}),
    "where": ("Default", TWO | {"levels": ["b", "c"], "where": ONE | {"sex": "F"}}),
    "clusters": ("Default", TWO | {"clusters": 0.01}),
    "across measures": (
        "Default",
        TWO | {"measures": ["network_latency", "networks", "latency"], "across_measures": True},
    ),
}
"""Each with the network in which its effect is planted."""


def pool(rng: np.random.Generator, delay: float) -> tuple[pd.DataFrame, Cells]:
    """Every effect amounts to ``delay`` seconds between the ends of its range."""
    people = pd.DataFrame(CELLS * 10, columns=["group", "sex", "site"])
    people = people.assign(age=rng.uniform(20, 70, len(people)), subject=people.index.map(str))
    block, subjects = TIMES // 80 % 2 == 1, []
    run = np.arange(3).repeat(len(TIMES))
    labels = {"session": (run + 1).astype(str), "condition": np.tile(np.where(block, "B", "A"), 3)}
    for person in people.to_dict("records"):
        own, runs = rng.normal(0, 0.06, len(NETWORKS)), []
        for visit in range(3):
            planted = {
                "Default": person["group"] == "c",
                "Vis": person["group"] == "b" and person["sex"] == "M",
                "SomMot": (person["group"] == "b") * visit / 2,
                "DorsAttn": visit / 2,
                "SalVentAttn": person["age"] / 50,
            }
            delays = own + delay * np.array([planted.get(name, 0.0) for name in NETWORKS])
            process = ongoing(rng, CORRELATION, len(TIMES) * TR, 0.8).delayed(delays[NETWORK])
            during = process.delayed(delay * (NETWORKS == "Cont")[NETWORK])
            series = scan(rng, np.where(block[:, None], during.at(TIMES), process.at(TIMES)), 0.25)
            runs.append(hf.clean(series, TR))
        subjects.append(Subject(person["subject"], np.vstack(runs), run >= 0, run, TR, labels))
    domain = Domain(
        K, list(ATLAS["network"]), list(NETWORKS), fit_group(K, subjects[:24], TR, "edges")
    )
    cells = [
        (subject.name, session, "", condition, cell)
        for subject in subjects
        for (session, condition), cell in subject.cells(("session", "condition")).items()
        if session == "1" or condition == "A"
    ]
    stored = {
        name: np.array([measure.of_subject(cell, domain) for *_, cell in cells])
        for name, measure in MEASURES.items()
        if measure.of_subject and name in ("edges", "latency")
    }
    index = pd.DataFrame([labels for *labels, _ in cells], columns=["subject", *FACTORS])
    return people, Cells(index, Sample(domain, MEASURES, stored.__getitem__))


def significant(model: dict[str, Any], people: pd.DataFrame, cells: Cells, seed: int) -> set[str]:
    """The networks in which the model finds something."""
    question = Question("m", model, FACTORS)
    chosen = cells.index["subject"].isin(people["subject"])
    for factor, levels in question.frames.items():
        chosen &= cells.index[factor].isin(levels)
    index = cells.index[chosen].assign(**{f: "" for f in FACTORS if f not in question.within})
    held: dict[str, set[tuple[str, ...]]] = {}
    for subject, *levels in index[["subject", *FACTORS]].to_numpy().tolist():
        held.setdefault(subject, set()).add(tuple(levels))
    data = defaults()["data"] | {"participants": Given.of("participants", people)}
    with collect_warnings():
        design = build_design(question, data, held, selected=True)
    own = Cells(index.reset_index(drop=True), cells.sample.rows(np.flatnonzero(chosen)))
    measures = model.get("measures", ["network_latency"])
    across = len(measures) * model.get("across_measures", False)
    effects = Effects("m", design, own, Inference(999, "maxt", 0.05, seed), across)
    network = ATLAS.set_index("name")["network"]
    if question.forming_p:
        clusters, edges = (table.frame for table in effects.clusters(question.forming_p, ()))
        edges = edges[edges["cluster"].isin(clusters["cluster"][clusters["significant"]])]
        return {*network[edges["source"]], *network[edges["target"]]}
    tables = (effects.table(MEASURES[name]).frame.query("significant") for name in measures)
    return {n for t in tables for n in (network[t["region"]] if "region" in t else t["network"])}


def studies(
    rng: np.random.Generator, delay: float, pools: int, draws: int
) -> Iterator[tuple[str, set[str]]]:
    for _ in range(pools):
        people, cells = pool(rng, delay)
        for seed in range(draws):
            drawn = people.groupby(["group", "sex", "site"]).sample(2, random_state=rng)
            for name, (_, model) in DESIGNS.items():
                yield name, significant(model, drawn.reset_index(drop=True), cells, seed)


def designs(pools: int, draws: int) -> None:
    rng, total = np.random.default_rng(0), pools * draws
    false = Counter(name for name, found in studies(rng, 0, pools, draws) if found)
    fewer = max(pools // 2, 1), max(draws // 2, 1)
    true = Counter(n for n, found in studies(rng, DELAY, *fewer) if DESIGNS[n][0] in found)
    planted = fewer[0] * fewer[1]
    print(f"{total} studies without an effect and {planted} with; max-T at 0.05")
    print(f"| design | any finding, no effect | {DELAY} s found |")
    for name in DESIGNS:
        print(f"| {name} | {false[name] / total:.1%} | {true[name] / planted:.0%} |")


def coupling(size: int, cohorts: int) -> None:
    """Two groups with the same delays, of which the second has a fifth less coupling."""
    rng = np.random.default_rng(0)
    people = pd.DataFrame({"subject": range(2 * size), "group": ["a", "b"] * size})
    measures = ["curl_share", "networks", "network_latency"]
    model = {"test": "group", "levels": ["a", "b"], "measures": measures}
    given: dict[str, Any] = {"connectome": CONNECTOME, "regions": ATLAS, "participants": people}
    given |= {"tr": TR, "complex": {"density": 0.2}, "inference": {"permutations": 1999}}
    print(f"{cohorts} cohorts of {size} a group: significant (the largest effect of the mean)")
    for span in (0, 2):
        delays, tables = span * ATLAS["y"].to_numpy() / np.ptp(ATLAS["y"]), dict[str, list[Any]]()
        for _ in range(cohorts):
            rows = []
            for subject, factor in enumerate([0.9, 0.72] * size):
                process = ongoing(rng, CORRELATION, len(TIMES) * TR, factor).delayed(delays)
                rows.append({"subject": subject, "timeseries": scan(rng, process.at(TIMES), 0.25)})
            with collect_warnings():
                results = hf.analyse(series=rows, models={"m": model}, **given)
            for name in ("curl_share", "curl_excess", "networks", "network_latency"):
                tables.setdefault(name, []).append(results[f"models/m/{name}"])
        print(f"delays over {span} s from back to front:")
        for name, own in tables.items():
            mean = np.mean([table["estimate"] for table in own], axis=0)
            found = sum(table["significant"].any() for table in own)
            print(f"  {name}: {found} ({mean[np.abs(mean).argmax()]:+.4f})", flush=True)


if __name__ == "__main__":
    {"designs": designs, "coupling": coupling}[sys.argv[1]](*map(int, sys.argv[2:]))

"""How often each kind of design gives a supported answer, without an effect and with one.

    python validation/designs.py POOLS DRAWS

Each pool of 120 simulated subjects is measured once, and each draw is a study of 24
of them. Draws from one pool overlap, so their rates vary more than independent ones would. Power
is measured on half the pools.
"""

import sys
from collections import Counter
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import hodgeflow as hf
from answers import ask, runs_of
from hodgeflow.errors import collect_warnings
from hodgeflow.io.config import defaults
from hodgeflow.io.given import Given
from hodgeflow.signals.series.simulate import ongoing, scan
from hodgeflow.simulated.cohort import anatomy
from hodgeflow.simulated.truth import REGIONS
from hodgeflow.study.cells import FACTORS, Cells
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.question import Question
from hodgeflow.study.measures import MEASURES, STORED, controls, latency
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
DESIGNS: dict[str, dict[str, Any]] = {
    "F of three groups": TWO | {"levels": ["a", "b", "c"]},
    "group × sex": TWO | {"test": ["group", "sex"], "levels": {"group": ["a", "b"]}},
    "group × session": {
        "test": ["group", "session"],
        "levels": {"group": ["a", "b"], "session": ["1", "3"]},
        "where": {"condition": "A"},
    },
    "condition": {"test": "condition", "levels": ["A", "B"], "where": {"session": "1"}},
    "slope over visits": {
        "test": "session",
        "times": {"1": 0, "2": 1, "3": 2},
        "where": {"condition": "A"},
    },
    "slope of age": {"test": "age", "where": ONE},
    "where": TWO | {"levels": ["b", "c"], "where": ONE | {"sex": "F"}},
}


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
    timing = latency.fit_group(K, subjects[:24], TR, "whitened")
    timing |= controls.fit_group(subjects[:24], timing)
    domain = Domain(K, list(ATLAS["network"]), list(NETWORKS), timing)
    cells = [
        (subject.name, session, "", condition, cell)
        for subject in subjects
        for (session, condition), cell in subject.cells(("session", "condition")).items()
        if session == "1" or condition == "A"
    ]
    stored = {
        name: np.array([STORED[name].of_subject(cell, domain) for *_, cell in cells])
        for name in ("latency", *controls.CONTROLS)
    }
    index = pd.DataFrame([labels for *labels, _ in cells], columns=["subject", *FACTORS])
    index["pairs"] = [len(cell.pairs()) for *_, cell in cells]
    return people, Cells(index, Sample(domain, MEASURES, stored.__getitem__))


def status(model: dict[str, Any], people: pd.DataFrame, cells: Cells) -> str:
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
    selected = Cells(index.reset_index(drop=True), cells.sample.rows(np.flatnonzero(chosen)))
    visits = people[["subject"]].merge(pd.Series(["1", "2", "3"], name="session"), how="cross")
    runs = runs_of(visits["subject"], TR, len(TIMES)).assign(session=visits["session"])
    return ask(question, design, selected, runs)[0].status


def supported(rng: np.random.Generator, delay: float, pools: int, draws: int) -> Counter[str]:
    found = Counter[str]()
    for _ in range(pools):
        people, cells = pool(rng, delay)
        for _ in range(draws):
            drawn = people.groupby(["group", "sex", "site"]).sample(2, random_state=rng)
            for name, model in DESIGNS.items():
                found[name] += status(model, drawn.reset_index(drop=True), cells) == "supported"
    return found


def main(pools: int, draws: int) -> None:
    rng, fewer = np.random.default_rng(0), max(pools // 2, 1)
    false, true = supported(rng, 0, pools, draws), supported(rng, DELAY, fewer, draws)
    print(f"| design | no effect, of {pools * draws} | {DELAY} s, of {fewer * draws} |")
    for name in DESIGNS:
        print(f"| {name} | {false[name]} | {true[name]} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

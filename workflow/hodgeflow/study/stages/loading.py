"""From a stage's files to subjects, samples and results."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.io.store import complex_from_arrays, gather
from hodgeflow.study.cells import COLUMNS, Cells
from hodgeflow.study.measures import MEASURES, STORED
from hodgeflow.study.measures.measure import Domain, Sample
from hodgeflow.study.reader import Reader
from hodgeflow.study.stages.work import CLEANED, COHORT, COMPLEX, FLOWS, TEMPLATE, TIMING, Work
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Caveat, can_be_significant

UPSTREAM, JOINS = "cohort/upstream.tsv", "cohort/joins.tsv"
_EVERYWHERE = ("order", "slice_timing", "graph", "evoked", "probe")


def domain(work: Work) -> Domain:
    K, regions = complex_from_arrays(work.read(COMPLEX)), work.regions
    timing = work.read(TEMPLATE) if TEMPLATE in work.sources else None
    seed = work.config.get("inference", {}).get("seed")
    waves = len(timing["waves_planes"]) if timing else 0
    return Domain(K, regions.column("network"), regions.networks, timing, seed, waves)


def subjects(work: Work) -> Iterator[Subject]:
    signal = work.config.get("signal", {})
    return (Subject.from_arrays(name, arrays, **signal) for name, arrays in work.batches(CLEANED))


def names(work: Work) -> list[str]:
    """The subjects with a usable run, in the order of the tables."""
    return work.read(COHORT)["subjects"]


def stacked(work: Work, source: str, array: str, who: list[str] | None = None) -> np.ndarray:
    """One array of the batches, with a row a subject."""
    return gather(work.batches(source, array), names(work) if who is None else who)[array]


def source_of(measure: str) -> str:
    return TIMING if (MEASURES | STORED)[measure].timed else FLOWS


def sample(work: Work) -> Sample:
    def fetch(measure: str) -> Floats:
        return stacked(work, source_of(measure), measure)

    return Sample(domain(work), MEASURES, fetch)


def cell_source(work: Work) -> str | None:
    return next((name for name in work.sources if name.startswith("work/cells/")), None)


def cells(work: Work) -> Cells:
    """Those of the one split that the stage needs, in the order of the subjects."""
    source = cell_source(work) or ""

    def in_order(*arrays: str) -> list[tuple[str, dict[str, Any]]]:
        held = dict(work.batches(source, *arrays))
        return [(name, held[name]) for name in names(work) if name in held]

    def fetch(measure: str) -> Floats:
        return np.vstack([own[measure] for _, own in in_order(measure)])

    rows = [
        [name, *levels, pairs]
        for name, own in in_order("levels", "pairs")
        for levels, pairs in zip(own["levels"].tolist(), own["pairs"].tolist(), strict=True)
    ]
    return Cells(pd.DataFrame(rows, columns=list(COLUMNS)), Sample(domain(work), MEASURES, fetch))


def caveats(work: Work, *kinds: str) -> list[Caveat]:
    """The cohort's caveats that bear on every result, and those of ``kinds``."""
    found = results(work).caveats(JOINS, UPSTREAM)
    return [caveat for caveat in found if caveat.kind in (*_EVERYWHERE, *kinds)]


def testable(work: Work, table: str) -> bool:
    """Whether anything in a table that the stage needs could have been significant."""
    return can_be_significant(results(work).caveats(table))


def results(work: Work) -> Reader:
    paths = {name: own[0] for name, own in work.sources.items() if "{part}" not in name}
    return Reader(work.store, paths, work.config)

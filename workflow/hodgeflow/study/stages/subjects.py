"""What is computed from each subject's cleaned series, a batch a job."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hodgeflow.arrays import Floats, summable
from hodgeflow.signals.reproducible import reproducible_energy
from hodgeflow.stats.mantel import mantel, ranked
from hodgeflow.study.files import Products
from hodgeflow.study.graphs import correlation
from hodgeflow.study.measures import STORED, controls, curl_share, flow, latency, waves
from hodgeflow.study.measures.measure import Domain
from hodgeflow.study.stages import circulation, dynamics, loading
from hodgeflow.study.stages.work import (
    CLEANED,
    CONNECTOME,
    FLOWS,
    LADDER,
    SUMS,
    TEMPLATE,
    TIMING,
    Work,
)
from hodgeflow.study.subject import Subject


def measured(subject: Subject, domain: Domain) -> dict[str, Any]:
    """Each stored measure as ``NAME``, and with a row a half as ``half/NAME``.

    The timed measures if the domain has the group's timing, and else the others. ``half`` is empty
    for a subject without halves, who has NaN for both.
    """
    timed, halves = domain.timing is not None, subject.halves()
    arrays: dict[str, Any] = {"half": np.arange(len(halves))}
    for name, measure in STORED.items():
        if measure.of_subject and measure.timed == timed:
            arrays[name] = measure.of_subject(subject, domain)
            rows = [measure.of_subject(half, domain) for half in halves if measure.halved]
            arrays[f"half/{name}"] = rows or np.full((2, len(arrays[name])), np.nan)
    return arrays


def by_run(subject: Subject, structure: Floats) -> list[list[float]]:
    """A row a run: its pairs, and its correlation with the connectome's ranks, with its z."""
    rows = []
    for run in range(subject.runs[-1] + 1):
        own = replace(subject, keep=subject.keep & (subject.runs == run), whole=False)
        pairs = (subject.runs[subject.pairs()] == run).sum()
        rows.append([pairs, *mantel(structure, correlation(own if subject.runs[-1] else subject))])
    return rows


def flows(work: Work) -> Products:
    """The flow, its energies and spectrum with their null, and the sums of the group's matrices."""
    domain, structure = loading.domain(work), ranked(work.read(CONNECTOME)["mean"])
    sums = {name: np.zeros(structure.shape) for name in ("lead", "correlation")}
    by_mode = dynamics.mode_energy(work, domain)

    def each() -> Iterator[tuple[str, dict[str, Any]]]:
        for subject in loading.subjects(work):
            # The spectrum goes first, since its exact null holds the curl share's.
            arrays = by_mode(subject) | measured(subject, domain)
            forward, backward = flow.correlations(subject, domain)
            arrays |= vars(curl_share.energy(subject, domain)) | {
                "pairs": len(subject.pairs()),
                "positive_forward": np.mean(forward > 0),
                "positive_backward": np.mean(backward > 0),
                "curl_share_null": curl_share.null(subject, domain),
                "by_run": by_run(subject, structure),
                "reproducible": reproducible_energy(domain.K, *arrays["half/edges"])
                if len(arrays["half"])
                else np.full(3, np.nan),
            }
            lagged = subject.lagged()
            sums["lead"] += summable(lagged - lagged.T)
            sums["correlation"] += summable(correlation(subject))
            yield subject.name, arrays

    yield FLOWS, each()
    yield SUMS, sums


def template(work: Work) -> Products:
    """The group's latencies and coupling, which steady each subject's fit."""
    chosen = set(work.given["subjects"])
    # The runs' TRs may differ in their last digits. More than that stops the stage `quality`.
    stated = [arrays["tr"] for name, arrays in work.batches(CLEANED, "tr") if name in chosen]
    K, tr = loading.domain(work).K, float(min(stated, default=1.0))

    def subjects() -> Iterator[Subject]:
        return (subject for subject in loading.subjects(work) if subject.name in chosen)

    timing = latency.fit_group(K, subjects(), tr, work.config["latency"]["method"])
    timing |= waves.fit_group(subjects, timing, work.config["inference"]["alpha"])
    timing |= controls.fit_group(subjects(), timing)

    yield TEMPLATE, timing
    yield LADDER, circulation.fit_group(work, subjects())


def timing(work: Work) -> Products:
    """The timed measures, and the flow that the latencies and the other explanations leave."""
    domain, left = loading.domain(work), circulation.remainders(work)

    def arrays(subject: Subject) -> dict[str, Any]:
        errors = {"latency_se": latency.estimate(subject, domain)[1]}
        return measured(subject, domain) | left(subject) | errors

    yield TIMING, ((subject.name, arrays(subject)) for subject in loading.subjects(work))

"""Each region's latency in seconds."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, summable
from hodgeflow.errors import listing, warn
from hodgeflow.signals.latency import Latency, Template, edge_correlations, latency, template
from hodgeflow.signals.potential import common_zero, potential
from hodgeflow.study.measures.flow import network_means, networks
from hodgeflow.study.measures.measure import Domain, Measure, Sample
from hodgeflow.study.subject import Subject
from hodgeflow.topology.complex import SimplicialComplex

TEMPLATE_SUBJECTS = 64
"""The most subjects that the group's timing is fitted to."""


def fit_group(K: SimplicialComplex, subjects: Iterable[Subject], tr: float) -> dict[str, Any]:
    """``Domain.timing``, from those subjects whose runs are long enough to have correlations."""
    table: Any = 0.0
    timed = 0
    for subject in subjects:
        if found := edge_correlations(K, subject.series, tr, keep=subject.keep, runs=subject.runs):
            table, timed = table + summable(found.table), timed + 1
    fitted = Template(np.zeros(K.size(0)), np.zeros(K.size(1)), np.zeros(K.size(1)), 1)
    return vars(template(K, table / timed, timed, tr) if timed else fitted) | {"tr": tr}


def fit(subject: Subject, domain: Domain) -> Latency:
    timing: Mapping[str, Any] = domain.timing
    group = Template(**{own.name: timing[own.name] for own in fields(Template)})
    lag = subject.lag if subject.whole else 1  # only the whole's remaining flow is used
    given = domain.K, subject.standard(), float(timing["tr"]), lag
    return subject.once(
        "latency", lambda: latency(*given, keep=subject.keep, runs=subject.runs, group=group)
    )


def _with_potential(table: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    untimed = table["subjects"] == 0
    if untimed.all():
        warn("No region has a latency: the runs are too short, or the regions too weakly coupled.")
    elif untimed.any():
        names = listing(table["region"][untimed])
        warn(f"Too weakly coupled to the other regions for a latency: {names}.")
    return table.assign(potential=potential(sample.domain.K, sample["edges"].mean(axis=0)))


def _by_network(sample: Sample) -> Floats:
    """A region that a subject lacks is filled in, or the mean would move with the regions lost.

    The filling is the group's latency there plus the subject's mean departure in that network.
    """
    seconds = sample["latency"]
    group = pd.DataFrame(seconds).mean().to_numpy()[None]
    return network_means(sample.domain, seconds - group) + network_means(sample.domain, group)


LATENCY = Measure(
    "latency",
    "latency",
    "seconds against the mean of the regions: positive is late; n/a where too weakly coupled",
    of_subject=lambda subject, domain: fit(subject, domain).seconds,
    values=lambda sample: common_zero(sample.stored("latency")),
    tested=True,
    partial=True,
    timed=True,
    extend=_with_potential,
    columns={"potential": "The plain Hodge potential of the group's mean flow, without unit"},
)
NETWORK_LATENCY = Measure(
    "network_latency",
    "network latency",
    "seconds against the mean of the regions: positive is late; n/a where no region has a latency",
    networks,
    values=_by_network,
    tested=True,
    partial=True,
    timed=True,
)

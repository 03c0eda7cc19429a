"""Each region's latency in seconds."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, summable
from hodgeflow.errors import listing, warn
from hodgeflow.signals.timing.latency import Template, edge_correlations, edge_latency, template
from hodgeflow.signals.timing.potential import common_zero, mean_interval, potential
from hodgeflow.signals.timing.projection import projection
from hodgeflow.signals.timing.shifting import Shiftable, shiftable
from hodgeflow.signals.timing.whitened import Whitener, whitened, whitener
from hodgeflow.study.measures.flow import network_means, networks
from hodgeflow.study.measures.measure import Domain, Measure, Sample
from hodgeflow.study.subject import Subject
from hodgeflow.topology.complex import SimplicialComplex

TEMPLATE_SUBJECTS = 64
"""The most subjects that the group's timing is fitted to."""
_WHITENED = "whitened_"
_INTERVAL = {
    "ci_low": "The lower end of the mean's 95% interval, from a t over subjects, uncorrected",
    "ci_high": "Its upper end",
}


def fit_group(
    K: SimplicialComplex, subjects: Iterable[Subject], tr: float, method: str
) -> dict[str, Any]:
    """``Domain.timing``, from those subjects whose runs are long enough to have correlations.

    It holds the whitened fit under every method, since a wave must outlive those latencies.
    """
    table: Any = 0.0
    timed, members = 0, {}
    for subject in subjects:
        if series := shiftable_of(subject, tr):
            members[subject.name] = series
        if method != "edges":
            continue
        if found := edge_correlations(K, subject.series, tr, keep=subject.keep, runs=subject.runs):
            table, timed = table + summable(found.table), timed + 1
    names = sorted(members)
    group = vars(whitener([members[name] for name in names], K.size(0)))
    group["members"] = np.array(names, dtype=str)
    timing = {_WHITENED + key: value for key, value in group.items()}
    if method == "edges":
        none = np.zeros(K.size(1))
        untimed = Template(np.zeros(K.size(0)), none, none, 1, none)
        timing |= vars(template(K, table / timed, timed, tr) if timed else untimed)
    return timing | {"tr": tr, "method": method}


def shiftable_of(subject: Subject, tr: float) -> Shiftable | None:
    return subject.once(
        "shiftable", lambda: shiftable(subject.standard(), tr, subject.keep, subject.runs)
    )


def whitener_of(timing: Mapping[str, Any]) -> Whitener:
    return Whitener(**{key.name: timing[_WHITENED + key.name] for key in fields(Whitener)})


def is_member(subject: Subject, timing: Mapping[str, Any]) -> bool:
    """Whether the subject is among those that the group's timing was fitted to."""
    return subject.name in list(timing[f"{_WHITENED}members"])


def estimate(subject: Subject, domain: Domain) -> tuple[Floats, Floats | None]:
    """The latencies by the study's method, and for a whole subject their standard errors."""
    timing: Mapping[str, Any] = domain.timing

    def compute() -> tuple[Floats, Floats | None]:
        method, tr = str(timing["method"]), float(timing["tr"])
        if method == "whitened":
            member = is_member(subject, timing)
            return whitened(shiftable_of(subject, tr), whitener_of(timing), member)
        series, keep, runs = subject.standard(), subject.keep, subject.runs
        if method == "projection":
            return projection(series, tr, keep, runs, subject.whole)
        group = Template(**{key.name: timing[key.name] for key in fields(Template)})
        correlation = edge_correlations(domain.K, series, tr, keep=keep, runs=runs)
        return edge_latency(domain.K, correlation, series, tr, keep, runs, group, subject.whole)

    return subject.once("latency", compute)


def _with_interval(table: pd.DataFrame, seconds: Floats) -> pd.DataFrame:
    return table.assign(**dict(zip(_INTERVAL, mean_interval(seconds)[1:], strict=True)))


def _with_potential(table: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    untimed = table["subjects"] == 0
    if untimed.all():
        warn(
            "No region has a latency: the runs are too short, the regions too weakly coupled, or "
            "their delays too long."
        )
    elif untimed.any():
        names = listing(table["region"][untimed])
        warn(
            "These regions are too weakly coupled to the others for a latency to be estimated, or "
            f"their delay is too long: {names}."
        )
    table = table.assign(potential=potential(sample.domain.K, sample["edges"].mean(axis=0)))
    return _with_interval(table, sample["latency"])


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
    "seconds against the mean of the regions: positive is late; n/a where too weakly coupled "
    "or beyond the method's reach",
    of_subject=lambda subject, domain: estimate(subject, domain)[0],
    values=lambda sample: common_zero(sample.stored("latency")),
    tested=True,
    partial=True,
    timed=True,
    extend=_with_potential,
    columns={"potential": "The plain Hodge potential of the group's mean flow, without unit"}
    | _INTERVAL,
    symbol="s",
)
NETWORK_LATENCY = Measure(
    "network_latency",
    "network latency",
    "seconds against the mean of the regions: positive is late; n/a where no region has a latency",
    networks,
    values=_by_network,
    extend=lambda table, sample: _with_interval(table, sample["network_latency"]),
    columns=_INTERVAL,
    tested=True,
    partial=True,
    timed=True,
    symbol="s",
)

"""What a model holds against an effect on latency. These are stored, and have no tables."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from scipy import linalg

from hodgeflow.arrays import Floats, summable
from hodgeflow.signals.timing.local_latency import LocalTemplate, local_latency, local_template
from hodgeflow.study.measures.latency import is_member, shiftable_of, whitener_of
from hodgeflow.study.measures.measure import Domain, Measure
from hodgeflow.study.subject import Subject

SHARED_SIGNALS = 12
"""How many of the group's principal components describe a subject's coupling."""


def fit_group(subjects: Iterable[Subject], timing: Mapping[str, Any]) -> dict[str, Any]:
    """These measures' entries of ``Domain.timing``, from the subjects who gave ``timing``."""
    seconds = whitener_of(timing).seconds
    regions, members = len(seconds), {}
    coupling = np.zeros((regions, regions))
    for subject in subjects:
        series = subject.standard()[subject.keep]
        coupling += summable(series.T @ series / len(series))
        if shiftable := shiftable_of(subject, float(timing["tr"])):
            members[subject.name] = shiftable
    count = min(SHARED_SIGNALS, regions // 2)
    components = linalg.eigh(coupling, subset_by_index=[regions - count, regions - 1])[1]
    local = vars(local_template([members[name] for name in sorted(members)], seconds))
    return {"components": components} | {f"local_{name}": value for name, value in local.items()}


def local_group(timing: Mapping[str, Any]) -> LocalTemplate:
    entries = {field.name: timing[f"local_{field.name}"] for field in fields(LocalTemplate)}
    return LocalTemplate(**entries)


def _local_latency(subject: Subject, domain: Domain) -> Floats:
    series = shiftable_of(subject, float(domain.timing["tr"]))
    return local_latency(series, local_group(domain.timing), is_member(subject, domain.timing))


def _shared_coupling(subject: Subject, domain: Domain) -> Floats:
    courses = subject.standard()[subject.keep] @ domain.timing["components"]
    covariance = courses.T @ courses / len(courses)
    return np.concatenate([covariance.diagonal(), covariance[np.triu_indices_from(covariance, 1)]])


def _roughness(subject: Subject, domain: Domain) -> Floats:
    series, pairs = subject.standard(), subject.pairs()
    steps = np.square(series[pairs + subject.lag] - series[pairs]).mean(axis=1)
    return np.log([steps.mean(), np.square(steps).mean() / steps.mean() ** 2])


CONTROLS = {
    measure.name: measure
    for measure in (
        Measure(
            "local_latency",
            "local latency",
            "seconds, with no shared signal counting for much more than any other",
            of_subject=_local_latency,
            timed=True,
            halved=False,
        ),
        Measure(
            "shared_coupling",
            "coupling",
            "the variances along the group's principal components, and then their covariances",
            of_subject=_shared_coupling,
            timed=True,
            halved=False,
        ),
        Measure(
            "roughness",
            "roughness",
            "the logarithms of the mean squared step between frames, and of its kurtosis",
            of_subject=_roughness,
            timed=True,
            halved=False,
        ),
    )
}

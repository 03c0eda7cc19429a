"""The share of a flow's energy that is curl, and its excess over the null."""

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, Ints
from hodgeflow.signals import exact_null
from hodgeflow.signals.coefficients import Modes
from hodgeflow.signals.exact_null import Moments
from hodgeflow.signals.lead_lag import Energy, energy_and_gram
from hodgeflow.signals.surrogates import curl_share_null, stretches
from hodgeflow.study.measures.measure import Domain, Measure
from hodgeflow.study.subject import Subject, Sums


def observed(subject: Subject, domain: Domain) -> Sums:
    """The gradient, curl and harmonic energies, and the products of the divergences."""

    def of(pairs: Ints) -> Sums:
        by_node = np.ascontiguousarray(subject.series.T)
        parts, gram = energy_and_gram(domain.K, by_node, pairs, subject.lag)
        return parts.gradient, parts.curl, parts.harmonic, gram

    return subject.summed("energy", of)


def energy(subject: Subject, domain: Domain) -> Energy:
    return Energy(*observed(subject, domain)[:3])


def drawn(domain: Domain) -> int:
    """How many surrogates a subject gets; 0 if the null is exact."""
    K = domain.K
    return exact_null.drawn(K.size(0), K.size(1), K.betti(1))


def expected(subject: Subject, domain: Domain, modes: Modes | None = None) -> Moments:
    """The exact null. The first call decides on the ``modes``, which begin with the harmonic."""

    def compute() -> Moments:
        spans = stretches(subject.keep, subject.lag, subject.runs)
        given = domain.K, subject.series, subject.lag, spans, subject.pairs()
        return exact_null.expected(*given, modes or exact_null.harmonic(domain.K))

    return subject.once("expected", compute)


def null(subject: Subject, domain: Domain) -> float:
    """The curl share of surrogates with the subject's coupling and no lead-lag."""
    if not (count := drawn(domain)):
        return expected(subject, domain).energy(domain.K).curl_share

    def compute() -> float:
        assert domain.seed is not None, "the stage must name the setting inference.seed"
        shares = curl_share_null(
            *(domain.K, subject.series, subject.lag),
            keep=subject.keep,
            runs=subject.runs,
            pairs=subject.pairs(),
            count=count,
            seed=subject.rng(domain.seed),
        )
        return float(shares.mean())

    return subject.once("null", compute)


def _excess(subject: Subject, domain: Domain) -> Floats:
    return np.array([energy(subject, domain).curl_share - null(subject, domain)])


CURL_SHARE = Measure(
    "curl_share",
    "curl share",
    "curl / (curl + gradient) energy",
    lambda domain: pd.DataFrame({"measure": ["curl share"]}),
    of_subject=lambda subject, domain: np.array([energy(subject, domain).curl_share]),
    subject_table="energy",
    controls=("curl_excess",),
    symbol="fraction",
)
CURL_EXCESS = Measure(
    "curl_excess",
    "curl excess",
    "the curl share minus that of surrogates with the same coupling and no lead-lag",
    lambda domain: pd.DataFrame({"measure": ["curl excess"]}),
    of_subject=_excess,
    halved=False,
    symbol="fraction",
)

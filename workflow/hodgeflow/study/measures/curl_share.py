"""The share of a flow's energy that is curl, and its excess over the null."""

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.signals.lead_lag import Energy, lead_lag_energy
from hodgeflow.signals.surrogates import curl_share_null
from hodgeflow.study.measures.measure import Domain, Measure
from hodgeflow.study.subject import Subject


def energy(subject: Subject, domain: Domain) -> Energy:
    given = domain.K, subject.series, subject.lag, subject.pairs()
    return subject.once("energy", lambda: lead_lag_energy(*given))


def null(subject: Subject, domain: Domain) -> float:
    """The mean curl share of surrogates with the subject's coupling and no lead-lag."""
    assert domain.surrogates, "the stage must name the settings surrogates and inference.seed"
    count, seed = domain.surrogates

    def compute() -> float:
        shares = curl_share_null(
            *(domain.K, subject.series, subject.lag),
            keep=subject.keep,
            runs=subject.runs,
            pairs=subject.pairs(),
            count=count,
            seed=subject.rng(seed),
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
)
CURL_EXCESS = Measure(
    "curl_excess",
    "curl excess",
    "the curl share less that of surrogates with the same coupling and no lead-lag",
    lambda domain: pd.DataFrame({"measure": ["curl excess"]}),
    of_subject=_excess,
    halved=False,
)

"""The share of a flow's energy that is curl."""

import numpy as np
import pandas as pd

from hodgeflow.signals.lead_lag import Energy, lead_lag_energy
from hodgeflow.study.measures.measure import Domain, Measure
from hodgeflow.study.subject import Subject


def energy(subject: Subject, domain: Domain) -> Energy:
    given = domain.K, subject.series, subject.lag, subject.pairs()
    return subject.once("energy", lambda: lead_lag_energy(*given))


CURL_SHARE = Measure(
    "curl_share",
    "curl share",
    "curl / (curl + gradient) energy",
    lambda domain: pd.DataFrame({"measure": ["curl share"]}),
    of_subject=lambda subject, domain: np.array([energy(subject, domain).curl_share]),
    subject_table="energy",
)

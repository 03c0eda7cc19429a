"""What is computed from each subject's cleaned series, for the tables of this package."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from hodgeflow.arrays import Floats, summable
from hodgeflow.signals.cyclicity import lead_matrix
from hodgeflow.signals.dynamics import energy_by_mode
from hodgeflow.signals.frames import halves
from hodgeflow.signals.latency import Template, edge_correlations, latency, template
from hodgeflow.signals.lead_lag import frame_pairs, lead_lag_energy, mean_lead_lag
from hodgeflow.signals.reproducible import reproducible_energy
from hodgeflow.signals.spectrum import Eigenbasis
from hodgeflow.signals.surrogates import curl_share_null, reversible_surrogate, stretches
from hodgeflow.study.flows import subject_pairs
from hodgeflow.topology.complex import SimplicialComplex

Settings = Mapping[str, Any]
Cleaned = Mapping[str, Any]
Subjects = Iterable[tuple[str, Cleaned]]
Results = Iterator[tuple[str, dict[str, Any]]]


def subject_rng(subject: str, seed: int) -> np.random.Generator:
    """A subject's own draws, whoever else is in the study."""
    return np.random.default_rng([seed, *hashlib.sha256(subject.encode(errors="replace")).digest()])


def curl_nulls(
    K: SimplicialComplex, subjects: Subjects, signal: Settings, count: int, seed: int
) -> Results:
    for subject, cleaned in subjects:
        shares = curl_share_null(
            K,
            cleaned["series"],
            signal["lag"],
            keep=cleaned["keep"],
            runs=cleaned["runs"],
            pairs=subject_pairs(subject, cleaned, signal),
            count=count,
            seed=subject_rng(subject, seed),
        )
        yield subject, {"curl_share_null": shares.mean()}


def lead_sum(K: SimplicialComplex, subjects: Subjects, signal: Settings) -> Floats:
    total = np.zeros((K.size(0), K.size(0)))
    for subject, cleaned in subjects:
        pairs = subject_pairs(subject, cleaned, signal)
        total += summable(lead_matrix(cleaned["series"], signal["lag"], pairs, scale="mean"))
    return total


def group_template(K: SimplicialComplex, subjects: Subjects, tr: float) -> Template:
    """From the mean correlations of those subjects whose runs are long enough to have any."""
    table: Any = 0.0
    timed = 0
    for _, cleaned in subjects:
        series, keep, runs = (cleaned[name] for name in ("series", "keep", "runs"))
        if found := edge_correlations(K, series, tr, keep=keep, runs=runs):
            table, timed = table + summable(found.table), timed + 1
    if not timed:
        return Template(np.zeros(K.size(0)), np.zeros(K.size(1)), np.zeros(K.size(1)), 1)
    return template(K, table / timed, timed, tr)


def timings(
    K: SimplicialComplex, subjects: Subjects, signal: Settings, group: Template, tr: float
) -> Results:
    """``latency`` and ``residual``; for each half ``half_flow``, ``half_latency`` and
    ``half_share``; and their ``reproducible`` energies. What has no halves is NaN."""
    lag = signal["lag"]
    for subject, cleaned in subjects:
        series, keep, runs = (cleaned[name] for name in ("series", "keep", "runs"))
        fit = latency(K, series, tr, lag, keep=keep, runs=runs, group=group)
        flows, seconds = np.full((2, K.size(1)), np.nan), np.full((2, K.size(0)), np.nan)
        shares, energies = np.full(2, np.nan), np.full(3, np.nan)
        if both := halves(keep, tr, lag, runs):
            for i, half in enumerate(both):
                pairs = frame_pairs(half, lag, runs)
                flows[i] = mean_lead_lag(K, series, lag, pairs)
                shares[i] = lead_lag_energy(K, series, lag, pairs).curl_share
                seconds[i] = latency(K, series, tr, keep=half, runs=runs, group=group).seconds
            energies = reproducible_energy(K, *flows)
        whole = {"latency": fit.seconds, "residual": fit.residual, "reproducible": energies}
        yield subject, whole | {"half_flow": flows, "half_latency": seconds, "half_share": shares}


def session_flows(K: SimplicialComplex, subjects: Subjects, signal: Settings) -> Results:
    """Each subject's ``sessions``, and for each of them a ``flow`` and a ``curl_share``."""
    lag = signal["lag"]
    for subject, cleaned in subjects:
        pairs, series = subject_pairs(subject, cleaned, signal), cleaned["series"]
        session = np.asarray(cleaned["sessions"])[cleaned["runs"]]
        pairs = pairs[session[pairs] == session[pairs + lag]]
        own = {name: pairs[session[pairs] == name] for name in np.unique(session[pairs])}
        flows = [mean_lead_lag(K, series, lag, some) for some in own.values()]
        shares = [lead_lag_energy(K, series, lag, some).curl_share for some in own.values()]
        yield subject, {"sessions": list(own), "flow": flows, "curl_share": shares}


def mode_energies(
    K: SimplicialComplex, basis: Eigenbasis, subjects: Subjects, signal: Settings, seed: int
) -> Results:
    """The ``energy`` in each mode, and that of one surrogate, ``energy_null``.

    The latter is scaled to the same sum, since a surrogate loses energy at each stretch's ends.
    """
    lag = signal["lag"]
    for subject, cleaned in subjects:
        pairs = subject_pairs(subject, cleaned, signal)
        spans = stretches(cleaned["keep"], lag, cleaned["runs"])
        surrogate = reversible_surrogate(cleaned["series"], spans, subject_rng(subject, seed))
        own, null = (
            energy_by_mode(K, basis, x, lag, pairs) for x in (cleaned["series"], surrogate)
        )
        yield subject, {"energy": own, "energy_null": null * own.sum() / (null.sum() or 1)}

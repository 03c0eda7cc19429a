"""The flow's energy by Hodge frequency and over time, and the whole flow itself."""

from collections.abc import Callable
from typing import IO
from urllib.parse import quote

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, blocks
from hodgeflow.errors import InputError
from hodgeflow.signals.dynamics import ByMode, energy_over_time
from hodgeflow.signals.lead_lag import lead_lag
from hodgeflow.signals.reproducible import PARTS
from hodgeflow.signals.spectrum import Eigenbasis
from hodgeflow.signals.surrogates import reversible_surrogate, stretches
from hodgeflow.study.files import Products
from hodgeflow.study.measures import curl_share
from hodgeflow.study.measures.measure import Domain
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import FLOWS, SPECTRUM, VECTORS, Work
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Table

_SPECTRUM = {
    "kind": "harmonic, gradient or curl; the rows are those of complex/spectrum.tsv",
    "eigenvalue": "The Hodge frequency",
    "energy": "The mean over subjects and pairs of frames of the flow's squared coefficient; "
    "modes of one kind and eigenvalue share theirs equally",
    "se": "Its standard error over subjects",
    "energy_null": "The same for surrogates with no lead-lag, scaled to the same sum",
}
_PAIRS = {
    "run": "Among the subject's runs used, counted from 1 in the order of cohort/quality.tsv",
    "frame": "The earlier frame of the pair, counted from 1 in its run",
    "time": "That frame's time in seconds since the run's first",
    "*": "This part's sum of squares over edges",
}


def mode_energy(work: Work, domain: Domain) -> Callable[[Subject], dict[str, Floats]]:
    """Gives a subject's energy in each mode and its null, or nothing in a stage without the modes.

    The null is scaled to the same sum, since a surrogate loses energy at each stretch's ends.
    """
    if VECTORS not in work.sources:
        return lambda subject: {}
    K, spectrum, vectors = domain.K, work.read(SPECTRUM), work.read(VECTORS)
    basis = Eigenbasis(spectrum["eigenvalue"].to_numpy(), vectors, spectrum["kind"].to_numpy())
    modes = ByMode(K, basis)
    del vectors, basis

    def energies(subject: Subject) -> dict[str, Floats]:
        gram, lag, pairs = curl_share.observed(subject, domain)[3], subject.lag, subject.pairs()
        own = modes.measured(subject.series, lag, pairs, gram)
        if curl_share.drawn(domain):
            spans = stretches(subject.keep, lag, subject.runs)
            rng = subject.rng(work.config["inference"]["seed"])
            null = modes.measured(reversible_surrogate(subject.series, spans, rng), lag, pairs)
        else:
            moments = curl_share.expected(subject, domain, modes.others)
            null = modes.joined(moments.gram, moments.modes)
        return {"spectrum": own, "spectrum_null": null * own.sum() / (null.sum() or 1)}

    return energies


def energy_spectrum(work: Work) -> Products:
    """Within a repeated eigenvalue the basis is arbitrary, so only the mean there has a meaning."""
    spectrum = work.read(SPECTRUM)
    values, kinds = spectrum["eigenvalue"], spectrum["kind"]
    level = ((values.diff().abs() > 1e-9 * values.max()) | (kinds != kinds.shift())).cumsum()
    own, null = (
        pd.DataFrame(loading.stacked(work, FLOWS, name).T).groupby(level).transform("mean")
        for name in ("spectrum", "spectrum_null")
    )
    frame = spectrum.assign(
        energy=own.mean(axis=1), se=own.sem(axis=1), energy_null=null.mean(axis=1)
    )
    yield "group/energy_spectrum.tsv", Table(frame, _SPECTRUM)


def over_time(work: Work) -> Products:
    K = loading.domain(work).K
    for subject in loading.subjects(work):
        frame = pd.DataFrame(subject.positions())
        frame["time"] = (frame["frame"] - 1) * subject.tr
        frame[list(PARTS)] = energy_over_time(K, subject.series, subject.lag, subject.pairs())
        yield f"subjects/energy_over_time/{quote(subject.name, safe='')}.tsv", Table(frame, _PAIRS)


def edge_signal(work: Work) -> Products:
    """One subject's flow, pairs of frames × edges, written a block of frames at a time."""
    K, name = loading.domain(work).K, work.given["subject"]
    subject = next((found for found in loading.subjects(work) if found.name == name), None)
    if subject is None:
        raise InputError(f"subject {name}", "no run is usable", "List it in exclude.subjects")
    pairs = subject.pairs()

    def write(file: IO[bytes]) -> None:
        header = {"descr": "<f8", "fortran_order": False, "shape": (len(pairs), K.size(1))}
        np.lib.format.write_array_header_1_0(file, header)
        for block in blocks(len(pairs), (1 << 23) // K.size(1)):
            file.write(lead_lag(K, subject.series, subject.lag, pairs[block]).tobytes())

    yield "subjects/edge_signal/{part}.npy", write
    yield "subjects/edge_signal/{part}/frames.tsv", Table(pd.DataFrame(subject.positions()), _PAIRS)

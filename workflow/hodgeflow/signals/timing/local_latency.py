"""Latencies in which no shared signal counts for much more than any other.

A delay of a region moves every signal that the region carries. A wave, the global signal or a spike
of motion is one signal, or a few, and moves a latency in proportion to its strength. So each
subject's cross-spectrum S is replaced by H = S (S + λ)⁻¹, whose eigenvalues are all below 1. A
delay turns the phases of H as it turns those of S, but a signal that is already strong changes H
little by growing stronger. The latencies are the Hodge potential of H's phases against the group's.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg

from hodgeflow.arrays import Floats
from hodgeflow.signals.timing.shifting import Shiftable

SATURATION = 1.5
"""λ: a signal with this many regions' worth of variance has half of the largest weight."""
_RIDGE = 0.7


@dataclass(frozen=True)
class LocalTemplate:
    """What a group tells each subject's fit."""

    seconds: Floats
    """The group's latencies, by which the regions are shifted first."""
    weights: np.ndarray
    """The group's partial coherence in H, regions × regions and complex, without its diagonal."""
    modes: Floats
    """Regions × modes: the eigenvectors of the Laplacian that turns phases into a potential."""
    stiffness: Floats
    """Their eigenvalues. The stiffer a mode, the more precisely the data give its latencies."""
    usual: float
    """The sum of the weights times the group's H, by which a subject's strength is measured."""
    held_out: float
    """The same, less what the weights owe to the noise of the subjects that made them."""


def _saturated(subject: Shiftable, seconds: Floats) -> tuple[np.ndarray, np.ndarray, float]:
    """Analytic signals Z and Y, both samples × regions, with H = Zᴴ Y; and their mean frequency."""
    spectra = subject.advanced(seconds)[:-1]
    frequency = 2 * np.pi * np.arange(len(spectra)) / (subject.frames * subject.step)
    spectra *= np.sqrt(frequency)[:, None]
    power = np.vecdot(spectra, spectra).real
    # The positive frequencies alone give the analytic signal at every second frame.
    signals = fft.ifft(spectra, axis=0)[np.unique((subject.pairs + 1) // 2)]
    size = np.linalg.norm(signals, axis=0)
    signals /= np.where(size > 0, size, 1)
    samples, regions = signals.shape
    if samples < regions:
        gram = signals @ signals.conj().T + SATURATION * np.eye(samples)
        saturated = linalg.inv(gram) @ signals
    else:
        gram = signals.conj().T @ signals + SATURATION * np.eye(regions)
        saturated = signals @ linalg.inv(gram)
    return signals, saturated, float(power @ frequency / power.sum())


def local_template(subjects: Iterable[Shiftable], seconds: Floats) -> LocalTemplate:
    """From the subjects that gave the group's latencies, ``seconds``."""
    regions = len(seconds)
    halves, counts = np.zeros((2, regions, regions), np.complex128), np.zeros(2)
    for number, subject in enumerate(subjects):
        signals, saturated, _ = _saturated(subject, seconds)
        halves[number % 2] += signals.conj().T @ saturated
        counts[number % 2] += 1
    total, count = halves.sum(axis=0), max(counts.sum(), 1)
    size = np.sqrt(total.diagonal().real / count)
    size = np.outer(*[np.where(size > 0, size, 1)] * 2)
    coherence = total / count / size
    precision = linalg.inv(coherence + _RIDGE * np.eye(regions))
    weights = np.diag(precision.diagonal()) - precision
    coupling = (weights.conj() * coherence).real
    # Weights fit the noise of their own subjects, which answers to no delay. Two halves of the
    # group differ by as much noise, and so show how much of the coupling that is.
    chance = 0.0
    if counts.all():
        first, second = halves / counts[:, None, None] / size
        noise = (first - second) * np.sqrt(counts.prod()) / counts.sum()
        fitted = ((precision @ noise @ precision).conj() * noise).real
        chance = min(fitted.sum() - fitted.trace(), 0.9 * coupling.sum())
    stiffness, modes = linalg.eigh(np.diag(coupling.sum(axis=0)) - coupling)
    timed = stiffness > 1e-9 * stiffness[-1]
    stiffness, modes = stiffness[timed], modes[:, timed]
    stiffness = np.maximum(stiffness - chance / regions, stiffness / 5)
    return LocalTemplate(
        seconds, weights / size, modes, stiffness, coupling.sum(), coupling.sum() - chance
    )


def local_latency(subject: Shiftable | None, group: LocalTemplate, member: bool) -> Floats:
    """One subject's local latencies in seconds, or NaN if the subject or the group has none.

    ``member`` says whether the subject is among those that ``group`` was fitted to.
    """
    if subject is None or not len(group.stiffness):
        return np.full(len(group.seconds), np.nan)
    signals, saturated, frequency = _saturated(subject, group.seconds)
    match = np.vecdot((signals @ group.weights).T, saturated.T)
    strength = max(match.real.sum() / (group.usual if member else group.held_out), 0.1)
    phases = group.modes @ (match.imag @ group.modes / group.stiffness)
    return group.seconds - phases / (frequency * strength)

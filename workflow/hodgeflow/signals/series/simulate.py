"""Regional signals in continuous time, with known coupling and delays, to be scanned at any TR.

A signal is a sum of sinusoids, so it has an exact value at every time and a delay need not be a
whole number of frames. Whatever is linear and the same throughout a run multiplies its spectra.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hodgeflow.arrays import Floats

Random = np.random.Generator | np.random.RandomState
Spectra = NDArray[np.complex128]
_HIGHEST = 0.3  # Hz; less than a thousandth of the power would lie above


def sources(rng: Random, frequencies: Floats, count: int, slopes: ArrayLike = 0.3) -> Spectra:
    """Frequencies × ``count`` independent spectra that fall off as those of BOLD signals do."""
    hertz = frequencies[:, None]
    white = rng.normal(size=(len(hertz), 2 * count)).view(complex)
    falling = (np.maximum(hertz, 0.01) / 0.04) ** -np.asarray(slopes)
    return white * falling / (1 + (hertz / 0.15) ** 4)


@dataclass(frozen=True)
class Process:
    frequencies: Floats
    """In Hz."""
    spectra: Spectra
    """Frequencies × regions."""

    def delayed(self, seconds: ArrayLike) -> Self:
        """With each region later by its entry of ``seconds``."""
        turns = self.frequencies[:, None] * np.asarray(seconds)
        return replace(self, spectra=self.spectra * np.exp(-2j * np.pi * turns))

    def at(self, times: ArrayLike) -> Floats:
        """Times × regions."""
        angles = 2 * np.pi * np.outer(np.asarray(times, float), self.frequencies)
        return np.cos(angles) @ self.spectra.real - np.sin(angles) @ self.spectra.imag


def ongoing(rng: Random, correlation: Floats, seconds: float, coupling: float = 1.0) -> Process:
    """Gaussian activity of about unit variance in which no region leads another.

    Two regions correlate by ``coupling`` times their entry of ``correlation``. The process repeats
    only after one and a half times ``seconds``.
    """
    frequencies = np.arange(1, 1.5 * seconds * _HIGHEST) / (1.5 * seconds)
    own = (1 - coupling) * np.eye(len(correlation))
    spectra = sources(rng, frequencies, len(own))
    spectra /= np.sqrt(np.mean(np.abs(spectra) ** 2, axis=1).sum() / 2)
    return Process(frequencies, spectra @ np.linalg.cholesky(coupling * correlation + own).T)


def scan(rng: Random, values: Floats, noise: ArrayLike) -> Floats:
    """What a scanner gives: a baseline of 100, and white noise of standard deviation ``noise``."""
    return 100 + values + np.asarray(noise) * rng.normal(size=values.shape)

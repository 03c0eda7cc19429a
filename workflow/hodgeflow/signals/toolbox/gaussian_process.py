"""Hodge-compositional Gaussian processes, after Yang, Borovitskiy and Isufi 2024.

Gradient, curl and harmonic modes vary independently, each kind with its own size and smoothness.
The method is dense, for up to a few thousand simplices.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize

from hodgeflow.arrays import Floats
from hodgeflow.signals.spectrum import KINDS, Eigenbasis
from hodgeflow.signals.toolbox.fourier import require_complete
from hodgeflow.signals.toolbox.restore import observed


@dataclass(frozen=True)
class Posterior:
    """What a Gaussian process predicts, and what was fitted."""

    mean: Floats
    """The prediction on each simplex."""
    sd: Floats
    """Of the signal without its noise, given the fitted kernel."""
    noise: float
    """The fitted standard deviation of the noise."""
    variances: Floats
    """The fitted prior variance of each mode."""


def gaussian_process(
    basis: Eigenbasis, signal: ArrayLike, known: ArrayLike, smoothness: float = 2.0
) -> Posterior:
    """Predict one signal everywhere from its ``known`` values, with an uncertainty.

    A mode of frequency λ has prior variance σ² (1 + ℓλ/ν)^−ν, the Matérn kernel of ``smoothness``
    ν; ``np.inf`` gives the diffusion kernel σ² exp(−ℓλ). The σ and ℓ of each kind and the noise
    are fitted by marginal likelihood. A weighted basis changes the prior alone: the noise is still
    the same on every simplex.

    Parameters
    ----------
    basis : Eigenbasis
        All the modes, from :func:`eigenbasis`.
    signal : array of shape (simplices,)
        In any unit. Where it is not known it may hold anything, NaN too.
    known : array of bool of shape (simplices,)
        True where the signal was measured.
    smoothness : float, optional
        ν, above 0 and without unit.

    Returns
    -------
    Posterior
        ``mean`` and ``sd`` (simplices,) and the number ``noise``, all in the signal's unit, and the
        prior ``variances`` (modes,) of its Fourier coefficients.

    See Also
    --------
    interpolate
    """
    require_complete(basis)
    signal, known = basis.align(signal, "signal"), basis.align(known, "known", oriented=False)
    values, mask = observed(signal, known, len(basis.vectors))
    if values.ndim != 1 or not values.any():
        raise ValueError("signal must be a single one, with a known value that is not zero")
    if not smoothness > 0:
        raise ValueError(f"smoothness must be above 0, not {smoothness}")
    vectors, frequency, unit = basis.vectors, basis.values, 1.0
    if basis.weights is not None:  # in a unit that suits the bounds of the fit
        unit = 1 / np.mean(1 / basis.weights)
        vectors = vectors * np.sqrt(unit)
        frequency = np.where(basis.kinds == "gradient", frequency / unit, frequency * unit)
    scale = np.sqrt(np.mean(values[mask] ** 2))
    y, seen = values[mask] / scale, vectors[mask]
    kind = np.array([KINDS.index(name) for name in basis.kinds])
    frequency = frequency / (frequency.max() or 1)

    def prior(logs: Floats) -> tuple[Floats, Floats]:
        """Each mode's variance, and the slope of its logarithm in log ℓ."""
        x = np.exp(logs[3:6])[kind] * frequency
        decay = x if np.isinf(smoothness) else smoothness * np.log1p(x / smoothness)
        return np.exp(logs[:3][kind] - decay), -x / (1 + x / smoothness)

    def factor(logs: Floats) -> tuple[Floats, bool]:
        covariance = (seen * prior(logs)[0]) @ seen.T + np.exp(logs[6]) * np.eye(len(y))
        return linalg.cho_factor(covariance)

    def cost(logs: Floats) -> tuple[float, Floats]:
        (variances, slopes), cholesky = prior(logs), factor(logs)
        inverse = linalg.cho_solve(cholesky, np.eye(len(y)))
        weights = inverse @ y
        pull = (inverse - np.outer(weights, weights)) / 2
        modes = (seen * (pull @ seen)).sum(axis=0) * variances
        derivative = np.concatenate(
            [
                np.bincount(kind, modes, 3),
                np.bincount(kind, modes * slopes, 3),
                [np.trace(pull) * np.exp(logs[6])],
            ]
        )
        return float(y @ weights / 2 + np.log(np.diag(cholesky[0])).sum()), derivative

    bounds = [(-25, 12)] * 3 + [(-6, 10)] * 3 + [(-16, 3)]
    fits = [
        optimize.minimize(cost, [0, 0, 0, reach, reach, reach, -2], jac=True, bounds=bounds)
        for reach in (0.0, 3.0)
    ]
    logs = min(fits, key=lambda fit: fit.fun).x
    variances = prior(logs)[0]
    cross = (seen * variances) @ vectors.T
    gain = linalg.cho_solve(factor(logs), cross)
    left = np.square(vectors) @ variances - (cross * gain).sum(axis=0)
    return Posterior(
        scale * (y @ gain),
        scale * np.sqrt(left.clip(min=0)),
        float(scale * np.exp(logs[6] / 2)),
        scale**2 * variances * unit,
    )

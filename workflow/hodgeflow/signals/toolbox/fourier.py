"""The topological Fourier transform, and wavelets built on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hodgeflow.arrays import Floats, finite, whole
from hodgeflow.signals.decomposition import apply
from hodgeflow.signals.spectrum import KINDS, Eigenbasis
from hodgeflow.topology.complex import SimplicialComplex


def fourier(basis: Eigenbasis, signal: ArrayLike) -> Floats:
    """Uᵀx: a coefficient for each mode of ``basis``, on the last axis.

    For a basis with weights W it is UᵀWx, and the squares sum to the weighted energy Σ w x².

    Parameters
    ----------
    basis : Eigenbasis
        The modes, from :func:`eigenbasis`.
    signal : array of shape (..., simplices)
        On the simplices of the basis, in any unit.

    Returns
    -------
    ndarray of shape (..., modes)
        In the signal's unit, times the root of the weights' unit if the basis has weights.

    See Also
    --------
    inverse_fourier, plot_spectrum

    Examples
    --------
    >>> from hodgeflow import eigenbasis
    >>> basis = eigenbasis(SimplicialComplex([(0, 1), (1, 2), (0, 2)]))
    >>> (fourier(basis, [1.0, -1.0, 1.0]) ** 2).round(9).tolist(), basis.kinds.tolist()
    ([3.0, 0.0, 0.0], ['harmonic', 'gradient', 'gradient'])
    """
    values = _checked(basis.align(signal, "signal"), len(basis.vectors), "signal")
    return (values if basis.weights is None else values * basis.weights) @ basis.vectors


def inverse_fourier(basis: Eigenbasis, coefficients: ArrayLike) -> Floats:
    """U x̃: the signal with these coefficients.

    Parameters
    ----------
    basis : Eigenbasis
        All the modes, from :func:`eigenbasis`.
    coefficients : array of shape (..., modes)
        In any unit, as from :func:`fourier`.

    Returns
    -------
    ndarray of shape (..., simplices)
        The signal, in the unit that it had before :func:`fourier`.
    """
    require_complete(basis)
    coefficients = basis.by_mode(coefficients, "coefficients")
    return _checked(coefficients, len(basis.values), "coefficients") @ basis.vectors.T


def spectral_filter(basis: Eigenbasis, signal: ArrayLike, response: ArrayLike) -> Floats:
    """U diag(response) Uᵀx, with a gain for each mode; U diag(response) UᵀWx with weights.

    Parameters
    ----------
    basis : Eigenbasis
        All the modes, from :func:`eigenbasis`.
    signal : array of shape (..., simplices)
        On the simplices of the basis, in any unit.
    response : array of shape (..., modes)
        The factor by which to multiply each mode. Leading axes broadcast with the signal's.

    Returns
    -------
    ndarray of shape (..., simplices)
        The filtered signal, in the same unit.

    See Also
    --------
    chebyshev_filter
    """
    gains = _checked(basis.by_mode(response, "response"), len(basis.values), "response")
    return inverse_fourier(basis, gains * fourier(basis, signal))


def variation(K: SimplicialComplex, signal: ArrayLike, order: int = 1) -> Floats:
    """xᵀ L_k x = ‖divergence‖² + ‖curl‖². For an unweighted mode, that is its frequency.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    signal : array of shape (..., simplices)
        A flow on edges, or a signal on the simplices of ``order``, in any unit.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    ndarray of shape (...)
        A number for each signal, in the square of its unit.

    Examples
    --------
    >>> float(variation(SimplicialComplex([(0, 1, 2)]), [1.0, -1.0, 1.0]))
    9.0
    """
    values = K.check_signal(signal, order)
    down, up = apply(K.boundary(order), values), apply(K.boundary(order + 1).T, values)
    return np.square(down).sum(axis=-1) + np.square(up).sum(axis=-1)


@dataclass(frozen=True)
class Hodgelets:
    """Wavelets that each belong to one simplex, one kind of mode and one band of frequencies."""

    basis: Eigenbasis
    """The modes that they are built from."""
    kinds: NDArray[np.str_]
    """The kind of each band."""
    centres: Floats
    """The frequency at which each band peaks."""
    responses: Floats
    """Bands × modes. The squares sum to 1 over the bands, so the transform keeps energy."""

    def transform(self, signal: ArrayLike) -> Floats:
        """The wavelet coefficients of a signal. Those of a unit impulse are its wavelets.

        Parameters
        ----------
        signal : array of shape (..., simplices)
            On the simplices of the basis, in any unit.

        Returns
        -------
        ndarray of shape (..., bands, simplices)
            In the signal's unit.
        """
        spectrum = fourier(self.basis, signal)[..., None, :]
        return inverse_fourier(self.basis, self.responses * spectrum)

    def inverse(self, coefficients: ArrayLike) -> Floats:
        """The signal with these wavelet coefficients.

        Parameters
        ----------
        coefficients : array of shape (..., bands, simplices)
            As from :meth:`transform`, in any unit.

        Returns
        -------
        ndarray of shape (..., simplices)
            In the coefficients' unit.
        """
        spectra = fourier(self.basis, coefficients)
        if spectra.shape[-2:] != self.responses.shape:
            raise ValueError(f"coefficients must end in the shape {self.responses.shape}")
        return inverse_fourier(self.basis, (self.responses * spectra).sum(axis=-2))


def hodgelets(basis: Eigenbasis, scales: int = 4) -> Hodgelets:
    """A tight frame of Hodgelets, after Roddenberry, Frantzen, Schaub and Segarra 2022.

    The gradient and the curl spectrum are each covered by ``scales`` cosine windows, evenly spaced
    in log frequency. A kind with one frequency, as the harmonic is, has one band. With a
    weighted basis, the energy that is kept is the weighted one.

    Parameters
    ----------
    basis : Eigenbasis
        All the modes, from :func:`eigenbasis`.
    scales : int, optional
        The number of bands for the gradient modes, and again for the curl modes.

    Returns
    -------
    Hodgelets
        Its ``transform`` and ``inverse`` act on signals. ``kinds`` and ``centres`` (bands,)
        describe the bands, and ``responses`` (bands, modes) holds their gains.
    """
    require_complete(basis)
    whole(scales, "scales", 1)
    kinds: list[str] = []
    centres, responses = [], []
    for kind in KINDS:
        modes = basis.kinds == kind
        if not modes.any():
            continue
        values = basis.values[modes]
        if scales == 1 or np.ptp(values) <= 1e-9 * values.max():
            peaks, position = values.mean(keepdims=True), np.zeros(len(values))
        else:
            peaks = np.geomspace(values.min(), values.max(), scales)
            position = np.log(values / peaks[0]) / np.log(peaks[1] / peaks[0])
        offset = position - np.arange(len(peaks))[:, None]
        windows = np.zeros((len(peaks), len(modes)))
        windows[:, modes] = np.cos(np.pi / 2 * offset) * (np.abs(offset) < 1)
        kinds += [kind] * len(peaks)
        centres.append(peaks)
        responses.append(windows)
    if not kinds:
        raise ValueError("basis has no modes: the complex has no simplices of that order")
    return Hodgelets(basis, np.array(kinds), np.concatenate(centres), np.vstack(responses))


def require_complete(basis: Eigenbasis) -> None:
    if not basis.complete:
        raise ValueError(
            "basis lacks the middle of the curl spectrum: "
            "compute all modes with a large curl_ends, or filter by shifts"
        )


def _checked(values: ArrayLike, size: int, name: str) -> Floats:
    array = finite(values, name)
    if array.shape[-1:] != (size,):
        raise ValueError(f"{name} has shape {array.shape}, but its last axis must have {size}")
    return array

"""Simplicial convolutional filters: H = h I + Σ α_m L_down^m + Σ β_n L_up^n.

They are applied by shifts through the boundary matrices, with no Laplacian or eigenbasis formed.
Each sum is held as L q(L), with q a Chebyshev series, which stays accurate at high degree.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.chebyshev import chebpts1, chebvander
from numpy.polynomial.polyutils import mapdomain
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator, eigsh

from hodgeflow.arrays import Floats, finite, whole
from hodgeflow.labels import together
from hodgeflow.signals.decomposition import as_columns
from hodgeflow.signals.spectrum import KINDS, Eigenbasis, eigenbasis
from hodgeflow.topology.complex import SimplicialComplex

Response = float | Callable[[Floats], ArrayLike]
"""A gain, the same at every frequency or a function of an array of them."""


@dataclass(frozen=True)
class Filter:
    """A polynomial filter for the signals of one order on one complex."""

    K: SimplicialComplex
    """The complex."""
    order: int
    """The order of the signals' simplices."""
    harmonic: float
    """The gain of the harmonic modes."""
    down: Chebyshev
    """q for the gradient modes, whose gain is harmonic + λ q(λ)."""
    up: Chebyshev
    """q for the curl modes."""

    def __call__(self, signal: ArrayLike) -> Floats:
        """Filter a signal.

        Parameters
        ----------
        signal : array of shape (..., simplices)
            On the filter's simplices, in any unit.

        Returns
        -------
        ndarray of shape (..., simplices)
            The filtered signal, in the same unit.
        """
        values = self.K.check_signal(signal, self.order)
        columns = as_columns(values)
        down = _shift_and_sum(self.K.boundary(self.order).T, self.down, columns)
        up = _shift_and_sum(self.K.boundary(self.order + 1), self.up, columns)
        return (self.harmonic * columns + down + up).T.reshape(values.shape)

    def response(self, frequencies: ArrayLike, kinds: ArrayLike) -> Floats:
        """The gain at each frequency, given one kind for all or a kind for each.

        Parameters
        ----------
        frequencies : array of shape (modes,)
            Eigenvalues of the Laplacian, without unit.
        kinds : str or array of str of shape (modes,)
            ``"gradient"``, ``"curl"`` or ``"harmonic"``.

        Returns
        -------
        ndarray of shape (modes,)
            The factor by which the filter multiplies each such mode.
        """
        frequencies, kinds = together({"frequencies": frequencies, "kinds": kinds})
        values, kind = finite(frequencies, "frequencies"), np.asarray(kinds)
        if not np.isin(kind, KINDS).all():
            raise ValueError(f"kinds must be among {', '.join(KINDS)}")
        slope = np.select(
            [kind == "gradient", kind == "curl"], [self.down(values), self.up(values)]
        )
        return self.harmonic + values * slope


def polynomial_filter(
    K: SimplicialComplex,
    harmonic: float = 0.0,
    down: ArrayLike = (),
    up: ArrayLike = (),
    order: int = 1,
) -> Filter:
    """The filter H = h I + Σ α_m L_down^m + Σ β_n L_up^n.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    harmonic : float, optional
        h, which is the gain of the harmonic modes.
    down : array of shape (powers,), optional
        α_1, α_2, ..., which act on the gradient modes.
    up : array of shape (powers,), optional
        β_1, β_2, ..., which act on the curl modes.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    Filter
        Call it on a signal of shape (..., simplices) to get the filtered one. Its ``response``
        gives the gains.

    See Also
    --------
    chebyshev_filter, least_squares_filter

    Examples
    --------
    >>> remove_curl = polynomial_filter(SimplicialComplex([(0, 1, 2)]), 1, up=[-1 / 3])
    >>> remove_curl([3.0, 0.0, 0.0]).round(9).tolist()
    [2.0, 1.0, -1.0]
    """

    def series(coefficients: ArrayLike, name: str) -> Chebyshev:
        values = finite(coefficients, name)
        if values.ndim != 1:
            raise ValueError(f"{name} must list a coefficient for each power, from the first")
        return Chebyshev.cast(Polynomial(np.append(values, 0)).trim())

    constant = float(finite(harmonic, "harmonic"))
    return Filter(K, order, constant, series(down, "down"), series(up, "up"))


def chebyshev_filter(
    K: SimplicialComplex,
    gradient: Response,
    curl: Response,
    harmonic: float,
    *,
    degree: int = 30,
    order: int = 1,
    lowest: float = 0.0,
) -> Filter:
    """The filter that meets the wanted gains at the Chebyshev points of each spectrum's range.

    It needs only the largest frequencies. The range starts at ``lowest``: where a gain does not
    tend to ``harmonic`` at frequency 0, give the lowest nonzero frequency or a little less.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    gradient : float or callable
        The wanted gain of the gradient modes, or a function from an array of frequencies
        (eigenvalues) to gains.
    curl : float or callable
        The same for the curl modes.
    harmonic : float
        The gain of the harmonic modes.
    degree : int, optional
        The highest power of each Laplacian.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.
    lowest : float, optional
        The frequency at which the range starts.

    Returns
    -------
    Filter
        Call it on a signal of shape (..., simplices) to get the filtered one. Its ``response``
        gives the gains.

    See Also
    --------
    least_squares_filter, spectral_filter
    """
    points = chebpts1(whole(degree, "degree", 1))
    series = []
    for wanted, factor in ((gradient, K.boundary(order).T), (curl, K.boundary(order + 1))):
        top = 1.01 * _largest_frequency(factor)
        if lowest < 0 or (top and lowest >= top):
            raise ValueError(f"lowest must lie between 0 and {top:.4g}, not {lowest}")
        band = (lowest, top or lowest + 1)
        frequencies = band[0] + (band[1] - band[0]) * (points + 1) / 2
        series.append(_fit(frequencies, band, wanted, harmonic, degree))
    return Filter(K, order, harmonic, *series)


def least_squares_filter(
    K: SimplicialComplex,
    gradient: Response,
    curl: Response,
    harmonic: float,
    *,
    degree: int = 10,
    order: int = 1,
    grid: ArrayLike | None = None,
) -> Filter:
    """The filter with the least squared error in gain over the complex's own modes.

    It is exact once ``degree`` reaches the number of distinct frequencies. With ``grid``, the fit
    is over those frequencies instead and no mode is computed; it must span the spectrum.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    gradient : float or callable
        The wanted gain of the gradient modes, or a function from an array of frequencies
        (eigenvalues) to gains.
    curl : float or callable
        The same for the curl modes.
    harmonic : float
        The gain of the harmonic modes.
    degree : int, optional
        The highest power of each Laplacian.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.
    grid : array of shape (frequencies,), optional
        The frequencies at which to fit. By default they are those of the modes.

    Returns
    -------
    Filter
        Call it on a signal of shape (..., simplices) to get the filtered one. Its ``response``
        gives the gains.

    See Also
    --------
    chebyshev_filter, spectral_filter
    """
    whole(degree, "degree", 1)
    if grid is None:
        basis = eigenbasis(K, order, curl_ends=max(K.size(order), 1))
        samples = [basis.values[basis.kinds == kind] for kind in ("gradient", "curl")]
    else:
        samples = [finite(grid, "grid").ravel()] * 2
        top = max(map(_largest_frequency, (K.boundary(order).T, K.boundary(order + 1))))
        if samples[0].max(initial=0) < top * (1 - 1e-6):
            raise ValueError(f"grid must reach the largest frequency, {top:.6g}")
    series = [
        _fit(values, (0, values.max(initial=1)), wanted, harmonic, degree)
        for wanted, values in zip((gradient, curl), samples, strict=True)
    ]
    return Filter(K, order, harmonic, *series)


def component_filter(
    K: SimplicialComplex, kind: str, tolerance: float = 1e-6, order: int = 1
) -> Filter:
    """A filter that extracts the ``"gradient"``, ``"curl"`` or ``"harmonic"`` part by shifts alone.

    Its degree is the least that keeps every gain within ``tolerance`` of 0 or 1.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    kind : {"gradient", "curl", "harmonic"}
        The part to keep.
    tolerance : float, optional
        The largest error in any gain, from 1e-10 to below 1.
    order : int, optional
        The order of the signal's simplices: 0 for nodes, 1 for edges, 2 for triangles.

    Returns
    -------
    Filter
        Call it on a signal of shape (..., simplices) to get the filtered one. Its ``response``
        gives the gains.

    See Also
    --------
    decompose

    Examples
    --------
    >>> component_filter(SimplicialComplex([(0, 1, 2)]), "curl")([3.0, 0, 0]).round(4).tolist()
    [1.0, -1.0, 1.0]
    """
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    if not 1e-10 <= tolerance < 1:
        raise ValueError(f"tolerance must be at least 1e-10 and below 1, not {tolerance}")
    basis, harmonic = eigenbasis(K, order, curl_ends=1), float(kind == "harmonic")
    down, up = (
        _step(basis, side, float(kind == side) - harmonic, tolerance)
        for side in ("gradient", "curl")
    )
    return Filter(K, order, harmonic, down, up)


def _step(basis: Eigenbasis, kind: str, height: float, tolerance: float) -> Chebyshev:
    """q for a gain that is ``height`` above the harmonic one at every frequency of a kind."""
    values = basis.values[basis.kinds == kind]
    if height == 0 or len(values) == 0:
        return Chebyshev([0])
    low, high = 0.99 * values.min(), 1.01 * values.max()
    # Interpolating 1/λ leaves the error T_n(λ)/T_n(0), with T_n stretched over the range.
    degree = int(np.ceil(np.arccosh(1 / tolerance) / np.arccosh((high + low) / (high - low))))
    return Chebyshev.interpolate(lambda x: height / x, degree - 1, domain=[low, high])


def _fit(
    frequencies: Floats, band: tuple[float, float], wanted: Response, harmonic: float, degree: int
) -> Chebyshev:
    """q of least squared error in the gain harmonic + λ q(λ)."""
    gains = finite(wanted(frequencies) if callable(wanted) else wanted, "a response")
    target = np.broadcast_to(gains, frequencies.shape) - finite(harmonic, "harmonic")
    design = frequencies[:, None] * chebvander(mapdomain(frequencies, band, (-1, 1)), degree - 1)
    coefficients = np.linalg.lstsq(design, target, rcond=1e-12)[0]
    size = np.abs(coefficients).max()
    series = Chebyshev(coefficients, domain=band).trim(1e-13 * size)
    with np.errstate(over="ignore", invalid="ignore"):
        if not abs(series(0)) <= 1e16 * size:
            raise ValueError("rounding would swamp this filter: use a smaller degree or lowest")
    return series


def _largest_frequency(factor: sparse.sparray) -> float:
    """The largest eigenvalue of F Fᵀ."""
    if factor.nnz == 0:
        return 0.0
    if factor.shape[0] < 50:
        return float(np.linalg.eigvalsh((factor @ factor.T).toarray())[-1])
    start = np.random.default_rng(0).standard_normal(factor.shape[0])
    operator = aslinearoperator(factor)
    return float(eigsh(operator @ operator.T, 1, which="LA", v0=start, tol=1e-6)[0][0])


def _shift_and_sum(factor: sparse.sparray, series: Chebyshev, columns: Floats) -> Floats:
    """L q(L) x for L = F Fᵀ, by Clenshaw's recurrence.

    Taken as F q(FᵀF) Fᵀ x, it keeps the kernel out of q, which may be huge at frequency 0.
    """
    if factor.nnz == 0 or not series.coef.any():
        return np.zeros_like(columns)
    offset, scale = series.mapparms()
    transposed = factor.T
    start = transposed @ columns
    current, previous = np.zeros_like(start), np.zeros_like(start)
    for power in range(series.degree(), -1, -1):
        shifted = offset * current + scale * (transposed @ (factor @ current))
        summed = series.coef[power] * start + (2 if power else 1) * shifted - previous
        current, previous = summed, current
    return factor @ current

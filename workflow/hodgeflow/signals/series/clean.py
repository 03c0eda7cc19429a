"""Cleaning one run: detrend, slice times, global signal, band-pass, confounds, z-score."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, signal

from hodgeflow.arrays import Bools, Floats, finite, truths, unmasked
from hodgeflow.labels import along, index_of, together

FILTER_PADDING = 15
"""Frames that the two-way filter reflects at each end. A run must be longer."""


class NothingLeftError(ValueError):
    """Cleaning removed all variance of the regions at the positions ``regions``."""

    def __init__(self, regions: list[int]) -> None:
        super().__init__(f"cleaning leaves no variance in the regions at positions {regions}")
        self.regions = regions


def clean(
    series: ArrayLike,
    tr: float,
    *,
    detrend: int = 1,
    global_signal: bool = False,
    band: Sequence[float | None] | None = (0.01, 0.1),
    confounds: ArrayLike | None = None,
    keep: ArrayLike | None = None,
    slice_times: ArrayLike | None = None,
) -> Floats:
    """Detrend, filter and z-score one run, and regress out its confounds.

    Parameters
    ----------
    series : array of shape (time, regions)
        The run, in any unit.
    tr : float
        The repetition time, in seconds.
    detrend : int, optional
        The degree of the polynomial removed. 0 removes the mean alone.
    global_signal : bool, optional
        Whether to regress out the mean over regions.
    band : (low, high) or None, optional
        The pass band in Hz, for a second-order Butterworth filter run both ways. Either edge may be
        None, and None alone filters nothing.
    confounds : array of shape (time,) or (time, confounds), optional
        In any units. They are detrended and filtered like the data and then regressed out, so the
        result is in band and orthogonal to them.
    keep : array of bool of shape (time,), optional
        Frames where it is false enter no fit and no mean, and their values are never read. They
        come back linearly interpolated, and as zeros before the first and after the last kept
        frame.
    slice_times : array of shape (regions,), optional
        The seconds into a frame at which each region was sampled. The detrended series are
        resampled to the mean of those times, before anything mixes them.

    Returns
    -------
    ndarray of shape (time, regions)
        Z-scores: over the n kept frames each region has mean 0 and standard deviation 1, with n as
        the divisor.

    See Also
    --------
    read_timeseries, frame_pairs

    Examples
    --------
    >>> x = clean(np.random.default_rng(0).normal(size=(200, 3)), tr=1.0)
    >>> x.std(axis=0).round(9).tolist()
    [1.0, 1.0, 1.0]
    """
    series, confounds, keep = together({"series": series, "confounds": confounds, "keep": keep})
    if index_of(series, -1) is not None:
        regions = list(index_of(series, -1))
        slice_times = along(slice_times, 0, regions, "slice_times", "the columns of series")
    data = np.asarray(series)
    kept = np.ones(len(data), dtype=bool) if keep is None else truths(keep, "keep")
    if data.ndim != 2 or kept.shape != data.shape[:1] or kept.sum() < 3:
        raise ValueError("series must be (time, regions), with 3 or more frames kept by keep")
    sections = _sections(tr, *(band or (None, None)))
    frames = np.flatnonzero(kept)
    unmasked(series, "series", frames)
    span = slice(frames[0], frames[-1] + 1)
    kept = kept[span]
    trends = _span(np.vander(np.linspace(-1, 1, len(kept))[kept], int(detrend) + 1).T)

    x = _rows(data[frames], "series")  # regions × kept frames from here on
    scale = np.abs(x).max(axis=1)
    _remove(x, trends)
    if slice_times is not None:
        x = _resample(x, kept, finite(slice_times, "slice_times") / tr)
    if global_signal:
        mean = x.mean(axis=0, keepdims=True)
        if np.abs(mean).max() > 1e-10 * np.median(scale):  # else it is gone already
            _remove(x, _span(mean))
    x = _filter(x, kept, sections)
    x -= x.mean(axis=1, keepdims=True)
    if confounds is not None:
        given = np.asarray(confounds)
        if len(given) != len(data):
            raise ValueError(f"confounds has {len(given)} frames, but series has {len(data)}")
        unmasked(confounds, "confounds", frames)
        nuisance = _rows(given.reshape(len(given), -1)[frames], "confounds")
        _remove(x, _nuisance_span(nuisance, trends, kept, sections))
    spread = np.sqrt(np.einsum("ij,ij->i", x, x) / len(frames))
    if (flat := spread <= 1e-10 * scale).any():
        raise NothingLeftError(np.flatnonzero(flat).tolist())
    x /= spread[:, None]
    cleaned = np.zeros(data.shape[::-1])
    cleaned[:, span] = _interpolate(x, kept)
    return cleaned.T


def band_pass(series: Floats, tr: float, band: Sequence[float | None]) -> Floats:
    """Frames × columns through the filter of :func:`clean`, and nothing else."""
    return _filter(series.T, np.ones(len(series), dtype=bool), _sections(tr, *band)).T


def variance_left(
    tr: float, band: Sequence[float | None], confounds: Floats, keep: Bools
) -> Floats:
    """For each kept frame, the share of filtered noise that outlasts regressing the confounds.

    Counting regressors would overstate the loss, since they overlap and reach outside the band.
    """
    frames = np.flatnonzero(keep)
    kept, sections = keep[frames[0] : frames[-1] + 1], _sections(tr, *band)
    mean = _span(np.ones((1, len(frames))))
    noise = _filter(np.random.default_rng(0).normal(size=(200, len(frames))), kept, sections)
    _remove(noise, mean)
    before = noise.var(axis=0)
    _remove(noise, _nuisance_span(_rows(confounds[frames], "confounds"), mean, kept, sections))
    return noise.var(axis=0) / before


def _nuisance_span(rows: Floats, trends: Floats, kept: Bools, sections: Floats | None) -> Floats:
    """Of the confounds, once they are detrended and filtered like the data."""
    size = np.abs(rows).max(axis=1)
    _remove(rows, trends)
    rows = _filter(rows, kept, sections)
    rows -= rows.mean(axis=1, keepdims=True)
    return _span(rows[rows.std(axis=1) > 1e-10 * size])


@lru_cache
def _sections(tr: float, low: float | None, high: float | None) -> Floats | None:
    edges = [edge for edge in (low, high) if edge is not None]
    if not edges:
        return None
    if not (tr > 0 and 0 < edges[0] <= edges[-1] < 0.5 / tr and low != high):
        raise ValueError(f"band must rise from above 0 to below 1/(2·tr) Hz, not be {edges}")
    kind = "bandpass" if low and high else "highpass" if low else "lowpass"
    return signal.butter(2, np.squeeze(edges), kind, fs=1 / tr, output="sos")


def _rows(columns: ArrayLike, name: str) -> Floats:
    return np.array(finite(columns, name).T, order="C")


def _span(rows: Floats) -> Floats:
    """Orthonormal rows with the same span."""
    if len(rows) == 0:
        return rows
    unit = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    _, sizes, basis = np.linalg.svd(unit, full_matrices=False)
    return basis[sizes > 1e-10 * sizes[0]]


def _remove(x: Floats, basis: Floats) -> None:
    x -= (x @ basis.T) @ basis


def _resample(x: Floats, kept: Bools, offsets: Floats) -> Floats:
    """From each region's own offset in frames to their mean, by a Fourier shift of the mirrored
    series, which has no jump at its ends."""
    if offsets.shape != x.shape[:1]:
        raise ValueError(f"slice_times has shape {offsets.shape}, but series has {len(x)} regions")
    whole = _interpolate(x, kept)
    spectra = fft.rfft(np.hstack([whole, whole[:, ::-1]]))
    spectra *= np.exp(-2j * np.pi * np.outer(offsets - offsets.mean(), fft.rfftfreq(2 * len(kept))))
    return fft.irfft(spectra)[:, : len(kept)].compress(kept, axis=1)


def _filter(x: Floats, kept: Bools, sections: Floats | None) -> Floats:
    if sections is None:
        return x
    if len(kept) <= FILTER_PADDING:
        raise ValueError(f"filtering needs more than {FILTER_PADDING} frames, not {len(kept)}")
    filtered = signal.sosfiltfilt(sections, _interpolate(x, kept))
    return np.ascontiguousarray(filtered) if kept.all() else filtered.compress(kept, axis=1)


def _interpolate(x: Floats, kept: Bools) -> Floats:
    """From values at the kept frames, among them the first and last, to all frames."""
    if kept.all():
        return x
    known, gaps = np.flatnonzero(kept), np.flatnonzero(~kept)
    after = np.searchsorted(known, gaps)
    share = (gaps - known[after - 1]) / (known[after] - known[after - 1])
    whole = np.empty((len(x), len(kept)))
    whole[:, known] = x
    whole[:, gaps] = x[:, after - 1] * (1 - share) + x[:, after] * share
    return whole

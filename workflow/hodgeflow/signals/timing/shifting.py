"""Series that each region can be shifted in, by any time, despite censoring and several runs.

Zeros in the gaps would pull every delay towards 0, since all regions share their edges. So the gaps
and the ends of runs are filled with what the kept frames predict there, and only kept frames count
after the shift. What a censored frame holds is never read.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, linalg, sparse, special

from hodgeflow.arrays import Bools, Floats, Ints, blocks
from hodgeflow.signals.lead_lag import run_numbers
from hodgeflow.signals.series.frames import place

LONGEST_STEP = 2.2
"""Seconds. Faster series are thinned to at most this step, which keeps all below 0.22 Hz."""
_FLATTEST = 0.2  # of the peak power: weaker frequencies are not raised to the level of the rest
_GAP = 24.0  # seconds between runs; longer gaps within a run are cut to this
_MEMORY = 12.0  # seconds of frames that predict the next
_DEPENDENT = 24.0  # seconds, after which products of the series count as independent
_BLOCK = 32  # frames whose products with the following ones are formed at once


@dataclass(frozen=True)
class Shiftable:
    spectra: np.ndarray
    """Frequencies × regions, of the filled, thinned and flattened series."""
    step: float
    """Seconds between its frames."""
    pairs: Ints
    """The earlier frames of the pairs of kept frames."""
    independent: float
    """How many independent frames would give the coupling as precisely."""

    @property
    def frames(self) -> int:
        return 2 * (len(self.spectra) - 1)

    def advanced(self, seconds: Floats) -> np.ndarray:
        """The spectra with each region's latency taken out."""
        turn = np.exp(2j * np.pi * seconds / (self.frames * self.step))
        phases = np.empty(self.spectra.shape, np.complex128)
        phases[0], done = 1, 1
        while done < len(phases):  # doubling is faster than an exponential a frequency
            more = min(done, len(phases) - done)
            np.multiply(phases[:more], turn, out=phases[done : done + more])
            turn, done = turn * turn, done + more
        phases *= self.spectra
        return phases

    def series(self, spectra: np.ndarray) -> Floats:
        return fft.irfft(spectra, axis=0)

    def slopes(self, spectra: np.ndarray) -> Floats:
        """Pairs × regions, whose covariance is the coupling c: a small delay δ gives a flow 2cδ."""
        angle = np.linspace(0, np.pi, len(spectra))
        gain = np.sqrt(angle * np.abs(np.sin(angle)) / self.step) * np.exp(0.5j * angle)
        return self.series(spectra * gain[:, None])[self.pairs]

    def inflow(self, series: Floats, partners: Floats) -> Floats:
        """Pairs × regions: half the flow into each region from its own column of ``partners``."""
        flow = partners[:-1] * series[1:]
        flow -= series[:-1] * partners[1:]
        return flow[self.pairs] / 2

    def standard_error(self, terms: Floats) -> Floats:
        """Of the means of ``terms`` (pairs × regions), allowing for their autocorrelation.

        It is widened by Student's t over the normal quantile, so that ±1.96 of it cover 95%.
        """
        spread = np.zeros((self.frames, terms.shape[1]))
        spread[self.pairs] = terms - terms.mean(axis=0)
        present = np.zeros(self.frames)
        present[self.pairs] = 1
        frame = np.arange(self.frames)
        apart = np.minimum(frame, self.frames - frame) * self.step
        longest = min(_DEPENDENT, len(terms) * self.step / 4)
        taper = np.cos(np.pi / 2 * (apart / longest).clip(max=1)) ** 2
        window = fft.rfft(taper).real.clip(0)
        window[1:-1] *= 2

        def weighed(values: Floats) -> Floats:
            return window @ np.abs(fft.rfft(values, axis=0)) ** 2 / self.frames

        # Taking out the mean takes this share of the variance with it.
        lost = min(float(weighed(present)) / len(terms) ** 2, 0.9)
        widening = special.stdtrit(len(terms) / (taper @ taper), 0.975) / special.ndtri(0.975)
        return widening * np.sqrt(weighed(spread) / (1 - lost)) / len(terms)


def shiftable(
    series: Floats, tr: float, keep: Bools, runs: ArrayLike | None, flatten: bool = True
) -> Shiftable | None:
    """From centred series (time × regions); None if fewer than ten pairs of frames are left."""
    stride = max(int(LONGEST_STEP / tr + 1e-6), 1)
    if keep.sum() < 10:
        return None
    filled, present = _spaced(series, tr, keep, runs, stride)
    pairs = np.flatnonzero(present[::stride][:-1] & present[::stride][1:])
    if len(pairs) < 10 or not filled.any():
        return None
    power, thinned = _fill_gaps(filled, present, tr), len(filled) // stride
    spectra = fft.rfft(filled, axis=0)[: thinned // 2 + 1] / stride
    spectra[-1] = 0  # the Nyquist frequency has no phase to shift
    angle = np.linspace(0, np.pi, len(spectra))
    power = power[: len(spectra)]
    # One filter for all regions moves no delay, and a flatter spectrum has more independent frames.
    gain = 1 / (power / power.max() + _FLATTEST) if flatten else np.ones(len(power))
    spectra *= np.sqrt(gain * power.sum() / (gain @ power))[:, None]
    weight = power * gain * angle * np.sin(angle)
    independent = len(pairs) * weight.mean() ** 2 / np.mean(weight**2)
    return Shiftable(spectra, stride * tr, pairs, float(independent))


def advance(
    series: Floats, tr: float, keep: Bools, runs: ArrayLike | None, seconds: Floats
) -> Floats:
    """The centred series with each region's delay taken out, and zeros in the censored frames."""
    if not seconds.any() or not series[keep].any():
        return np.where(keep[:, None], series, 0)
    filled, present = _spaced(series, tr, keep, runs, 1)
    _fill_gaps(filled, present, tr)
    turn = np.exp(2j * np.pi * np.outer(fft.rfftfreq(len(filled), tr), seconds))
    shifted = np.zeros(series.shape)
    shifted[keep] = fft.irfft(fft.rfft(filled, axis=0) * turn, axis=0)[present]
    return shifted


def _spaced(
    series: Floats, tr: float, keep: Bools, runs: ArrayLike | None, stride: int
) -> tuple[Floats, Bools]:
    """The kept frames, with zeros in the gaps, between the runs and at both ends; and where."""
    frames, gap = np.flatnonzero(keep), math.ceil(_GAP / tr)
    seam = np.diff(run_numbers(runs, keep)[frames]) > 0
    places = gap + np.r_[0, np.where(seam, gap, np.diff(frames).clip(max=gap)).cumsum()]
    size = 2 * stride * fft.next_fast_len(math.ceil((places[-1] + gap) / stride / 2), real=True)
    spaced, present = np.zeros((size, series.shape[1])), np.zeros(size, bool)
    place(series, frames, spaced, places)
    present[places] = True
    return spaced, present


def _fill_gaps(series: Floats, present: Bools, tr: float) -> Floats:
    """Fill them in place, and give the common spectrum that predicted them."""
    power = _power(series, present, math.ceil(_GAP / tr))
    _fill(series, present, fft.irfft(power)[: math.ceil(_MEMORY / tr) + 1])
    return power


def _power(series: Floats, present: Bools, most: int) -> Floats:
    """The regions' common spectrum, smooth and positive, from the kept pairs at each lag."""
    near = np.zeros((_BLOCK, _BLOCK + most))  # whose diagonals sum to the lags' products
    for rows in blocks(len(series), _BLOCK):
        own = series[rows] @ series[rows.start : rows.stop + most].T
        near[: len(own), : own.shape[1]] += own
    lags, squares = np.arange(1, most), np.vecdot(series, series)
    correlation, counted = np.zeros(len(series)), present.astype(np.float64)
    correlation[0] = 1
    for lag in lags:
        size = math.sqrt((squares[lag:] @ counted[:-lag]) * (squares[:-lag] @ counted[lag:]))
        correlation[lag] = near.trace(lag) / size if size else 0
    correlation[lags] *= 2 * np.cos(np.pi / 2 * lags / most) ** 2
    power = fft.rfft(correlation).real
    return power.clip(0) + 1e-3 * power.max()


def _fill(series: Floats, present: Bools, covariance: Floats) -> None:
    """Give the absent frames the values that an autoregression finds likeliest."""
    whitener = np.r_[1, -linalg.solve_toeplitz(covariance[:-1], covariance[1:])]
    precision, order = np.correlate(whitener, whitener, "full"), len(whitener) - 1
    absent = np.flatnonzero(~present)
    near = absent[:, None] + np.arange(-order, order + 1)
    row, lag = np.nonzero((near >= 0) & (near < len(series)))
    rows = sparse.csr_array((precision[lag], (row, near[row, lag])), (len(absent), len(series)))
    bands = np.zeros((min(order + 1, len(absent)), len(absent)))
    for below, band in enumerate(bands):
        apart = absent[below:] - absent[: len(absent) - below]
        band[: len(apart)] = np.r_[precision[order:], 0][apart.clip(max=order + 1)]
    solve = partial(linalg.solveh_banded, bands, lower=True, check_finite=False)
    pull = -(rows @ series)
    few = 2 * len(absent) < series.shape[1]  # then an inverse is faster than a solution a region
    series[absent] = solve(np.eye(len(absent))) @ pull if few else solve(pull)

"""Changes to plant in one group's real scans: true delays, and the rivals of a delay.

A planting is drawn once for a study. It then takes a scan (frames × regions, z-scored) and whether
the subject is in the changed group.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import fft, signal, stats

from hodgeflow.arrays import Floats, Ints


@dataclass(frozen=True)
class Brain:
    tr: float
    networks: Ints
    """Each region's network, numbered from 0."""
    axes: Floats
    """Regions × 6: the leading gradients of the coupling, which stand in for positions."""


@dataclass(frozen=True)
class Scan:
    series: Floats
    onsets: Floats | None = None
    """Of its events, in seconds."""
    slice_timing: str = "corrected"
    """As the upstream record gives it."""


Planting = Callable[[Scan, bool], Scan]
Rng = np.random.Generator


def delayed(series: Floats, seconds: Floats, tr: float) -> Floats:
    """By a turn of each frequency's phase, with the series mirrored so that its ends match."""
    mirrored = np.vstack([series, series[::-1]])
    turn = np.exp(-2j * np.pi * fft.rfftfreq(len(mirrored), tr)[:, None] * seconds)
    return fft.irfft(fft.rfft(mirrored, axis=0) * turn, axis=0)[: len(series)]


def band_noise(rng: Rng, frames: int, columns: int, tr: float) -> Floats:
    hertz, spectrum = fft.rfftfreq(frames, tr), fft.rfft(rng.normal(size=(frames, columns)), axis=0)
    spectrum[(hertz < 0.01) | (hertz > 0.1)] = 0
    return stats.zscore(fft.irfft(spectrum, frames, axis=0))


def _in_changed_group(change: Callable[[Floats], Floats]) -> Planting:
    return lambda scan, changed: replace(scan, series=change(scan.series)) if changed else scan


def _smooth_map(brain: Brain, rng: Rng) -> Floats:
    return stats.zscore(brain.axes @ rng.normal(size=brain.axes.shape[1]))


def nothing(brain: Brain, rng: Rng) -> Planting:
    return lambda scan, changed: scan


def network_delay(brain: Brain, rng: Rng, delay: float = 0.3) -> Planting:
    """One network, drawn at random, is later."""
    seconds = delay * (brain.networks == rng.integers(brain.networks.max() + 1))
    return _in_changed_group(lambda series: delayed(series, seconds, brain.tr))


def scattered_delays(brain: Brain, rng: Rng) -> Planting:
    seconds = rng.normal(0, 0.07, len(brain.networks))
    return _in_changed_group(lambda series: delayed(series, seconds, brain.tr))


def wave(brain: Brain, rng: Rng, smooth: bool = True) -> Planting:
    """The same wave in both groups, with 25% against 10% of the variance."""
    arrival = _smooth_map(brain, rng) if smooth else rng.normal(size=len(brain.networks))
    arrival *= rng.uniform(0.7, 2)

    def plant(scan: Scan, changed: bool) -> Scan:
        source, share = band_noise(rng, len(scan.series), 1, brain.tr), 0.25 if changed else 0.1
        travelling = delayed(source, arrival, brain.tr)
        return replace(scan, series=np.sqrt(1 - share) * scan.series + np.sqrt(share) * travelling)

    return plant


def global_signal(brain: Brain, rng: Rng) -> Planting:
    """Each scan's own global signal is 1.5 times as large."""
    return _in_changed_group(lambda series: series + 0.5 * series.mean(axis=1, keepdims=True))


def spikes(brain: Brain, rng: Rng) -> Planting:
    """In 4% of the frames, of 3 SD, partly shared by all regions."""

    def change(series: Floats) -> Floats:
        frames, regions = series.shape
        struck = rng.random((frames, 1)) < 0.04
        jolts = rng.normal(size=(frames, 1)) + rng.normal(size=(frames, regions))
        return series + 3 * struck * jolts / np.sqrt(2)

    return _in_changed_group(change)


def slower_spectrum(brain: Brain, rng: Rng) -> Planting:
    """One causal filter, with a time constant of 4 s, for all regions."""
    memory = np.exp(-brain.tr / 4)
    return _in_changed_group(lambda series: signal.lfilter([1], [1, -memory], series, axis=0))


def shorter_scans(brain: Brain, rng: Rng) -> Planting:
    return _in_changed_group(lambda series: series[: len(series) // 2])


def noisier_scans(brain: Brain, rng: Rng) -> Planting:
    """Independent noise in the band, with half of the scan's variance."""
    return _in_changed_group(lambda series: series + 0.7 * band_noise(rng, *series.shape, brain.tr))


def slice_timing(brain: Brain, rng: Rng) -> Planting:
    """Slices along one axis are spread over the TR, and the record says that they are."""
    seconds = (stats.rankdata(_smooth_map(brain, rng)) / len(brain.networks) - 0.5) * brain.tr

    def plant(scan: Scan, changed: bool) -> Scan:
        if not changed:
            return scan
        return Scan(delayed(scan.series, seconds, brain.tr), slice_timing="uncorrected")

    return plant


def evoked_response(brain: Brain, rng: Rng) -> Planting:
    """The same response delays in both groups, with 25% against 10% of the variance."""
    arrival, seconds = _smooth_map(brain, rng), np.arange(0, 30, brain.tr)
    response = stats.gamma.pdf(seconds, 6) - stats.gamma.pdf(seconds, 16) / 6

    def plant(scan: Scan, changed: bool) -> Scan:
        frames, share = len(scan.series), 0.25 if changed else 0.1
        starts = np.cumsum(rng.integers(6, 14, frames))
        starts = starts[starts < frames - 2]
        course = np.convolve(np.bincount(starts, minlength=frames), response)[:frames, None]
        evoked = stats.zscore(delayed(course, arrival, brain.tr))
        return Scan(np.sqrt(1 - share) * scan.series + np.sqrt(share) * evoked, starts * brain.tr)

    return plant


def both(
    first: Callable[[Brain, Rng], Planting],
    second: Callable[[Brain, Rng], Planting],
    brain: Brain,
    rng: Rng,
) -> Planting:
    earlier, later = first(brain, rng), second(brain, rng)
    return lambda scan, changed: later(earlier(scan, changed), changed)


RIVALS: dict[str, Callable[[Brain, Rng], Planting]] = {
    "nothing": nothing,
    "wave": wave,
    "scattered-wave": partial(wave, smooth=False),
    "global-signal": global_signal,
    "spikes": spikes,
    "slower-spectrum": slower_spectrum,
    "shorter-scans": shorter_scans,
    "noisier-scans": noisier_scans,
    "slice-timing": slice_timing,
    "evoked-response": evoked_response,
}
DELAYS: dict[str, Callable[[Brain, Rng], Planting]] = {
    "network": network_delay,
    "scattered": scattered_delays,
    "network-and-wave": partial(both, wave, network_delay),
    "network-and-global-signal": partial(both, global_signal, network_delay),
}

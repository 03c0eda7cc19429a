"""Cohorts with a known lead-lag structure, for the tests and benchmarks of inference."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import signal

import hodgeflow as hf
from hodgeflow.signals.series import simulate
from support import literal
from support.synthetic import spatial_connectome


@dataclass
class Brain:
    """Local sources mixed with uneven weights: any covariance and spectra, and no lead-lag."""

    K: hf.SimplicialComplex
    mixing: np.ndarray
    noise: np.ndarray
    slopes: np.ndarray


def brain(regions=20, density=0.3, seed=0, weak=0, anticorrelated=0):
    """The first ``weak`` regions are mostly noise, and the last ``anticorrelated`` change sign."""
    rng = np.random.default_rng(seed)
    weights, points = spatial_connectome(regions, seed)
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    mixing = np.exp(-distance / 40) * rng.lognormal(0, 0.5, (regions, regions))
    mixing /= np.linalg.norm(mixing, axis=0)
    mixing[:, regions - anticorrelated :] *= -1
    noise = rng.uniform(0.2, 0.8, regions)
    noise[:weak] = np.geomspace(1.5, 6, weak)
    K = hf.clique_complex(literal.strongest(weights, density))
    return Brain(K, mixing, noise, rng.uniform(0, 0.7, regions))


def run(brain, rng, frames=600, tr=1.0, delays=0.0, circulation=0.0, keep=None):
    """One cleaned run. Frames outside ``keep`` are interpolated before the filter.

    ``circulation`` is the amplitude of sources that each edge of three triangles has to itself,
    and that arrive one second later at the edge's end, first → second → third → first.
    """
    frequency = np.fft.rfftfreq(2 * frames, tr)[
        :, None
    ]  # twice as long, so that no run is periodic

    sources = partial(simulate.sources, rng, frequency[:, 0])
    regions = len(brain.noise)
    spectra = sources(regions, brain.slopes) @ brain.mixing + sources(regions) * brain.noise
    if circulation:
        triangles = brain.K.simplices(2)
        for triangle in triangles[np.linspace(0, len(triangles) - 1, 3).astype(int)]:
            own = circulation * sources(3)
            spectra[:, triangle] += own + np.roll(own, 1, axis=1) * np.exp(-2j * np.pi * frequency)
    spectra *= np.exp(-2j * np.pi * frequency * delays)
    series = np.fft.irfft(spectra, axis=0)[:frames]
    keep = np.ones(frames, bool) if keep is None else keep
    if not keep.all():
        time = np.arange(frames)
        series = np.column_stack([np.interp(time, time[keep], x[keep]) for x in series.T])
    series = signal.filtfilt(*signal.butter(2, (0.01, 0.1), "bandpass", fs=1 / tr), series, axis=0)
    return (series - series[keep].mean(axis=0)) / series[keep].std(axis=0)


def censoring(rng, frames, share=0.2):
    """``keep``, with about ``share`` of the frames lost in bursts of one to five."""
    keep = np.ones(frames, bool)
    for start in rng.integers(0, frames, round(-np.log(1 - share) * frames / 3)):
        keep[start : start + rng.integers(1, 6)] = False
    return keep

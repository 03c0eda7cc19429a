"""Cohorts in which each ordinary cause of lead-lag is planted, alone or with the others.

The causes act on a reversible source, one without any lead-lag: a made-up brain, or copies of the
example's real series with their own coupling and spectra.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.io
from scipy import fft

import hodgeflow as hf
from hodgeflow.io.examples import EXAMPLES
from hodgeflow.signals.series.simulate import sources
from support import simulate

BAND = (0.01, 0.1)


class MadeUp:
    """Local sources mixed with uneven weights."""

    def __init__(self, regions=30, frames=400, tr=1.0, density=0.3, seed=0, **anatomy):
        self.brain = simulate.brain(regions, density, seed, **anatomy)
        self.K, self.frames, self.tr = self.brain.K, frames, tr
        self.hertz = np.fft.rfftfreq(2 * frames, tr)  # twice as long, so that no run is periodic

    def spectra(self, rng):
        brain, count = self.brain, self.K.size(0)
        mixed = sources(rng, self.hertz, count, brain.slopes) @ brain.mixing
        return mixed + sources(rng, self.hertz, count) * brain.noise


@cache
def _example():
    example = EXAMPLES["hcp-aal2"]
    example.fetch()

    def read(pattern, name):
        paths = (pattern.format(subject=s, run=example.runs[0]) for s in example.subjects)
        return np.array([scipy.io.loadmat(example.folder / path)[name] for path in paths], float)

    weights = read(example.connectome, "sc").mean(axis=0)
    K = hf.clique_complex(hf.threshold(weights + weights.T, 0.1))
    series = [
        hf.clean(own.T, example.tr, band=(0.005, 0.2)) for own in read(example.timeseries, "tc")
    ]
    return K, fft.dct(series, axis=1)


class Copies:
    """A subject of hcp-aal2 with a random phase at each frequency, the same in all regions."""

    def __init__(self):
        self.K, self.cosines = _example()
        self.frames, self.tr = 1200, 0.72
        self.hertz = np.fft.rfftfreq(2 * self.frames, self.tr)

    def spectra(self, rng):
        own = np.pad(self.cosines[rng.integers(len(self.cosines))], ((0, 1), (0, 0)))
        return own * np.exp(2j * np.pi * rng.random((len(own), 1)))


@dataclass(frozen=True)
class Causes:
    delays: float = 0.0
    """The SD over regions of the group's delays, in seconds."""
    scatter: float = 0.0
    """The SD of a subject's delays around the group's."""
    shapes: float = 0.0
    """The SD of the logarithm of the response's width. Its mean delay stays."""
    noise: float = 0.0
    """The median SD of white noise beside a signal of 1. It varies fourfold between regions."""
    wave: float = 0.0
    """The share of the variance of each vascular wave, whose arrival has an SD of 1 s."""
    waves: int = 1
    territory: float = 1.0
    """The share of the regions that a wave reaches: those nearest to one of them in coupling."""
    slices: bool = False
    """Whether each region is scanned at its own time within the TR."""
    tissue: bool = False
    """Whether a tissue mean is regressed out, which holds the global signal 3 s late."""
    regress_global: bool = False
    censored: float = 0.0
    loops: int = 0
    """Triangles whose edges each have a source that arrives 1 s later at the next corner."""
    loop_size: float = 1.0
    """The SD of those sources, beside a region's signal of 1."""


@dataclass
class Scan:
    raw: np.ndarray
    keep: np.ndarray
    tissue: np.ndarray | None
    probe: np.ndarray
    """The first vascular wave at its mean arrival, with a little noise."""
    delays: np.ndarray


class Study:
    """The maps of the causes are drawn once, and every subject varies around them."""

    def __init__(self, source, causes, rng):
        self.source, self.causes, self.rng = source, causes, rng
        self.K, self.tr, count = source.K, source.tr, source.K.size(0)
        planted = rng.normal(size=count)
        self.delays = causes.delays * (planted - planted.mean()) / planted.std()
        ratio = self._response(rng.lognormal(0, causes.shapes, count)) / self._response(1.0)
        self.shapes = ratio / np.maximum(np.abs(ratio) / 3, 1)
        self.noise = causes.noise * 2 ** rng.uniform(-1, 1, count)
        self.arrival = rng.normal(size=(causes.waves, count))
        self.strength = rng.lognormal(0, 0.3, (causes.waves, count))
        self.slice_times = rng.uniform(0, source.tr, count) * causes.slices
        triangles = self.K.simplices(2)
        self.loops = triangles[rng.choice(len(triangles), causes.loops, replace=False)]
        self.inside = (source.hertz >= BAND[0]) & (source.hertz <= BAND[1])
        if causes.territory < 1:
            own = self._unit(source.spectra(rng))[self.inside]
            near = np.argsort(-(own.conj().T @ own).real[rng.integers(count, size=causes.waves)])
            np.put_along_axis(self.strength, near[:, round(causes.territory * count) :], 0, axis=1)

    def _unit(self, spectra):
        """With a variance of 1 within the band."""
        power = np.sum(np.abs(spectra[self.inside]) ** 2, axis=0) / (2 * self.source.frames**2)
        return spectra / np.sqrt(power)

    def _own(self, count):
        return self._unit(sources(self.rng, self.source.hertz, count))

    def _late(self, seconds):
        step = np.exp(-2j * np.pi * self.source.hertz[1] * np.atleast_1d(seconds))
        return np.vander(step, len(self.source.hertz), increasing=True).T

    def _response(self, width):
        """A gamma density with a mean of 6 s and an SD of 2.45 s times ``width``."""
        return (1 + 2j * np.pi * self.source.hertz[:, None] * width**2) ** (-6 / width**2)

    def scan(self):
        causes, rng, frames, count = self.causes, self.rng, self.source.frames, self.K.size(0)
        spectra = self._unit(self.source.spectra(rng))
        for loop in self.loops:
            own = causes.loop_size * self._own(3)
            spectra[:, loop] += own + np.roll(own, 1, axis=1) * self._late(1.0)
        if causes.shapes:
            spectra = self._unit(spectra * self.shapes)
        delays = self.delays + rng.normal(0, causes.scatter, count)
        if delays.any():
            spectra *= self._late(delays)
        vascular = self._own(causes.waves)
        for wave, arrival, strength in zip(vascular.T, self.arrival, self.strength, strict=True):
            if causes.wave:
                late = self._late(arrival * rng.lognormal(0, 0.2) + rng.normal(0, 0.2, count))
                spectra += (
                    np.sqrt(causes.wave / (1 - causes.wave)) * wave[:, None] * strength * late
                )
        shared = self._unit(spectra.mean(axis=1, keepdims=True)) * self._late(3.0) + self._own(1)
        if causes.slices:
            spectra *= self._late(-self.slice_times)
        series = fft.irfft(np.hstack([spectra, shared, vascular[:, :1]]), axis=0)[:frames]
        if causes.noise:
            series[:, :count] += self.noise * rng.normal(size=(frames, count))
        keep = simulate.censoring(rng, frames, causes.censored)
        tissue = series[:, count] if causes.tissue else None
        probe = series[:, -1] + 0.1 * rng.normal(size=frames)
        return Scan(series[:, :count], keep, tissue, probe, delays - delays.mean())

    def clean(self, scan):
        given = {"confounds": scan.tissue, "global_signal": self.causes.regress_global}
        return hf.clean(scan.raw, self.tr, band=BAND, keep=scan.keep, **given)


TOGETHER = {"delays": 1, "scatter": 0.3, "shapes": 0.3, "noise": 0.5, "wave": 0.3, "slices": True}
TOGETHER |= {"tissue": True, "regress_global": True, "censored": 0.2}
RIVALS = {
    "nothing": Causes(),
    "delays": Causes(delays=1.5, scatter=0.5),
    "response shapes": Causes(shapes=0.3),
    "delays, unequal noise": Causes(delays=1, scatter=0.3, noise=1),
    "a vascular wave": Causes(wave=0.3),
    "three waves": Causes(wave=0.2, waves=3),
    "a wave in 15% of the regions": Causes(wave=0.3, territory=0.15),
    "slice times": Causes(slices=True),
    "delays, tissue regressed": Causes(delays=1, scatter=0.3, tissue=True),
    "delays, global signal regressed": Causes(delays=1, scatter=0.3, regress_global=True),
    "delays, censoring": Causes(delays=1, scatter=0.3, censored=0.2),
    "all together": Causes(**TOGETHER),
}
"""Each makes lead-lag, or is said to, and none makes activity circulate."""
LOOPS = {
    "three loops": Causes(delays=0.5, scatter=0.15, loops=3),
    "one loop": Causes(delays=0.5, scatter=0.15, loops=1),
    "three weak loops": Causes(delays=0.5, scatter=0.15, loops=3, loop_size=0.5),
    "three loops, all together": Causes(**TOGETHER, loops=3),
}


def verdicts(source, causes, seed, sizes):
    """The planted loops, and the result for the first so many subjects of one study."""
    study = Study(source, causes, np.random.default_rng(seed))
    scans = [study.scan() for _ in range(max(sizes))]
    series, keep = [study.clean(scan) for scan in scans], [scan.keep for scan in scans]
    return study.loops, [
        hf.circulation(study.K, series[:n], study.tr, keep=keep[:n]) for n in sizes
    ]

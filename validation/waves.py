"""False waves and the power for true ones, in real scans. docs/waves.md has the results.

    python validation/waves.py abide-cc200.npz [NAME ...] [--subjects 20] [--studies 50] [--seed 0]
        [--regions 100]

The archive holds resting scans at a TR of 2 s, with an array of frames × regions for each subject.
ABIDE I (Di Martino and colleagues 2014) gave ours. Real scans have waves of their own, so each one
is reversed in time with a chance of a half. That keeps its spectra, coupling and artefacts, and
leaves no lead-lag that subjects share. Each study then goes through ``hf.analyse``.
"""

import argparse
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft, stats

import hodgeflow as hf
from hodgeflow.arrays import Floats
from hodgeflow.errors import collect_warnings

TR, BAND = 2.0, (0.01, 0.1)
MARGIN = 4
"""Frames dropped at each end, where a shift has no data to draw on."""


@dataclass(frozen=True)
class Planted:
    delays: float = 0.0
    """The SD of the regions' delays in seconds. A subject's scatter round them by a third of it."""
    slices: bool = False
    """Whether each region is scanned at its own time within the TR."""
    widths: float = 0.0
    """The SD of the logarithm of the regions' response widths. The mean delay stays."""
    wave: float = 0.0
    """The share of the variance of a signal whose arrival has an SD of 1 s."""
    global_signal: str = "keep"
    unrecorded: float | None = None
    """If given, the regions' mean plus noise of this many of its SDs is regressed out upstream."""
    regions: int = 100
    """Drawn anew for each study."""


CASES = {
    "nothing": Planted(),
    "delays-0.5": Planted(delays=0.5),
    "delays-1.5": Planted(delays=1.5),
    "slices": Planted(slices=True),
    "delays-regressed": Planted(delays=0.5, global_signal="regress"),
    "unrecorded": Planted(delays=1.0, unrecorded=0.0),
    "unrecorded-inexact": Planted(delays=1.0, unrecorded=0.3),
    "unrecorded-partial": Planted(delays=1.0, unrecorded=0.6),
    "widths": Planted(widths=0.3),
    "wave-5": Planted(wave=0.05),
    "wave-10": Planted(wave=0.1),
    "wave-30": Planted(wave=0.3),
    "wave-60": Planted(wave=0.6),
    "wave-80": Planted(wave=0.8),
    "wave-10-delays": Planted(wave=0.1, delays=0.5, slices=True),
}


def response(hertz: Floats, widths: Floats | float) -> np.ndarray:
    """Of a gamma density with a mean of 6 s and an SD of 2.45 s times the width."""
    return (1 + 2j * np.pi * hertz * widths**2) ** (-6 / widths**2)


def cohort(
    scans: list[Floats], planted: Planted, subjects: int, rng: np.random.Generator
) -> tuple[dict[str, Floats], Floats]:
    """The subjects' series, and the wave's arrival."""
    regions = rng.choice(scans[0].shape[1], planted.regions, replace=False)
    arrival, delays = (
        rng.normal(size=planted.regions),
        rng.normal(0, planted.delays, planted.regions),
    )
    widths = rng.lognormal(0, planted.widths, planted.regions)
    if planted.slices:
        delays -= rng.uniform(0, TR, planted.regions)
    series = {}
    for number in rng.choice(len(scans), subjects, replace=False):
        scan = scans[number][:: rng.choice([1, -1]), regions]
        spectra = fft.rfft(np.vstack([scan, scan[::-1]]), axis=0)
        hertz = fft.rfftfreq(2 * len(scan), TR)[:, None]
        inside = (hertz >= BAND[0]) & (hertz <= BAND[1])
        source = inside * (rng.normal(size=(len(hertz), 2)) @ [[1], [1j]])
        source *= np.sqrt(planted.wave / (1 - planted.wave)) / fft.irfft(source, axis=0).std()
        spectra += source * np.exp(-2j * np.pi * hertz * arrival)
        shape = response(hertz, widths) / response(hertz, 1.0)
        spectra *= shape / np.maximum(np.abs(shape) / 3, 1)
        late = delays + rng.normal(0, planted.delays / 3, planted.regions)
        moved = fft.irfft(spectra * np.exp(-2j * np.pi * hertz * late), axis=0)
        moved = moved[MARGIN : len(scan) - MARGIN]
        if planted.unrecorded is not None:
            mean = stats.zscore(moved.mean(axis=1, keepdims=True))
            mean += rng.normal(0, planted.unrecorded, mean.shape)
            moved = moved - mean @ np.linalg.lstsq(mean, moved)[0]
        series[str(number)] = moved
    return series, arrival


def study(
    scans: list[Floats], planted: Planted, subjects: int, seed: Any
) -> tuple[str, list[float]]:
    """The status of the answer; the first wave's r and slope on the planted arrival, and share."""
    series, arrival = cohort(scans, planted, subjects, np.random.default_rng(seed))
    with collect_warnings():
        results = hf.analyse(
            series=series,
            tr=TR,
            preprocess={"band": None, "global_signal": planted.global_signal},
            complex={"graph": "correlation", "density": 0.03},
            inference={"permutations": 99},
        )
    (answer,) = (answer for answer in results.summary["answers"] if answer["topic"] == "waves")
    maps = results["group/wave_maps"].query("wave == 'wave 1'")
    if maps.empty or not planted.wave:
        return answer["status"], []
    both = maps.assign(planted=arrival)[["planted", "arrival"]].dropna()
    fit = stats.linregress(*both.to_numpy(float).T)
    return answer["status"], [fit.rvalue, fit.slope, results["group/waves"]["share"][0]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans")
    parser.add_argument("names", nargs="*", default=list(CASES), metavar="NAME")
    parser.add_argument("--subjects", type=int, default=20)
    parser.add_argument("--studies", type=int, default=50)
    parser.add_argument("--regions", type=int, default=Planted.regions)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with np.load(arguments.scans) as archive:
        scans = [archive[name].astype(float) for name in archive]
    for name in arguments.names:
        seeds = ([arguments.seed, *name.encode(), number] for number in range(arguments.studies))
        planted = replace(CASES[name], regions=arguments.regions)
        found = [study(scans, planted, arguments.subjects, seed) for seed in seeds]
        statuses, fits = zip(*found, strict=True)
        line = f"{name}: supported in {statuses.count('supported')} of {len(found)}"
        line += f", confounded in {statuses.count('confounded')}"
        if any(fits):
            r, slope, share = np.median([fit for fit in fits if fit], axis=0)
            line += f", median r with the planted arrival {r:.2f}, slope {slope:.2f}"
            line += f", share {share:.0%}"
        print(line, flush=True)


if __name__ == "__main__":
    main()

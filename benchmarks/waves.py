"""False waves, the recovery of planted ones, and tests of the scores.

Usage: PYTHONPATH=tests python benchmarks/waves.py [--studies 200]
"""

import argparse
from collections.abc import Iterator

import numpy as np
from scipy import stats

import hodgeflow as hf
from causes import Causes, Copies, MadeUp, Study
from hodgeflow.signals import waves

MADE_UP = MadeUp(frames=200, tr=2.0)


def studies(source: object, causes: Causes, subjects: int, count: int) -> Iterator[tuple]:
    for seed in range(count):
        study = Study(source, causes, np.random.default_rng([subjects, seed]))
        yield study, [study.clean(study.scan()) for _ in range(subjects)]


def false_waves(count: int) -> None:
    print("No lead-lag: source, subjects, studies, % with a wave, t of the first plane's score")
    for source, subjects, number in (
        *((MADE_UP, subjects, count) for subjects in (5, 12, 30)),
        (Copies(), 7, count // 4),
    ):
        found, means = [], []
        for study, series in studies(source, Causes(), subjects, number):
            found.append(len(hf.waves(series, study.tr).share) > 0)
            means.append(unconfirmed(series, study.tr).mean())
        t = stats.ttest_1samp(means, 0).statistic
        print(type(source).__name__, subjects, number, f"{100 * np.mean(found):.1f} {t:+.1f}")


def unconfirmed(series: list, tr: float) -> np.ndarray:
    """The scores on the first plane, whether or not it would be kept."""
    kept = waves.ALPHA, waves.LEAST_SHARE, waves.MOST_WAVES
    waves.ALPHA, waves.LEAST_SHARE, waves.MOST_WAVES = 1, 0, 1
    try:
        return hf.waves(series, tr).scores[:, 0]
    finally:
        waves.ALPHA, waves.LEAST_SHARE, waves.MOST_WAVES = kept


def recovery(count: int) -> None:
    print("20 subjects: % with a wave; medians of waves, share, extent, arrival's r and slope")
    for name, source, causes in (
        *((f"wave {share}", MADE_UP, Causes(wave=share)) for share in (0.1, 0.3, 0.8)),
        ("wave 0.3, copies", Copies(), Causes(wave=0.3)),
        ("wave 0.5 in 30%", MADE_UP, Causes(wave=0.5, territory=0.3)),
        ("two waves 0.3", MADE_UP, Causes(wave=0.3, waves=2)),
        ("delays 0.5", MADE_UP, Causes(delays=0.5)),
    ):
        rows = []
        for study, series in studies(source, causes, 20, count // 20):
            if len((found := hf.waves(series, study.tr)).share):
                planted = study.arrival[0] if causes.wave else study.delays
                known = np.isfinite(found.arrival[0]) & (study.strength[0] > 0)
                fit = stats.linregress(planted[known], found.arrival[0, known])
                rows.append([len(found.p), found.share[0], found.extent[0], fit.rvalue, fit.slope])
        print(name, f"{100 * len(rows) / (count // 20):.0f}", np.median(rows, axis=0).round(2))


def differences(count: int) -> None:
    print("8 against 16 like subjects: % in which a t test of the first scores has p <= 0.05")
    for share in (0.0, 0.1, 0.3):
        p = []
        for study, series in studies(MADE_UP, Causes(wave=share), 16, count):
            scores = unconfirmed([*series, *(study.clean(study.scan()) for _ in range(8))], 2.0)
            p.append(stats.ttest_ind(scores[:16], scores[16:]).pvalue)
        print(f"wave {share}", f"{100 * np.mean(np.array(p) <= 0.05):.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=200)
    for part in (false_waves, recovery, differences):
        part(parser.parse_args().studies)

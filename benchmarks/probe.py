"""False and true latencies after regressing a probe at several lags: the figures of docs/probe.md.

OMP_NUM_THREADS=1 python benchmarks/probe.py [--studies 40] [--subjects 20] [--rows 0 1]
"""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.causes import Causes, MadeUp
from support.probes import Setting, outcomes

LAGS = {
    "none": [],
    "0": [0],
    "±3": [-3, 0, 3],
    "±6": [-6, -3, 0, 3, 6],
    "±9": [-9, -6, -3, 0, 3, 6, 9],
}
WAVE = Causes(wave=0.3)
ROWS = [
    ("a wave", 1.0, Setting(WAVE)),
    ("the probe 4 s early", 1.0, Setting(WAVE, early=4)),
    ("delays and a wave", 1.0, Setting(Causes(wave=0.3, delays=0.5))),
    ("TR 2 s, 10% censored", 2.0, Setting(Causes(wave=0.3, censored=0.1))),
    ("a noisy probe", 1.0, Setting(WAVE, noise=1.0)),
    ("two waves", 1.0, Setting(Causes(wave=0.3, waves=2))),
    ("no wave", 1.0, Setting(Causes())),
    (
        "delays, and a probe that holds the global signal",
        1.0,
        Setting(Causes(wave=0.3, delays=0.5, tissue=True), brain=1.0),
    ),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=40)
    parser.add_argument("--subjects", type=int, default=20)
    parser.add_argument("--rows", type=int, nargs="+", default=range(len(ROWS)))
    asked = parser.parse_args()
    print("Studies with a significant latency, or with delays the slope; error of the group's map.")
    print("", *LAGS, sep=" | ")
    for name, tr, setting in (ROWS[row] for row in asked.rows):
        source = MadeUp(frames=round(400 / tr), tr=tr)
        studies = [
            outcomes(source, setting, LAGS.values(), asked.subjects, seed)
            for seed in range(asked.studies)
        ]
        cells = [
            f"{f'{slope:.2f}' if setting.causes.delays else f'{found:.0%}'} ({error:.2f} s)"
            for found, error, slope in np.mean(studies, axis=0)
        ]
        print(name, *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()

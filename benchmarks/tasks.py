"""Conditions and resampling on simulated BOLD signals: for docs/tasks.md and cleaning.md.

Usage: python benchmarks/tasks.py SUBJECTS [evoked] [smear] [blocks] [resample]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.continuous import DELAYS, along_delays, blocks, bold, by_condition, scan, study


def told(values: np.ndarray) -> str:
    return f"{np.nanmean(values):.4f} ± {stats.sem(values, nan_policy='omit'):.4f}"


def task_runs(subjects: int, events: Any, **truth: Any) -> list[tuple[Any, float, Any]]:
    rng, seconds = np.random.default_rng(0), (events["onset"] + events["duration"]).max() + 10
    return [
        (scan(rng, bold(rng, seconds, events=events, **truth), 2.0), 2.0, events)
        for _ in range(subjects)
    ]


def evoked(subjects: int) -> None:
    """The slope of the divergence on the planted delays, in condition a less that in b."""
    even, uneven = blocks("ab" * 5, 40, 20), blocks("babbbbabbb", 40, 20)
    response = {"evoked": {"a": (3, DELAYS)}}
    cases = {
        "evoked response only": (even, response),
        "true difference only": (even, {"during": {"a": DELAYS}}),
        "both": (even, {"during": {"a": DELAYS}} | response),
        "equal lags, 2 blocks against 8": (uneven, {"delays": DELAYS}),
    }
    for name, (events, truth) in cases.items():
        runs = task_runs(subjects, events, **truth)
        for choice in ("keep", "regress"):
            found = by_condition(study(runs, conditions={"evoked": choice}), "regions")
            a, b = along_delays(found["a"]), along_delays(found["b"])
            print(f"{name}, {choice}: a {told(a)}, a - b {told(a - b)}")


def smear(subjects: int) -> None:
    """Lags in a and none in b, against the same activity with those lags or none throughout."""
    for duration in (10, 20, 30, 60):
        events = blocks("ab" * (300 // duration), duration)
        slopes = []
        for truth in ({"during": {"a": DELAYS}}, {"delays": DELAYS}, {}):
            found = by_condition(study(task_runs(subjects, events, **truth)), "regions")
            slopes.append(np.array([along_delays(found[name]).mean() for name in "ab"]))
        a, b = (slopes[0] - slopes[2]) / (slopes[1] - slopes[2])
        print(f"blocks of {duration} s: a keeps {a:.2f} of its lag, b gains {b:.2f}")


def short_blocks(subjects: int) -> None:
    """The curl excess and the latency's slope in cells, where nothing differs between them."""
    for frames, choice in ((15, "keep"), (30, "keep"), (150, "keep"), (15, "regress")):
        runs = task_runs(subjects, blocks("ab" * (150 // frames), 2 * frames), delays=DELAYS)
        results = study(runs, conditions={"evoked": choice})
        excess, latency = (by_condition(results, m)["a"] for m in ("curl_excess", "latency"))
        print(
            f"{frames} frames, {choice}: excess {told(excess[:, 0])}, latency slope "
            f"{told(along_delays(latency))}, {np.isnan(latency).mean():.0%} missing"
        )


def resample(subjects: int) -> None:
    """The same activity scanned at TR 2 s and 3 s, so that the differences are precise."""
    cases = {
        "not resampled": (None, 0.3, 0.3),
        "to 3 s, no noise": (3.0, 0, 0),
        "to 3 s, the same noise a second": (3.0, 0.3, 0.3 * np.sqrt(2 / 3)),
        "to 3 s, the same noise a frame": (3.0, 0.3, 0.3),
        "to 2 s, the same noise a frame": (2.0, 0.3, 0.3),
        "to 3 s, noise of 1 a frame": (3.0, 1, 1),
    }
    for name, (new, *noises) in cases.items():
        rng = np.random.default_rng(0)
        activity = [bold(rng, 480, DELAYS) for _ in range(subjects)]
        sites = [
            [(scan(rng, series, tr, noise), tr, None) for series in activity]
            for tr, noise in zip((2.0, 3.0), noises, strict=True)
        ]
        studies = [sites[0] + sites[1]] if new else sites
        results = [study(runs, preprocess={"resample": new}) for runs in studies]
        print(name)
        for measure in ("regions", "latency", "curl_share", "curl_excess"):
            values = np.vstack([one.values(measure) for one in results])
            fast, slow = np.split(along_delays(values) if values.shape[1] > 1 else values[:, 0], 2)
            print(
                f"  {measure}: {fast.mean():.4f} at 2 s; 3 s less 2 s {told(slow - fast)}, which "
                f"is {(slow - fast).mean() / fast.std(ddof=1):.2f} of the subjects' SD"
            )


if __name__ == "__main__":
    parts = {"evoked": evoked, "smear": smear, "blocks": short_blocks, "resample": resample}
    for part in sys.argv[2:] or parts:
        parts[part](int(sys.argv[1]))

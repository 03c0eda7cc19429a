"""A cohort's whitened latencies beside the lag projection that most studies use."""

from collections.abc import Iterator

import numpy as np
from inputs import connectome
from measure import Line, Row, agree, in_turns
from scipy import linalg

import hodgeflow as hf
from hodgeflow.arrays import Floats
from hodgeflow.signals.timing.projection import LONGEST_LAG, projection

SUBJECTS, REGIONS, FRAMES, TR = 40, 400, 1200, 0.72


def cohort() -> tuple[list[Floats], Floats]:
    """Cleaned series of sources mixed along the connectome, and their planted delays."""
    weights, rng = connectome(REGIONS), np.random.default_rng(0)
    mixing = linalg.expm(3 * weights / linalg.norm(weights, 2))
    seconds = rng.normal(0, 0.5, REGIONS)
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(FRAMES, TR)[:200, None] * seconds)
    subjects = []
    for _ in range(SUBJECTS):
        real, imaginary = rng.normal(size=(2, 200, REGIONS)) @ mixing
        shared = 0.7 * rng.normal(size=(200, 2)) @ [[1], [1j]]
        series = np.fft.irfft((real + 1j * imaginary + shared) * delay, FRAMES, axis=0)
        subjects.append(hf.clean(series, TR))
    return subjects, seconds - seconds.mean()


def plain_projection(x: Floats) -> Floats:
    """With one matrix product a lag, and without censoring, guards or standard errors."""
    most, count = round(LONGEST_LAG / TR) + 1, x.shape[1]
    table = np.empty((2 * most + 1, count, count))
    for lag in range(most + 1):
        earlier, later = x[: len(x) - lag], x[lag:]
        sizes = (np.sqrt(np.einsum("ti,ti->i", own, own)) for own in (earlier, later))
        table[most + lag] = earlier.T @ later / np.outer(*sizes)
        table[most - lag] = table[most + lag].T
    weights = np.tan(np.pi / 2 * np.abs(table[most]).clip(max=1 - 1e-9)) ** 2
    np.fill_diagonal(weights, 0)
    table *= np.sign(table[most])
    peak = table.argmax(axis=0)
    inner = peak.clip(1, 2 * most - 1)[None]
    before, at, after = (np.take_along_axis(table, inner + by, axis=0)[0] for by in (-1, 0, 1))
    delays = (peak - most + (after - before) / (2 * (2 * at - before - after))) * TR
    weights *= (peak == inner[0]) & (np.abs(delays) <= LONGEST_LAG)
    seconds = (weights * delays).sum(axis=0) / weights.sum(axis=0)
    return seconds - seconds.mean()


def against_projection() -> Iterator[Line]:
    """The methods differ, so the peer is checked against our projection, and both on the truth."""
    subjects, planted = cohort()
    ours, found, theirs, projected = in_turns(
        lambda: hf.whitened_latency(subjects, TR).seconds,
        lambda: np.array([plain_projection(x) for x in subjects]),
        2,
    )
    agree(projected[0], projection(subjects[0], TR, np.ones(FRAMES, bool), None, False)[0])
    errors = (np.sqrt(np.nanmean((own - planted) ** 2)) for own in (found, projected))
    note = "a subject's error is {:.2f} s against {:.2f} s; only ours has standard errors"
    work = f"whitened latencies, {SUBJECTS} subjects × {REGIONS} regions"
    yield Line(work, ours, "NumPy, lag projection", theirs, note=note.format(*errors))


ROWS = {"latency-projection": Row(against_projection)}

"""Each subject's score on the waves that the group shares."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.signals.lead_lag import frame_pairs
from hodgeflow.signals.timing.shifting import advance
from hodgeflow.signals.timing.waves import Waves, fit_waves, wave_scores
from hodgeflow.study.measures.measure import Domain, Measure
from hodgeflow.study.subject import Subject


def _pairs(subject: Subject) -> Ints:
    """One frame apart and within a run, whatever the config's ``signal`` says."""
    return frame_pairs(subject.keep, 1, subject.runs)


def fit_group(
    subjects: Callable[[], Iterable[Subject]], timing: Mapping[str, Any], alpha: float
) -> dict[str, Any]:
    """The waves' entries of ``Domain.timing``, from the subjects of its whitened latencies."""
    names = timing["whitened_members"].tolist()

    def source() -> Iterator[tuple[int, Floats, Bools, Ints]]:
        for subject in subjects():
            if subject.name in names:
                yield names.index(subject.name), subject.series, subject.keep, subject.runs

    group = fit_waves(source, len(names), timing["whitened_seconds"], timing["tr"], alpha)
    found = vars(group) | {"subjects": np.array(names, str)}
    return {f"waves_{name}": value for name, value in found.items()}


def fitted(timing: Mapping[str, Any]) -> Waves:
    return Waves(**{own.name: timing[f"waves_{own.name}"] for own in fields(Waves)})


def places(domain: Domain) -> pd.DataFrame:
    return pd.DataFrame({"wave": [f"wave {k + 1}" for k in range(domain.waves)]}, dtype=object)


def _scores(subject: Subject, domain: Domain) -> Floats:
    """A subject that helped to fit the planes, and each part of it, gets those of its fold."""
    if not domain.waves or len(pairs := _pairs(subject)) == 0:
        return np.full(domain.waves, np.nan)
    group = fitted(domain.timing)
    own = group.fold[domain.timing["waves_subjects"] == subject.name]
    planes = group.fold_planes[own[0]] if len(own) else group.planes
    tr = float(domain.timing["tr"])
    series = advance(subject.standard(), tr, subject.keep, subject.runs, group.delays)
    return wave_scores(planes, series, pairs)


WAVES = Measure(
    "waves",
    "wave score",
    "flow along the wave, as a root mean square over pairs of regions: negative runs backwards",
    places,
    of_subject=_scores,
    partial=True,
    timed=True,
    symbol="z²",
)

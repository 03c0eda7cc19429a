"""The tables of energy by Hodge frequency and over time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.signals.dynamics import energy_over_time
from hodgeflow.signals.reproducible import PARTS
from hodgeflow.study.flows import subject_pairs
from hodgeflow.topology.complex import SimplicialComplex

SPECTRUM = {
    "kind": "harmonic, gradient or curl; the rows are those of complex/spectrum.tsv",
    "eigenvalue": "The Hodge frequency",
    "energy": "The mean over subjects and pairs of frames of the flow's squared coefficient; "
    "modes of one kind and eigenvalue share theirs equally",
    "se": "Its standard error over subjects",
    "energy_null": "The same for one surrogate a subject with no lead-lag, scaled to the same sum",
}
OVER_TIME = {
    "run": "Among the subject's runs used, counted from 1 in the order of cohort/quality.tsv",
    "frame": "The earlier frame of the pair, counted from 1 in its run",
    "time": "That frame's time in seconds since the run's first",
    "*": "This part's sum of squares over edges",
}


def spectrum_table(spectrum: pd.DataFrame, energy: Floats, null: Floats) -> pd.DataFrame:
    """Within a repeated eigenvalue the basis is arbitrary, so only the mean there has a meaning."""
    values, kinds = spectrum["eigenvalue"], spectrum["kind"]
    level = ((values.diff().abs() > 1e-9 * values.max()) | (kinds != kinds.shift())).cumsum()
    own, other = (pd.DataFrame(e.T).groupby(level).transform("mean") for e in (energy, null))
    return spectrum.assign(
        energy=own.mean(axis=1), se=own.sem(axis=1), energy_null=other.mean(axis=1)
    )


def over_time_table(
    K: SimplicialComplex, subject: str, cleaned: Mapping[str, Any], signal: Mapping[str, Any]
) -> pd.DataFrame:
    pairs = subject_pairs(subject, cleaned, signal)
    runs = cleaned["runs"][pairs]
    frames = pairs - np.searchsorted(cleaned["runs"], runs)
    table = pd.DataFrame({"run": runs + 1, "frame": frames + 1, "time": frames * cleaned["tr"]})
    table[list(PARTS)] = energy_over_time(K, cleaned["series"], signal["lag"], pairs)
    return table

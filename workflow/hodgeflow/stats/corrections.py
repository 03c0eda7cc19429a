"""Corrections of p-values for the number of tests."""

import numpy as np

from hodgeflow.arrays import Floats

CORRECTIONS = {"bonferroni": "Bonferroni", "maxt": "max-T", "fdr": "FDR"}
"""Each correction's name in the config and in prose."""


def bonferroni(p: Floats) -> Floats:
    return np.minimum(p * len(p), 1.0)


def fdr(p: Floats) -> Floats:
    """Benjamini–Hochberg. Written out because importing scipy.stats costs a job half a second.

    >>> fdr(np.array([0.01, 0.04, 0.03])).round(9).tolist()
    [0.03, 0.04, 0.04]
    """
    descending = np.argsort(p)[::-1]
    adjusted = np.empty_like(p)
    adjusted[descending] = np.minimum.accumulate(p[descending] * len(p) / np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)

"""The values on which a model's answer rests: latency by region and network, and the whole map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from hodgeflow.arrays import Floats
from hodgeflow.study.cells import Cells
from hodgeflow.study.design.effects import stacked
from hodgeflow.study.design.terms import Design
from hodgeflow.study.measures.controls import local_group
from hodgeflow.study.measures.measure import Domain, Sample

WHOLE_MAP = ("pattern", "amplitude")
_SHARPENING = 0.3
"""The power of a mode's stiffness by which the pattern weighs it. At 0.5 all modes would have the
same noise; less than that keeps the power for smooth differences."""


def timing_sets(design: Design, samples: Sequence[Sample], others: Floats) -> dict[str, Floats]:
    """Each set is subjects × contrasts × places. ``others`` comes from :func:`others_maps`."""
    domain = samples[0].domain
    sets = {"latency": stacked([sample["latency"] for sample in samples])}
    if domain.networks:
        sets["network_latency"] = stacked([sample["network_latency"] for sample in samples])
    filled = _filled(sets["latency"], at_zero=not design.between)
    sets["pattern"] = filled @ _pattern_weights(domain)
    sets["amplitude"] = np.vecdot(filled, others[:, None])[..., None]
    return sets


def with_local_latency(sample: Sample) -> Sample:
    """The sample with local latencies in place of its latencies, wherever it has those."""

    def fetch(name: str) -> Floats:
        return np.where(np.isnan(sample.stored(name)), np.nan, sample.stored("local_latency"))

    return replace(sample, fetch=fetch, known={})


def others_maps(design: Design, data: Cells | Sample) -> Floats:
    """For each subject the mean map of all others, scaled so that a projection is in seconds.

    A subject's own map is left out, or a noisier group would seem to have the larger amplitude.
    """
    if isinstance(data, Cells):
        counted = sparse.csr_array(sum(abs(weights) for weights in design.weights(data.index)) > 0)
        data = data.combined(counted / counted.sum(axis=1)[:, None])
    maps = np.nan_to_num(_filled(data["latency"][:, None], at_zero=False)[:, 0])
    others = maps.sum(axis=0) - maps
    others -= others.mean(axis=1, keepdims=True)
    length = np.sqrt(np.square(others).mean()) * others.shape[1]
    return others / (length or 1)


def _filled(values: Floats, at_zero: bool) -> Floats:
    """With no difference between subjects where a region is missing; NaN for a subject with none.

    A test by sign flips needs zeros, since the subjects' mean is what it tests.
    """
    known = np.isfinite(values)
    mean = np.nansum(values, axis=0) / np.maximum(known.sum(axis=0), 1)
    filled = np.where(known, values, 0 if at_zero else mean)
    filled[~known.any(axis=(1, 2))] = np.nan
    return filled


def _pattern_weights(domain: Domain) -> Floats:
    """Regions × regions. Differences between coupled regions are measured best, and count most."""
    group = local_group(domain.timing)
    if not len(group.stiffness):
        return np.eye(len(group.seconds))
    weights = group.stiffness**_SHARPENING
    return (group.modes * (weights / np.sqrt(np.square(weights).mean()))) @ group.modes.T

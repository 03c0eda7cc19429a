"""Latencies of simulated studies after a probe is regressed out at several sets of lags."""

from dataclasses import dataclass, replace

import numpy as np

import hodgeflow as hf
from hodgeflow.signals.series.probe import lagged, regress
from hodgeflow.signals.timing.latency import edge_correlations, latency, template
from hodgeflow.signals.timing.potential import common_zero
from support.causes import BAND, Causes, Study


@dataclass(frozen=True)
class Setting:
    causes: Causes
    early: int = 0
    """Frames by which the probe precedes the wave's mean arrival."""
    noise: float = 0.0
    """The SD of more white noise in the probe, whose wave has an SD of 1."""
    brain: float = 0.0
    """How much of a tissue mean, which carries the global signal, is in the probe."""


def recorded(study, setting):
    scan, early = study.scan(), setting.early
    probe = scan.probe + setting.noise * study.rng.normal(size=len(scan.probe))
    if setting.brain:
        probe += setting.brain * scan.tissue
    cut = slice(len(probe) - early)
    return replace(scan, raw=scan.raw[cut], keep=scan.keep[cut], probe=probe[early:], tissue=None)


def cleaned(study, scan, lags):
    """As the workflow cleans a run whose probe has a value a frame."""
    if not lags:
        return study.clean(scan), scan.keep
    values = np.where(scan.keep, scan.probe, np.nan)
    probe = lagged(values, 1 / study.tr, 0.0, len(values), study.tr, lags)
    keep = scan.keep & probe.recorded.all(axis=1)
    own = hf.clean(probe.values, study.tr, band=BAND, keep=keep)
    return regress(study.clean(replace(scan, keep=keep)), own, keep).series, keep


def latencies(study, scans, lags):
    """Subjects × regions, in seconds."""
    K, tr, runs = study.K, study.tr, [cleaned(study, scan, lags) for scan in scans]
    table = np.mean([edge_correlations(K, x, tr, keep=keep).table for x, keep in runs], axis=0)
    group = template(K, table, len(runs), tr)
    fits = [latency(K, x, tr, keep=keep, group=group).seconds for x, keep in runs]
    return common_zero(np.array(fits))


def outcomes(source, setting, lag_sets, subjects, seed):
    """For each set of lags: whether any latency is significant, the root mean square error of the
    group's latencies in seconds, and their slope on the planted delays."""
    study = Study(source, setting.causes, np.random.default_rng(seed))
    scans, rows = [recorded(study, setting) for _ in range(subjects)], []
    for lags in lag_sets:
        seconds = latencies(study, scans, lags)
        timed = np.isfinite(seconds).any(axis=0)
        seconds, planted = seconds[:, timed], study.delays[timed] - study.delays[timed].mean()
        found = hf.sign_flip(np.nan_to_num(seconds), permutations=499, seed=seed).p_maxt.min()
        mean = np.nanmean(seconds, axis=0)
        slope = mean @ planted / (planted @ planted) if planted.any() else np.nan
        rows.append([found <= 0.05, np.sqrt(np.mean((mean - planted) ** 2)), slope])
    return np.array(rows, dtype=float)

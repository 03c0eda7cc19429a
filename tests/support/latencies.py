"""The three methods for latency on cohorts with planted delays."""

import numpy as np

import hodgeflow as hf
from hodgeflow.signals.timing.latency import edge_correlations, template
from hodgeflow.signals.timing.potential import common_zero
from support.causes import Copies, Study

METHODS = ("edges", "projection", "whitened")


class GaussianCopies(Copies):
    """Sums of copies of one subject. A single copy has less noise in its flow than a real scan."""

    def __init__(self, frames=1200, stride=1):
        super().__init__()
        self.frames, self.tr = frames, stride * self.tr
        self.hertz = np.fft.rfftfreq(2 * frames, self.tr)

    def spectra(self, rng):
        own = self.cosines[rng.integers(len(self.cosines))]
        nearest = np.round(self.hertz * 2 * 1200 * 0.72).astype(int)
        rows = (nearest[:, None] + np.arange(-4, 5)).clip(0, len(own) - 1)
        draws = rng.normal(size=(*rows.shape, 2)) @ [1, 1j]
        return np.einsum("fk,fkr->fr", draws, own[rows])


def fit(method, K, cohort, tr, keep=None, runs=None, **options):
    """Subjects × regions: the latencies and their standard errors."""
    if method != "edges":
        function = hf.whitened_latency if method == "whitened" else hf.lag_projection
        found = function(cohort, tr, keep=keep, runs=runs, **options)
        return found.seconds, found.se
    none = [None] * len(cohort)
    given = [{"keep": k, "runs": r} for k, r in zip(keep or none, runs or none, strict=True)]
    each = list(zip(cohort, given, strict=True))
    table = np.mean([edge_correlations(K, x, tr, **own).table for x, own in each], axis=0)
    group = template(K, table, len(cohort), tr)
    fits = [hf.latency(K, x, tr, group=group, errors=True, **own) for x, own in each]
    return common_zero([own.seconds for own in fits]), np.array([own.se for own in fits])


def draw(source, causes, subjects, seed):
    """The cleaned series, their kept frames, each subject's delays and the population's."""
    study = Study(source, causes, np.random.default_rng(seed))
    scans = [study.scan() for _ in range(subjects)]
    planted = np.array([scan.delays for scan in scans])
    return [study.clean(scan) for scan in scans], [s.keep for s in scans], planted, study.delays


def score(seconds, se, planted):
    """``errors`` has each subject's root mean square; ``own`` is the slope of the departures."""
    known = np.isfinite(seconds)
    miss = seconds - planted
    miss -= np.nanmean(miss, axis=1, keepdims=True)
    found, truth = np.where(known, planted + miss, 0), planted * known
    apart = (planted - planted.mean(axis=0)) * known
    departure = (found - found.sum(axis=0) / known.sum(axis=0).clip(1)) * known
    return {
        "slope": np.sum(found * truth) / np.sum(truth**2),
        "own": np.sum(departure * apart) / np.sum(apart**2) if apart.any() else np.nan,
        "errors": np.sqrt(np.nanmean(miss**2, axis=1)),
        "covered": np.mean(np.abs(miss[known]) <= 1.96 * se[known]),
        "missing": 1 - known.mean(),
    }


def group_errors(source, causes, subjects, seed):
    """Against the population's delays: the shares of regions with p ≤ 0.05 and outside their
    interval, and whether any is significant by max-T."""
    cohort, keep, _, delays = draw(source, causes, subjects, seed)
    found = hf.whitened_latency(cohort, source.tr, keep=keep)
    test = hf.sign_flip(np.nan_to_num(found.seconds - delays), 1000, seed)
    outside = (delays < found.low) | (delays > found.high)
    return np.mean(test.p <= 0.05), outside.mean(), test.p_maxt.min() <= 0.05

"""Simulated studies for the t, F and cluster tests, as in experiments.py."""

import numpy as np
from scipy.linalg import helmert

import hodgeflow as hf
from hodgeflow.stats.models.family import family_test
from support.experiments import seed

DRAWS = 999
NOISES = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "skewed": lambda rng, shape: rng.gamma(4, 0.5, shape) - 2,  # skewness 1
    "exponential": lambda rng, shape: rng.exponential(size=shape) - 1,  # skewness 2
}
EDGES = np.array([(i, (i + step) % 30) for i in range(30) for step in range(1, 6)])
PLANTED = np.flatnonzero((EDGES < 6).all(axis=1))
"""A ring of 30 nodes with 150 edges, and the 15 edges among its first six nodes."""


def between(
    rng, sizes=(20, 20), sds=1.0, effect=0.0, confounded=False, gaps=0.0, families=False,
    within=1, noise="skewed", tests=20, clusters=False, noisy=None, covariates=0, sites=0,
    pattern=False,
):  # fmt: skip
    """Groups of these sizes and SDs, with ``effect`` in the last, in its last condition.

    ``gaps`` is each group's share of missing values. With ``within`` conditions the test is of
    group × condition. The SDs hold in the first ``noisy`` tests, or in all. ``covariates`` is a
    number of idle ones, and ``sites`` of blocks that cut across the groups. ``pattern`` tests the
    values as one map.
    """
    group = np.repeat(np.arange(len(sizes)), sizes)
    tests = len(EDGES) if clusters else tests
    values = _noise(rng, noise, len(group), within, tests)
    family = np.arange(len(group)) // 2 if families else None
    if families:
        values = 0.6 * values + 0.8 * _noise(rng, noise, len(group), within, tests)[family]
    values[..., :noisy] *= np.broadcast_to(sds, len(sizes))[group, None, None]
    last = group == len(sizes) - 1
    values[last, -1] += effect * _where(tests, clusters)
    age = rng.normal(size=len(group)) + 1.5 * last if confounded else None
    if confounded:
        values[:, -1] += age[:, None]
    if covariates:
        age = rng.normal(size=(len(group), covariates))
    values = _gaps(rng, _contrasts(values), np.broadcast_to(gaps, len(sizes))[group, None])
    terms = group[:, None] == np.arange(1, len(sizes))
    if sites:
        family = rng.integers(sites, size=len(group))
    if pattern:
        design = terms, age, family, DRAWS, seed(rng)
        return {"p pattern": family_test({"map": values}, *design, patterns=["map"]).p}
    return _test(rng, values, terms, age, family, clusters)


def slope(
    rng, subjects=40, growth=0.0, effect=0.0, confounded=False, gaps=0.0, noise="skewed",
    tests=20,
):  # fmt: skip
    """A skewed predictor, with noise whose SD grows by ``growth`` for each of its SDs."""
    x = NOISES["skewed"](rng, subjects)
    age = rng.normal(size=subjects) + x if confounded else None
    values = _noise(rng, noise, subjects, 1, tests)
    values *= np.maximum(1 + growth * x, 0.2)[:, None, None]
    values += effect * x[:, None, None] * _where(tests, False)
    if confounded:
        values += age[:, None, None]
    return _test(rng, _gaps(rng, values, gaps), x, age, None, False)


def repeated(
    rng, subjects=20, sds=(1, 1, 1), effect=0.0, covariate=False, gaps=0.0, noise="skewed",
    tests=20, clusters=False,
):  # fmt: skip
    """One group in conditions whose noise has these SDs, with ``effect`` in the last."""
    tests = len(EDGES) if clusters else tests
    values = _noise(rng, noise, subjects, len(sds), tests) * np.array(sds)[:, None]
    values[:, -1] += effect * _where(tests, clusters)
    age = rng.normal(size=subjects) if covariate else None
    if covariate:
        values[:, -1] += 0.5 * (age - age.mean())[:, None]
    return _test(rng, _gaps(rng, _contrasts(values), gaps), None, age, None, clusters)


def family_of(rng, maps, terms, covariates=None):
    """The family of subjects × visits × regions: each region, the means of seven sets of them,
    each subject's map projected on the others' mean, and the pattern."""
    usual = np.nan_to_num(maps).mean(axis=1, keepdims=True)
    maps = _contrasts(maps)
    filled = np.nan_to_num(maps)
    sets = np.arange(maps.shape[2])[:, None] % 7 == np.arange(7)
    amplitude = np.vecdot(filled, usual.sum(axis=0) - usual)
    values = {"regions": maps, "networks": filled @ sets, "amplitude": amplitude[..., None]}
    values["pattern"] = maps
    design = terms, covariates, None, DRAWS, seed(rng)
    family = family_test(values, *design, patterns=["pattern"])
    return {
        "p family": family.p,
        "p regions": np.nanmin(family.results["regions"].p_maxt),
        "p pattern": family.results["pattern"].p,
    }


def _noise(rng, kind, subjects, conditions, tests):
    """Of unit variance, a fifth of which the tests share."""
    own, shared = (NOISES[kind](rng, (subjects, conditions, count)) for count in (tests, 1))
    return np.sqrt(0.8) * own + np.sqrt(0.2) * shared


def _where(tests, clusters):
    return np.isin(np.arange(tests), PLANTED if clusters else 0)


def _contrasts(values):
    return values if values.shape[1] == 1 else helmert(values.shape[1]) @ values


def _gaps(rng, values, share):
    return np.where((rng.random(values[:, 0].shape) < share)[:, None], np.nan, values)


def _test(rng, values, terms, age, family, clusters):
    design = terms, age, family, DRAWS, seed(rng)
    if clusters:
        found = hf.cluster_test(values, EDGES, *design, threshold=0.01, missing="omit")
        return {"p any cluster": found.p.min(initial=1)}
    single = terms is not None and values.shape[1] == 1 and np.size(terms) == len(values)
    if single:
        result = hf.linear_model(values[:, 0], np.ravel(terms), *design[1:], missing="omit")
    else:
        result = hf.f_model(values, *design, missing="omit")
    tested = result.n > 0
    found = {
        "share of tests": np.mean(result.p[tested] <= 0.05),
        "p any (max-T)": np.nanmin(result.p_maxt),
        "p any (Bonferroni)": np.nanmin(result.p_bonferroni),
        "p any (FDR)": np.nanmin(result.p_fdr),
    }
    if single:
        found["intervals without 0"] = np.mean((result.ci_low * result.ci_high > 0)[tested])
    return found

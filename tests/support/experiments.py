"""One simulated study each, returning what it found. The tests repeat them a little, and
benchmarks/calibration.py a lot."""

import numpy as np

import hodgeflow as hf
from hodgeflow.signals.reproducible import part_flows, reproducible_energy
from hodgeflow.signals.series.frames import halves
from hodgeflow.signals.surrogates import curl_share_null
from hodgeflow.signals.timing.latency import edge_correlations, latency, template
from hodgeflow.signals.timing.potential import common_zero
from hodgeflow.stats.models.linear_model import linear_model, paired_model
from hodgeflow.stats.rank import rank_p
from hodgeflow.stats.reliability import against_motion
from hodgeflow.stats.shared import shared_energy
from hodgeflow.topology.rewire import rewire
from support import simulate

DRAWS = 399


def cohort(
    rng, subjects=12, frames=400, tr=1.0, runs=1, censored=0.0, spread=0.0, circulation=0.0,
    **anatomy,
):  # fmt: skip
    """The complex, the planted latencies (SD ``spread`` s, a third of that again in each subject),
    and each subject's series, keep and runs."""
    brain = simulate.brain(seed=int(rng.integers(50)), **anatomy)
    planted = rng.normal(size=len(brain.noise))
    planted = spread * (planted - planted.mean()) / planted.std()
    data = []
    for _ in range(subjects):
        delays = planted + rng.normal(0, spread / 3, len(planted))
        keeps = [simulate.censoring(rng, frames, censored) for _ in range(runs)]
        series = [simulate.run(brain, rng, frames, tr, delays, circulation, keep) for keep in keeps]
        data.append((np.vstack(series), np.concatenate(keeps), np.arange(runs).repeat(frames)))
    return brain.K, planted, data


def curl_share(rng, surrogates=None, **study):
    """The mean excess over so many ``surrogates``, or over the exact null.

    That is a ratio of mean energies, so each excess is weighted by its energy over the null's.
    """
    K, _, data = cohort(rng, **study)
    excess = []
    for x, keep, runs in data:
        found, weight = hf.lead_lag_energy(K, x, 1, hf.frame_pairs(keep, 1, runs)), 1
        if surrogates:
            null = curl_share_null(K, x, keep=keep, runs=runs, count=surrogates, seed=rng).mean()
        else:
            usual = hf.null_energy(K, x, keep=keep, runs=runs)
            null = usual.curl_share
            weight = (found.curl + found.gradient) / (usual.curl + usual.gradient)
        excess.append(weight * (found.curl_share - null))
    return {"excess": np.mean(excess)}


def reproducible(rng, tr=1.0, **study):
    K, _, data = cohort(rng, tr=tr, **study)
    flows = np.array(
        [
            [
                hf.mean_lead_lag(K, x, 1, hf.frame_pairs(part, 1, runs))
                for part in (keep, *halves(keep, tr, 1, runs))
            ]
            for x, keep, runs in data
        ]
    )
    own = hf.sign_flip(reproducible_energy(K, flows[:, 1], flows[:, 2]), DRAWS, seed(rng)).p
    shared = [shared_energy(one, DRAWS, seed(rng)).p for one in part_flows(K, flows[:, 0])]
    return {
        "p own gradient": own[0], "p own curl": own[1],
        "p shared gradient": shared[0], "p shared curl": shared[1],
    }  # fmt: skip


def delays(rng, tr=1.0, **study):
    """The latencies on the edges, and the curl that the delays make."""
    K, planted, data = cohort(rng, tr=tr, **study)
    tables = [edge_correlations(K, x, tr, keep=keep, runs=runs).table for x, keep, runs in data]
    group = template(K, np.mean(tables, axis=0), len(data), tr)
    fits = [latency(K, x, tr, keep=keep, runs=runs, group=group) for x, keep, runs in data]
    flows = [hf.mean_lead_lag(K, x, 1, hf.frame_pairs(keep, 1, runs)) for x, keep, runs in data]
    seconds = common_zero([fit.seconds for fit in fits])
    timed = np.isfinite(seconds).any(axis=0)
    found = {"p plain curl": shared_energy(part_flows(K, flows)[1], DRAWS, seed(rng)).p}
    if not planted.any():
        return found | {"p any latency": hf.sign_flip(np.nan_to_num(seconds), DRAWS).p_maxt.min()}
    pair = planted[timed], np.nanmean(seconds[:, timed], axis=0)
    return found | {"r": np.corrcoef(*pair)[0, 1], "slope": np.polyfit(*pair, 1)[0]}


def model(rng, effect=0.0, confounded=False, families=False, tests=10):
    """Two groups of 20 with skewed noise."""
    group = (np.arange(40) >= 20).astype(float)
    noise = rng.gamma(4, 0.5, (40, tests)) - 2
    age = rng.normal(size=40) + 1.5 * group if confounded else None
    family = np.arange(40) // 2 if families else None
    values = noise + effect * group[:, None]
    if confounded:
        values += age[:, None]
    if families:
        values = 0.6 * values + 0.8 * rng.normal(size=(20, tests))[family]
    result = linear_model(values, group, age, family, DRAWS, seed(rng))
    found = _summary(result, effect * (0.6 if families else 1))
    if confounded or families:
        found["p if ignored"] = linear_model(values, group, None, None, DRAWS, seed(rng)).p[0]
    return found


def paired(rng, effect=0.0, families=False, tests=10):
    age, family = rng.normal(size=24), np.arange(24) // 2 if families else None
    values = rng.standard_t(5, (24, tests)) * 0.77 + effect + (age - age.mean())[:, None]
    if families:
        values += rng.normal(size=(12, tests))[family]
    return _summary(paired_model(values, 24, age, family, DRAWS, seed(rng)), effect)


def motion(rng, effect=0.0, tests=10):
    moved = rng.lognormal(size=40)
    values = rng.normal(size=(40, tests)) + effect * np.log(moved)[:, None]
    result = against_motion(values, moved, DRAWS, seed(rng))
    return {"p": result.p[0], "p any (max-T)": result.p_maxt.min()}


def anatomy(rng, matters=False):
    """The energy on a graph and its gradient share, among those on 20 rewirings of it."""
    K, _, [(x, _, _)] = cohort(rng, subjects=1)
    K = K if matters else hf.clique_complex(rewire(K, rng))
    graphs = [K, *(hf.clique_complex(rewire(K, rng)) for _ in range(20))]
    energies = [hf.lead_lag_energy(graph, x) for graph in graphs]
    shares = [e.gradient / (e.gradient + e.curl + e.harmonic) for e in energies]
    totals = [e.gradient + e.curl + e.harmonic for e in energies]
    return {"p gradient": rank_p(shares[0], shares[1:]), "p energy": rank_p(totals[0], totals[1:])}


def _summary(result, truth):
    return {
        "p": result.p[0],
        "p any (max-T)": result.p_maxt.min(),
        "covered": np.mean((result.ci_low <= truth) & (truth <= result.ci_high)),
    }


def seed(rng):
    return int(rng.integers(2**31))


def repeat(experiment, count, stream=0, **settings):
    """The share of ``count`` studies with p ≤ 0.05 for each p, and the mean of anything else."""
    studies = [experiment(np.random.default_rng([stream, i]), **settings) for i in range(count)]
    return {
        key: float(np.mean([s[key] <= 0.05 if key[0] == "p" else s[key] for s in studies]))
        for key in studies[0]
    }

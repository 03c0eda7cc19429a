"""Connectomes in right and wrong orders, with the correlations to judge them by."""

from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pandas as pd
from scipy.io import loadmat

from hodgeflow.io.download import fetch_wheel
from hodgeflow.signals.series.clean import clean

# Schaefer-100's parcels in the 17-network order, by their labels in the 7-network order. They
# were matched by the centroids that Schaefer et al. (2018) publish in ThomasYeoLab/CBIG.
_SEVENTEEN = """
    2 4 5 8 3 6 9 14 15 10 11 12 13 16 7 18 17 19 21 23 24 25 26 29 30 27 28 31 32 33 34 35 22 45
    36 20 37 48 50 44 38 39 41 46 47 42 43 49 1 40 52 54 57 55 56 58 63 64 65 66 59 60 61 62 53 67
    70 68 71 73 75 76 77 78 81 85 88 79 80 69 84 72 91 82 86 83 87 89 90 98 100 96 97 94 95 99 51
    92 93 74
"""
SEVENTEEN_NETWORKS = np.array(_SEVENTEEN.split(), dtype=int) - 1


def reordered(matrix, order):
    return matrix[np.ix_(order, order)]


def shuffle_within(groups, rng):
    groups, order = np.asarray(groups), np.arange(len(groups))
    for group in np.unique(groups):
        order[groups == group] = rng.permutation(order[groups == group])
    return order


def mean_correlation(runs, tr, **cleaning):
    return np.mean([np.corrcoef(clean(run, tr, **cleaning).T) for run in runs], axis=0)


def planted(n, seed, *, local_structure=True, local_function=True, frames=400, subjects=2):
    """A connectome, a mean correlation and four networks, which are slabs of a cube.

    Both matrices are higher within a network and, if local, fall with the regions' distance.
    """
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, n ** (1 / 3), (n, 3))
    points = points[np.argsort(points[:, 0])]
    network = 4 * np.arange(n) // n
    same = network[:, None] == network
    near = np.exp(-np.linalg.norm(points[:, None] - points, axis=2))
    noise = rng.lognormal(0, 0.3, (n, n))
    weights = (near if local_structure else 1) * np.where(same, 3, 1) * (noise + noise.T)
    np.fill_diagonal(weights, 0)
    root = np.linalg.cholesky(2 * (near if local_function else np.eye(n)) + same)
    runs = rng.normal(size=(subjects, frames, n)) @ root.T
    return weights, mean_correlation(runs, 2.0), [f"N{k}" for k in network]


def read_example(example, downloads):
    """Its raw runs by subject, its group connectome and its regions table."""
    with ZipFile(fetch_wheel(example.url, example.sha256, downloads)) as wheel:

        def read(member, variable):
            file = BytesIO(wheel.read(member))
            if member.endswith(".mat"):
                return loadmat(file)[variable].astype(float)
            return next(iter(np.load(file).values())).astype(float)

        runs = [
            [read(example.timeseries.format(subject=s, run=r), "tc").T for r in example.runs]
            for s in example.subjects
        ]
        weights = [read(example.connectome.format(subject=s), "sc") for s in example.subjects]
    mean = np.mean(weights, axis=0)
    return runs, (mean + mean.T) / 2, pd.read_csv(example.regions, sep="\t")


def wrong_orders(regions, rng):
    """By name, for an example's regions table."""
    given = np.arange(len(regions))
    left = (regions["hemisphere"] == "L").to_numpy()
    sides = np.r_[given[left], given[~left]]
    mirrored = np.empty_like(given)
    mirrored[sides] = np.r_[given[~left], given[left]]
    blocked = (sides == given).all()
    return {
        "shuffled within networks": shuffle_within(regions["network"], rng),
        "shuffled within networks and hemispheres": shuffle_within(
            regions["network"] + regions["hemisphere"], rng
        ),
        "shuffled": rng.permutation(given),
        "shifted by one": np.roll(given, 1),
        "hemispheres interleaved or blocked": given.reshape(2, -1).T.ravel() if blocked else sides,
        "hemispheres exchanged": mirrored,
    } | ({"17-network order": SEVENTEEN_NETWORKS} if len(given) == 100 else {})

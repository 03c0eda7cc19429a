"""How often `hodgeflow compare` calls two unrelated maps related: python compare.py [PAIRS]."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial.distance import cdist

from hodgeflow.arrays import Floats, Ints
from hodgeflow.stats.spatial import brain_distances, map_correlation, spatial_bases

RESOURCES = Path(__file__).parents[1] / "resources"


def kinds(points: Floats, networks: Ints, degree: Ints) -> dict[str, tuple[Floats, np.ufunc]]:
    """Each kind of map as a matrix that shapes white noise, and what is then done to its values."""
    folded = np.column_stack([np.abs(points[:, 0]), points[:, 1:]])
    apart, mirrored, same = cdist(points, points), cdist(folded, folded), np.positive

    def root(covariance: Floats) -> Floats:
        values, vectors = np.linalg.eigh(covariance)
        return vectors * values.clip(0) ** 0.5

    smooth = root(np.exp(-((apart / 40) ** 2)))
    return {
        "rough": (np.eye(len(points)), same),
        **{f"Gaussian, {mm} mm": (root(np.exp(-((apart / mm) ** 2))), same) for mm in (20, 40, 80)},
        "exponential, 40 mm": (root(np.exp(-apart / 40)), same),
        "alike in both hemispheres": (root(np.exp(-((mirrored / 30) ** 2))), same),
        "skewed": (smooth, np.exp),
        "scaled by the degree": (degree[:, None] * smooth, same),
        "alike within networks": (
            root(np.exp(-apart / 40) + np.equal.outer(networks, networks)),
            same,
        ),
    }


def rate(first: Floats, second: Floats, bases: list[Floats]) -> float:
    pairs = enumerate(zip(first, second, strict=True))
    return 100 * np.mean([map_correlation(*both, bases, 199, n)[1] <= 0.05 for n, both in pairs])


def main(pairs: int = 1000) -> None:
    rng, rows = np.random.default_rng(0), {}
    for atlas in ("schaefer100", "aal2", "schaefer400"):
        regions = pd.read_csv(RESOURCES / f"{atlas}-regions.tsv", sep="\t")
        points = regions[["x", "y", "z"]].to_numpy(float)
        distances, networks = brain_distances(points), pd.factorize(regions["network"])[0]
        degree = (distances[0] < np.quantile(distances[0], 0.1)).sum(axis=1)
        bases = spatial_bases(distances, list(networks), degree)
        for kind, (shape, then) in kinds(points, networks, degree).items():
            a, b = then(rng.normal(size=(2, pairs, len(points))) @ shape.T)
            row = rows.setdefault(kind, {})
            row[atlas] = rate(a, b, bases)
            row[f"{atlas}, power"] = rate(a[:200], (0.7 * a + 0.51**0.5 * b)[:200], bases)
            row[f"{atlas}, ordinary p"] = 100 * np.mean(stats.pearsonr(a, b, axis=1).pvalue <= 0.05)
    print(pd.DataFrame(rows).T.round(1).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

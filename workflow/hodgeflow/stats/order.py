"""Does each region's row of a connectome fit its own correlations better than its neighbours' do?

Mantel's test compares an order with shuffles of all regions, so any order that keeps the networks
in place passes it. Here an order is compared with those closest to it: two neighbours exchanged.
Every matrix is symmetric, and its diagonal is ignored.
"""

import numpy as np

from hodgeflow.arrays import Floats, Ints
from hodgeflow.stats.mantel import centred, ranked

_NEIGHBOURS = 4
_STRONG_LINKS = 6
"""A weight falls by a factor of e with every so many stronger links a region."""


def strong_links(weights: Floats) -> Floats:
    """Weights that fall exponentially with a pair's rank.

    Only the ranks enter, and only the first matter, so a logarithm changes nothing and a threshold
    changes little.
    """
    ranks = ranked(weights)
    return centred(np.exp(2 * (ranks - ranks.max()) / (_STRONG_LINKS * len(weights))))


def partial_correlation(correlation: Floats) -> Floats:
    """Partial correlations, centred. A ridge of 1 admits fewer frames than regions.

    They discount what a whole network or the whole brain shares, and keep what neighbours share.
    """
    precision = np.linalg.inv(correlation + np.eye(len(correlation)))
    scale = np.sqrt(np.diag(precision))
    return centred(-precision / np.outer(scale, scale))


def neighbours(closeness: Floats) -> Ints:
    """Each region with its four closest, as rows (i, j) with i < j, none twice."""
    n = len(closeness)
    distance = np.where(np.eye(n, dtype=bool), np.inf, -closeness)
    closest = np.argsort(distance, axis=1, kind="stable")[:, : min(_NEIGHBOURS, n - 1)]
    pairs = np.c_[np.repeat(np.arange(n), closest.shape[1]), closest.ravel()]
    return np.unique(np.sort(pairs, axis=1), axis=0)


def exchange_loss(first: Floats, second: Floats, pairs: Ints) -> Floats:
    """How far the sum of products over pairs falls when two regions change places in one matrix."""
    i, j = pairs.T
    products = (first[i] - first[j]) * (second[i] - second[j])
    products[np.arange(len(pairs))[:, None], pairs] = 0
    return np.asarray(products.sum(axis=1))


def share_in_place(first: Floats, second: Floats, pairs: Ints) -> float:
    """The share of the pairs that fit better as they are than exchanged. A tie counts as half."""
    return float(np.mean(np.sign(exchange_loss(first, second, pairs).round(12)) + 1) / 2)


def smoothness(matrix: Floats) -> float:
    """``share_in_place`` of a matrix against its own paths of two strong links.

    It is near 1 where regions are laid out in a space, so that neighbours have neighbours in
    common, and a half or less where the regions of a block are all alike.
    """
    links = strong_links(matrix)
    links = links - links.min() * (1 - np.eye(len(links)))
    return share_in_place(matrix, links @ links, neighbours(matrix))


def skewness(partial: Floats) -> tuple[float, float]:
    """Of the partial correlations, and of what paths of two links leave unexplained of them.

    Noise is symmetric, whereas direct links are few and positive. Blocks skew the first alone.
    """
    upper = np.triu_indices(len(partial), 1)
    values, sums = partial[upper], partial.sum(axis=1)
    design = np.c_[
        np.ones(len(values)), (partial @ partial)[upper], sums[upper[0]] + sums[upper[1]]
    ]
    return _skew(values), _skew(values - design @ np.linalg.lstsq(design, values)[0])


def _skew(deviations: Floats) -> float:
    variance = np.mean(deviations**2)
    return float(np.mean(deviations**3) / variance**1.5) if variance > 1e-20 else 0.0

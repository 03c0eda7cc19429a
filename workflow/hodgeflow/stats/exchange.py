"""The rearrangements of subjects that a permutation test may use."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from hodgeflow.arrays import Floats, Ints
from hodgeflow.stats.sign_flip import all_flips, random_flips


def shuffles(design: Floats, family: Ints, most: int, seed: int) -> tuple[Ints, bool]:
    """Orders of the rows of ``design``, a row an order, and whether they are all there are.

    Subjects move within their family, and whole families of one size change places.
    ``family`` numbers them from 0. Orders that give the same design count once; if more than
    ``most`` remain, that many are drawn at random.

    >>> orders, exact = shuffles(np.array([[0], [0], [1], [1]]), np.arange(4), 100, seed=0)
    >>> len(orders), exact
    (6, True)
    """
    kind = np.unique(design, axis=0, return_inverse=True)[1].ravel()
    sizes = np.bincount(family)[family]
    by_family = np.lexsort([kind, family])
    tiers = [by_family[sizes[by_family] == size].reshape(-1, size) for size in np.unique(sizes)]
    count = math.prod(_count(kind[tier].tolist()) for tier in tiers)
    places = np.concatenate([tier.ravel() for tier in tiers])
    orders = np.empty((min(count, most), len(design)), dtype=np.intp)
    if count <= most:
        every = product(*(list(_tier_orders(tier, kind)) for tier in tiers))
        orders[:, places] = [np.concatenate(parts) for parts in every]
        return orders, True
    rng = np.random.default_rng(seed)
    for tier in tiers:
        swapped = tier[rng.permuted(np.tile(np.arange(len(tier)), (most, 1)), axis=1)]
        orders[:, tier.ravel()] = rng.permuted(swapped, axis=2, out=swapped).reshape(most, -1)
    return orders, False


def flips(family: Ints, most: int, seed: int) -> tuple[Floats, bool]:
    """Signs, one for each whole family, and whether they are all there are up to a mirror image."""
    families = int(family.max()) + 1
    exact = 2**families <= most
    flipped = all_flips(families) if exact else random_flips(families, most, seed)
    return 1.0 - 2.0 * flipped[:, family], exact


def _count(families: list[list[int]]) -> int:
    """The distinct arrangements of families of one size, each a sorted list of kinds of row."""
    return _multinomial(list(map(tuple, families))) * math.prod(map(_multinomial, families))


def _multinomial(labels: Sequence[object]) -> int:
    repeats = map(math.factorial, Counter(labels).values())
    return math.factorial(len(labels)) // math.prod(repeats)


def _tier_orders(tier: Ints, kind: Ints) -> Iterator[Ints]:
    within = [[rows[order] for order in _distinct(kind[rows].tolist())] for rows in tier]
    for order in _distinct(kind[tier].tolist()):
        yield from map(np.concatenate, product(*(within[family] for family in order)))


def _distinct(labels: list) -> Iterator[list[int]]:
    """One order of positions for each distinct sequence of ``labels``, lexicographically."""
    order = sorted(range(len(labels)), key=labels.__getitem__)
    while True:
        yield order.copy()
        now = [labels[i] for i in order]
        rise = next((i for i in range(len(now) - 2, -1, -1) if now[i] < now[i + 1]), None)
        if rise is None:
            return
        above = next(i for i in range(len(now) - 1, rise, -1) if now[i] > now[rise])
        order[rise], order[above] = order[above], order[rise]
        order[rise + 1 :] = order[:rise:-1]

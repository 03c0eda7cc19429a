"""The rearrangements of subjects that a permutation test may use."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from numpy.typing import DTypeLike

from hodgeflow.arrays import Floats, Ints, blocks

AT_ONCE = 256
"""Draws are made so many at a time, and kept in the smallest type that holds them. NumPy takes 32
booleans from each random number, so a multiple of 32 gives the same draws as one call would."""


class Signs:
    """Sign flips of subjects, kept as bits: all of them, or ``most`` at random if there are more.

    All are those that keep the last subject: the others mirror them and have the same size.

    >>> Signs(2, 100, seed=0).rows(slice(None)).tolist()
    [[1.0, 1.0], [-1.0, 1.0]]
    """

    def __init__(self, subjects: int, most: int, seed: int) -> None:
        self.subjects, self.exact = subjects, 2**subjects <= most
        self.draws = 2 ** (subjects - 1) if self.exact else most
        self._bits = np.empty((self.draws, (subjects + 7) // 8), dtype=np.uint8)
        rng = np.random.default_rng(seed)
        for some in blocks(self.draws, AT_ONCE):
            if self.exact:
                flipped = (np.arange(some.start, some.stop)[:, None] >> np.arange(subjects)) & 1 > 0
            else:
                flipped = rng.integers(0, 2, (some.stop - some.start, subjects), dtype=bool)
            self._bits[some] = np.packbits(flipped, axis=1)

    def rows(self, some: slice | Ints, dtype: DTypeLike = np.float64) -> np.ndarray:
        """Draws × subjects, of 1 and −1."""
        flipped = np.unpackbits(self._bits[some], axis=1, count=self.subjects)
        return (1 - 2 * flipped.view(np.int8)).astype(dtype)


def shuffles(design: Floats, family: Ints, most: int, seed: int) -> tuple[np.ndarray, bool]:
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
    orders = np.empty((min(count, most), len(design)), dtype=np.min_scalar_type(len(design)))
    if count <= most:
        every = product(*(list(_tier_orders(tier, kind)) for tier in tiers))
        orders[:, places] = [np.concatenate(parts) for parts in every]
        return orders, True
    rng = np.random.default_rng(seed)
    for tier in tiers:
        own = slice(None) if np.array_equal(tier.ravel(), range(len(design))) else tier.ravel()
        for some in blocks(most, AT_ONCE):
            swapped = np.tile(np.arange(len(tier)), (some.stop - some.start, 1))
            rng.permuted(swapped, axis=1, out=swapped)
            orders[some, own] = tier.take(swapped, axis=0).reshape(len(swapped), -1)
        for some in blocks(most, AT_ONCE) if tier.shape[1] > 1 else ():
            swapped = orders[some, own].reshape(-1, *tier.shape)
            orders[some, own] = rng.permuted(swapped, axis=2).reshape(len(swapped), -1)
    return orders, False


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

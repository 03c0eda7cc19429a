"""Draws screened in single precision, which is twice as fast, with the counts of double.

A sum of n products of two unit vectors' entries, rounded to single precision and added in any
order, is off by at most (n + 2) 2⁻²⁴ to first order. That bounds the error of the root of a share.
Whatever lies so close to a test's bar, or to a draw's largest share, is redone in double precision.
"""

from collections.abc import Callable

import numpy as np

from hodgeflow.arrays import Floats, Ints, blocks

SUBJECTS = range(100, 3001)
"""With fewer, the sums are not the main cost. With more, too many of them are redone."""
FEWEST_TESTS = 32
_ROUNDING = 2.0**-24
_MOST_REDONE = 0.03


class Screen:
    """For a block of complete tests. ``unit`` is subjects × contrasts × tests.

    ``share`` turns coordinates (terms × draws × contrasts × tests) into shares.
    """

    def __init__(self, unit: Floats, tested: int, share: Callable[[Floats], Floats]) -> None:
        self.tested, self.share = tested, share
        self.rough = unit.astype(np.float32)
        self.by_test = np.ascontiguousarray(unit.transpose(2, 0, 1))

    def count(self, moved: Floats, bar: Floats, least: Floats) -> tuple[Ints, Floats] | None:
        """How many draws reach each ``bar``, and each draw's largest share; 0 below ``least``.

        ``moved`` is terms × draws × subjects. None if too much would have to be redone.
        """
        (terms, draws, n), (_, contrasts, tests) = moved.shape, self.rough.shape
        sums = moved.astype(np.float32).reshape(-1, n) @ self.rough.reshape(n, -1)
        squares = np.square(sums, out=sums).reshape(terms, draws, contrasts, tests)
        squares = squares[:, :, 0] if contrasts == 1 else squares.sum(axis=2)
        shares, others = _total(squares[-self.tested :]), terms - self.tested
        error, drift, room = 1.01 * (n + 2) * _ROUNDING, 0.0, 1.0
        if others:
            taken = _total(squares[:others])
            most, off = float(taken.max()), error * others**0.5
            drift = off * (2 * most**0.5 + off)
            if (room := 1 - most - drift) < 0.5:
                return None
            shares /= np.subtract(1, taken, out=taken)
        slack = (error * self.tested**0.5 + drift + 4 * (terms + contrasts + 2) * _ROUNDING) / room

        def bound(root: Floats) -> np.ndarray:
            return np.square(root.clip(0)).astype(np.float32)

        root = np.sqrt(bar.clip(0))
        sure = shares >= bound(np.where(bar > 0, root + slack, 0))
        unsure = np.flatnonzero((shares >= bound(root - slack)) != sure)
        top = np.sqrt(shares.max(axis=1), dtype=np.float64)
        rising = np.flatnonzero(top + slack >= np.sqrt(least))
        row, near = np.nonzero(shares[rising] >= bound(top[rising] - 2 * slack)[:, None])
        if len(unsure) + len(row) > _MOST_REDONE * shares.size + draws:
            return None
        reached = sure.view(np.uint8).sum(axis=0, dtype=np.uint8).astype(np.intp)
        draw, test = np.divmod(unsure, tests)
        reached += np.bincount(test[self._redone(moved, draw, test) >= bar[test]], None, tests)
        largest = np.zeros(draws)
        np.maximum.at(largest, rising[row], self._redone(moved, rising[row], near))
        return reached, largest

    def _redone(self, moved: Floats, draw: Ints, test: Ints) -> Floats:
        coordinates = np.empty((len(moved), len(draw), self.rough.shape[1], 1))
        for some in blocks(len(draw), 16):
            own = moved.take(draw[some], axis=1)[:, :, None]
            coordinates[:, some, :, 0] = np.vecdot(own, self.by_test[test[some]].mT)
        return self.share(coordinates)[:, 0]


def _total(squares: np.ndarray) -> np.ndarray:
    return squares[0] if len(squares) == 1 else squares.sum(axis=0)

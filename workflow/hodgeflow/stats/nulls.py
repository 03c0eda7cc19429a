"""What a test's statistic would be without an effect: by shuffles, sign flips or a bootstrap.

The statistic is always a share between 0 and 1, the partial η² or its robust counterpart.

Shuffles and flips follow Freedman and Lane: rearrange the residuals of y on the nuisance Z, and fit
the whole model again. With those residuals e scaled to unit length, and orthonormal bases Q of Z
and X of what the tested terms add, a rearrangement P has the share ‖XᵀPe‖² / (1 − ‖QᵀPe‖²), which
orders the rearrangements as F does. So only the design is rearranged, never the data.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hodgeflow import arrays
from hodgeflow.arrays import Floats, Ints
from hodgeflow.stats import exchange, screen
from hodgeflow.stats.fit import Design, Fit
from hodgeflow.stats.sign_flip import TIE

_MOVED = 2**24  # the most values of rearranged terms at a time


@dataclass(frozen=True)
class Shares:
    """The statistic of a block of tests, as observed and for some draws as draws × tests."""

    observed: Floats
    drawn: Callable[[slice], Floats]
    screened: Callable[[slice, Floats, Floats], tuple[Ints, Floats] | None] = lambda *_: None
    """A shortcut to what a tally needs of ``drawn``, if there is one: see ``Screen.count``."""


class Null(ABC):
    """The draws of one design, which all of its tests share."""

    design: Design
    draws: int
    exact: bool

    @abstractmethod
    def shares(self, fit: Fit) -> Shares: ...

    def ties(self) -> int:
        """How many draws tie with any data."""
        return 0

    def freedom(self, design: Design) -> float:
        """The denominator's degrees of freedom for each contrast, in the share's F distribution."""
        return design.freedom

    def batches(self, fit: Fit | None = None) -> Iterator[slice]:
        """At most 255 draws at a time, so that their counts fit in a byte."""
        most = 255 if fit is None or fit.complete else 64
        return arrays.blocks(self.draws, min(most, _MOVED // self.design.basis.size))


class _Rearrangements(Null):
    @abstractmethod
    def _moved(self, some: slice) -> Floats:
        """The terms that move, as terms × draws × subjects."""

    @abstractmethod
    def _with_gaps(self, fit: Fit) -> Shares: ...

    def shares(self, fit: Fit) -> Shares:
        if not fit.complete:
            return self._with_gaps(fit)
        tested = self.design.tested

        def share(basis: Floats) -> Floats:
            return _share(_coordinates(basis, fit.unit), tested)

        observed = share(self.design.basis[-tested:, None])[0]
        shares = Shares(observed, lambda some: share(self._moved(some)))
        if self.design.subjects not in screen.SUBJECTS or fit.tests < screen.FEWEST_TESTS:
            return shares
        rough = screen.Screen(fit.unit, tested, lambda coordinates: _share(coordinates, tested))
        return replace(shares, screened=lambda some, *bars: rough.count(self._moved(some), *bars))

    def ties(self) -> int:
        """A draw ties if it leaves the space of the tested terms as it is."""
        tested, count = self.design.basis[-self.design.tested :], 0
        for some in self.batches():
            kept = np.square(self._moved(some)[-len(tested) :] @ tested.T).sum(axis=(0, 2))
            count += int((np.sqrt(kept / len(tested)) > 1 - TIE).sum())
        return count


class Shuffles(_Rearrangements):
    """Subjects change places, and take their missing values with them.

    ``rows`` is the design as given, whose equal rows make one arrangement.
    """

    def __init__(self, design: Design, rows: Floats, most: int, seed: int) -> None:
        self.design = design
        self.orders, self.exact = exchange.shuffles(rows, design.family, most, seed)
        self.draws = len(self.orders)

    def _moved(self, some: slice) -> Floats:
        return self.design.basis[1:].take(self.orders[some], axis=1)  # none moves the intercept

    def _with_gaps(self, fit: Fit) -> Shares:
        """Among a test's subjects the terms are not orthonormal, so each draw is fitted anew."""
        present = fit.present.astype(np.float64)
        inverse_root = np.maximum(present.sum(axis=0), 1) ** -0.5

        def share(basis: Floats) -> Floats:
            means = [(term @ present) * inverse_root for term in basis]
            gram = [
                [(term * basis[b]) @ present - means[a] * means[b] for b in range(a + 1)]
                for a, term in enumerate(basis)
            ]
            return _share(whiten(gram, _coordinates(basis, fit.unit), 1e-10), self.design.tested)

        observed = share(self.design.basis[1:, None])[0]
        return Shares(observed, lambda some: share(self._moved(some)))


class Flips(_Rearrangements):
    """All values of a subject, or of a block, change sign together."""

    def __init__(self, design: Design, most: int, seed: int) -> None:
        self.design = design
        self.flips = exchange.Signs(design.families, most, seed)
        self.draws, self.exact = self.flips.draws, self.flips.exact

    def _signs(self, some: slice) -> Floats:
        return self.flips.rows(some).take(self.design.family, axis=1)

    def _moved(self, some: slice) -> Floats:
        return self.design.basis[:, None] * self._signs(some)

    def _with_gaps(self, fit: Fit) -> Shares:
        """A flip keeps each test's subjects, and so its own basis."""
        bases = np.zeros((len(self.design.basis), self.design.subjects, fit.tests))
        for part in fit.parts:
            own = part.design.basis
            bases[-len(own) :][np.ix_(np.arange(len(own)), part.rows, part.columns)] = own[
                ..., None
            ]
        products = (bases[:, :, None] * fit.unit).reshape(*bases.shape[:2], -1)

        def share(signs: Floats) -> Floats:
            return _share((signs @ products).reshape(len(bases), -1, *fit.unit.shape[1:]), 1)

        observed = share(np.ones((1, self.design.subjects)))[0]
        return Shares(observed, lambda some: share(self._signs(some)))


def whiten(gram: list[list[Floats]], vectors: Floats, least: float) -> Floats:
    """Turn ``vectors`` into L⁻¹ ``vectors`` in place, where LLᵀ is ``gram``.

    ``gram`` holds the lower triangle, each entry draws × tests, and is overwritten. ``vectors`` is
    terms × draws × contrasts × tests. A term with no more than ``least`` of its own gives zero.
    """
    for a, row in enumerate(gram):
        for b in range(a):
            for c in range(b):
                row[b] -= row[c] * gram[b][c]
            row[b] *= gram[b][b]
            row[a] -= np.square(row[b])
            vectors[a] -= row[b][:, None] * vectors[b]
        row[a] = (row[a] > least) / np.sqrt(np.maximum(row[a], least))
        vectors[a] *= row[a][:, None]
    return vectors


def _coordinates(basis: Floats, unit: Floats) -> Floats:
    flat = basis.reshape(-1, len(unit)) @ unit.reshape(len(unit), -1)
    return flat.reshape(*basis.shape[:2], *unit.shape[1:])


def _share(coordinates: Floats, tested: int) -> Floats:
    squares = np.square(coordinates, out=coordinates)
    squares = squares[:, :, 0] if squares.shape[2] == 1 else squares.sum(axis=2)
    share = squares[-1] if tested == 1 else squares[-tested:].sum(axis=0)
    if len(squares) > tested:
        share /= np.maximum(1 - squares[:-tested].sum(axis=0), TIE)
    return share

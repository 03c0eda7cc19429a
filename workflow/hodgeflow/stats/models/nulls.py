"""What the tests' statistics would be without an effect: by shuffles or by sign flips.

The tested terms are rearranged after the nuisance Z is taken out of them, and the model is fitted
again (Smith's method). With e the residuals of the values on Z, and orthonormal bases Q of Z and X
of the tested terms, a rearrangement P has the statistic ‖(PX)ᵀe‖² / (1 − ‖QᵀPX‖²). The denominator
is the same for all tests, so a draw costs one product for each tested term, whatever the
covariates. For several terms it is their mean.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hodgeflow.arrays import Floats, Ints, blocks
from hodgeflow.stats.models import exchange
from hodgeflow.stats.models.fit import Design, energy, inverse_root, leverage, ratio
from hodgeflow.stats.models.weighting import Contrasts, Weighted

TIE = 1e-9
"""A draw's statistic this close to the observed one equals it but for rounding."""
_FEWEST_FLIPPED = 10  # subjects or blocks; fewer have so few flips that clear effects fail


@dataclass(frozen=True)
class Moved:
    """The products of some draws' rearranged terms. Arrays end in tested terms × draws."""

    draws: slice
    sums: Floats
    """With the values of each test and contrast."""
    overlap: Floats
    """With the model's bases, the tested one last."""
    length: Floats | float
    """The mean square length of a term, among the subjects who have a value."""


class Null(ABC):
    """One kind of draws for a design, which all of its tests share."""

    design: Design
    draws: int
    exact: bool

    @abstractmethod
    def moved(self, weighted: Weighted) -> Iterator[Moved]: ...

    @abstractmethod
    def _rearranged(self, rows: Floats, some: slice) -> Floats:
        """Rows × draws × subjects."""

    def _batches(self) -> Iterator[slice]:
        """At most 255 draws at a time, so that their counts fit in a byte."""
        return blocks(self.draws, min(240, 2**22 // (self.design.tested * self.design.subjects)))

    def statistics(self, weighted: Weighted, moved: Moved) -> Floats:
        """Tests × draws."""
        tested = self.design.tested
        room = moved.length - np.square(moved.overlap[:-tested]).sum(axis=(0, 1)) / tested
        drawn = np.einsum("tckd,tckd->td", moved.sums, moved.sums)
        return np.multiply(drawn, np.square(inverse_root(room)), out=drawn)

    def p(self, reached: Ints | int) -> Floats:
        observed = 0 if self.exact else 1  # enumeration already holds the data as they are
        return np.asarray((reached + observed) / (self.draws + observed))

    def p_of_largest(self, largest: Floats | Ints, bars: Floats | Ints) -> Floats:
        """The family-wise p of each bar, given each draw's largest statistic."""
        return self.p(self.draws - np.searchsorted(np.sort(largest), bars))

    @cached_property
    def smallest_p(self) -> float:
        """A draw ties with any data if it keeps an arbitrary mixture of the terms in their span."""
        tested = self.design.basis[-self.design.tested :]
        mixture = np.sqrt(np.arange(2.0, len(tested) + 2)) @ tested
        mixture /= np.linalg.norm(mixture)
        kept = (self._rearranged(mixture[None], some)[0] @ tested.T for some in self._batches())
        return float(self.p(sum(int((np.vecdot(one, one) > 1 - TIE).sum()) for one in kept)))


class Shuffles(Null):
    """Subjects change places, and take their missing values with them."""

    def __init__(self, design: Design, most: int, seed: int) -> None:
        self.design = design
        self.orders, self.exact = exchange.shuffles(design.terms, design.family, most, seed)
        self.draws = len(self.orders)

    def _rearranged(self, rows: Floats, some: slice) -> Floats:
        return rows.take(self.orders[some], axis=1)

    def moved(self, weighted: Weighted) -> Iterator[Moved]:
        """A test with fewer subjects meets less of the terms, which its gain makes up for."""
        shared, (tests, contrasts, subjects) = weighted.shared, weighted.values.shape
        gain = np.sqrt(np.nan_to_num(shared.null_freedom) / weighted.freedom)
        values = (weighted.values * gain[:, None, None]).reshape(-1, subjects)
        rows = np.vstack([values, shared.nuisance[0], shared.tested[0]])
        for some in self._batches():
            terms = self._rearranged(shared.tested[0], some)
            length = 1 - np.square(terms[..., ~weighted.present]).sum(axis=2).mean(axis=0)
            products = (rows @ terms.reshape(-1, subjects).T).reshape(len(rows), len(terms), -1)
            sums = products[: len(values)].reshape(tests, contrasts, len(terms), -1)
            yield Moved(some, sums, products[len(values) :], length)


class Flips(Null):
    """All values of a subject, or of a block, change sign together."""

    def __init__(self, design: Design, most: int, seed: int) -> None:
        self.design, self.signs = design, exchange.Signs(design.families, most, seed)
        self.draws, self.exact = self.signs.draws, self.signs.exact

    def _signs(self, some: slice) -> Floats:
        return self.signs.rows(some, np.int8).take(self.design.family, axis=1).astype(np.float64)

    def _rearranged(self, rows: Floats, some: slice) -> Floats:
        return rows[:, None] * self._signs(some)

    def moved(self, weighted: Weighted) -> Iterator[Moved]:
        """A flip keeps each test's subjects, and so its terms. Their nuisance takes more of them
        if they are fewer, which the test's gain makes up for."""
        shared, (tests, contrasts, subjects) = weighted.shared, weighted.values.shape
        terms = weighted.bases.tested * np.sqrt(shared.room / weighted.bases.room)[:, None, None]
        scores = (weighted.values[:, :, None] * terms[:, None]).reshape(-1, subjects)
        model = np.vstack([shared.nuisance[0], shared.tested[0]])[:, None] * shared.tested
        rows = np.vstack([scores, model.reshape(-1, subjects)])
        for some in self._batches():
            products = rows @ self._signs(some).T
            sums = products[: len(scores)].reshape(tests, contrasts, self.design.tested, -1)
            yield Moved(some, sums, products[len(scores) :].reshape(*model.shape[:2], -1), 1.0)


class SkewedFlips(Flips):
    """Flips of a mean, with the skew that skewed values give its t and that flips lack.

    By the Cornish–Fisher expansion, such a t is a symmetric one times 1 + κt/3, where κ is the
    skewness of the mean. A sample understates its skew, most of all where t is extreme, so κ is
    taken three times: a factor chosen by simulation.
    """

    def __init__(self, design: Design, most: int, seed: int) -> None:
        super().__init__(design, most, seed)
        if self.exact:  # a flip and its mirror image differ here, so one more subject stays put
            self.signs = exchange.Signs(design.families + 1, 2 * most, seed)
            self.draws = self.signs.draws

    def moved(self, weighted: Weighted) -> Iterator[Moved]:
        skew, freedom = _skew(weighted), weighted.freedom[:, None]
        for moved in super().moved(weighted):
            share = np.minimum(self.statistics(weighted, moved) / freedom, 1 - TIE)
            factor = 1 + np.einsum("tc,tckd->td", skew, moved.sums)
            factor /= np.sqrt(1 - share + np.square(factor) * share)
            yield Moved(moved.draws, moved.sums * factor[:, None, None], moved.overlap, 1.0)


def _skew(weighted: Weighted) -> Floats:
    """The skewness of each mean (tests × contrasts), less the share that chance explains."""
    scores = weighted.residual * weighted.bases.tested
    scores = ratio(scores, np.sqrt(energy(scores))[:, None, None])
    squares = leverage(scores)[:, None]
    skew = np.vecdot(scores, squares)
    centring = (1 + 2 / scores.shape[1]) / weighted.freedom[:, None, None]
    chance = 1.1 * np.square(scores * (squares - centring)).sum()
    return skew * np.sqrt(np.maximum(1 - ratio(chance, np.square(skew).sum()), 0))


def nulls_of(design: Design, most: int, seed: int) -> list[Null]:
    """The kinds of draws of which the largest p counts."""
    if design.paired:
        return [Flips(design, most, seed), SkewedFlips(design, most, seed)]
    if design.families < _FEWEST_FLIPPED:
        return [Shuffles(design, most, seed)]
    return [Shuffles(design, most, seed), Flips(design, most, seed)]


def contrast_statistics(
    weighted: Weighted, contrasts: Contrasts, moved: Moved
) -> Iterator[tuple[slice, Floats]]:
    """Some tests at a time, and their statistics as tests × combinations × draws.

    The effects of the other combinations are taken out of the draws' sums, and their terms join the
    nuisance. So each combination has the draws that a model of its own would give it.
    """
    shared, terms = contrasts.shared[0], contrasts.shared.shape[2]
    overlap = shared @ moved.overlap
    itself = np.einsum("kcd,ck->cd", overlap[-terms:], shared)
    scale = inverse_root(moved.length - np.square(overlap).sum(axis=0) + np.square(itself))
    effects = weighted.along[:, 0] @ moved.overlap[-terms:].reshape(terms, -1)
    residuals = moved.sums[:, 0] - effects.reshape(len(effects), terms, -1)
    directions = contrasts.directions * contrasts.scale[..., None]
    along = contrasts.along * contrasts.scale
    for some in blocks(len(along), 2**15 // itself.size):
        sums = directions[some] @ residuals[some]
        sums += along[some, :, None] * itself
        sums *= scale
        yield some, np.square(sums, out=sums)

"""Several sets of tests of one design, as one family with one corrected p."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hodgeflow.arrays import Floats
from hodgeflow.stats.models import engine, pattern
from hodgeflow.stats.models.inputs import Values, by_subject
from hodgeflow.stats.models.nulls import TIE, Null
from hodgeflow.stats.models.results import FTest, LinearModel, Run

_POWER = 0.8


@dataclass(frozen=True)
class Pattern:
    """The one test of a whole map. Its numbers are NaN if no place could be tested."""

    p: float
    """Uncorrected, from the draws."""
    mean_square: float
    """Of the true effect over the places. It is unbiased, so it can be negative."""
    size: float
    """Its root, or 0. For one term, that of its coefficient, in the unit of an ``estimate``; for
    several, that of the SD over subjects of what they explain, in the values' unit."""
    places: int
    """How many places it used."""
    n: int
    """How many subjects have a value at any of them."""


@dataclass(frozen=True)
class Family:
    """Each mapping is by the sets' names. Arrays have an entry a test, and one for a pattern."""

    results: dict[str, LinearModel | FTest | Pattern]
    """Each set on its own, with its corrections over its own tests."""
    p_family: dict[str, Floats]
    """Family-wise over all tests of all sets; NaN where a test cannot be fitted."""
    critical_t: dict[str, Floats]
    """For the sets of t tests: the size of t above which ``p_family`` is at most ``alpha``, if the
    subjects are equally noisy. Infinite where no effect could pass."""
    detectable: dict[str, Floats]
    """For the same sets: the true effect that passes with 80% power, in the estimate's unit."""
    p: float
    """The smallest of ``p_family``, which tests the family; NaN if nothing could be tested."""
    tested: tuple[str, ...]
    """The sets in which anything could be tested, which are those that the correction counts."""
    exact: bool
    """Whether every rearrangement was enumerated."""
    smallest_p: float
    """No data could give a smaller ``p`` with this design and these blocks."""


def family_test(
    values: Mapping[str, Values],
    terms: ArrayLike | None,
    covariates: ArrayLike | None = None,
    blocks: ArrayLike | None = None,
    permutations: int = 20000,
    seed: int = 0,
    *,
    patterns: Collection[str] = (),
    contrasts: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Family:
    """Test several sets of values with one design and the same draws.

    Each set has an equal share of the error rate, however many tests it holds: the family's
    statistic is the smallest of the sets' max-T p-values (Westfall and Young's min-p).

    Parameters
    ----------
    values : mapping of arrays of shape (subjects, tests) or (subjects, contrasts, tests)
        The sets by name, in any units. NaN is missing. One test may have the shape (subjects,), and
        many may come from an iterator over blocks of the last axis. A pattern is held whole.
    terms, covariates, blocks, permutations, seed
        As in :func:`f_model`. ``terms=None`` tests the mean.
    patterns : collection of str, optional
        The sets to test as a whole, each with one test. The others are tested place by place.
    contrasts : array of shape (combinations, terms), optional
        As in :func:`f_model`, for each set that is tested place by place. They are corrected over
        that set's places and the combinations, and are no part of the family.
    alpha : float, optional
        The family's threshold, for ``critical_t`` and ``detectable``.

    Returns
    -------
    Family
        ``results[name]`` is a :class:`Pattern` for the sets in ``patterns``. For the others it is a
        :class:`LinearModel` if there is one term (or none), one contrast within subjects and no
        ``contrasts``, and otherwise an :class:`FTest`.

    Examples
    --------
    >>> maps = np.random.default_rng(0).normal(size=(30, 50))
    >>> group = np.arange(30) % 2
    >>> maps[group == 1, ::2] += 0.6
    >>> sets = {"places": maps, "whole": maps}
    >>> family = family_test(sets, group, permutations=999, patterns=["whole"])
    >>> family.p < 0.05, family.results["places"].t.shape, family.p_family["whole"].shape
    (True, (50,), (1,))
    """
    if not values:
        raise ValueError("values has no set to test")
    if unknown := sorted(set(patterns) - set(values)):
        raise ValueError(f"patterns names {', '.join(unknown)}, which values does not hold")
    given = {f"values[{name!r}]": one for name, one in values.items()}
    *sets, terms, covariates, blocks = by_subject(
        **given, terms=terms, covariates=covariates, blocks=blocks
    )
    sets[0], model = engine.prepare(sets[0], terms, covariates, blocks, permutations, seed)
    results: dict[str, LinearModel | FTest | Pattern] = {}
    tallies, runs = {}, {}
    for name, one in zip(values, sets, strict=True):
        if name in patterns:
            results[name], tallies[name] = _pattern(model, one)
            continue
        runs[name] = run = Run(model, one, "omit", contrasts=contrasts)
        results[name] = run.t_test() if run.t and contrasts is None else run.f_test()
        tallies[name] = run.tally

    tested = tuple(name for name, tally in tallies.items() if tally.result()["tests"])
    ranks = [_Ranks(null, {name: tallies[name] for name in tested}) for null in model.nulls]

    def corrected(name: str, statistics: Floats) -> Floats:
        p = np.max([one.p(name, statistics) for one in ranks], axis=0) if name in tested else 1.0
        return np.where(np.isnan(statistics), np.nan, np.maximum(p, model.smallest_p))

    p_family = {name: corrected(name, tally.statistics) for name, tally in tallies.items()}
    critical_t, detectable = {}, {}
    for name, run in runs.items():
        if isinstance(results[name], LinearModel):
            drawn = np.concatenate([[0], *run.tally.largest.values()])
            reachable = name in tested and model.smallest_p <= alpha
            bar = drawn[corrected(name, drawn) > alpha].max(initial=0) if reachable else np.inf
            critical_t[name], detectable[name] = _detectable(run, bar)
    p = min((float(np.nanmin(p_family[name])) for name in tested), default=np.nan)
    limits = model.exact, model.smallest_p
    return Family(results, p_family, critical_t, detectable, p, tested, *limits)


def _pattern(model: engine.Model, values: Values) -> tuple[Pattern, engine.Tally]:
    fits, tally = list(model.fits(values, "omit")), engine.Tally(model)
    engine.draw(*pattern.whitened(model.design, fits), tally)
    squares = np.concatenate([pattern.mean_squares(fit) for fit in fits])
    mean_square, result = float(squares.mean()) if len(squares) else np.nan, tally.result()
    size = float(np.sqrt(np.maximum(mean_square, 0)))
    return Pattern(result["p"].item(), mean_square, size, len(squares), result["n"].item()), tally


class _Ranks:
    """Puts the sets on one scale, for one kind of draws: the rank among their largest statistics.

    Each set has a draw of the first rank. Equal ranks are therefore ordered by how far they stand
    out, or the clearest effect could not have the smallest p.
    """

    def __init__(self, null: Null, tallies: Mapping[str, engine.Tally]) -> None:
        largest = {name: tally.largest[null] for name, tally in tallies.items()}
        if not null.exact:
            for name, tally in tallies.items():
                largest[name] = np.append(largest[name], np.nanmax(tally.statistics))
        self.pools = {name: np.sort(values) for name, values in largest.items()}
        self.smallest_p = null.smallest_p
        self.bound = null.design.subjects - len(null.design.basis) + null.design.tested
        ranks = [self._rank(name, values) for name, values in largest.items()]
        self.best = np.sort(np.min(ranks, axis=0)) if ranks else np.empty(0)

    def _rank(self, name: str, statistics: Floats) -> Floats:
        pool = self.pools[name]
        # On the scale of a likelihood ratio, where a statistic near its bound stands out.
        every, these = (
            -np.log(np.maximum(1 - one / self.bound, 1e-4)) for one in (pool, statistics)
        )
        z = (these - every.mean()) / max(every.std(), 1e-4)
        rank = len(pool) - np.searchsorted(pool, statistics - TIE)
        return np.maximum(rank, round(self.smallest_p * len(pool))) - np.arctan(z) / np.pi

    def p(self, name: str, statistics: Floats) -> Floats:
        reached = np.searchsorted(self.best, self._rank(name, statistics) + 1e-7, side="right")
        return reached / len(self.best)


def _detectable(run: Run, bar: float) -> tuple[Floats, Floats]:
    """The t whose statistic is ``bar``, and the effect whose noncentral t passes it."""
    freedom = np.concatenate([block["df2"] for block in run.f])
    with np.errstate(divide="ignore", invalid="ignore"):
        critical = np.sqrt(freedom * bar / np.maximum(freedom + 1 - bar, 0))
        finite = np.isfinite(critical)
        shift = special.nctdtrinc(freedom, 1 - _POWER, np.where(finite, critical, 0))
    return critical, np.where(finite, shift * np.concatenate(run.weighted_se), critical)

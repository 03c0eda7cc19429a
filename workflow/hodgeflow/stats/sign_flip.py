"""The one-sample sign-flip test of the mean across subjects."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, Ints, blocks, finite, whole
from hodgeflow.stats.corrections import CORRECTIONS, bonferroni, fdr
from hodgeflow.stats.models.exchange import Signs

# A flipped statistic this close to the observed one equals it but for rounding. Columns have unit
# norm, so the tolerance is relative.
TIE = 1e-11
_TESTS = 1024  # at a time, so that memory does not grow with their number
_DRAWS = 255  # at a time, so that their counts fit in a byte
_SCREENED_SUBJECTS = 1500  # with more, so many sums are redone that screening does not pay


@dataclass(frozen=True)
class SignFlip:
    """One entry a test in each array. All p-values are two-sided."""

    mean: Floats
    """Over subjects."""
    se: Floats
    """The mean's standard error."""
    z: Floats
    """The mean over its standard deviation under the null. At most √n in size; no t statistic."""
    p: Floats
    """Uncorrected, from the draws."""
    p_bonferroni: Floats
    """Family-wise over the tests, by Bonferroni's correction."""
    p_maxt: Floats
    """Family-wise over the tests, from each draw's largest statistic."""
    p_fdr: Floats
    """Adjusted for the false discovery rate over the tests."""
    exact: bool
    """Whether every flip was enumerated."""
    tests: int
    """How many tests the corrections count: the columns that are not all zero."""


def sign_flip(values: ArrayLike, permutations: int = 20000, seed: int = 0) -> SignFlip:
    """Test whether each column of ``values`` (subjects × tests) is symmetric about zero.

    One flip a subject serves all columns. All 2ⁿ flips are enumerated when they are no more than
    ``permutations``; otherwise p = (b + 1)/(B + 1). The null's mean (0) and standard deviation
    (√Σx²/n) are known exactly, so z carries no sampling noise. Max-T compares each |z| with the
    largest of every flip, which orders the flips as |t| does. A column of zeros cannot be
    rejected: it gets p = 1 and does not count in any correction.

    Parameters
    ----------
    values : array of shape (subjects, tests)
        In any unit. One test may have the shape (subjects,).
    permutations : int, optional
        The number of random draws. If there are no more distinct ones, all are enumerated.
    seed : int, optional
        The seed of the random draws.

    Returns
    -------
    SignFlip
        Arrays of shape (tests,): ``mean`` and ``se`` in the values' unit, ``z``, the two-sided
        ``p`` and the corrected ``p_bonferroni``, ``p_maxt`` and ``p_fdr``.

    See Also
    --------
    paired_model, linear_model

    Examples
    --------
    >>> sign_flip([[1.0], [2.0], [3.0]]).p.tolist()
    [0.25]
    """
    data = finite(values, "values")
    if data.ndim == 1:
        data = data[:, None]
    if data.ndim != 2 or len(data) == 0:
        raise ValueError(f"values must be (subjects, tests), not of shape {data.shape}")
    subjects = len(data)
    flips = Signs(subjects, whole(permutations, "permutations", 1), seed)

    live = np.asarray(data.any(axis=0))
    chunks = [np.flatnonzero(live[part]) + part.start for part in blocks(len(live), _TESTS)]
    chunks = [columns for columns in chunks if len(columns)]
    z, spread = np.zeros(len(live)), np.full(len(live), 0.0 if subjects > 1 else np.nan)
    for columns in chunks:
        z[columns] = _unit(data[:, columns]).sum(axis=0)
        if subjects > 1:
            spread[columns] = data[:, columns].std(axis=0, ddof=1)
    bar = np.abs(z) - TIE
    bars = np.sort(bar[live])
    reached, largest = np.zeros(len(live), dtype=np.int64), np.zeros(flips.draws)
    for columns in chunks:
        reached[columns] = _count(flips, _unit(data[:, columns]), bar[columns], largest, bars)
    reached_by_largest = flips.draws - np.searchsorted(np.sort(largest), bar[live])
    observed = 0 if flips.exact else 1  # enumeration already holds the unflipped data

    p, p_bonferroni, p_maxt, p_fdr = np.ones((4, data.shape[1]))
    p[live] = (reached[live] + observed) / (flips.draws + observed)
    p_maxt[live] = (reached_by_largest + observed) / (flips.draws + observed)
    p_bonferroni[live], p_fdr[live] = bonferroni(p[live]), fdr(p[live])
    se = spread / math.sqrt(subjects)
    return SignFlip(
        data.mean(axis=0), se, z, p, p_bonferroni, p_maxt, p_fdr, flips.exact, int(live.sum())
    )


def _unit(columns: Floats) -> Floats:
    scaled = columns / np.abs(columns).max(axis=0)
    return scaled / np.linalg.norm(scaled, axis=0)


def _count(flips: Signs, unit: Floats, bar: Floats, largest: Floats, bars: Floats) -> np.ndarray:
    """How many flips reach each test's ``bar``. Raises ``largest``, each flip's largest statistic.

    The sums are screened in single precision, which is twice as fast. Rounded to a grid on which
    single precision adds without error, each is off by at most ``slack``. Those that close to a
    bar are redone in double precision, so the counts are those of double precision, and each of
    ``largest`` is on the right side of all the sorted ``bars``.
    """
    reached, top = np.zeros(len(bar), dtype=np.int64), np.zeros(flips.draws)
    if len(unit) > _SCREENED_SUBJECTS:
        for draws in blocks(flips.draws, _DRAWS):
            null = _sizes(flips, draws, unit)
            reached += _tally(null >= bar)
            np.maximum(largest[draws], null.max(axis=1), out=largest[draws])
        return reached

    grid = 2.0 ** (math.ceil(math.log2(1.01 * np.abs(unit).sum(axis=0).max())) - 24)
    rounded = np.round(unit / grid) * grid
    slack = np.abs(rounded - unit).sum(axis=0).max() + 4 * grid  # the bars are rounded too
    screen = rounded.astype(np.float32, order="C")
    # Whole blocks, because NumPy compares them faster than it broadcasts a row.
    low, high = (np.tile((bar + side).astype(np.float32), (_DRAWS, 1)) for side in (-slack, slack))
    for draws in blocks(flips.draws, _DRAWS):
        null = _sizes(flips, draws, screen)
        top[draws] = null.max(axis=1)
        surely = _tally(null >= high[: len(null)])
        if len(unsure := np.flatnonzero(_tally(null >= low[: len(null)]) != surely)):
            surely[unsure] = _tally(_sizes(flips, draws, unit[:, unsure]) >= bar[unsure])
        reached += surely
    rising = np.flatnonzero(top + slack >= largest)
    above = np.searchsorted(bars, top[rising] - slack).clip(max=len(bars) - 1)
    unsure = rising[np.abs(bars[above] - top[rising]) <= slack]
    for some in blocks(len(unsure), _DRAWS):
        top[unsure[some]] = _sizes(flips, unsure[some], unit).max(axis=1)
    np.maximum(largest, top, out=largest)
    return reached


def _sizes(flips: Signs, draws: slice | Ints, columns: np.ndarray) -> np.ndarray:
    """The size of each column's sum under each flip, in the columns' precision."""
    sums = flips.rows(draws, columns.dtype) @ columns
    return np.abs(sums, out=sums)


def _tally(hits: np.ndarray) -> np.ndarray:
    return hits.view(np.uint8).sum(axis=0, dtype=np.uint8)


def why_unreachable(
    subjects: int, tests: int, permutations: int, alpha: float, correction: str
) -> str | None:
    """The cause and the remedy of :func:`unreachable` as one text.

    >>> why_unreachable(12, 100, 20000, 0.05, "bonferroni") is None
    True
    """
    return " ".join(unreachable(subjects, tests, permutations, alpha, correction) or ()) or None


def unreachable(
    subjects: int, tests: int, permutations: int, alpha: float, correction: str
) -> tuple[str, str] | None:
    """Why no test can be significant whatever the data, and what would suffice; else None.

    The smallest two-sided p is 2/2ⁿ, and random draws cannot give less than 1/(B + 1).
    Bonferroni needs that to reach alpha/tests; max-T and FDR, at best, alpha itself. The cause
    does not name the number of tests, so it reads the same for all of a study's tables.
    """
    factor = max(tests, 1) if correction == "bonferroni" else 1
    subjects_needed = math.ceil(math.log2(2 * factor / alpha) - 1e-12)
    draws_needed = math.ceil(factor / alpha - 1e-9) - 1
    needs = []
    if subjects < subjects_needed:
        needs.append(f"{subjects_needed} subjects")
    if permutations < draws_needed:
        needs.append(f"{draws_needed:,} permutations")
    if not needs:
        return None
    smallest, flips = 2.0 ** (1 - subjects), f"all {2 ** min(subjects, 64):,} sign flips"
    if 2**subjects > permutations:
        smallest, flips = (
            max(smallest, 1 / (permutations + 1)),
            f"{permutations:,} random sign flips",
        )
    cause = (
        f"With {subjects} subject{'s' * (subjects != 1)} and {flips}, the smallest possible p is "
        f"{smallest:.2g}, so significance is impossible at alpha {alpha:g}"
    )
    remedy = f"would take at least {' and '.join(needs)}"
    family = f"{CORRECTIONS[correction]} over {tests:,} tests" if factor > 1 else "It"
    if smallest > alpha:
        return f"{cause}.", f"{family} {remedy}."
    most = math.floor(alpha / smallest + 1e-9)
    return (
        f"{cause} under Bonferroni over more than {most:,} test{'s' * (most != 1)}.",
        f"{family} {remedy}; otherwise set inference.correction to maxt or fdr.",
    )

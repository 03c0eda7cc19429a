"""What the t, F and cluster tests share: from arguments to fits, and from draws to p-values."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, finite, whole
from hodgeflow.stats.corrections import bonferroni, fdr
from hodgeflow.stats.models import inputs
from hodgeflow.stats.models.fit import Design, Fit
from hodgeflow.stats.models.inputs import Missing, Values
from hodgeflow.stats.models.nulls import TIE, Null, contrast_statistics, nulls_of
from hodgeflow.stats.models.weighting import Contrasts, Weighted


class Model:
    """A design with its draws. It tests ``terms``, or the mean of that number of subjects."""

    def __init__(
        self,
        terms: ArrayLike | int,
        covariates: ArrayLike | None,
        blocks: ArrayLike | None,
        permutations: int,
        seed: int,
    ) -> None:
        paired = isinstance(terms, int)
        tested = np.ones(terms) if isinstance(terms, int) else finite(terms, "terms")
        if tested.ndim not in (1, 2) or not tested.size:
            raise ValueError(f"terms must be (subjects, terms), not {tested.shape}")
        tested, subjects = tested.reshape(len(tested), -1), len(tested)
        nuisance = inputs.centred(covariates, subjects)
        if not paired:
            nuisance = np.column_stack([np.ones(subjects), nuisance])
            tested = tested - tested.mean(axis=0)
        family = np.arange(subjects)
        if blocks is not None and (given := inputs.numbered(blocks, "blocks", subjects)).any():
            family = given
        self.design = Design(np.hstack([nuisance, tested]), tested.shape[1], paired, family)
        self.nulls = nulls_of(self.design, whole(permutations, "permutations", 1), seed)

    @property
    def smallest_p(self) -> float:
        return max(null.smallest_p for null in self.nulls)

    @property
    def exact(self) -> bool:
        return all(null.exact for null in self.nulls)

    def fits(self, values: Values, missing: Missing, contrasts: bool = True) -> Iterator[Fit]:
        """A block of tests at a time, of a width that bounds the memory of their bases."""
        width = min(max(2**23 // self.design.terms.size, 32), 1024)
        blocks = inputs.column_blocks(values, self.design.subjects, missing, contrasts)
        for block in inputs.evenly(blocks, width):
            yield Fit(self.design, np.ascontiguousarray(block.T))


def prepare(
    values: Values,
    terms: ArrayLike | None,
    covariates: ArrayLike | None,
    blocks: ArrayLike | None,
    permutations: int,
    seed: int,
) -> tuple[Values, Model]:
    """The values in the design's order of subjects, and the model; no ``terms`` tests the mean."""
    values, terms, covariates, blocks = inputs.by_subject(
        values=values, terms=terms, covariates=covariates, blocks=blocks
    )
    if terms is None:
        values, subjects = inputs.count_subjects(values)
        return values, Model(subjects, covariates, blocks, permutations, seed)
    return values, Model(finite(terms, "terms"), covariates, blocks, permutations, seed)


class Tally:
    """Counts the draws of each kind that reach each statistic, one block of tests after another."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.largest = {null: np.zeros(null.draws) for null in model.nulls}
        self.blocks: list[tuple[np.ndarray, ...]] = []

    def start(self, fit: Fit, statistic: Floats) -> None:
        """Begin a block. Its statistics are tests, or tests × combinations of terms."""
        self.bars = statistic - TIE
        self.reached = {null: np.zeros(statistic.shape, np.intp) for null in self.largest}
        live, n = (np.broadcast_to(each, statistic.T.shape) for each in (fit.live, fit.n))
        self.blocks.append((statistic.T, live, n, *(count.T for count in self.reached.values())))

    def count(self, null: Null, draws: slice, tests: slice, drawn: Floats) -> None:
        reaches = drawn >= self.bars[tests, ..., None]
        self.reached[null][tests] += reaches.view(np.uint8).sum(axis=-1, dtype=np.uint8)
        largest = self.largest[null][draws]
        np.maximum(largest, drawn.reshape(-1, len(largest)).max(axis=0), out=largest)

    @property
    def statistics(self) -> Floats:
        """NaN where the test cannot be fitted."""
        statistic, _, n, *_ = joined(self.blocks)
        return np.where(n > 0, statistic, np.nan)

    def result(self) -> dict[str, Any]:
        """The fields that the results of t and F tests share."""
        statistic, live, n, *reached = joined(self.blocks)
        p = p_maxt = np.where(n > 0, self.model.smallest_p, np.nan)
        for (null, largest), count in zip(self.largest.items(), reached, strict=True):
            p = np.maximum(p, null.p(count))
            p_maxt = np.maximum(p_maxt, null.p_of_largest(largest, statistic - TIE))
        p_bonferroni, p_fdr = p.copy(), p.copy()
        p_bonferroni[live], p_fdr[live] = bonferroni(p[live]), fdr(p[live])
        fields = {"n": n, "p": p, "p_bonferroni": p_bonferroni, "p_maxt": p_maxt, "p_fdr": p_fdr}
        limits = {"exact": self.model.exact, "smallest_p": self.model.smallest_p}
        return fields | limits | {"tests": int(live.sum())}


def joined(blocks: list[tuple[np.ndarray, ...]]) -> list[np.ndarray]:
    return [np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True)]


def draw(
    fit: Fit, weighted: Weighted, tally: Tally, contrasts: tuple[Floats, Tally] | None = None
) -> None:
    """Add a block of tests to ``tally``, and combinations of the terms to a tally of their own."""
    tally.start(fit, weighted.statistic)
    if contrasts:
        combinations, second = Contrasts(weighted, contrasts[0]), contrasts[1]
        second.start(fit, combinations.statistic)
    for null in tally.model.nulls:
        for moved in null.moved(weighted):
            tally.count(null, moved.draws, slice(None), null.statistics(weighted, moved))
            if contrasts:
                for tests, drawn in contrast_statistics(weighted, combinations, moved):
                    second.count(null, moved.draws, tests, drawn)

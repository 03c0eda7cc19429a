"""One subject's cleaned series, and its division into halves, sessions, tasks or conditions."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.errors import InputError
from hodgeflow.signals.lead_lag import frame_pairs
from hodgeflow.signals.series.frames import halves

T = TypeVar("T")
Sums = tuple[Any, ...]
FACTORS = ("session", "task", "condition")


@dataclass(frozen=True)
class Subject:
    name: str
    series: Floats
    """Frames × regions, z-scored by run, with the runs end to end."""
    keep: Bools
    """For each frame, whether it counts."""
    runs: Ints
    """For each frame, its run, counted from 0."""
    tr: float
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    """For each of ``FACTORS``, each frame's level, or an empty text."""
    lag: int = 1
    across_runs: bool = False
    whole: bool = True
    """False for a half or a cell."""
    whole_runs: bool = True
    """False for a condition, in whose frames the series have other means and variances."""
    _kept: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def from_arrays(cls, name: str, arrays: Mapping[str, Any], **signal: Any) -> Self:
        """From what cleaning hands on, and the config's ``signal`` section."""
        series, keep, runs = (arrays[key] for key in ("series", "keep", "runs"))
        none = np.full(len(runs), "")
        labels = {
            "session": np.asarray(arrays["sessions"])[runs],
            "task": np.asarray(arrays["tasks"])[runs] if "tasks" in arrays else none,
            "condition": np.asarray(arrays.get("conditions", none)),
        }
        return cls(name, series, keep, runs, float(arrays["tr"]), labels, **signal)

    def pairs(self) -> Ints:
        """The earlier frames of the pairs that make the flow."""
        pairs = self.once("pairs", self._pairs)
        if len(pairs) == 0:
            cause = f"no two usable frames are signal.lag = {self.lag} apart"
            raise InputError(f"subject {self.name}", cause, "Lower the lag, or censor fewer frames")
        return pairs

    def _pairs(self) -> Ints:
        return frame_pairs(self.keep, self.lag, None if self.across_runs else self.runs)

    def halves(self) -> list[Self]:
        """The earlier and the later, or none if either would hold no pair."""

        def split() -> list[Self]:
            both = halves(self.keep, self.tr, self.lag, self.runs) or ()
            return [replace(self, keep=keep, across_runs=False, whole=False) for keep in both]

        return self.once("halves", split)

    def summed(
        self, what: str, compute: Callable[[Ints], Sums], over: Callable[[Self], Ints] = pairs
    ) -> Sums:
        """Sums over pairs or frames. The whole's are its halves', and those of what is between."""

        def add() -> Sums:
            parts = self.halves() if self.whole else []
            rest = np.setdiff1d(over(self), np.concatenate([[-1], *map(over, parts)]))
            found = [part.summed(what, compute, over) for part in parts]
            found += [compute(rest)] if len(rest) else []
            return tuple(sum(each[1:], each[0]) for each in zip(*found, strict=True))

        return self.once(what, add)

    def products(self) -> Sums:
        """Over the kept frames: the sums of x xᵀ and of x, and their number."""

        def of(frames: Ints) -> Sums:
            own = self.series.T.take(frames, axis=1)
            return own @ own.T, own.sum(axis=1), len(frames)

        return self.summed("products", of, lambda part: np.flatnonzero(part.keep))

    def lagged(self) -> Floats:
        """Regions × regions: the mean over pairs of the row's earlier times the column's later."""

        def of(pairs: Ints) -> Sums:
            earlier, later = (self.series.T.take(pairs + by, axis=1) for by in (0, self.lag))
            return (earlier @ later.T,)

        return self.summed("lagged", of)[0] / len(self.pairs())

    def cells(
        self, by: Sequence[str], where: Mapping[str, Sequence[str]] | None = None
    ) -> dict[tuple[str, ...], Self]:
        """The parts with a pair of frames, under their levels of ``by``. No pair joins two.

        Only frames with the levels of ``where`` count. Between the events of a run, frames belong
        to no condition's cell.
        """
        keep, base = self.keep.copy(), replace(self, whole=False)
        for factor, levels in (where or {}).items():
            keep &= np.isin(self.labels[factor], levels)
        condition = self.labels["condition"]
        if "condition" in (*by, *(where or ())) and (named := condition != "").any():
            keep &= named | ~np.isin(self.runs, self.runs[named])
            seams = (condition[1:] != condition[:-1]) | (self.runs[1:] != self.runs[:-1])
            base = replace(base, runs=np.r_[0, seams.cumsum()], across_runs=False, whole_runs=False)
        found = {}
        columns = [self.labels[factor] for factor in by]
        for key in sorted(set(zip(*(own[keep].tolist() for own in columns), strict=True)) or {()}):
            inside = np.all([keep, *map(np.equal, columns, key)], axis=0)
            if len((part := replace(base, keep=inside))._pairs()):
                found[key] = part
        return found

    def standard(self) -> Floats:
        """The series, z-scored over the frames that count."""
        if self.whole_runs:
            return self.series
        own = self.series[self.keep]
        spread = own.std(axis=0)
        return (self.series - own.mean(axis=0)) / np.where(spread > 0, spread, 1)

    def positions(self) -> dict[str, Ints]:
        """The ``run`` and ``frame`` of each pair's earlier frame, both counted from 1."""
        runs = self.runs[self.pairs()]
        return {"run": runs + 1, "frame": self.pairs() - np.searchsorted(self.runs, runs) + 1}

    def rng(self, seed: int) -> np.random.Generator:
        """The subject's own draws, whoever else is in the study."""
        digest = hashlib.sha256(self.name.encode(errors="replace")).digest()
        return np.random.default_rng([seed, *digest])

    def once(self, what: str, compute: Callable[[], T]) -> T:
        """What several measures share is computed for the first that asks."""
        if what not in self._kept:
            self._kept[what] = compute()
        return self._kept[what]

"""One subject's cleaned series, and its division into halves or sessions."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.errors import InputError
from hodgeflow.signals.frames import halves
from hodgeflow.signals.lead_lag import frame_pairs

T = TypeVar("T")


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
    """For each factor, such as ``session``, each frame's level."""
    lag: int = 1
    across_runs: bool = False
    whole: bool = True
    """False for a part that :meth:`split` gave."""
    _kept: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def from_arrays(cls, name: str, arrays: Mapping[str, Any], **signal: Any) -> Self:
        """From what cleaning hands on, and the config's ``signal`` section."""
        series, keep, runs = (arrays[key] for key in ("series", "keep", "runs"))
        labels = {"session": np.asarray(arrays["sessions"])[runs]}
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

    def split(self, by: str) -> dict[str, Self]:
        """The parts by ``half`` or by a factor. Each holds a pair, and no pair joins two."""
        if by == "half":
            both = halves(self.keep, self.tr, self.lag, self.runs) or ()
            return {
                name: replace(self, keep=keep, across_runs=False, whole=False)
                for name, keep in zip(("first", "second"), both, strict=False)
            }
        parts = {
            str(level): replace(self, keep=self.keep & (self.labels[by] == level), whole=False)
            for level in np.unique(self.labels[by])
        }
        return {level: part for level, part in parts.items() if len(part._pairs())}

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

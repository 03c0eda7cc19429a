"""What was done to a run before hodgeflow read it, and how that is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

STEPS = ("high_pass", "low_pass", "nuisance", "global_signal", "slice_timing", "censoring", "space")
DETREND_HZ = 0.001
"""A slower high-pass, such as the HCP's, only removes drift."""
NO_NUISANCE = "no regression"
DECLARED = "data.upstream"
"""The source of what the config declares."""


@dataclass(frozen=True)
class Upstream:
    """One record a run. None means that it is not known, and never that it was not done."""

    high_pass: float | None = None
    """Hz; 0 if there was no such filter."""
    low_pass: float | None = None
    nuisance: str | None = None
    """The model's name, or ``NO_NUISANCE``."""
    global_signal: bool | None = None
    """Whether it was regressed out."""
    slice_timing: Literal["corrected", "uncorrected"] | None = None
    censoring: Literal["uncensored", "deleted", "interpolated", "masked"] | None = None
    """``masked``: a mask marks frames that the file still holds, in whatever state."""
    space: str | None = None
    sources: Mapping[str, str] = field(default_factory=dict)
    """For each known step, the file or setting that tells it."""

    def filled(self, source: str, **steps: Any) -> Self:
        """With what ``source`` says of the steps that are not yet known.

        >>> known = Upstream().filled("a.json", low_pass=0.08).filled("b.json", low_pass=0.1)
        >>> known.low_pass, known.sources
        (0.08, {'low_pass': 'a.json'})
        """
        new = {k: v for k, v in steps.items() if v is not None and getattr(self, k) is None}
        return replace(self, **new, sources={**self.sources, **dict.fromkeys(new, source)})

    @property
    def filtering(self) -> str | None:
        return describe_filter(self.high_pass, self.low_pass)


def describe_filter(high_pass: float | None, low_pass: float | None) -> str | None:
    """
    >>> describe_filter(0.01, 0.08), describe_filter(0, 0.1)
    ('0.01-0.08 Hz', 'below 0.1 Hz')
    """
    if high_pass and low_pass:
        return f"{high_pass:g}-{low_pass:g} Hz"
    if high_pass:
        return f"above {high_pass:g} Hz"
    return f"below {low_pass:g} Hz" if low_pass else None

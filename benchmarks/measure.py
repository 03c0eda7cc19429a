"""What a benchmark row is made of: its lines, its limits, a clock and a check of agreement."""

import math
import resource
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Line:
    """A line of the table. Times are in seconds."""

    work: str
    ours: float
    peer: str = ""
    theirs: float | None = None
    error: float | None = None
    """From :func:`agree`."""
    note: str = ""


@dataclass(frozen=True)
class Row:
    """Runs in a process of its own, which is stopped if it passes a limit."""

    lines: Callable[[], Iterable[Line]]
    gigabytes: float | None = 4
    """Of address space, for this process and for each that it starts."""
    minutes: float = 10
    default: bool = True
    """Whether it runs when no row is named."""


def best(work: Callable[[], T], repeats: int = 7) -> tuple[float, T]:
    """The least processor time of several calls, and the last call's result."""
    times = []
    for _ in range(repeats):
        result = None  # so that two results are never in memory together
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def in_turns(
    ours: Callable[[], T], theirs: Callable[[], U], turns: int, repeats: int = 1
) -> tuple[float, T, float, U]:
    """:func:`best` of each, taking turns so that a change in the machine's load hits both.

    A turn is ``repeats`` calls of ours and one of theirs.
    """
    our_time = their_time = math.inf
    for _ in range(turns):
        (mine, our_result), (other, their_result) = best(ours, repeats), best(theirs, 1)
        our_time, their_time = min(our_time, mine), min(their_time, other)
    return our_time, our_result, their_time, their_result


def agree(ours: ArrayLike, theirs: ArrayLike, tolerance: float = 1e-9) -> float:
    """The largest difference over the peer's largest value. Past ``tolerance`` the row fails."""
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    if ours.shape != theirs.shape:
        raise AssertionError(f"the answers have shapes {ours.shape} and {theirs.shape}")
    error = float(np.abs(ours - theirs).max() / (np.abs(theirs).max() or 1))
    if not error <= tolerance:
        raise AssertionError(f"the answers differ by {error:.2g}, over {tolerance:g}")
    return error


def peak_gigabytes() -> float:
    """The most memory that this process has held."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9

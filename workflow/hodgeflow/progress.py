"""A sign of life from long work."""

import sys
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

T = TypeVar("T")
_SECONDS = 10.0


def progress(items: Collection[T], what: str) -> Iterator[T]:
    """The items, with a line on standard error every ten seconds. Quick work prints nothing."""
    start = last = time.monotonic()
    for done, item in enumerate(items):
        if (now := time.monotonic()) - last > _SECONDS:
            last, left = now, (now - start) * (len(items) - done) / max(done, 1)
            print(f"{done} of {len(items)} {what}, about {left:.0f} s left", file=sys.stderr)
        yield item

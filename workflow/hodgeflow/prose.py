"""Numbers and lists as they stand in a sentence."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """
    >>> count(1, "run"), count(1200, "frame")
    ('1 run', '1,200 frames')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def series(items: Iterable[object], word: str = "and") -> str:
    """
    >>> series("abc"), series("a")
    ('a, b and c', 'a')
    """
    *others, last = map(str, items)
    return f"{', '.join(others)} {word} {last}" if others else last


def span(values: Iterable[float]) -> str:
    """
    >>> span([1200, 1200]), span([3, 1, 2])
    ('1,200', '1 to 3')
    """
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(f"{end:,.6g}" for end in (ordered[0], ordered[-1])))


def paragraph(*sentences: object) -> str:
    """Of those sentences that apply: write ``condition and "Sentence."``."""
    return " ".join(sentence for sentence in sentences if sentence and isinstance(sentence, str))

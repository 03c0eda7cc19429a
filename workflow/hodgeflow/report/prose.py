"""Text with citations, and its three forms: Markdown for Pandoc, BibTeX and plain text."""

import re
from collections.abc import Callable, Iterable, Mapping

from hodgeflow.report.references import REFERENCES

Text = Mapping[str, list[str]]
"""Paragraphs under their headings. Those under ``DEPARTURES`` are the items of a list."""
DEPARTURES = "Departures from the published analysis"
# A character that no path or name can hold, so that users' text is never taken for a citation.
_MARK = "\0"


def cite(*keys: str) -> str:
    return f"{_MARK}{' '.join(keys)}{_MARK}"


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


def _render(text: str, words: Callable[[str], str], citation: Callable[[list[str]], str]) -> str:
    parts = enumerate(text.split(_MARK))
    return "".join(citation(part.split()) if i % 2 else words(part) for i, part in parts)


def cited(text: Text) -> list[str]:
    marked = [part for lines in text.values() for line in lines for part in line.split(_MARK)[1::2]]
    return sorted(set(" ".join(marked).split()))


def plain(line: str) -> str:
    """
    >>> plain(f"Ranks {cite('jiang2011')}.")
    'Ranks (Jiang et al. 2011).'
    """
    return _render(line, str, lambda keys: f"({'; '.join(REFERENCES[k].short() for k in keys)})")


def markdown(text: Text) -> str:
    """With Pandoc's citations. Whatever Markdown would interpret is escaped."""

    def words(part: str) -> str:
        return re.sub(r"([\\`*_\[\]<>@$^~&#|])", r"\\\1", re.sub(r"\s+", " ", part))

    blocks = ["---\ntitle: Methods\nbibliography: methods.bib\n---"]
    for heading, lines in text.items():
        done = [_render(line, words, lambda keys: f"[@{'; @'.join(keys)}]") for line in lines]
        blocks.append(f"## {heading}")
        blocks += ["\n".join(f"- {line}" for line in done)] if heading == DEPARTURES else done
    return "\n\n".join(blocks) + "\n"


def bibtex(text: Text) -> str:
    return "\n".join(REFERENCES[key].bibtex(key) for key in cited(text))

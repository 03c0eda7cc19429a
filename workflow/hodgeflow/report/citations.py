"""Text with citations, and its three forms: Markdown for Pandoc, BibTeX and plain text."""

import re
from collections.abc import Callable, Mapping

from hodgeflow.report.references import REFERENCES

Text = Mapping[str, list[str]]
"""Paragraphs under their headings. Those under ``DEPARTURES`` are the items of a list."""
DEPARTURES = "Departures from the published analysis"
# A character that no path or name can hold, so that users' text is never taken for a citation.
_MARK = "\0"


def cite(*keys: str) -> str:
    return f"{_MARK}{' '.join(keys)}{_MARK}"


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

"""Fonts for the letters that DejaVu Sans lacks, such as Chinese, Japanese and Korean ones."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

FAMILY = "DejaVu Sans"
"""It ships with matplotlib, so every machine draws the same."""
NO_FONT = (
    "Some names have letters that no installed font has, so the figures show boxes in their place. "
    "Install a font that has them, such as Noto Sans CJK, and draw the figures again, or use "
    "other names."
)


@cache
def _letters(path: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):
        return frozenset(map(chr, FT2Font(path).get_charmap()))
    return frozenset()


@cache
def _installed() -> list[tuple[str, str]]:
    """Each family with its plainest file, sans serif first. Matplotlib's own list may be stale."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    files: dict[str, str] = {}
    for font in sorted(
        manager.ttflist,
        key=lambda f: ("Sans" not in f.name, f.name, f.style != "normal", f.weight != 400, f.fname),
    ):
        if "Last Resort" not in font.name:  # its letters are the boxes
            files.setdefault(font.name, font.fname)
    return list(files.items())


def lend_fonts(figure: Figure) -> tuple[list[str], bool]:
    """Give the texts the fonts that they need. Returns their files, and whether they suffice."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    lacking = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    lacking -= _letters(font_manager.findfont(FAMILY))
    lent = {}
    for family, path in _installed() if lacking else ():
        if lacking and lacking & _letters(path):
            lent[family], lacking = path, lacking - _letters(path)
    for text in texts if lent else ():
        text.set_fontfamily([FAMILY, *lent])
    return list(lent.values()), not lacking


def is_truetype(path: str) -> bool:
    """Whether a PDF can embed the font as Type 42, which PostScript outlines cannot be."""
    with Path(path).open("rb") as file:
        return b"CFF" not in file.read(1024)

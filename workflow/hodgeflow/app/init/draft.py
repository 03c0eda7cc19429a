"""A config in the making: its commented lines, and what was found or left open."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hodgeflow.errors import InputError
from hodgeflow.io.cohort.families import Family
from hodgeflow.io.config import UNDECIDED

_MOST_CHOICES = 20


class Draft:
    """Settings are named in full, such as ``data.tr``."""

    def __init__(self, path: str) -> None:
        self.path = Path(path)
        self.values: dict[str, Any] = {}
        self.found: list[str] = []
        self.open: list[str] = []
        self.asked: list[str] = []
        self.undecided = False
        self._sections: dict[str, list[str]] = {"": ["output: results"], "data": []}
        self._files: dict[Path, str] = {}

    def line(self, section: str, text: str) -> None:
        self._sections.setdefault(section, []).append("  " * bool(section) + text)

    def comment(self, text: str, section: str = "data") -> None:
        for line in textwrap.wrap(text, 96, break_long_words=False, break_on_hyphens=False):
            self.line(section, f"# {_printable(line)}")

    def tell(self, text: str, section: str = "data") -> None:
        """A finding that needs no setting."""
        self.comment(text, section)
        self.found.append(text)

    def doubt(self, text: str) -> None:
        """A matter for the user to decide, which has no setting of its own to fill in."""
        self.comment(text)
        self.open.append(text)

    def set(self, setting: str, value: object, why: str) -> None:
        section, _, key = setting.rpartition(".")
        self.comment(why, section)
        if isinstance(value, dict):
            self.line(section, f"{key}:")
            for site, own in value.items():
                self.line(section, f"  {quoted(site)}: {quoted(own)}")
        else:
            self.line(section, f"{key}: {quoted(value)}")
        self.values[setting] = value
        self.found.append(
            f"{setting}: {value if isinstance(value, str) else quoted(value)} ({why})"
        )

    def offer(self, text: str, choices: Sequence[str] | Mapping[str, str]) -> None:
        """A comment with a line for each choice; a mapping gives each a remark."""
        self.comment(text)
        for choice in list(choices)[:_MOST_CHOICES]:
            remark = f"  # {choices[choice]}" if isinstance(choices, Mapping) else ""
            self.line("data", f"#   {quoted(choice)}{remark}")
        if len(choices) > _MOST_CHOICES:
            self.comment(f"and {len(choices) - _MOST_CHOICES} more")

    def ask(
        self,
        setting: str,
        question: str,
        choices: Sequence[str] | Mapping[str, str] = (),
        needed: bool = True,
    ) -> None:
        self.offer(question, choices)
        self.line("data", f"{setting.removeprefix('data.')}: {UNDECIDED if needed else 'null'}")
        self.open.append(f"{setting}{'' if needed else ' (optional)'}: {question}")
        self.asked.append(setting)
        self.undecided |= needed

    def choose(
        self, setting: str, families: list[Family], none: str, needed: bool = True
    ) -> Family | None:
        if len(families) == 1:
            self.set(setting, families[0].pattern, _size(families[0]))
            return families[0]
        question = "Several fit; choose one." if families else none
        self.ask(setting, question, {family.pattern: _size(family) for family in families}, needed)
        return None

    def beside(self, what: str, text: str) -> str:
        """The path at which a table is written with the config. No other file is replaced."""
        path, number = self.path.with_name(f"{self.path.stem}_{what}.tsv"), 1
        while path.is_symlink() or path.exists():
            if path.is_file() and path.read_bytes() == text.encode():
                return str(path)
            number += 1
            path = self.path.with_name(f"{self.path.stem}_{what}-{number}.tsv")
        self._files[path] = text
        return str(path)

    def write(self) -> list[Path]:
        lines = [
            "# Written by `hodgeflow init`. Relative paths count from the working directory.",
            "# Settings not named here have their defaults.",
        ]
        for section, own in self._sections.items():
            lines += [f"{section}:"] * bool(section) + own
        files = self._files | {self.path: "\n".join(lines) + "\n"}
        for path, text in files.items():
            try:
                with path.open("xb") as stream:
                    stream.write(text.encode())
            except OSError as error:
                cause = f"it cannot be written ({error.strerror})"
                raise InputError(path, cause, "Name another place with --output") from None
        return list(files)


def quoted(value: object) -> str:
    return _printable(json.dumps(value, ensure_ascii=False))


def _printable(text: str) -> str:
    """With an escape for each character that YAML would refuse or take for the end of a line."""
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def _size(family: Family) -> str:
    if len(family.files) == 1:
        return "one file"
    return f"{len(family.files)} files, {len(family.subjects)} subjects"

"""Path patterns with {subject}, {session}, {task}, {run} and *."""

import glob
import re
from collections.abc import Mapping
from pathlib import Path
from unicodedata import normalize

from hodgeflow.errors import InputError
from hodgeflow.io import parts
from hodgeflow.io.cohort.shared_files import expand

FIELDS = ("subject", "session", "task", "run")
_TOKEN = re.compile(r"(\{\w*\}|\*+)")


def fields(pattern: str, setting: str) -> set[str]:
    names = {token[1:-1] for token in _TOKEN.findall(pattern) if token[0] == "{"}
    if unknown := sorted(names - set(FIELDS)):
        raise InputError(
            pattern,
            f"{setting} has the unknown field {{{unknown[0]}}}",
            "Use {subject}, {session}, {task} and {run}, and * for any other part that varies",
        )
    return names


def match(pattern: str, setting: str, variable: str | None = None) -> dict[str, dict[str, str]]:
    """Each file or part that fits, with its fields' values. Only fields and * are special.

    The parts are those of ``variable``, where a file has it.
    """
    fields(pattern, setting)
    name, items = parts.split(pattern)
    files = _match_files(name, setting)
    places = {i: item[1:-1] for i, item in enumerate(items) if _TOKEN.fullmatch(item)}
    if not places:
        return {parts.joined(file, items): values for file, values in files.items()}
    named = [field for field in places.values() if field]
    if len(set(named) - fields(name, setting)) < len(named):
        cause = f"{setting} has a field in its brackets that it also has elsewhere"
        raise InputError(pattern, cause, "Use each field once")
    wanted = ["*" if i in places else item for i, item in enumerate(items)]
    return {
        parts.joined(file, own): values | {field: own[i] for i, field in places.items() if field}
        for file, values in files.items()
        for own in expand(file, wanted, variable)
    }


def _match_files(pattern: str, setting: str) -> dict[str, dict[str, str]]:
    wildcard, expression, seen = "", "", set()
    for i, part in enumerate(_TOKEN.split(str(Path(pattern)))):
        if i % 2 == 0:
            wildcard += glob.escape(part)
            expression += re.escape(part)
            continue
        wildcard += "*"
        if part[0] == "*":
            expression += "[^/]*?"
        else:
            name = part[1:-1]
            expression += f"(?P={name})" if name in seen else f"(?P<{name}>[^/]+?)"
            seen.add(name)
    # A BIDS label runs to the next underscore, so a * after it must not eat into it.
    expression = re.sub(r"(\(\?P<\w+>)\[\^/\]\+\?\)(?=\[\^/\])", r"\1[^/_]+)", expression)
    # The fields as short and as long as they can be.
    shortest, longest = (re.compile(e) for e in (expression, expression.replace("+?)", "+)")))
    matches = {}
    for path in sorted(glob.glob(wildcard)):  # noqa: PTH207
        short, long = shortest.fullmatch(path), longest.fullmatch(path)
        if short and long and not Path(path).is_dir():
            matches[path] = {k: normalize("NFC", v) for k, v in short.groupdict().items()}
            for name in seen - {"run"}:
                # A BIDS label ends where the next entity begins.
                if not re.match(r"$|_[a-z]+-", long[name].removeprefix(short[name])):
                    raise InputError(
                        path,
                        f"in {setting}, {{{name}}} could be {short[name]} or {long[name]}",
                        f"Add the fixed text that follows {{{name}}}, or use data.samples",
                    )
    return matches


def fill(pattern: str, values: Mapping[str, str]) -> str:
    """The pattern with the fields that ``values`` has filled in.

    >>> fill("{subject}/{run}.tsv", {"subject": "007", "run": ""})
    '007/{run}.tsv'
    """
    return _TOKEN.sub(lambda token: values.get(token[0][1:-1]) or token[0], pattern)


def why_no_match(pattern: str) -> str:
    """Where along the path the matches end."""
    steps = Path(pattern).parts
    for depth in range(len(steps) - 1, 0, -1):
        pieces = _TOKEN.split(str(Path(*steps[:depth])))[::2]
        for folder in sorted(glob.glob("*".join(map(glob.escape, pieces)) + "/")):  # noqa: PTH207
            held = sorted(entry.name for entry in Path(folder).iterdir())[:3]
            return f"{folder} holds {', '.join(held) or 'nothing'}, for example"
    return f"relative paths count from {Path.cwd()}"


def natural(text: str) -> tuple[list[str | int], str]:
    """A sort key that puts run 2 before run 10."""
    parts = re.split(r"([0-9]+)", text)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], text

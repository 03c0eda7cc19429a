"""A hash of the code that a script runs, so that a change in the library leaves nothing stale."""

import hashlib
import re
from functools import cache
from pathlib import Path

from hodgeflow.bundle import LIBRARY, ROOT

_IMPORT = re.compile(r"^ *from hodgeflow([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def code_hash(script: str) -> str:
    digests = sorted(_module(path)[0] for path in sources(script))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def sources(script: str) -> set[Path]:
    """workflow/scripts/``script``.py and all that it imports from the library, at any depth."""
    seen: set[Path] = set()
    waiting = [ROOT / "workflow" / "scripts" / f"{script}.py"]
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting.extend(_module(path)[1])
    return seen


@cache
def _module(path: Path) -> tuple[bytes, list[Path]]:
    """Its digest, and the library's files that it imports."""
    source = path.read_bytes()
    imported = []
    for module, names in _IMPORT.findall(source.decode()):
        base = LIBRARY.joinpath(*module.split("."))
        if base.is_dir():
            imported += [
                base / "__init__.py",
                *(base / f"{n}.py" for n in re.findall(r"\w+", names)),
            ]
        else:
            imported.append(base.with_suffix(".py"))
    return hashlib.sha256(source).digest(), [file for file in imported if file.is_file()]

"""Hashes of the code, so that a change in it or in the numerical libraries leaves nothing stale."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from hodgeflow.bundle import LIBRARY, ROOT
from hodgeflow.software import NUMERICS, versions

_MEASURES = LIBRARY / "study" / "measures" / "__init__.py"
_IMPORT = re.compile(r"^ *from hodgeflow([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def code_hash(module: str) -> str:
    return f"{_hash(sources(module))} {_libraries()}"


@cache
def _libraries() -> dict[str, str]:
    return versions(NUMERICS)


@cache
def workflow_hash() -> str:
    """Of the library, the report's parts and the rules: it tells two states of a version apart."""
    own = [
        path
        for pattern in ("scripts/*.py", "rules/*", "report/*.rst")
        for path in (ROOT / "workflow").glob(pattern)
    ]
    return _hash({*LIBRARY.rglob("*.py"), *LIBRARY.glob("report/assets/*"), *own})


def sources(module: str) -> set[Path]:
    """A module, by its path in the package, and all that it imports from there, at any depth."""
    seen: set[Path] = set()
    waiting = [LIBRARY.joinpath(*module.split(".")).with_suffix(".py")]
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting.extend(_imported(path))
    return seen


@cache
def _imported(path: Path) -> list[Path]:
    # The registry loads its measures by name.
    found = list(path.parent.glob("*.py")) if path == _MEASURES else []
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        base = LIBRARY.joinpath(*module.split("."))
        if base.is_dir():
            found += [base / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names))]
        else:
            found.append(base.with_suffix(".py"))
    return [file for file in found if file.is_file()]


def _hash(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(sorted(map(_digest, paths)))).hexdigest()[:16]


@cache
def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()

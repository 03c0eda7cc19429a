"""What the report's rules need to know of their files while the Snakefile is read."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from hodgeflow.bundle import LIBRARY, ROOT

ASSETS = LIBRARY / "report" / "assets"
_WORKFLOW = ROOT / "workflow"


def result_names(paths: Iterable[str], output: str) -> list[str]:
    return [path.removeprefix(f"{output}/") for path in paths]


def with_sidecars(paths: list[str]) -> dict[str, list[str]]:
    """Named inputs."""
    sidecars = [path[:-3] + "json" for path in paths if path.endswith(".tsv")]
    return {"results": paths, "sidecars": sidecars}


def caption(figure: str) -> str:
    """That of figures/model-age.png is workflow/report/model.rst."""
    path = _WORKFLOW / "report" / f"{Path(figure).stem.partition('-')[0]}.rst"
    return path.read_text(encoding="utf-8").strip()


def assets_hash() -> str:
    return _hash(ASSETS.iterdir())


def workflow_hash() -> str:
    """Of the library, scripts and rules: it tells two states of one version apart."""
    scripts, rules = _WORKFLOW.glob("scripts/*.py"), _WORKFLOW.glob("rules/*.smk")
    return _hash({*LIBRARY.rglob("*.py"), *scripts, *rules})


def _hash(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(sorted(path.read_bytes() for path in paths))).hexdigest()[:16]

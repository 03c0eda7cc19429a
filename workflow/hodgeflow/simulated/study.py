"""``example: simulated`` becomes a study like any other: files in a folder, and their patterns."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

from hodgeflow.errors import InputError
from hodgeflow.io.config import Config, merge
from hodgeflow.io.examples import DOWNLOADS
from hodgeflow.signals.series import simulate
from hodgeflow.simulated import cohort, truth

FOLDER = DOWNLOADS / "simulated"
_UPSTREAM = {
    "global_signal": False,
    "slice_timing": "corrected",
    "high_pass": 0,
    "low_pass": 0,
    "nuisance": "no regression",
    "censoring": "uncensored",
}


def simulated_study(config: Config, folder: Path = FOLDER) -> tuple[Config, Config]:
    """The config with its default models, and the same with the cohort's files as its own data."""
    try:
        write(folder)
    except OSError as error:
        cause = f"the simulated cohort cannot be written there ({error.strerror})"
        raise InputError(folder, cause, "Run it in a folder that you may write to") from None
    stated = config | {"models": config["models"] or json.loads(json.dumps(truth.MODELS))}
    given = config["data"]
    data = {key: given[key] or str(folder / path) for key, path in cohort.DATA.items()}
    upstream = {key: value for key, value in _UPSTREAM.items() if given["upstream"][key] is None}
    data_section = data | {"tr": cohort.TR, "upstream": upstream}
    return stated, merge(stated, {"example": None, "data": data_section})


def write(folder: Path) -> None:
    """Files that are right already are left alone, so that a second run has nothing to do."""
    recipe = [simulate.__file__, cohort.__file__, truth.__file__, str(truth.REGIONS)]
    version = hashlib.sha256(b"".join(Path(path).read_bytes() for path in recipe)).hexdigest()
    record = folder / ".written.json"
    with suppress(OSError, ValueError, KeyError):
        written = json.loads(record.read_bytes())[version]
        if all(_digest((folder / name).read_bytes()) == own for name, own in written.items()):
            return
    written = {}
    for name, table in cohort.tables():
        rows = [table.columns, *table.to_numpy().tolist()]
        content = "".join("\t".join(map(str, row)) + "\n" for row in rows).encode()
        _replace(folder / name, content)
        written[name] = _digest(content)
    _replace(record, json.dumps({version: written}).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _replace(path: Path, content: bytes) -> None:
    if not (path.is_file() and path.read_bytes() == content):
        path.parent.mkdir(parents=True, exist_ok=True)
        (partial := path.with_name(f".{path.name}.{os.getpid()}")).write_bytes(content)
        partial.replace(path)

"""The inputs' checksums, a batch a job, so that a new subject has only its batch read again."""

import hashlib
from pathlib import Path

from hodgeflow.io.download import checksum
from hodgeflow.io.given import Given
from hodgeflow.study.files import Products
from hodgeflow.study.stages.work import CHECKSUMS, Work


def _row(path: str) -> dict[str, object]:
    if isinstance(path, Given):
        content = path.content()
        return {"path": path, "bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}
    return {"path": path, "bytes": Path(path).stat().st_size, "sha256": checksum(path)}


def checksums(work: Work) -> Products:
    yield CHECKSUMS, [_row(path) for path in work.given["paths"]]

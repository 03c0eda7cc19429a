"""The inputs' checksums, a batch a job, so that a new subject has only its batch read again."""

from pathlib import Path

from hodgeflow.io.download import checksum
from hodgeflow.study.files import Products
from hodgeflow.study.stages.work import CHECKSUMS, Work


def checksums(work: Work) -> Products:
    paths = work.given["paths"]
    rows = [{"path": p, "bytes": Path(p).stat().st_size, "sha256": checksum(p)} for p in paths]
    yield CHECKSUMS, rows

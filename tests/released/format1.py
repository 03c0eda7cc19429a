"""Made-up studies with the results folders that two releases wrote: see make_format1.py."""

import tarfile
from pathlib import Path


def unpack(folder, release):
    """Puts study.yaml, its inputs and results/ into ``folder``, and returns the folder."""
    with tarfile.open(Path(__file__).with_name(f"{release}.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return Path(folder)

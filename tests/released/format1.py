"""A made-up study with the results folder that the release 98ddcfb wrote: see make_format1.py."""

import tarfile
from pathlib import Path


def unpack(folder):
    """Puts study.yaml, its inputs and results/ into ``folder``, and returns the folder."""
    with tarfile.open(Path(__file__).with_name("format1.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return Path(folder)

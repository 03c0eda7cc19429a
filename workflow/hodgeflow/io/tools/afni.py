"""The files of AFNI."""

from pathlib import Path

FILES = {
    "other": r"^(dfile|motion|outcount|x\.).*\.1d$|aff12",
    "timeseries": r"\.netts$",
}


def is_mask(path: str) -> bool:
    """Whether the name is that of a censor file, in which 1 marks a frame to keep."""
    name = Path(path).name.lower().removesuffix(".gz")
    return name.endswith(".1d") and "censor" in name

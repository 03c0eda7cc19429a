"""Whether a volume lies in the space of the atlas, as far as their names tell."""

import re
from pathlib import Path

from hodgeflow.errors import warn
from hodgeflow.io.cohort.bids import entities
from hodgeflow.io.text import PathLike, suffix

_OWN = ("T1w", "T2w", "anat", "func", "boldref", "sbref", "native", "individual", "orig")
"""Spaces that differ from subject to subject."""
_NOT_REGISTERED = "The atlas is resampled to their grid, but not registered to them."


def check_names(image: PathLike, atlas: PathLike) -> None:
    """Warn if the image's name puts it in another space. In BIDS, no space- means its own."""
    if space := _named(image) or ("native" if "sub" in entities(str(image)) else None):
        _compare(space, atlas, "By their names")


def check_record(image: PathLike, atlas: PathLike | None, space: str | None) -> None:
    """Warn about a volume whose name tells no space, from the run's record of it."""
    name = Path(image).name
    volume = suffix(image) == ".nii" and not re.search(r"\.[dp]tseries\.", name)
    if not (atlas and volume) or _named(image) or "sub" in entities(name):
        return
    if space:
        _compare(space, atlas, "By what is known of them")
    elif (template := _template(atlas)) and "MNI" not in name:
        warn(
            f"Nothing says which space the images are in, and the atlas is in {template}. "
            f"{_NOT_REGISTERED} If they are in that space, say so in data.upstream.space."
        )


def _compare(space: str, atlas: PathLike, basis: str) -> None:
    template = _template(atlas)
    if template:
        # A name that says only MNI may mean any of its templates.
        short, long = sorted((space.lower(), template.lower()), key=len)
        if short != long and not (short in ("mni", "mni152") and long.startswith(short)):
            warn(
                f"{basis}, images are in space {space} and the atlas in {template}. "
                + _NOT_REGISTERED
            )
    elif space in _OWN and "sub" not in entities(str(atlas)):
        warn(
            f"{basis}, images are in each subject's own space ({space}), but one atlas serves all. "
            + _NOT_REGISTERED
        )


def own_space(atlas: PathLike) -> str | None:
    """The space that the file's name states, if that is one subject's."""
    return space if (space := _named(atlas)) in _OWN else None


def _named(path: PathLike) -> str | None:
    found = re.search(r"(?:space|tpl)-([A-Za-z0-9]+)", Path(path).name)
    return found[1] if found else None


def _template(atlas: PathLike) -> str | None:
    """
    >>> _template("Schaefer2018_100Parcels_7Networks_order_FSLMNI152_2mm.nii.gz")
    'MNI'
    """
    return _named(atlas) or ("MNI" if re.search(r"MNI|(?<![a-z])mni", Path(atlas).name) else None)

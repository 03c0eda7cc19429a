"""Whether a matrix holds the strengths of connections, by its name and by its values."""

import re

import numpy as np

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, warn

KEY = "data.connectome_variable"

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_LENGTH = re.compile(
    r".*(length|lenght).*|(mean|median|avg|tract|fiber|fibre|edge|path)?(lens?|dist|distances?)"
)
# Counts that are scaled by length or limited in it are still strengths.
_STRENGTH = re.compile(
    r"inv(erse|erted)?|inv(erse)?(len|dist|node).*|.*(counts?|norm|normed|normali[sz]ed|scaled)"
    r"|.*correct(ed|ion)?|(min|max)len.*"
)
_QUALIFIED = re.compile(
    r"\b(min|max|by|per|over|no) (len|dist)|\b(len|dist)\w* (weighted|dependent|based)\b"
)
_LABEL = re.compile(r"(?<![^_])(sub|ses)-[A-Za-z0-9]+")
_FEW = 0.1  # of the connected pairs
_LARGEST_LOGARITHM = 40  # that of 10¹² streamlines, even to the base 2


def names_lengths(name: str) -> bool:
    """Whether a file or a variable is named as tract lengths.

    >>> [names_lengths(name) for name in ("edgeLengths.txt", "SC_len.csv", "sift_invlength_count")]
    [True, True, False]
    """
    words = [word.lower() for word in _WORD.findall(_LABEL.sub("", name))]
    strength = any(map(_STRENGTH.fullmatch, words)) or _QUALIFIED.search(" ".join(words))
    return any(map(_LENGTH.fullmatch, words)) and not strength


def check_name(name: str, key: str | None, variable: str | None, source: object) -> None:
    """Lengths are taken for weights only if the config's ``variable`` asks for them by name."""
    if variable is not None and names_lengths(key or variable):
        warn(f"{source}: by its name it holds tract lengths; the longest tracts become edges.")
    elif key is not None and names_lengths(key):
        raise InputError(
            source,
            f"its only matrix, {key}, seems to hold tract lengths, not strengths",
            f"Use a streamline count, or confirm this one with {KEY}",
        )
    elif names_lengths(name) and not (key and variable):
        raise InputError(
            source,
            "by its name it holds tract lengths, not strengths",
            f"Use a streamline count, or confirm this file with {KEY}: {key or 'lengths'}",
        )


def strengths(values: Floats, diagonal: Floats, names: list[str], source: object) -> Floats:
    """Weights of 0 or more, from a matrix whose ``diagonal`` has been set to zero.

    Among logarithms, 0 still means no connection and a negative weight a very weak one. It becomes
    a positive one far below all others, so that it ranks as it should in a mean of subjects too.
    """
    _refuse(
        ~np.isfinite(values),
        "missing or infinite",
        "Write 0 where there is no connection",
        names,
        source,
    )
    if not values.any():
        raise InputError(source, "all its weights are zero", "Check the tractography")
    negative = values < 0
    if not negative.any():
        return values
    if not _are_logarithms(values, diagonal):
        remedy = "Give a structural connectome, with weights of 0 or more, and not correlations"
        _refuse(negative, "negative", remedy, names, source)
    warn(
        f"{source}: a few of its weights are negative, as logarithms of weak connections are. "
        "Those pairs are taken as the weakest, with a weight just above zero."
    )
    floor = 1e-6 * min(values[values > 0].min(), 1)
    return np.where(negative, floor / (1 + np.abs(values)), values)


def _are_logarithms(values: Floats, diagonal: Floats) -> bool:
    """Unlike correlations, Fisher's z or covariances, and unlike a code for missing values."""
    present = values[values != 0]
    if (present < 0).sum() > max(2, _FEW * len(present)) or np.median(present) <= 1:
        return False
    if present.max() > _LARGEST_LOGARITHM or (present == present.round()).all():
        return False
    bound = np.sqrt(np.abs(np.outer(diagonal, diagonal)))
    covariance = (np.abs(values) <= bound * (1 + 1e-6)).all()
    return bool(-present.min() < present.max() and not covariance)


def _refuse(faulty: np.ndarray, kind: str, remedy: str, names: list[str], source: object) -> None:
    if faulty.any():
        i, j = np.argwhere(faulty)[0]
        pair = f"first between regions {names[i]} and {names[j]}"
        raise InputError(source, f"{faulty.sum()} of its weights are {kind}, {pair}", remedy)

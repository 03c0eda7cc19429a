"""What a parcel's name says: its hemisphere and network, or that it is no region at all."""

import re
from collections import Counter
from collections.abc import Sequence

from hodgeflow.errors import listing, warn
from hodgeflow.io.formats.spellings import schaefer_parcel

_NO_REGION = re.compile(
    r".*back[_ -]?ground.*|bkg|bkgd|bgnd|\?+|outside|clear[_ ]label|no[_ -]?label|not[_ ]labell?ed"
    r"|un(known|labell?ed|assigned|defined|classified)|medial[_ .-]?wall",
    re.IGNORECASE,
)
# These could name a region (BG, the basal ganglia), so they count only with the label 0.
_AT_ZERO = re.compile(
    r"|bg|none|null|n/?a|nan|0|-+|empty|void|air|(.*[\W_])?unknown([\W_].*)?|.*medial[_ .-]?wall",
    re.IGNORECASE,
)


def schaefer(name: str) -> tuple[str | None, str | None]:
    """The hemisphere and network in a Schaefer parcel's name, whatever stands before them.

    >>> schaefer("17networks_RH_DefaultB_PFCd_1"), schaefer("LH_Hippocampus_1")
    (('R', 'DefaultB'), (None, None))
    """
    found = schaefer_parcel(name)
    return (found.side, found.network) if found else (None, None)


def real_regions(names: Sequence[str], indices: Sequence[str], source: object) -> list[int]:
    """The positions of the rows that are not background.

    A row is background by its name together with its place: it has the label 0 or -1, or comes
    first without a label, or comes once for each hemisphere, as the medial wall does.
    """
    plain = [re.sub(r"^b'(.*)'$", r"\1", name) for name in names]
    times = Counter(plain)
    kept, dropped = [], []
    for i, (name, index) in enumerate(zip(plain, indices, strict=True)):
        named = _NO_REGION.fullmatch(name)
        if re.fullmatch(r"(0+|-1)([.,]0+)?([eE]\+0+)?", index):
            background = named or _AT_ZERO.fullmatch(name)
        else:
            background = named if times[name] > 1 or not (i or index[:1].isdigit()) else None
        if background:
            dropped.append(repr(names[i]))
            continue
        kept.append(i)
        if named:
            warn(f"{source}: {names[i]!r} is taken as a region. Remove its row if it is not one.")
    if len(dropped) == 1:
        warn(f"{source}: dropped the background row {dropped[0]}, which is not a region.")
    elif dropped:
        warn(f"{source}: dropped the background rows {listing(dropped)}, which are not regions.")
    return kept

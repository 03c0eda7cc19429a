"""The ways in which tools spell the same parcel of Schaefer's and Glasser's atlases."""

import re
from collections.abc import Iterable
from typing import NamedTuple

YEO_7 = ("Vis", "SomMot", "DorsAttn", "SalVentAttn", "Limbic", "Cont", "Default")
"""In the order of the parcels in each hemisphere of Schaefer's 7-network atlases."""

_GLASSER = """
V1 MST V6 V2 V3 V4 V8 4 3b FEF PEF 55b V3A RSC POS2 V7 IPS1 FFC V3B LO1 LO2 PIT MT A1 PSL SFL PCV
STV 7Pm 7m POS1 23d v23ab d23ab 31pv 5m 5mv 23c 5L 24dd 24dv 7AL SCEF 6ma 7Am 7PL 7PC LIPv VIP MIP
1 2 3a 6d 6mp 6v p24pr 33pr a24pr p32pr a24 d32 8BM p32 10r 47m 8Av 8Ad 9m 8BL 9p 10d 8C 44 45 47l
a47r 6r IFJa IFJp IFSp IFSa p9-46v 46 a9-46v 9-46d 9a 10v a10p 10pp 11l 13l OFC 47s LIPd 6a i6-8
s6-8 43 OP4 OP1 OP2-3 52 RI PFcm PoI2 TA2 FOP4 MI Pir AVI AAIC FOP1 FOP3 FOP2 PFt AIP EC PreS H
ProS PeEc STGa PBelt A5 PHA1 PHA3 STSda STSdp STSvp TGd TE1a TE1p TE2a TF TE2p PHT PH TPOJ1 TPOJ2
TPOJ3 DVT PGp IP2 IP1 IP0 PFop PF PFm PGi PGs V6A VMV1 VMV3 PHA2 V4t FST V3CD LO3 VMV2 31pd 31a VVC
25 s32 pOFC PoI1 Ig FOP5 p10p p47r TGv MBelt LBelt A4 STSva TE1m PI a32pr p24
"""
GLASSER = tuple(_GLASSER.split())
"""The 180 areas of a hemisphere, in the order of their numbers (Glasser et al. 2016)."""

_SIDE_AND_NETWORK = re.compile(r"(?<![^\W_])(?=([LRlr])[Hh][\W_]+([^\W\d_]+)(?![^\W_])(.*))")
# Yeo's 7 and 17 networks, and those that Kong's 17 add.
_NETWORK = re.compile(
    rf"({'|'.join(YEO_7)}|Visual|SalVenAttn|TempPar|Aud|Language)([A-C]|Cent|Peri)?"
)
MEDIAL_WALL = re.compile(r".*medial[\W_]?wall([\W_]\w{1,5})?", re.IGNORECASE)

_SEVENTEEN = re.compile(r"(?<!\d)17[\W_]?net", re.IGNORECASE)
_PARCELS = re.compile(r"(\d+)[\W_]?parcels|schaefer[\W_]?(?!2018)(\d+00)(?!\d)", re.IGNORECASE)
_SIDE = r"(l|r|lh|rh|left|right)"
_SIDED = (
    re.compile(rf"(?:ctx[\W_])?{_SIDE}[\W_](?:[lr]_)?(?P<area>.+?)(?:_roi)?", re.IGNORECASE),
    re.compile(rf"(?P<area>.+?)(?:_roi)?[\W_]{_SIDE}", re.IGNORECASE),
)


class Parcel(NamedTuple):
    """What the name of one of Schaefer's parcels says."""

    prefix: str
    side: str
    network: str
    part: str
    number: int | None


def schaefer_parcel(name: str) -> Parcel | None:
    """A hemisphere and a network, after a prefix such as 7Networks or else before a number.

    >>> schaefer_parcel("17networks_RH_DefaultB_PFCd_1"), schaefer_parcel("LH_Hippocampus_1")
    (Parcel(prefix='17networks_', side='R', network='DefaultB', part='PFCd', number=1), None)
    """
    for found in _SIDE_AND_NETWORK.finditer(name):
        prefix, network, words = name[: found.start()], found[2], re.findall(r"[^\W_]+", found[3])
        numbers = [i for i, word in enumerate(words) if word.isdecimal() and len(word) < 10]
        prefixed = re.search(r"\dnetworks?$", re.sub(r"[\W_]", "", prefix), re.IGNORECASE)
        if prefixed or (numbers and _NETWORK.fullmatch(network)):
            end = numbers[-1] if numbers else len(words)
            number = int(words[end]) if numbers else None
            return Parcel(prefix, found[1].upper(), network, "_".join(words[:end]), number)
    return None


def yeo_rank(network: str) -> int | None:
    """A network's place among the 7, or None if it is not one of them."""
    return next((i for i, own in enumerate(YEO_7) if own.lower() == network.lower()), None)


def without_prefix(name: str) -> str:
    """A name without CONN's ``atlas.``, or whatever stands before a Schaefer parcel's hemisphere.

    >>> without_prefix("Schaefer2018_100Parcels_7networks-LH_Vis_1")
    'LH_Vis_1'

    A name that both the 7- and the 17-network atlases could have keeps its mark of the second.

    >>> without_prefix("17networks_LH_Limbic_OFC_1"), without_prefix("17Networks_LH_ContA_IPS_1")
    ('17Networks_LH_Limbic_OFC_1', 'LH_ContA_IPS_1')
    """
    found = schaefer_parcel(name)
    if not found:
        return name.removeprefix("atlas.").removeprefix("7Networks_")
    shared = _SEVENTEEN.search(found.prefix) and yeo_rank(found.network) is not None
    return "17Networks_" * bool(shared) + name.removeprefix(found.prefix)


def has_17_networks(name: str) -> bool:
    found = schaefer_parcel(name)
    return bool(found and (_SEVENTEEN.search(found.prefix) or yeo_rank(found.network) is None))


def stated_parcels(name: str) -> int | None:
    """The size of the atlas, if the prefix of a Schaefer parcel's name states it.

    >>> stated_parcels("Schaefer2018_200Parcels_7Networks_LH_Vis_1"), stated_parcels("LH_Vis_1")
    (200, None)
    """
    found = schaefer_parcel(name)
    count = _PARCELS.search(found.prefix) if found else None
    return int(count[1] or count[2]) if count else None


def side_and_area(name: str) -> tuple[str | None, str]:
    """The hemisphere at a name's start or end, and the rest without case or punctuation.

    >>> side_and_area("Right_p9-46v"), side_and_area("L_7Pl_ROI"), side_and_area("Brainstem")
    (('R', 'p946v'), ('L', '7pl'), (None, 'brainstem'))
    """
    side, area = None, name
    if found := _SIDED[0].fullmatch(name):
        side, area = found[1][0].upper(), found["area"]
    elif found := _SIDED[1].fullmatch(name):
        side, area = found[2][0].upper(), found["area"]
    return side, re.sub(r"[\W_]", "", area.casefold())


def if_most(sides: Iterable[str | None]) -> list[str | None]:
    """The hemispheres that names state, if most state one. In Area_a to Area_z a letter is no side.

    >>> if_most(["L", "R", None]), if_most(["L", None])
    (['L', 'R', None], [None, None])
    """
    sides = list(sides)
    return sides if 2 * sum(map(bool, sides)) > len(sides) else [None] * len(sides)


_GLASSER_AREAS = {side_and_area(f"L_{area}")[1]: area for area in GLASSER}


def as_glasser(name: str) -> str:
    """An area of Glasser's atlas as XCP-D spells it; any other name stays as it is.

    >>> as_glasser("L_7Pl_ROI"), as_glasser("V1_R"), as_glasser("L_Thalamus")
    ('Left_7PL', 'Right_V1', 'L_Thalamus')
    """
    side, area = side_and_area(name)
    if side is None or area not in _GLASSER_AREAS:
        return name
    return f"{'Left' if side == 'L' else 'Right'}_{_GLASSER_AREAS[area]}"

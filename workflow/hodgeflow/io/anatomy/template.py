"""A published group connectome for studies without one, matched to their regions by name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, Ints
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.anatomy.known_atlases import completed, known_table
from hodgeflow.io.download import fetch_wheel
from hodgeflow.io.examples import DOWNLOADS, EXAMPLES, Example
from hodgeflow.io.formats.names import canonical
from hodgeflow.io.formats.parcels import schaefer
from hodgeflow.io.formats.spellings import has_17_networks, schaefer_parcel, stated_parcels

OTHER_WAYS = "remove data.template and set complex.graph to distance or correlation"
# Both orders hold the same parcels. These are their names in the 17-network atlas, in the order of
# the 7-network one, as the centroids that the atlas's authors publish for both pair them.
_SEVENTEEN = {
    "LH": """
DefaultC_PHC_1 VisCent_ExStr_1 VisPeri_ExStrInf_1 VisCent_ExStr_2 VisCent_Striate_1
VisPeri_StriCal_1 DorsAttnA_ParOcc_1 VisCent_ExStr_3 VisPeri_ExStrSup_1 SomMotB_Aud_1
SomMotB_S2_1 SomMotB_S2_2 SomMotB_Cent_1 SomMotA_1 SomMotA_2
DorsAttnA_TempOcc_1 DorsAttnB_PostC_1 DorsAttnA_SPL_1 DorsAttnB_PostC_2 ContC_pCun_2
DorsAttnB_PostC_3 ContA_PFCl_2 DorsAttnB_FEF_1 SalVentAttnA_ParOper_1 SalVentAttnA_Ins_1
SalVentAttnA_Ins_2 SalVentAttnB_PFCl_1 SalVentAttnB_PFCmp_1 SalVentAttnA_ParMed_1
SalVentAttnA_FrMed_1 LimbicB_OFC_1 LimbicA_TempPole_1 LimbicA_TempPole_2 ContA_IPS_1 ContA_PFCl_1
ContC_pCun_1 ContC_Cingp_1 DefaultB_Temp_1 DefaultB_Temp_2 TempPar_1
DefaultB_IPL_1 DefaultB_PFCv_1 DefaultB_PFCv_2 DefaultA_PFCm_1 ContB_PFClv_1
DefaultB_PFCd_1 DefaultB_PFCl_1 DefaultA_PFCd_1 DefaultC_Rsp_1 DefaultA_pCunPCC_1
""",
    "RH": """
DefaultC_PHC_1 VisCent_ExStr_1 DorsAttnA_TempOcc_1 VisCent_ExStr_2 VisPeri_StriCal_1
VisPeri_ExStrInf_1 VisCent_ExStr_3 VisPeri_ExStrSup_1 SomMotB_Aud_1 SomMotB_S2_1
SomMotB_S2_2 SomMotB_Cent_1 SomMotA_1 SomMotA_2 SomMotA_3
SomMotA_4 DorsAttnA_ParOcc_1 DorsAttnB_PostC_1 ContA_IPS_1 DorsAttnA_SPL_1
DorsAttnB_PostC_2 ContA_PFCl_2 DorsAttnB_FEF_1 TempPar_3 SalVentAttnA_ParOper_1
SalVentAttnA_Ins_1 SalVentAttnA_ParMed_1 SalVentAttnA_FrMed_1 LimbicB_OFC_1 LimbicA_TempPole_1
SalVentAttnB_IPL_1 ContB_IPL_1 ContB_PFClv_1 ContA_PFCl_1 SalVentAttnB_PFCl_1
ContB_PFCld_1 ContC_Cingp_1 SalVentAttnB_PFCmp_1 ContC_pCun_1 DefaultA_IPL_1
ContB_Temp_1 TempPar_1 TempPar_2 DefaultB_PFCv_1 DefaultB_PFCv_2
DefaultA_PFCm_1 DefaultB_PFCd_1 DefaultA_PFCd_1 DefaultC_Rsp_1 DefaultA_pCunPCC_1
""",
}


@dataclass(frozen=True)
class Template:
    source: Example
    """The example whose download holds it."""
    atlas: str
    subjects: int
    """How many people's connectomes it averages."""

    @property
    def wheel(self) -> Path:
        return DOWNLOADS / self.source.url.rsplit("/", 1)[-1]

    @property
    def table(self) -> pd.DataFrame:
        return known_table(self.atlas)

    def fetch(self) -> Path:
        return fetch_wheel(self.source.url, self.source.sha256, DOWNLOADS)

    def weights(self) -> Floats:
        """In the order of ``table``. They are read from the archive, so that jobs write nothing."""
        with ZipFile(self.fetch()) as wheel:
            (stored,) = np.load(BytesIO(wheel.read(self.source.connectome))).values()
        weights: Floats = stored.astype(float)
        np.fill_diagonal(weights, 0)
        return weights / 2 + weights.T / 2

    def holds(self, name: str) -> bool:
        size = len(self.table)
        return _key(name) in _rows(self.atlas) and stated_parcels(name) in (None, size)

    def rows(self, regions: pd.DataFrame) -> Ints:
        """The row of each region, by its name or else by its alias."""
        aliases = regions.get("alias", regions["name"]).fillna(regions["name"])
        pairs = zip(regions["name"], aliases, strict=True)
        names = [
            alias if not self.holds(name) and self.holds(alias) else name for name, alias in pairs
        ]
        if lacking := [name for name in names if not self.holds(name)]:
            raise self._refusal(lacking, len(names))
        rows = np.array([_rows(self.atlas)[_key(name)] for name in names], dtype=np.intp)
        if twice := [name for name, row in zip(names, rows, strict=True) if sum(rows == row) > 1]:
            cause = f"the regions {listing(twice)} name the same parcels twice"
            raise InputError("data.template", cause, "Keep one name for each parcel")
        return rows

    def _refusal(self, lacking: Sequence[str], count: int) -> InputError:
        cause = (
            f"it has the parcels of {self.atlas}, and lacks {len(lacking)} of the study's "
            f"{count} regions ({listing(lacking)})"
        )
        remedy = f"If the atlas is {self.atlas}, give its parcels' names in data.regions. Else "
        if len(lacking) < count and not any(map(schaefer_parcel, lacking)):
            remedy = (
                "To analyse the cortex alone, set data.subset: true, and take those regions out of "
                "data.regions if it lists them. To keep them, "
            )
        return InputError("data.template", cause, remedy + OTHER_WAYS)

    def cortex(self, regions: pd.DataFrame) -> pd.DataFrame:
        """Without the regions that an atlas such as 4S adds to Schaefer's parcels."""
        parcels = regions["name"].map(lambda name: self.holds(name) or bool(schaefer_parcel(name)))
        return regions[parcels].reset_index(drop=True) if parcels.any() else regions

    def completed(self, regions: pd.DataFrame) -> pd.DataFrame:
        """With the networks and coordinates that they lack. Any other atlas is refused."""
        known = self.table.iloc[self.rows(regions)].assign(name=regions["name"].to_numpy())
        if any(map(has_17_networks, regions["name"])):
            known["network"] = [schaefer(name)[1] for name in regions["name"]]
        if len(regions) < len(self.table):
            warn(
                f"The study has {len(regions)} of the template's {len(self.table)} parcels. "
                "Schaefer's larger atlases give the same names to other parcels, so check that "
                f"the atlas is {self.atlas}."
            )
        return completed(regions, known)


TEMPLATES = {"hcp-schaefer100": Template(EXAMPLES["hcp-schaefer100"], "Schaefer-100", 706)}


@cache
def _rows(atlas: str) -> dict[str, int]:
    seventeen = [f"{side}_{name}" for side, names in _SEVENTEEN.items() for name in names.split()]
    namings = (known_table(atlas)["name"], seventeen)
    return {_key(name): row for names in namings for row, name in enumerate(names)}


def _key(name: str) -> str:
    """A parcel's name from its hemisphere on, without case or punctuation.

    >>> _key("7Networks_LH_Vis_1"), _key("lh.vis-1"), _key("17Networks_LH_Limbic_OFC_1")
    ('lhvis1', 'lhvis1', 'lhlimbicbofc1')
    """
    name = canonical(name)
    key = re.sub(r"[\W_]", "", re.sub(r"^.*(?<![a-z])(?=[lr]h[\W_])", "", name.casefold()))
    if has_17_networks(name):  # Earlier releases had one limbic network among the 17.
        key = key.replace("limbicofc", "limbicbofc").replace("limbictemp", "limbicatemp")
    return key

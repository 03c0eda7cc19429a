"""The files of QSIRecon: one .mat file a scan, with every atlas and measure in it.

A matrix is ``atlas_<atlas>_<measure>_connectivity``, beside ``atlas_<atlas>_region_ids`` and
``atlas_<atlas>_region_labels``. Before QSIRecon was split from QSIPrep, keys lacked ``atlas_``.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hodgeflow.io.formats.matrix import is_numeric
from hodgeflow.io.formats.variables import strings

FILES = {
    "other": r"_streamlineweights\.|_mu\.txt$|_dwimap\.|_exemplarbundles\.|_(bundle|scalar)stats\.",
    "connectome": r"_connectivity\.mat$",
}
# Streamline counts, the plainest first: those of MRtrix's recipes, then of DSI Studio's.
COUNTS = (
    r"(?!.*(sift|invnodevol|invlength)).*_radius\d+_count_connectivity",
    r".*_count_end_connectivity",
    r".*_count_pass_connectivity",
    r"(?!.*(invnodevol|invlength)).*_sift_radius\d+_count_connectivity",
)


def full_name(variable: str, variables: Mapping[str, Any]) -> str:
    """A key may be given without the fixed parts that versions differ in."""
    short = variable.removeprefix("atlas_").removesuffix("_connectivity")
    keys = (variable, f"atlas_{short}_connectivity", f"{short}_connectivity")
    return next((key for key in keys if key in variables), variable)


def regions(variables: Mapping[str, Any], key: str) -> tuple[list[str] | None, list[int]] | None:
    """The names and labels of the atlas of the matrix ``key``, if it is QSIRecon's.

    DSI Studio's recipes add ``<measure>_region_ids`` as text. Those list only the regions that
    DSI Studio found, whereas the matrix has been filled out to the whole atlas.
    """
    atlases = [
        name.removesuffix("region_ids")
        for name, value in variables.items()
        if name.endswith("region_ids") and is_numeric(value)
    ]
    own = [atlas for atlas in atlases if atlas and key.startswith(atlas)]
    if not own:
        return None
    atlas = max(own, key=lambda atlas: (f"{atlas}region_labels" in variables, len(atlas)))
    ids = [int(label) for label in np.ravel(variables[f"{atlas}region_ids"])]
    return strings(variables.get(f"{atlas}region_labels")), ids

"""The regions table that goes with a label image or a CIFTI dlabel."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.io.anatomy.regions import regions_table
from hodgeflow.io.formats.join import join
from hodgeflow.io.text import PathLike

if TYPE_CHECKING:
    from hodgeflow.io.formats.nifti import Atlas


def regions_from_atlas(
    image_path: PathLike, table: pd.DataFrame | None = None, *, subset: bool = False
) -> pd.DataFrame:
    """``table`` checked against an atlas, with the indices and coordinates that it lacks.

    A dlabel is joined by name, and a label image by index, or in ascending order of its labels if
    the table has no index. Without a table, regions take the dlabel's names or the label numbers.
    """
    from hodgeflow.io.formats.nifti import read_atlas

    atlas = read_atlas(image_path)
    if table is None:
        names = atlas.names or [str(label) for label in atlas.ids]
        table = regions_table({"name": names, "index": atlas.ids}, image_path)
    order, _, _ = join(len(atlas.ids), atlas.names, atlas.ids, table, subset, image_path)
    table = table.reset_index(drop=True)
    if table["index"].isna().any():
        table["index"] = pd.array(np.array(atlas.ids)[order], dtype="Int64")
    unplaced = table[["x", "y", "z"]].isna().any(axis=1).to_numpy()
    centres = _centres(atlas)[order]
    unplaced = unplaced & ~np.isnan(centres).any(axis=1)
    table.loc[unplaced, ["x", "y", "z"]] = centres[unplaced]
    return table


def _centres(atlas: "Atlas") -> Floats:
    """Each label's mean voxel position in millimetres; NaN for one with vertices on a surface."""
    if atlas.affine is None:
        return np.full((len(atlas.ids), 3), np.nan)
    inside = atlas.labels > 0
    if atlas.models is None:
        voxels = np.argwhere(inside)
    else:
        voxels = np.where(atlas.models.volume_mask[:, None], atlas.models.voxel, np.nan)[inside]
    region = np.searchsorted(atlas.ids, atlas.labels[inside])
    means = np.array([np.bincount(region, axis) for axis in voxels.T]) / np.bincount(region)
    return means.T @ atlas.affine[:3, :3].T + atlas.affine[:3, 3]

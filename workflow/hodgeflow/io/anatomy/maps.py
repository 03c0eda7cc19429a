"""Regional statistics painted into the atlas: NIfTI for a label image, CIFTI for a dlabel.

Whatever has no value is NaN, never zero: the background, regions that were dropped or left out of
a subset, and statistics that are n/a.
"""

import gzip
from collections.abc import Iterator
from typing import Any

import nibabel as nib
import numpy as np
import pandas as pd

from hodgeflow.io.formats.join import join
from hodgeflow.io.formats.nifti import open_image, read_atlas
from hodgeflow.io.store import Regions
from hodgeflow.io.text import PathLike


class Painter:
    """Finds each region in the atlas in the way that its time series was found."""

    def __init__(self, atlas: PathLike, regions: Regions) -> None:
        self._atlas = read_atlas(atlas)
        ids, self._names = self._atlas.ids, regions.columns["name"]
        table = regions.for_reading()
        self._order = join(len(ids), self._atlas.names, ids, table, True, atlas).order
        self._positions = np.searchsorted([0, *ids], self._atlas.labels)

    def paint(self, values: pd.Series) -> np.ndarray:
        """A value a voxel or grayordinate, from ``values`` indexed by the regions' names."""
        by_label = np.full(len(self._atlas.ids) + 1, np.nan, dtype=np.float32)
        by_label[self._order + 1] = values.astype(float).reindex(self._names)
        return by_label[self._positions]

    def images(self, stem: str, table: pd.DataFrame) -> Iterator[tuple[str, bytes]]:
        """The names and contents of the files for a table of numbers, indexed by region.

        NIfTI makes a file a column, STEM_COLUMN.nii.gz; CIFTI one STEM.dscalar.nii of named maps.
        """
        if self._atlas.models is None:
            for name in table:
                content = self._nifti(self.paint(table[name])).to_bytes()
                yield f"{stem}_{name}.nii.gz", gzip.compress(content, 1, mtime=0)
        else:
            maps = np.array([self.paint(table[name]) for name in table])
            axes = (nib.cifti2.ScalarAxis(list(table)), self._atlas.models)
            image = nib.Cifti2Image(maps, header=axes)
            image.nifti_header.set_intent("ConnDenseScalar")
            yield f"{stem}.dscalar.nii", image.to_bytes()

    def _nifti(self, volume: np.ndarray) -> Any:
        """With the atlas's space and units, but not its integer type, scaling or label intent."""
        with open_image(self._atlas.path) as atlas:
            image = type(atlas)(volume, atlas.affine)
            image.set_qform(*atlas.get_qform(coded=True))
            image.set_sform(*atlas.get_sform(coded=True))
            image.header.set_xyzt_units(atlas.header.get_xyzt_units()[0])
        return image

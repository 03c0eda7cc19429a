"""Opening NIfTI and CIFTI files, and the labels of an atlas in either."""

import gzip
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np

from hodgeflow.arrays import Floats, Ints
from hodgeflow.errors import InputError
from hodgeflow.io.limits import check_bytes, check_region_count
from hodgeflow.io.text import PathLike, check_file, reading

_CIFTI_INTENTS = range(3000, 3100)


@dataclass(frozen=True)
class Atlas:
    """The label of each voxel or grayordinate, where 0 is background."""

    path: PathLike
    labels: Ints
    ids: list[int]  # the labels in use, ascending
    names: list[str] | None  # theirs, in a dlabel
    affine: Floats | None
    models: Any = None  # a dlabel's BrainModelAxis


@contextmanager
def open_image(path: PathLike) -> Iterator[Any]:
    """An image whose data stay on disk, known by its content rather than its name."""
    opener: Any = gzip.open if check_file(path, image=True).startswith(b"\x1f\x8b") else open
    with reading(path, "a NIfTI or CIFTI image"), opener(Path(path), "rb") as stream:
        start = stream.read(540)
        kind: Any = nib.Nifti1Image
        if nib.Nifti2Header.may_contain_header(start):
            intent = nib.Nifti2Header(start, check=False)["intent_code"]
            kind = nib.Cifti2Image if int(intent) in _CIFTI_INTENTS else nib.Nifti2Image
        elif not nib.Nifti1Header.may_contain_header(start):
            raise ValueError("it has no NIfTI header")
        stream.seek(0)
        image = kind.from_file_map(kind.make_file_map({"image": stream}), mmap=False)
        check_bytes(prod(map(int, image.shape)) * image.get_data_dtype().itemsize, path, image=True)
        yield image
        while opener is gzip.open and stream.read(2**20):  # the checksum comes last
            check_bytes(stream.tell(), path, image=True)


def cifti_axes(image: Any) -> list[Any]:
    """A CIFTI file's axes; none for a NIfTI image."""
    if not isinstance(image, nib.Cifti2Image):
        return []
    return [image.header.get_axis(i) for i in range(image.ndim)]


def read_atlas(path: PathLike) -> Atlas:
    with open_image(path) as image:
        axes = cifti_axes(image)
        if axes and [type(a) for a in axes] != [nib.cifti2.LabelAxis, nib.cifti2.BrainModelAxis]:
            raise InputError(path, "it is CIFTI, but not a dlabel", "Give a .dlabel.nii file")
        maps = image.shape[0] if axes else prod(image.shape[3:])
        if maps != 1 or (not axes and image.ndim < 3):
            raise InputError(
                path,
                f"its shape is {image.shape}, but an atlas is one map of labels",
                "Give one map, with a whole number for each region and 0 for background",
            )
        check_bytes(8 * prod(map(int, image.shape)), path)
        stored = np.asarray(image.dataobj, dtype=np.float64)
    stored = np.nan_to_num(stored.ravel() if axes else stored.reshape(image.shape[:3]), posinf=-1)
    # Labels stored with a scale factor are whole only to rounding.
    if stored.min() < 0 or stored.max() >= 2**31 or np.abs(stored - stored.round()).max() > 0.01:
        raise InputError(
            path,
            "its values are not all whole numbers of 0 or more, so they are not labels",
            "Give a label image, not probabilities; resample one by nearest neighbour only",
        )
    labels = stored.round().astype(np.intp)
    ids = np.unique(labels[labels > 0]).tolist()
    if not ids:
        raise InputError(path, "it is all background", "Give an atlas with labels above 0")
    check_region_count(len(ids), path)
    if not axes:
        return Atlas(path, labels, ids, None, image.affine)
    table = axes[0].label[0]
    names = [str(table[label][0] if label in table else label).strip() for label in ids]
    return Atlas(path, labels, ids, names, axes[1].affine, axes[1])

"""Region time series from images: parcellated CIFTI, or the mean within each label of an atlas."""

import warnings
from math import prod
from typing import Any

import nibabel as nib
import numpy as np
import pandas as pd
from nibabel.cifti2 import BrainModelAxis, ParcelsAxis, SeriesAxis

from hodgeflow.arrays import Floats, Ints, blocks
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.join import column_names, join
from hodgeflow.io.formats.matrix import Matrix, as_floats
from hodgeflow.io.formats.nifti import Atlas, cifti_axes, open_image, read_atlas
from hodgeflow.io.limits import check_bytes
from hodgeflow.io.runs import spaces
from hodgeflow.io.text import PathLike

BLOCK_VALUES = 2**23  # read at a time: 64 MiB in double precision

_PER_SECOND = {"sec": 1, "unknown": 1, "msec": 1e3, "usec": 1e6}


def read_image_series(
    path: PathLike, atlas_path: PathLike | None, regions: pd.DataFrame | None, subset: bool
) -> Matrix:
    """A column for each of the atlas's labels, NaN where the image has no data for it."""
    with open_image(path) as image:
        axes = cifti_axes(image)
        tr = _cifti_tr(axes, path) if axes else _nifti_tr(image, path)
        if any(isinstance(axis, ParcelsAxis) for axis in axes):
            return _parcels(image, axes, tr, path)
        atlas = _atlas_for(path, atlas_path, cifti=bool(axes))
        labels = atlas.names or (list(map(str, atlas.ids)) if regions is None else None)
        # Before the long read, so that a wrong table is told at once.
        order, names, _ = join(len(atlas.ids), labels, atlas.ids, regions, subset, atlas.path)
        if axes:
            values, gaps = _grayordinate_means(image, axes, atlas, path)
        else:
            values, gaps = _voxel_means(image, atlas, path)
    lost = np.isnan(values[:, order]).all(axis=0)
    if lost.all():
        raise InputError(
            path, f"it has no data in any region of {atlas.path}", "Use an atlas in the same space"
        )
    if lost.any():
        told = np.array(column_names(names, regions, len(order)))[lost]
        warn(f"{path}: the image, at its resolution, has no data in region {listing(told, 20)}.")
    if gaps:
        warn(f"{path}: values that are NaN or infinite are left out of the regions' means.")
    return Matrix(values, columns=labels, orientation="time_by_regions", ids=atlas.ids, tr=tr)


def _cifti_tr(axes: list[Any], path: PathLike) -> float | None:
    time = [axis for axis in axes if isinstance(axis, SeriesAxis)]
    space = [axis for axis in axes if isinstance(axis, ParcelsAxis | BrainModelAxis)]
    if not len(time) == len(space) == len(axes) - 1 == 1:
        raise InputError(path, "it is CIFTI, but not a time series", "Give a ptseries or dtseries")
    return float(f"{time[0].step:.12g}") if time[0].unit == "SECOND" else None


def _nifti_tr(image: Any, path: PathLike) -> float | None:
    if image.ndim != 4 or image.shape[3] < 2 or image.get_data_dtype().kind not in "iuf":
        raise InputError(
            path,
            f"its shape is {image.shape} ({image.get_data_dtype()}), not a series of real volumes",
            "Give a 4D image, such as fMRIPrep's desc-preproc_bold",
        )
    scale = _PER_SECOND.get(image.header.get_xyzt_units()[1])
    # Through text, so that single-precision 0.72 does not become 0.7200000286.
    return float(str(np.float32(image.header.get_zooms()[3]))) / scale if scale else None


def _parcels(image: Any, axes: list[Any], tr: float | None, path: PathLike) -> Matrix:
    check_bytes(8 * prod(map(int, image.shape)), path)
    values = as_floats(np.asarray(image.dataobj), path)
    rows, columns = (
        [str(name).strip() for name in axis.name] if isinstance(axis, ParcelsAxis) else None
        for axis in axes
    )
    return Matrix(values, rows, columns, "regions_by_time" if rows else "time_by_regions", tr=tr)


def _atlas_for(path: PathLike, atlas_path: PathLike | None, cifti: bool) -> Atlas:
    needed = "a .dlabel.nii file on the same mesh" if cifti else "a label image in the same space"
    if atlas_path is None:
        raise InputError(path, "it is not parcellated", f"Set data.atlas to {needed}")
    atlas = read_atlas(atlas_path)
    if cifti != (atlas.models is not None):
        raise InputError(
            path,
            f"of it and the atlas {atlas_path}, one is CIFTI and the other is not",
            f"Set data.atlas to {needed}",
        )
    if not cifti:
        spaces.check_names(path, atlas_path)
    return atlas


def _positions(atlas: Atlas) -> Ints:
    """The labels renumbered 1 to N."""
    return np.searchsorted([0, *atlas.ids], atlas.labels)


def _voxel_means(image: Any, atlas: Atlas, path: PathLike) -> tuple[Floats, bool]:
    """The means, and whether any labelled voxel was not finite."""
    from nilearn.image import resample_img
    from nilearn.image.resampling import BoundingBoxError
    from nilearn.maskers import NiftiLabelsMasker

    grid, frames = image.shape[:3], image.shape[3]
    check_bytes(8 * max(prod(map(int, grid)), int(frames) * len(atlas.ids)), path)
    labels = _positions(atlas).astype(np.int32)
    if labels.shape != grid or not np.allclose(np.asarray(atlas.affine), image.affine, atol=1e-4):
        source = nib.Nifti1Image(labels, atlas.affine)
        try:
            labels = np.asarray(resample_img(source, image.affine, grid, "nearest").dataobj)
        except BoundingBoxError:  # the two do not overlap
            labels = np.zeros(grid, dtype=np.int32)
    present = np.unique(labels[labels > 0]) - 1
    values = np.full((frames, len(atlas.ids)), np.nan)
    if not len(present):
        return values, False
    # The masker is given the labelled voxels alone, in a column after one voxel of background:
    # it then neither resamples nor copies the empty space around the brain.
    inside = np.flatnonzero(labels.ravel(order="F"))

    def column(voxels: Any) -> Any:
        padded = np.pad(voxels, [(1, 0)] + [(0, 0)] * (voxels.ndim - 1))
        return nib.Nifti2Image(padded.reshape(-1, 1, 1, *voxels.shape[1:]), np.eye(4))

    masker = NiftiLabelsMasker(
        column(labels.ravel(order="F")[inside]),
        resampling_target=None,
        standardize=None,
        reports=False,
    )
    gaps = False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        masker.fit()
        for block in blocks(frames, BLOCK_VALUES // len(inside)):
            voxels = _read_voxels(image, inside, block)
            finite = np.isfinite(voxels)
            means = masker.transform(column(np.where(finite, voxels, 0)))
            if not finite.all():
                gaps = True
                means = _ratio(means, masker.transform(column(finite.astype(np.float64))))
            values[block, present] = means
    return values, gaps


def _read_voxels(image: Any, inside: Ints, frames: slice) -> Floats:
    """Some voxels of some frames, read a volume at a time and in the order of the file."""
    voxels = np.empty((len(inside), frames.stop - frames.start), order="F")
    for out, frame in zip(voxels.T, range(frames.start, frames.stop), strict=True):
        out[:] = image.dataobj[..., frame].ravel(order="F")[inside]
    return voxels


def _grayordinate_means(
    image: Any, axes: list[Any], atlas: Atlas, path: PathLike
) -> tuple[Floats, bool]:
    """The means, and whether any labelled grayordinate was not finite."""
    from scipy.sparse import csr_array

    time_first = isinstance(axes[0], SeriesAxis)
    time, models = axes if time_first else axes[::-1]
    check_bytes(8 * len(time) * len(atlas.ids), path)
    labels = _labels_on(models, atlas, path)
    inside = np.flatnonzero(labels)
    members = csr_array(
        (np.ones(len(inside)), (inside, labels[inside] - 1)), shape=(len(labels), len(atlas.ids))
    )
    sums, counts = np.zeros((2, len(time), len(atlas.ids)))
    for block in blocks(len(labels), BLOCK_VALUES // len(time)):
        stored = image.dataobj[:, block] if time_first else image.dataobj[block].T
        finite = np.isfinite(stored)
        sums += np.where(finite, stored, 0).astype(np.float64) @ members[block]
        counts += finite.astype(np.float64) @ members[block]
    return _ratio(sums, counts), bool((counts < members.sum(axis=0)).any())


def _labels_on(models: Any, atlas: Atlas, path: PathLike) -> Ints:
    """Each grayordinate's label, matched by structure and vertex, or by voxel, not by position."""
    theirs, positions = atlas.models, _positions(atlas)
    labels = np.zeros(len(models), dtype=np.intp)
    for structure in models.nvertices.keys() & theirs.nvertices.keys():
        size, other = models.nvertices[structure], theirs.nvertices[structure]
        if size != other:
            raise InputError(
                path,
                f"its {structure} has {size} vertices, but that of {atlas.path} has {other}",
                "Use an atlas on the same mesh",
            )
        surface = np.zeros(size, dtype=np.intp)
        here, there = ((m.name == structure) & m.surface_mask for m in (models, theirs))
        surface[theirs.vertex[there]] = positions[there]
        labels[here] = surface[models.vertex[here]]
    here, there = models.volume_mask, theirs.volume_mask
    if here.any() and positions[there].any():
        same = tuple(models.volume_shape) == tuple(theirs.volume_shape)
        if not same or not np.allclose(models.affine, theirs.affine, atol=1e-4):
            raise InputError(
                path,
                f"its voxels lie on another grid than those of {atlas.path}",
                "Use an atlas with the same grayordinates",
            )
        volume = np.zeros(models.volume_shape, dtype=np.intp)
        volume[tuple(theirs.voxel[there].T)] = positions[there]
        labels[here] = volume[tuple(models.voxel[here].T)]
    return labels


def _ratio(sums: Floats, counts: Floats) -> Floats:
    return np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0)

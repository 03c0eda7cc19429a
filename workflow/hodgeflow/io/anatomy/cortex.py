"""Meshes of the cortex: fsaverage5, which ships with nilearn, and fs_LR 32k, from a download."""

import gzip
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import ConvexHull

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.io.examples import ATLAS_WHEELS

FS_LR_VERTICES = 32492
FSAVERAGE_VERTICES = (10242, 40962, 163842)
"""Of fsaverage5, fsaverage6 and fsaverage. Each lists the vertices of the coarser ones first."""
_COARSE = 642
_TO_MNI152 = np.array(  # from MNI305, where fsaverage lies, as FreeSurfer's manual gives it
    [
        [0.9975, -0.0073, 0.0176, -0.0429],
        [0.0146, 1.0009, -0.0024, 1.5496],
        [-0.0130, -0.0093, 0.9971, 1.1840],
    ]
)


@dataclass(frozen=True)
class Mesh:
    """One hemisphere."""

    points: Floats
    """Midway through the grey matter, in MNI millimetres."""
    faces: Ints
    inflated: Floats
    depth: Floats
    """Positive in a sulcus, in any unit."""


def left_cortex() -> tuple[Floats, Ints]:
    """A coarse mesh: points in millimetres and the triangles between them.

    >>> points, faces = left_cortex()
    >>> points.shape, faces.shape
    ((642, 3), (1280, 3))
    """
    pial, sphere = (_shipped(name, "left")[0][:_COARSE] for name in ("pial", "sphere"))
    return pial.astype(np.float64), ConvexHull(sphere).simplices.astype(np.intp)


@cache
def fsaverage() -> tuple[Mesh, ...]:
    """The left and the right hemisphere."""
    meshes = []
    for side, (white, pial, _) in zip(("left", "right"), ribbon(), strict=True):
        inflated, faces = _shipped("infl", side)
        middle = (white + pial) / 2
        shown = 0.7 * _fitted(inflated, middle) + 0.3 * middle
        meshes.append(Mesh(middle, faces.astype(np.intp), shown, _shipped("sulc", side)))
    return tuple(meshes)


@cache
def ribbon() -> tuple[tuple[Floats, Floats, Bools], ...]:
    """Each hemisphere's white and pial points in MNI space, and which are not the medial wall."""
    found = []
    for side in ("left", "right"):
        white, pial = (
            _shipped(name, side)[0] @ _TO_MNI152[:, :3].T + _TO_MNI152[:, 3]
            for name in ("white", "pial")
        )
        # The flat map leaves out the wall and five thin cuts, which closing the mask mends.
        near = neighbour_mean(_shipped("pial", side)[1])
        flat = np.isin(np.arange(len(white)), _shipped("flat", side)[1])
        found.append((white, pial, near @ (near @ flat == 0) == 0))
    return tuple(found)


def fs_lr() -> tuple[Mesh, ...]:
    """The left and the right hemisphere of Conte69."""
    names = (f"brainspace/datasets/surfaces/conte69_32k_{side}.gii" for side in ("lh", "rh"))
    return tuple(map(_inflate, ATLAS_WHEELS["brainspace"].read(*names)))


def neighbour_mean(faces: Ints) -> sparse.csr_array:
    """The matrix that gives each vertex of a closed mesh the mean of its neighbours."""
    tails, tips = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    return sparse.csr_array((1 / np.bincount(tails)[tails], (tails, tips)))


def normals(points: Floats, faces: Ints) -> Floats:
    """Each vertex's outward direction."""
    a, b, c = points[faces.T]
    areas = np.cross(b - a, c - a)
    areas *= np.sign(np.sum(areas * (a - points.mean(axis=0))))
    summed = np.column_stack([np.bincount(faces.ravel(), np.repeat(n, 3)) for n in areas.T])
    return summed / np.maximum(np.linalg.norm(summed, axis=1, keepdims=True), 1e-12)


@cache
def _inflate(gifti: bytes) -> Mesh:
    """Smoothing flattens the folds, and pushing outwards lifts the insula into view."""
    points, faces = _arrays(gifti)
    points, faces = points.astype(np.float64), faces.astype(np.intp)
    near, smooth = neighbour_mean(faces), points
    for step in range(240):
        smooth = near @ smooth
        if step % 20 == 0:
            smooth = smooth + 0.5 * normals(smooth, faces)
    smooth = _fitted(smooth, points)
    return Mesh(points, faces, smooth, np.sum((smooth - points) * normals(smooth, faces), axis=1))


def _fitted(points: Floats, like: Floats) -> Floats:
    """Stretched to fill the same box."""
    return (points - points.min(0)) / np.ptp(points, axis=0) * np.ptp(like, axis=0) + like.min(0)


def _shipped(name: str, side: str) -> Any:
    """Read directly, since importing nilearn's datasets takes longer than drawing."""
    path = files("nilearn") / "datasets" / "data" / "fsaverage5" / f"{name}_{side}.gii.gz"
    return _arrays(gzip.decompress(path.read_bytes()))


def _arrays(gifti: bytes) -> Any:
    from nibabel.gifti import GiftiImage

    return GiftiImage.from_bytes(gifti).agg_data()

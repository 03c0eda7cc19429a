"""Lateral and medial views of an atlas as images of region numbers, which any map then colours.

A view is rendered once, by a z-buffer in NumPy, so nothing needs a screen.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage

from hodgeflow.arrays import Bools, Floats, Ints
from hodgeflow.io.anatomy.cortex import Mesh, normals
from hodgeflow.io.anatomy.parcels import Parcels

VIEWS = (("L", "lateral"), ("L", "medial"), ("R", "medial"), ("R", "lateral"))
OUTSIDE, BARE = -2, -1
"""A pixel beside the brain, and one of cortex that belongs to no region."""
_SHAPE = (400, 540)  # 350 pixels an inch when four views share two journal columns
_TILT = {"lateral": 0.0, "medial": np.radians(14)}  # from below, to show the ventral cortex
_FEWEST_PIXELS = 40
_SPECK = 400  # pixels: a square of 1.5 mm in print


@dataclass(frozen=True)
class Cortex:
    regions: Ints
    """Views × height × width: the row of the regions table that each pixel shows."""
    light: Any
    """Each pixel's brightness, 0 to 255."""
    source: str
    """The atlas and the surface, for a caption."""

    def shown(self, count: int) -> Bools:
        """Which of the ``count`` regions can be seen."""
        return self._pixels(count) >= _FEWEST_PIXELS

    def specks(self, count: int) -> Bools:
        """Which of those that can be seen are too small to notice."""
        return self.shown(count) & (self._pixels(count) < _SPECK)

    def _pixels(self, count: int) -> Ints:
        return np.bincount(self.regions[self.regions >= 0], minlength=count)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> "Cortex":
        return cls(arrays["regions"], arrays["light"], str(arrays["source"]))


def render_views(parcels: Parcels, rows: Ints, regions: pd.DataFrame) -> Cortex:
    """``rows`` has each region's parcel. A region of a subcortical network stays off the cortex."""
    networks = regions.reindex(columns=["network"])["network"]
    deep = np.array([str(name).lower().startswith("subcort") for name in networks])
    region = np.full(len(parcels.table) + 1, BARE)
    region[rows[(rows >= 0) & ~deep]] = np.flatnonzero((rows >= 0) & ~deep)
    extent = np.max([np.ptp(mesh.inflated, axis=0) for mesh in parcels.meshes], axis=0)
    scale = 0.97 * min(_SHAPE[1] / extent[1], _SHAPE[0] / extent[2])
    images = []
    for side, view in VIEWS:
        mesh, vertices = parcels.meshes[side == "R"], parcels.vertices[side == "R"]
        images.append(_view(mesh, region[vertices], side, view, scale))
    numbers, light = map(np.array, zip(*images, strict=True))
    source = f"{parcels.source} on the inflated {parcels.surface} surface"
    return Cortex(numbers.astype(np.int32), light, source)


def soft_masks(image: Ints, wanted: Any, sigma: float) -> Iterator[tuple[int, Any, Floats]]:
    """Each wanted number that the image holds, a box round it, and its blurred mask in that box."""
    margin = int(3 * sigma) + 1
    for number, box in enumerate(ndimage.find_objects(image - OUTSIDE + 1), OUTSIDE):
        if box and number in wanted:
            box = tuple(slice(max(own.start - margin, 0), own.stop + margin) for own in box)
            mask = (image[box] == number).astype(np.float32)
            yield number, box, ndimage.gaussian_filter(mask, sigma, truncate=2.5)


def _view(mesh: Mesh, region: Ints, side: str, view: str, scale: float) -> tuple[Ints, Any]:
    towards = 1 if (side == "R") == (view == "lateral") else -1  # the viewer's side of the x axis
    cos, sin = np.cos(_TILT[view]), np.sin(_TILT[view])
    # Rightwards, upwards and towards the viewer: a rotation, so that nothing is mirrored.
    turn = np.array([[0, towards, 0], [towards * sin, 0, cos], [towards * cos, 0, -sin]]).T
    points, facing = mesh.inflated @ turn, normals(mesh.inflated, mesh.faces) @ turn
    points = (points - (points.min(0) + points.max(0)) / 2) * scale * [1, -1, 1]
    points[:, :2] += np.array(_SHAPE[::-1]) / 2
    front = mesh.faces[facing[mesh.faces, 2].max(axis=1) > 0]
    pixels, corners, weights = _rasterise(points, front)

    lamp = np.clip(facing @ [-0.2, 0.35, 0.915], 0, 1)
    sulcus = (1 + np.tanh(1.2 * (mesh.depth - mesh.depth.mean()) / mesh.depth.std())) / 2
    brightness = (0.6 + 0.42 * lamp**0.8) * (1 - 0.13 * sulcus)
    light, numbers = np.ones(_SHAPE), np.full(_SHAPE, OUTSIDE)
    light.flat[pixels] = np.sum(brightness[corners] * weights, axis=1)
    numbers.flat[pixels] = region[corners[np.arange(len(pixels)), weights.argmax(axis=1)]]
    spacing = np.median(np.linalg.norm(points[front[:, 0]] - points[front[:, 1]], axis=1))
    return _smoothed(numbers, max(0.65 * spacing, 2.5)), (255 * light.clip(0, 1)).round().astype(
        np.uint8
    )


def _rasterise(points: Floats, faces: Ints) -> tuple[Ints, Ints, Floats]:
    """The covered pixels, with the corners of the nearest triangle and their weights there."""
    a, b, c = points[faces.T]
    low = np.ceil(np.minimum(np.minimum(a, b), c)[:, :2]).astype(np.intp).clip(0)
    high = np.floor(np.maximum(np.maximum(a, b), c)[:, :2]).astype(np.intp)
    width, height = (np.minimum(high, np.array(_SHAPE[::-1]) - 1) - low + 1).clip(0).T
    (ux, uy), (vx, vy) = (b - a)[:, :2].T, (c - a)[:, :2].T
    area = ux * vy - uy * vx
    sizes = width * height * (area != 0)
    face = np.repeat(np.arange(len(faces)), sizes)
    down, across = np.divmod(np.arange(len(face)) - (np.cumsum(sizes) - sizes)[face], width[face])
    x, y = low[face, 0] + across, low[face, 1] + down
    dx, dy = (x - a[face, 0]) / area[face], (y - a[face, 1]) / area[face]
    s, t = dx * vy[face] - dy * vx[face], dy * ux[face] - dx * uy[face]
    inside = (s > -1e-9) & (t > -1e-9) & (s + t < 1 + 1e-9)
    pixels, corners = (y * _SHAPE[1] + x)[inside], faces[face[inside]]
    weights = np.column_stack([1 - s[inside] - t[inside], s[inside], t[inside]])
    depth, nearest = np.sum(points[corners, 2] * weights, axis=1), np.full(_SHAPE, -np.inf).ravel()
    np.maximum.at(nearest, pixels, depth)
    seen = depth == nearest[pixels]
    return pixels[seen], corners[seen], weights[seen]


def _smoothed(image: Ints, sigma: float) -> Ints:
    """Each pixel takes the commonest number around it, which removes the mesh's sawteeth."""
    best, smooth = np.zeros(image.shape, np.float32), image.copy()
    for number, box, share in soft_masks(image, range(BARE, image.max() + 1), sigma):
        wins = share > best[box]
        best[box][wins], smooth[box][wins] = share[wins], number
    return np.where(image == OUTSIDE, OUTSIDE, smooth)

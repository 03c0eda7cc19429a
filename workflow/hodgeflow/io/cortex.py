"""A coarse mesh of the cortex, from the fsaverage5 surface that ships with nilearn."""

import numpy as np
from scipy.spatial import ConvexHull

from hodgeflow.arrays import Floats, Ints

_VERTICES = 642  # fsaverage lists the vertices of each coarser icosahedral grid first


def left_cortex() -> tuple[Floats, Ints]:
    """Points in millimetres and the triangles between them.

    >>> points, faces = left_cortex()
    >>> points.shape, faces.shape
    ((642, 3), (1280, 3))
    """
    from nilearn.datasets import load_fsaverage

    meshes = load_fsaverage("fsaverage5")
    pial, sphere = (meshes[name].parts["left"].coordinates for name in ("pial", "sphere"))
    faces = ConvexHull(sphere[:_VERTICES]).simplices
    return np.asarray(pial[:_VERTICES], dtype=np.float64), faces.astype(np.intp)

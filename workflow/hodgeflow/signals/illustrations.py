"""The small worked examples behind the paper's figures 2 to 4."""

from dataclasses import dataclass

import numpy as np

from hodgeflow.arrays import Floats
from hodgeflow.signals.decomposition import Decomposition, curl, decompose, divergence
from hodgeflow.signals.lead_lag import lead_lag
from hodgeflow.signals.spectrum import Eigenbasis, eigenbasis
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.meshes import regular_mesh


@dataclass(frozen=True)
class OrientedExample:
    K: SimplicialComplex
    points: Floats
    flow: Floats
    divergence: Floats
    curl: Floats
    parts: Decomposition


@dataclass(frozen=True)
class MeshModes:
    K: SimplicialComplex
    points: Floats
    basis: Eigenbasis


def oriented_example() -> OrientedExample:
    """A flow on a complex whose only cycle is a filled triangle, so that nothing is harmonic."""
    K = SimplicialComplex([(1, 2, 3), (3, 4), (4, 5)])
    points = np.array([[0, 0], [0, 1.5], [1.3, 0.75], [2.4, 0.75], [2.9, 1.7]])
    flow = K.signal({(1, 2): 3.0, (2, 3): 2.0, (3, 1): 0.5, (3, 4): 2.5, (5, 4): 1.0})
    return OrientedExample(K, points, flow, divergence(K, flow), curl(K, flow), decompose(K, flow))


def mesh_modes(hole: bool) -> MeshModes:
    """The modes of a regular mesh. It is oblong, so that its lowest frequencies all differ."""
    K, points = regular_mesh(11, 9, holes=[(0, 0, 1.1)] if hole else [])
    return MeshModes(K, points, eigenbasis(K))


def signed_areas() -> list[tuple[Floats, float]]:
    """Two frames (rows) of two nodes (columns) and their flow: positive, negative and zero."""
    edge = SimplicialComplex([(0, 1)])
    cases = np.array([[[2, 0.5], [0.5, 1.5]], [[0.5, 2], [1.5, 0.5]], [[2, 1], [1.5, 0.75]]])
    return [(frames, lead_lag(edge, frames).item()) for frames in cases]

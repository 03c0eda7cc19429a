"""Relatives of the lead-lag flow: its determinant at any order, and the lead matrix.

Each takes one unbroken run, (time, N), unless it is told which ``pairs`` of frames to use.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, blocks, whole
from hodgeflow.signals.lead_lag import steps
from hodgeflow.topology.complex import SimplicialComplex


def lead_lag_volume(
    K: SimplicialComplex, series: ArrayLike, order: int = 2, lag: int = 1
) -> Floats:
    """Each simplex's determinant of its nodes (columns) at k + 1 frames ``lag`` apart (rows).

    Frames run from earlier to later, so order 1 is :func:`lead_lag`, and activity that visits
    first, second and third in turn is positive. Unlike the flow, the signal on triangles changes
    sign when the series does.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        One unbroken run, usually z-scored as by :func:`clean`.
    order : int, optional
        k: 1 for edges, 2 for triangles.
    lag : int, optional
        The distance from each of those frames to the next, in frames.

    Returns
    -------
    ndarray of shape (time − order · lag, simplices)
        In the series' unit to the power of k + 1.

    Examples
    --------
    >>> lead_lag_volume(SimplicialComplex([(0, 1, 2)]), np.eye(3)).tolist()
    [[1.0]]
    """
    values, simplices = K.check_signal(series, 0, "series"), K.simplices(order)
    span = order * whole(lag, "lag", 1)
    if values.ndim != 2 or len(values) <= span:
        raise ValueError(
            f"series must be (time, nodes) with over {span} frames, not {values.shape}"
        )
    windows = values[np.arange(len(values) - span)[:, None] + lag * np.arange(order + 1)]
    volume = np.empty((len(windows), len(simplices)))
    for block in blocks(len(simplices), (1 << 18) // len(windows)):
        volume[:, block] = np.linalg.det(windows[:, :, simplices[block]].swapaxes(1, 2))
    return volume


def lead_matrix(
    series: ArrayLike,
    lag: int = 1,
    pairs: ArrayLike | None = None,
    *,
    scale: Literal["area", "mean"] = "area",
) -> Floats:
    """The lead-lag flow between every two regions, joined or not; positive where the row leads.

    With ``scale="area"`` it is half the sum of the flow over the pairs of frames. At lag 1 that is
    M_ij = ½ ∫ x_i dx_j − x_j dx_i, the signed area that the path (x_i, x_j) sweeps about 0. With
    ``scale="mean"`` it is the mean flow, as in :func:`mean_lead_lag` and ``lead_matrix.tsv``.

    Parameters
    ----------
    series : array of shape (time, nodes)
        Each node's time series, usually z-scored as by :func:`clean`.
    lag : int, optional
        The distance between the two frames of a pair, in frames.
    pairs : array of int of shape (pairs,), optional
        The earlier frame of each pair to use, as from :func:`frame_pairs`. By default all are used.
    scale : {"area", "mean"}, optional
        Half the sum over the pairs of frames, or their mean.

    Returns
    -------
    ndarray of shape (nodes, nodes)
        Antisymmetric, in the square of the series' unit.

    See Also
    --------
    cyclic_phases, waves

    Examples
    --------
    >>> square = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]
    >>> lead_matrix(square).tolist(), lead_matrix(square, scale="mean").tolist()
    ([[0.0, 1.0], [-1.0, 0.0]], [[0.0, 0.5], [-0.5, 0.0]])
    """
    if scale not in ("area", "mean"):
        raise ValueError(f"scale must be 'area' or 'mean', not {scale!r}")
    x, delta = steps(None, series, lag, pairs)
    swept = x @ delta.T / (2 if scale == "area" else x.shape[1])
    return swept - swept.T


def cyclic_phases(series: ArrayLike) -> Floats:
    """Each node's delay behind node 0 in the dominant cycle, in radians from −π to π.

    These are the angles of the lead matrix's leading eigenvector. Sorted, they give the order in
    which a wave reaches the nodes. The angles themselves are exact only for phases spread evenly
    around the cycle.

    Parameters
    ----------
    series : array of shape (time, nodes)
        One unbroken run, usually z-scored as by :func:`clean`.

    Returns
    -------
    ndarray of shape (nodes,)
        In radians. Positive is later than node 0.

    See Also
    --------
    lead_matrix, waves
    """
    matrix = lead_matrix(series)
    if not matrix.any():
        raise ValueError("no node leads another in series, so there is no cycle")
    leading = np.linalg.eigh(1j * matrix)[1][:, 0]
    return np.angle(leading * leading[0].conjugate())

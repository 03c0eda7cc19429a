"""Edge signals from node signals and from matrices, with and without an orientation."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from hodgeflow.arrays import Floats, finite, off_diagonal
from hodgeflow.signals.decomposition import gradient
from hodgeflow.topology.alignment import by_node_pair
from hodgeflow.topology.complex import SimplicialComplex


@dataclass(frozen=True)
class Unoriented:
    """An edge signal with e_ij = e_ji, which is no flow and refuses to act as an array.

    Its divergence or curl would change with the numbering of the nodes. Treat ``values`` as a node
    signal on :func:`line_graph`, or pass the whole to :func:`aggregate`.

    Parameters
    ----------
    values : ndarray of shape (..., edges)
        A value for each edge, in any unit.

    See Also
    --------
    products, phase_coherence
    """

    values: Floats

    def __array__(self, *args: object, **kwargs: object) -> NoReturn:
        raise ValueError(
            "this signal has no orientation (e_ij = e_ji), so it is not a flow: "
            "use its .values as a node signal on line_graph(K)"
        )


def differences(K: SimplicialComplex, series: ArrayLike) -> Floats:
    """e_ij = x_i − x_j, which runs from high to low and has no curl. It is minus :func:`gradient`.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (..., nodes)
        Values on the nodes, in any unit.

    Returns
    -------
    ndarray of shape (..., edges)
        A flow, in the series' unit.

    Examples
    --------
    >>> differences(SimplicialComplex([(0, 1)]), [4.0, 1.0]).tolist()
    [3.0]
    """
    return -gradient(K, series)


def products(K: SimplicialComplex, series: ArrayLike) -> Unoriented:
    """e_ij = x_i x_j, the co-fluctuation or edge time series.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (..., nodes)
        Values on the nodes, usually z-scored.

    Returns
    -------
    Unoriented
        Its ``values`` have the shape (..., edges), in the square of the series' unit.

    Examples
    --------
    >>> products(SimplicialComplex([(0, 1)]), [4.0, -2.0]).values.tolist()
    [-8.0]
    """
    values = K.check_signal(series, 0, "series")
    tail, head = K.simplices(1).T
    return Unoriented(values[..., tail] * values[..., head])


def phase_coherence(K: SimplicialComplex, series: ArrayLike) -> Unoriented:
    """e_ij = cos(φ_i − φ_j), with φ the Hilbert phase of a narrow-band series (time, N).

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        One unbroken run, filtered to a narrow band, in any unit.

    Returns
    -------
    Unoriented
        Its ``values`` have the shape (time, edges), and lie between −1 and 1.

    See Also
    --------
    phase_lead
    """
    return Unoriented(np.cos(_phase_differences(K, series)))


def phase_lead(K: SimplicialComplex, series: ArrayLike) -> Floats:
    """e_ij = sin(φ_i − φ_j): a flow, unlike the cosine, and positive when i leads j.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    series : array of shape (time, nodes)
        One unbroken run, filtered to a narrow band, in any unit. φ is its Hilbert phase.

    Returns
    -------
    ndarray of shape (time, edges)
        Between −1 and 1, and positive when an edge's first node leads its second.

    See Also
    --------
    phase_coherence, lead_lag
    """
    return np.sin(_phase_differences(K, series))


def flow_from_matrix(K: SimplicialComplex, matrix: ArrayLike) -> Floats:
    """The flow on K's edges from an antisymmetric matrix of flows from row to column.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    matrix : array of shape (..., nodes, nodes)
        In any unit. Entries that are no edge are not used.

    Returns
    -------
    ndarray of shape (..., edges)
        In the matrix's unit, and positive from an edge's first node to its second.

    See Also
    --------
    flow_to_matrix

    Examples
    --------
    >>> flow_from_matrix(SimplicialComplex([(0, 1)]), [[0, 2], [-2, 0]]).tolist()
    [2.0]
    """
    values = finite(off_diagonal(by_node_pair(K, matrix, "matrix"), "matrix"), "matrix")
    if values.shape[-2:] != (K.size(0), K.size(0)):
        raise ValueError(f"matrix has shape {values.shape} for a complex of {K.size(0)} nodes")
    tail, head = K.simplices(1).T
    forward, backward = values[..., tail, head], values[..., head, tail]
    if (np.abs(forward + backward) > 1e-6 * np.abs(forward).max(initial=0)).any():
        raise ValueError(
            "matrix is not antisymmetric, so it is not a flow: "
            "for amounts sent each way, pass the net flow M - M.T"
        )
    return (forward - backward) / 2


def flow_to_matrix(K: SimplicialComplex, flow: ArrayLike) -> Floats:
    """The antisymmetric matrix of flows from row to column.

    Parameters
    ----------
    K : SimplicialComplex
        The complex.
    flow : array of shape (..., edges)
        In any unit, and positive from an edge's first node to its second.

    Returns
    -------
    ndarray of shape (..., nodes, nodes)
        In the flow's unit, and zero where there is no edge.

    See Also
    --------
    flow_from_matrix
    """
    values = K.check_signal(flow, 1, "flow")
    matrix = np.zeros((*values.shape[:-1], K.size(0), K.size(0)))
    tail, head = K.simplices(1).T
    matrix[..., tail, head], matrix[..., head, tail] = values, -values
    return matrix


def _phase_differences(K: SimplicialComplex, series: ArrayLike) -> Floats:
    from scipy.signal import hilbert

    values = K.check_signal(series, 0, "series")
    if values.ndim != 2 or len(values) < 3:
        raise ValueError(f"series must be (time, nodes) with 3 or more frames, not {values.shape}")
    if (constant := np.ptp(values, axis=0) == 0).any():
        raise ValueError(f"node {K.nodes[constant.argmax()]!r} is constant, so it has no phase")
    return differences(K, np.angle(hilbert(values - values.mean(axis=0), axis=0)))

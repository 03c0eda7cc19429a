"""Random graphs with the degrees of a given one."""

import numpy as np

from hodgeflow.arrays import Ints
from hodgeflow.topology.complex import SimplicialComplex

SWAPS_PER_EDGE = 20


def rewire(K: SimplicialComplex, seed: int | np.random.Generator = 0) -> Ints:
    """The adjacency matrix after Maslov–Sneppen swaps: a–b and c–d become a–d and c–b.

    A swap that would make a loop or a double edge counts as a step that stays put, so in the long
    run every graph with these degrees is equally likely, connected or not.

    >>> rewire(SimplicialComplex([(0, 1), (1, 2), (3, 4)])).sum(axis=0).tolist()
    [1, 2, 1, 1, 1]
    """
    rng, edges = np.random.default_rng(seed), K.simplices(1).tolist()
    linked = {(a, b) for a, b in edges} | {(b, a) for a, b in edges}
    for _ in range(SWAPS_PER_EDGE):
        # The lowest bit of the second number turns that edge round.
        for first, second in (
            (rng.random((len(edges), 2)) * [1, 2] * len(edges)).astype(int).tolist()
        ):
            (a, b), (c, d) = edges[first], edges[second >> 1]
            if second & 1:
                c, d = d, c
            if a == d or c == b or (a, d) in linked or (c, b) in linked:
                continue
            linked -= {(a, b), (b, a), (c, d), (d, c)}
            linked |= {(a, d), (d, a), (c, b), (b, c)}
            edges[first], edges[second >> 1] = [a, d], [c, b]
    adjacency = np.zeros((K.size(0), K.size(0)), dtype=np.intp)
    tail, head = np.array(edges, dtype=np.intp).reshape(-1, 2).T
    adjacency[tail, head] = adjacency[head, tail] = 1
    return adjacency

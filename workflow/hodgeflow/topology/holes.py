"""The energy of flows' harmonic parts from the sparse cocycles, with no harmonic basis.

The cocycles Z and the gradients together span the flows with no curl, and Z is zero on nearly all
edges. So a flow e is needed only on those few edges, beside its divergence D = B1 e.
"""

import numpy as np
from scipy import sparse

from hodgeflow.arrays import Floats
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.span import Cholesky, Columns
from hodgeflow.topology.subspaces import laplacian_pseudoinverse


class Holes:
    """For a complex with at least one hole.

    With few holes, H = Z − B1ᵀW with W = L0⁺ B1 Z spans the harmonic flows, and Hᵀe = Zᵀe − WᵀD.
    With many, W would be large: the energy is then that in the span of Z and B1ᵀ, less the
    gradient's.

    >>> K = SimplicialComplex([(0, 1), (0, 2), (1, 2)])
    >>> flow = np.array([[1.0], [-1.0], [1.0]])
    >>> holes = Holes(K)
    >>> holes.energy(flow[holes.edges], K.boundary(1) @ flow).round(9).tolist()
    [3.0]
    """

    def __init__(self, K: SimplicialComplex) -> None:
        cocycles = K.reduction(2).cocycles
        self._cocycles = Columns(cocycles)
        self.edges = self._cocycles.support
        """Those on which a flow is needed."""
        self.with_gradient = 2 * K.betti(1) > K.size(0)
        """Whether :meth:`energy` includes the gradient part's."""
        gram, sources, laplacian = self._cocycles.gram(), K.boundary(1) @ cocycles, K.laplacian(0)
        if self.with_gradient:
            self._nodes = nodes = K.reduction(1).rows
            sources, laplacian = sources[nodes], laplacian[nodes][:, nodes]
            gram = sparse.block_array([[gram, sources.T], [sources, laplacian]])
        else:
            self._potentials = W = laplacian_pseudoinverse(K) @ sources
            # HᵀH in full. Shorter forms are as true, but let an error in W in at first order.
            gram = gram - sources.T @ W - W.T @ (sources - laplacian @ W)
        self._gram = Cholesky(sparse.csr_array(gram))

    def energy(self, flows: Floats, divergences: Floats) -> Floats:
        """For each column of ``flows`` on ``edges`` and of their ``divergences`` on all nodes."""
        products = self._cocycles.products(flows)
        if self.with_gradient:
            return self._gram.energy(np.vstack([products, divergences[self._nodes]]))
        return self._gram.energy(products - self._potentials.T @ divergences)

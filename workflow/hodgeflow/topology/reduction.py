"""The rank of a boundary matrix and the holes it leaves, from structure and not from eigenvalues.

For B2 it reads: fix a flow at zero on a spanning forest and ask for no curl. A triangle with two
known edges then fixes its third. When no triangle can, one edge becomes a free variable. The
triangles never used are a few integer constraints on those variables, and what satisfies them is
one curl-free flow for each hole. The same steps serve every order: the columns found independent
in B_k are the "forest" for B_{k+1}.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from hodgeflow.arrays import Ints, blocks, ranges

_ROUNDING = 1e-13  # of ratios of small integers


@dataclass(frozen=True)
class Reduction:
    rows: Ints
    """Faces whose rows are a basis of the matrix's row space."""
    columns: Ints
    """Simplices whose columns are a basis of its column space."""
    cocycles: sparse.csc_array
    """Faces × holes: independent signals z with Bᵀz = 0 that vanish on the forest."""


def reduce_boundary(boundary: sparse.csc_array, forest: Ints) -> Reduction:
    faces, simplices, free = _propagate(boundary, forest)
    candidates = _extend(boundary, faces, simplices, free)
    constraints = (boundary.T @ candidates).tocsr()
    constraints.eliminate_zeros()
    if constraints.nnz == 0:
        return Reduction(faces, simplices, candidates)

    violated = np.flatnonzero(np.diff(constraints.indptr))
    bound = np.unique(constraints.indices)
    system = constraints[violated][:, bound].toarray()
    system /= np.linalg.norm(system, axis=1, keepdims=True)
    basis, triangle, order = linalg.qr(system.T, pivoting=True, mode="economic")
    pivots = np.abs(np.diag(triangle))
    rank = int((pivots > 1e-10 * pivots[0]).sum())
    span = basis[:, :rank].T
    echelon, variables = linalg.qr(span, pivoting=True, mode="r")
    solved, unsolved = np.split(bound[variables], [rank])
    # Solved for some variables, and not as an orthonormal null space, the cocycles stay sparse.
    weights = linalg.solve_triangular(echelon[:, :rank], echelon[:, rank:])
    weights[np.abs(weights) < _ROUNDING] = 0
    combined = candidates[:, unsolved] - candidates[:, solved] @ sparse.csc_array(weights)
    combined.data[np.abs(combined.data) < _ROUNDING] = 0
    combined.eliminate_zeros()
    unbound = candidates[:, np.setdiff1d(np.arange(len(free)), bound)]
    cocycles = sparse.hstack([unbound, combined], format="csc")
    return Reduction(
        np.concatenate([faces, free[solved]]),
        np.concatenate([simplices, violated[order[:rank]]]),
        cocycles,
    )


def busiest_forest(edges: Ints, nodes: int, boundary: sparse.csc_array) -> Ints:
    """A spanning forest of the edges that lie in most columns of B2, ``boundary``.

    A cocycle that would cross a forest edge must go round it over a whole cut of the graph. Holes
    lie along edges with few triangles, so this forest leaves the cocycles short.
    """
    from scipy.sparse.csgraph import minimum_spanning_tree

    busiest = np.argsort(-np.bincount(boundary.indices, minlength=len(edges)), kind="stable")
    ends = tuple(edges[busiest].T.astype(np.int32))
    places = sparse.csr_array((np.arange(1.0, len(edges) + 1), ends), shape=(nodes, nodes))
    return busiest[minimum_spanning_tree(places).data.astype(np.intp) - 1]


def _propagate(boundary: sparse.csc_array, forest: Ints) -> tuple[Ints, Ints, Ints]:
    """The faces in the order they were fixed, the simplex that fixed each, and the free faces."""
    cofaces = boundary.tocsr()
    degree = np.diff(cofaces.indptr)
    unknown = np.ones(boundary.shape[0], dtype=bool)
    unknown[forest] = False
    free = np.flatnonzero(unknown & (degree == 0)).tolist()
    unknown[free] = False
    members = _members(boundary)
    unknown = np.append(unknown, False)  # the padding of _members
    missing = unknown[members].sum(axis=1)
    # Starting from the busiest faces keeps the chains short and the free variables few.
    busiest = iter(np.argsort(-degree, kind="stable").tolist())
    nearly = [np.flatnonzero(missing == 2)] if len(forest) else []
    ready = np.flatnonzero(missing == 1)
    faces, simplices = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    left = int(unknown.sum())
    while left:
        if len(ready):
            fixed, first = np.unique(members[ready][unknown[members[ready]]], return_index=True)
            faces.append(fixed)
            simplices.append(ready[first])
        else:
            while nearly and not len(waiting := nearly[-1][missing[nearly[-1]] == 2]):
                nearly.pop()
            if nearly:
                nearly[-1] = waiting
                options = members[waiting[0]][unknown[members[waiting[0]]]]
                free.append(int(options[degree[options].argmax()]))
            else:
                free.append(next(face for face in busiest if unknown[face]))
            fixed = np.array(free[-1:])
        unknown[fixed] = False
        left -= len(fixed)
        touched, times = np.unique(
            cofaces.indices[ranges(cofaces.indptr[fixed], degree[fixed])], return_counts=True
        )
        missing[touched] -= times
        ready = touched[missing[touched] == 1]
        nearly.append(touched[missing[touched] == 2])
    return np.concatenate(faces), np.concatenate(simplices), np.array(free, dtype=np.intp)


def _members(boundary: sparse.csc_array) -> Ints:
    """Each column's faces as a row, padded for small polygons with a face past the last."""
    sizes = np.diff(boundary.indptr)
    members = np.full((len(sizes), sizes.max(initial=0)), boundary.shape[0])
    members[np.arange(members.shape[1]) < sizes[:, None]] = boundary.indices
    return members


def _extend(
    boundary: sparse.csc_array, faces: Ints, simplices: Ints, free: Ints
) -> sparse.csc_array:
    """For each free face, the integer signal that is 1 there and follows the propagation."""
    shape = (boundary.shape[0], len(free))
    rows, columns, values = [free], [np.arange(len(free))], [np.ones(len(free))]
    if len(faces):
        equations = boundary[:, simplices].T.tocsc()
        # The system is triangular with ±1 on its diagonal, so it is solved exactly.
        solver = splu(equations[:, faces], permc_spec="NATURAL", diag_pivot_thresh=0)
        sources = equations[:, free]
        active = np.flatnonzero(np.diff(sources.indptr))
        for block in blocks(len(active), (1 << 22) // len(faces)):
            solution = solver.solve(-sources[:, active[block]].toarray())
            i, j = np.nonzero(solution)
            rows.append(faces[i])
            columns.append(active[block][j])
            values.append(solution[i, j])
    entries = (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns)))
    return sparse.csc_array(entries, shape=shape)

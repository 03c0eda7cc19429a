"""Every stage at 1,000 regions, on complexes chosen to be hard: many holes, hubs, few triangles.

The decomposition and energies of a few frames are redone by LSQR on the boundary matrices, which
a missing or a false hole would not pass, and the modes are put into their equation.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from inputs import connectome, literal_flow, random_connectome, series
from measure import Line, Row, agree, best, peak_gigabytes
from scipy.sparse.linalg import lsqr

import hodgeflow as hf
from hodgeflow.arrays import Floats
from hodgeflow.signals.lead_lag import lead_lag_summary
from hodgeflow.signals.spectrum import Eigenbasis

REGIONS = 1000
WEIGHTS = {
    "spatial": partial(connectome, REGIONS),
    "long-range": partial(connectome, REGIONS, scatter=1.4),
    "hubs": partial(connectome, REGIONS, hubs=True),
    "random": partial(random_connectome, REGIONS),
}
CASES = [  # weights, density in percent, percent of the 3-cliques that are filled
    *(("spatial", density, 100) for density in (1, 3, 10, 20)),
    *(("long-range", density, 100) for density in (5, 10)),
    ("hubs", 10, 100),
    *(("random", density, 100) for density in (3, 4, 5, 6, 10)),
    *(("spatial", 10, filled) for filled in (30, 5, 0)),
]


def stages(kind: str, density: int, filled: int) -> Iterator[Line]:
    weights, x = WEIGHTS[kind](), series(REGIONS)
    method = {100: "clique", 0: "none"}.get(filled, "strongest")

    def build() -> hf.SimplicialComplex:
        graph = hf.threshold(weights, density / 100)
        K = hf.fill_triangles(graph, method, weights=weights, fraction=filled / 100)
        K.betti(1)
        return K

    built, K = best(build, 1)
    first = best(lambda: lead_lag_summary(K, x), 1)[0]
    ours = best(lambda: lead_lag_summary(K, x), 2)[0]
    flow = literal_flow(K.simplices(1), x[:3]).T
    decomposed, parts = best(lambda: hf.decompose(K, flow), 1)
    solved, basis = best(lambda: hf.eigenbasis(K), 1)
    note = (
        f"{K.size(2):,} triangles, {K.betti(1):,} holes; complex and ranks {built:.1f} s, "
        f"first subject {first:.1f} s, decomposition {decomposed:.1f} s, modes {solved:.1f} s; "
        f"{peak_gigabytes():.1f} GB"
    )
    check_modes(K, basis)
    del basis
    expected = by_lsqr(K, flow)
    energy = hf.lead_lag_energy(K, x[:3])
    error = max(
        agree([parts.gradient, parts.curl, parts.harmonic], expected),
        agree([energy.gradient, energy.curl, energy.harmonic], np.square(expected).sum((1, 2))),
    )
    name = f"a subject, {kind}, {density}%" + f", {filled}% filled" * (filled < 100)
    theirs = best(lambda: np.corrcoef(x, rowvar=False))[0]
    yield Line(name, ours, "np.corrcoef", theirs, error=error, note=note)


def check_modes(K: hf.SimplicialComplex, basis: Eigenbasis) -> None:
    some = np.r_[0:10, -20:0]
    vectors, down, up = basis.vectors[:, some], K.boundary(1), K.boundary(2)
    images = [down.T @ (down @ vector) + up @ (up.T @ vector) for vector in vectors.T]
    agree(images, (vectors * basis.values[some]).T, 1e-8)
    agree(vectors.T @ vectors, np.eye(len(some)), 1e-8)


def by_lsqr(K: hf.SimplicialComplex, flows: Floats) -> list[Floats]:
    options = {"atol": 1e-15, "btol": 1e-15, "conlim": 0, "iter_lim": 100_000}
    gradient, curl = (
        np.array([B @ lsqr(B, flow, **options)[0] for flow in flows])
        for B in (K.boundary(1).T, K.boundary(2))
    )
    return [gradient, curl, flows - gradient - curl]


ROWS = {
    f"hard-{kind}-{density:02}" + f"-filled-{filled}" * (filled < 100): Row(
        partial(stages, kind, density, filled), default=False
    )
    for kind, density, filled in CASES
}

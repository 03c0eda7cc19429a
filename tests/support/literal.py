"""The paper's method, dense and word for word. It shares no code with hodgeflow."""

from itertools import combinations, product

import numpy as np
from scipy import signal


def strongest(connectome, density):
    n = len(connectome)
    pairs = sorted(combinations(range(n), 2), key=lambda pair: -connectome[pair])
    adjacency = np.zeros((n, n), dtype=int)
    for i, j in pairs[: round(density * n * (n - 1) / 2)]:
        adjacency[i, j] = adjacency[j, i] = 1
    return adjacency


def cliques(adjacency, size):
    return [
        nodes
        for nodes in combinations(range(len(adjacency)), size)
        if all(adjacency[pair] for pair in combinations(nodes, 2))
    ]


def boundary(faces, simplices):
    matrix = np.zeros((len(faces), len(simplices)))
    row = {face: i for i, face in enumerate(faces)}
    for column, simplex in enumerate(simplices):
        for i in range(len(simplex)):
            matrix[row[simplex[:i] + simplex[i + 1 :]], column] = (-1) ** i
    return matrix


def boundaries(adjacency):
    nodes, edges, triangles = (cliques(adjacency, size) for size in (1, 2, 3))
    return boundary(nodes, edges), boundary(edges, triangles)


def rank(matrix):
    return np.linalg.matrix_rank(matrix) if matrix.size else 0


def parts(down, up, flow):
    """Gradient, curl and harmonic."""
    gradient = flow @ (np.linalg.pinv(down, rcond=1e-10) @ down)
    curl = flow @ (up @ np.linalg.pinv(up, rcond=1e-10))
    return gradient, curl, flow - gradient - curl


def lead_lag(edges, x, lag=1):
    flow = np.zeros((len(x) - lag, len(edges)))
    for column, (i, j) in enumerate(edges):
        flow[:, column] = x[:-lag, i] * x[lag:, j] - x[:-lag, j] * x[lag:, i]
    return flow


def clean(x, tr, band=(0.01, 0.1), regress_global=False):
    x = signal.detrend(x, axis=0)
    if regress_global:
        mean = x.mean(axis=1, keepdims=True)
        x = x - mean @ np.linalg.lstsq(mean, x)[0]
    if band:
        x = signal.filtfilt(*signal.butter(2, band, "bandpass", fs=1 / tr), x, axis=0)
    return (x - x.mean(axis=0)) / x.std(axis=0)


def sign_flip(values):
    """z, p and max-T p from every flip, with max-T on Student's t."""
    flips = np.array(list(product([1, -1], repeat=len(values))))
    flipped = flips[:, :, None] * values
    means = flipped.mean(axis=1)
    t = np.abs(means / flipped.std(axis=1))
    z = (means[0] - means.mean(axis=0)) / means.std(axis=0)
    p = (np.abs(means) >= np.abs(means[0]) * (1 - 1e-12)).mean(axis=0)
    return z, p, (t.max(axis=1)[:, None] >= t[0] * (1 - 1e-12)).mean(axis=0)

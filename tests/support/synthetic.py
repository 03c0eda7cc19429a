"""Graphs and series with a known truth."""

import numpy as np
from hypothesis import strategies as st


def random_graph(n, density, seed):
    upper = np.triu(np.random.default_rng(seed).random((n, n)) < density, 1)
    return (upper | upper.T).astype(int)


graphs = st.builds(random_graph, st.integers(2, 16), st.floats(0.05, 0.9), st.integers(0, 10**6))


def spatial_connectome(n, seed=0):
    """Weights that fall with distance, without ties, and the points they come from."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(-1, 1, (n, 3)) * [55, 75, 40] + [0, -15, 15]
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    upper = np.triu(1000 * np.exp(-distance / 25) * rng.lognormal(0, 0.3, (n, n)), 1)
    return upper + upper.T, points


def delayed_copies(delays, frames=600, tr=1.0, noise=0.2, seed=0):
    """One slow signal that reaches each region after its delay in seconds, plus slow noise."""
    rng = np.random.default_rng(seed)
    frequency = np.fft.rfftfreq(frames, tr)[:, None]
    shape = (len(frequency), len(delays) + 1)
    spectra = (rng.normal(size=shape) + 1j * rng.normal(size=shape)) * (
        (frequency > 0.01) & (frequency < 0.1)
    )
    shared = spectra[:, :1] * np.exp(-2j * np.pi * frequency * np.asarray(delays))
    series = np.fft.irfft(shared + noise * spectra[:, 1:], frames, axis=0)
    return series / series.std(axis=0)

"""What the page needs to draw the group's mean flow as arrows between regions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.io.anatomy.cortex import left_cortex
from hodgeflow.plot.style import DIVERGING, KIND_COLOURS
from hodgeflow.report.subjects import SHADES

MOST_ARROWS = 1000
"""For each part of the flow."""


def arrows(ends: np.ndarray, values: Floats, floor: float) -> dict[str, Any]:
    """The strongest as [leader, follower, size], and how many edges pass ``floor``.

    >>> arrows(np.array([[0, 1], [0, 2], [1, 2]]), np.array([1.0, -2.0, 0.0]), 0)
    {'arrows': [[2, 0, 2.0], [0, 1, 1.0]], 'count': 2}
    """
    sizes = np.abs(values)
    live = np.flatnonzero(sizes > floor)
    chosen = live[np.argsort(-sizes[live], kind="stable")[:MOST_ARROWS]]
    directed = np.where(values[chosen, None] > 0, ends[chosen], ends[chosen, ::-1]).tolist()
    listed = [[*pair, float(f"{s:.4g}")] for pair, s in zip(directed, sizes[chosen], strict=True)]
    return {"arrows": listed, "count": len(live)}


def brain_view(
    regions: pd.DataFrame, edges: pd.DataFrame, divergence: Floats, dimensions: Mapping[str, int]
) -> dict[str, Any]:
    """Regions without coordinates are not drawn. If most lack them, all lie on a ring."""
    points = regions[["x", "y", "z"]].to_numpy(dtype=float)
    placed = np.isfinite(points).all(axis=1)
    ring = bool(2 * placed.sum() < len(points) or not np.ptp(points[placed], axis=0).any())
    located = int(placed.sum())
    if ring:
        points, placed = _ring(regions["network"]), np.ones(len(points), dtype=bool)
    names = pd.Index(regions["name"])
    ends = np.column_stack([names.get_indexer(edges[end]) for end in ("source", "target")])
    drawn = placed[ends].all(axis=1)
    floor = 1e-9 * edges["flow"].abs().max()  # less is rounding error
    parts = {}
    for part, colour in ({"flow": "#46525e"} | KIND_COLOURS).items():
        values = edges[part].to_numpy(dtype=float) * bool(dimensions.get(part, 1))
        parts[part] = arrows(ends[drawn], values[drawn], floor) | {"colour": colour}
    limit = float(np.abs(divergence).max())
    colours = DIVERGING(0.5 + divergence / (2 * limit or 1), bytes=True)[:, :3]
    steps = np.linspace(0, 1, len(SHADES))
    return {
        "names": list(names),
        "networks": regions["network"].fillna("").tolist(),
        "points": [
            point if ok else None for point, ok in zip(points.tolist(), placed, strict=True)
        ],
        "divergence": [float(f"{value:.3g}") for value in divergence],
        "colours": [f"#{bytes(colour).hex()}" for colour in colours],
        "scale": [f"#{bytes(c[:3]).hex()}" for c in DIVERGING(steps, bytes=True)],
        "limit": f"{limit:.2g}",
        "parts": parts,
        "ring": ring,
        "located": located,
        "unplaced": int((~placed).sum()),
        "cortex": None if ring else _cortex(points[placed]),
    }


def _ring(networks: pd.Series) -> Floats:
    """Clockwise from the top, a network after a network."""
    order = np.argsort(pd.factorize(networks, use_na_sentinel=False)[0], kind="stable")
    angles = 2 * np.pi * np.argsort(order) / len(order)
    return (80 * np.column_stack([np.sin(angles), np.cos(angles), 0 * angles])).round(2)


def _cortex(points: Floats) -> dict[str, Any] | None:
    """The left hemisphere, which the page mirrors; None unless the points fit a human brain."""
    vertices, faces = left_cortex()
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    high[0] = -low[0]
    inside = ((points > low - 25) & (points < high + 25)).all(axis=1)
    if inside.mean() < 0.9 or np.ptp(points, axis=0).max() < 50:
        return None
    return {"vertices": vertices.round(1).tolist(), "faces": faces.tolist()}

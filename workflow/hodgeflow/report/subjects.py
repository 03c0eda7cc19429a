"""What the page needs to show one subject beside the cohort."""

from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats

MOST_VALUES = 1_500_000
"""Of the subjects' regional maps, at a byte each. Further subjects have no map in the page."""
SHADES = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz012345678"
"""From the most negative value of a map's scale to the most positive."""


def shaded(values: Floats) -> list[str]:
    """A map's largest size, and a letter a region.

    >>> shaded(np.array([-2.0, 0.0, 1.0, 2.0]))
    ['2', 'Aet8']
    """
    limit, half = float(np.abs(values).max()), len(SHADES) // 2
    steps = np.rint(half + half * values / (limit or 1)).astype(int)
    return [f"{limit:.2g}", np.frombuffer(SHADES.encode(), np.uint8)[steps].tobytes().decode()]


def agreement(divergence: pd.DataFrame) -> pd.Series:
    """Each subject's map correlated with the mean of the others', which shares no noise with it."""
    own = divergence.to_numpy(float)
    own = own - own.mean(axis=1, keepdims=True)
    others = own.sum(axis=0) - own
    sizes = np.linalg.norm(own, axis=1) * np.linalg.norm(others, axis=1)
    products = np.einsum("ij,ij->i", own, others)
    return pd.Series(products / np.where(sizes > 0, sizes, np.nan), divergence.index)


def subjects_view(
    table: pd.DataFrame, divergence: pd.DataFrame, runs: pd.DataFrame
) -> dict[str, Any]:
    """``maps`` and ``reasons`` are keyed by the row of ``table``, the quality by subject.

    If not all maps fit, those of subjects with a note go first.
    """
    order = table.sort_values("note", key=lambda note: note.eq(""), kind="stable")["subject"]
    mapped = order[order.isin(divergence.index)].iloc[: MOST_VALUES // divergence.shape[1]]
    values = divergence.loc[mapped.to_numpy()].to_numpy(float)
    left = runs.dropna(subset="excluded").groupby("subject")["excluded"].unique()
    rows = pd.Index(table["subject"]).get_indexer(left.index).tolist()
    return {
        "shades": SHADES,
        "group": shaded(divergence.to_numpy(float).mean(axis=0)),
        "maps": {int(row): shaded(own) for row, own in zip(mapped.index, values, strict=True)},
        "reasons": {row: list(own) for row, own in zip(rows, left, strict=True)},
    }

"""The files of MRtrix.

``tck2connectome`` writes an upper triangle without names, with a row for each label from 1 to the
largest. Streamlines' weights and assignments are long lists, which no study reads.
"""

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.io.formats.join import is_indexed

FILES = {
    "other": r"assignments|sift2?[_-]?(weights|mu|coeffs)|(tck|streamline)s?[_-]?weights"
    r"|(^|_)response[_.]",
}


def has_unused_labels(values: Floats, regions: pd.DataFrame | None) -> bool:
    """Whether there is a row for each label up to the largest, empty if the table lacks it."""
    if regions is None or not is_indexed(regions) or regions["index"].min() < 1:
        return False
    if not len(regions) < len(values) == regions["index"].max():
        return False
    unused = np.setdiff1d(np.arange(len(values)), regions["index"].to_numpy(dtype=int) - 1)
    return not values[unused].any() and not values[:, unused].any()

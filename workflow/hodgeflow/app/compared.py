"""A comparison that was saved inside the results folder, if it is of these very results."""

from pathlib import Path

import numpy as np
import pandas as pd

from hodgeflow.app.compare.maps import of_results
from hodgeflow.app.launch.folder import Folder
from hodgeflow.app.results import Results
from hodgeflow.errors import InputError
from hodgeflow.io.formats.names import lenient
from hodgeflow.study.reader import Reader
from hodgeflow.study.stages.work import COMPARISON

_UNREADABLE = (InputError, OSError, LookupError, ValueError, TypeError, AttributeError)


def comparison(output: Path, results: Results) -> Reader | None:
    """None if the comparison is damaged, or if none of its sides has the maps of ``results``."""
    saved = Reader(Folder(output), {name: name for name in COMPARISON}, {})
    try:
        saved.table("comparison/comparison")
        maps, ours = saved["comparison/maps"], of_results("", results)
        maps = maps.set_axis(maps["region"].map(lenient))
        for side in set(saved["comparison/comparison"][["first", "second"]].to_numpy().flat):
            theirs = {
                str(column).removeprefix(f"{side}: "): maps[column].reindex(ours.regions.index)
                for column in maps
                if str(column).startswith(f"{side}: ")
            }
            if theirs and all(
                title in ours.maps and _same(values, ours.maps[title].values)
                for title, values in theirs.items()
            ):
                return saved
    except _UNREADABLE:
        pass
    return None


def _same(first: pd.Series, second: pd.Series) -> bool:
    both = first.to_numpy(float), second.to_numpy(float)
    return np.allclose(*both, rtol=1e-9, atol=1e-12, equal_nan=True)

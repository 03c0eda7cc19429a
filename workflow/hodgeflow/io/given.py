"""Arrays and tables held in memory, which stand where the readers expect a path."""

import json
from collections.abc import Mapping
from os import PathLike, fspath
from typing import Any, Self

import numpy as np

from hodgeflow.errors import InputError
from hodgeflow.io.formats.matrix import Matrix, as_floats


class Given(str):
    """A value, under the name by which messages and tables call it."""

    value: Any

    @classmethod
    def of(cls, name: str, value: Any) -> Self:
        given = cls(name)
        given.value = value
        return given

    def matrix(self) -> Matrix:
        """With a DataFrame's labels, unless they only count. What is masked is missing."""
        import pandas as pd

        value: Any = self.value
        labels: list[Any] = [None, None]
        if isinstance(value, pd.DataFrame):
            if value.columns.dtype.kind in "iu" and not value.columns.is_monotonic_increasing:
                cause = "its columns are numbers out of order, which may be positions or labels"
                raise InputError(self, cause, "Sort them, or name them as the regions are named")
            counting = [axis.equals(pd.RangeIndex(len(axis))) for axis in value.axes]
            labels = [
                None if c else [*map(str, a)] for a, c in zip(value.axes, counting, strict=True)
            ]
            if text := list(value.select_dtypes(exclude=["number", "bool"])):
                cause = f"its column {text[0]} holds no numbers"
                raise InputError(self, cause, "Drop it, or make it the index")
            value = value.to_numpy(dtype=float, na_value=np.nan)
        elif np.ma.isMaskedArray(value):
            value = np.ma.filled(value.astype(float), np.nan)
        dense = value.toarray() if hasattr(value, "toarray") else np.asarray(value)
        return Matrix(as_floats(dense, self), *labels)

    def content(self) -> bytes:
        """As a file would hold it."""
        import pandas as pd

        if isinstance(self.value, Mapping):
            return json.dumps(plain_settings(self.value), default=str).encode()
        if not isinstance(self.value, pd.DataFrame):
            return self.matrix().values.tobytes()
        labelled = self.value.index.name is not None
        return self.value.to_csv(
            sep="\t", index=labelled, na_rep="n/a", lineterminator="\n"
        ).encode()


def plain_settings(value: Any) -> Any:
    """With Python's own numbers, lists and text in place of NumPy's and of paths.

    >>> plain_settings({"tr": np.float32(0.72), "band": np.array([0.01, 0.1])})
    {'tr': 0.72, 'band': [0.01, 0.1]}
    """
    if isinstance(value, Mapping):
        return {key: plain_settings(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain_settings(item) for item in value]
    if isinstance(value, np.generic):
        return float(str(value)) if isinstance(value, np.floating) else value.item()
    return fspath(value) if isinstance(value, PathLike) else value


def given_table(name: str, value: Any, key: str) -> str:
    """An index that does more than count becomes the column ``key``, unless there is one."""
    import pandas as pd

    if isinstance(value, str | PathLike):
        return fspath(value)
    if isinstance(value, pd.Series) and value.index.dtype.kind not in "iu":
        value = value.to_frame()
    elif isinstance(value, Mapping) and not all(map(np.ndim, value.values())):
        raise InputError(name, "it is a dict, but not one of columns", "Give a DataFrame")
    elif not isinstance(value, pd.DataFrame | Mapping):
        value = {key: list(value)}
    table = pd.DataFrame(value)
    counts = table.index.dtype.kind in "iu" and (
        key == "name" or table.index.equals(pd.RangeIndex(len(table)))
    )
    if table.index.name is None and not counts and key not in table:
        table = table.rename_axis(key if key == "name" else "id")
    return Given.of(name, table)

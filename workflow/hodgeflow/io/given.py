"""Arrays and tables held in memory, which stand where the readers expect a path."""

from collections.abc import Mapping
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hodgeflow.errors import InputError
from hodgeflow.io.formats.matrix import Matrix, as_floats

if TYPE_CHECKING:
    from hodgeflow.io.cohort import RunFiles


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
        """A table, as the file would be. An index that does more than count is its first column."""
        import pandas as pd

        table = self.value if isinstance(self.value, pd.DataFrame) else pd.DataFrame(self.value)
        labelled = table.index.name is not None or table.index.dtype.kind not in "iu"
        return table.to_csv(sep="\t", index=labelled, na_rep="n/a", lineterminator="\n").encode()


def given_data(
    series: Mapping[str, Any] | None, connectome: Any, regions: Any, participants: Any
) -> "tuple[dict[str, Any], list[RunFiles] | None]":
    """The settings of the config's ``data`` section that stand for these, and the runs."""
    import pandas as pd

    from hodgeflow.io.cohort import RunFiles

    data: dict[str, Any] = {}
    if regions is not None and not isinstance(regions, str | PathLike | pd.DataFrame | Mapping):
        regions = {"name": list(regions)}
    for key, table in (("regions", regions), ("participants", participants)):
        if table is not None:
            data[key] = fspath(table) if isinstance(table, str | PathLike) else Given.of(key, table)
    if series is None and connectome is None:
        return data, None
    if not isinstance(series, Mapping) or not series or connectome is None:
        cause = "it takes both series, a dict with each subject's runs, and a connectome"
        raise InputError("analyse", cause, 'Give them as in series={"01": [run1, run2]}')
    runs = []
    for subject, own in series.items():
        structure = _input("connectome", connectome)
        if isinstance(connectome, Mapping):
            if subject not in connectome:
                raise InputError(
                    "connectome", f"it has none for {subject}", "Give each subject one"
                )
            structure = _input(f"connectome[{subject!r}]", connectome[subject])
        for session, held in (own if isinstance(own, Mapping) else {"": own}).items():
            several = isinstance(held, list | tuple) and not (held and np.ndim(held[0]) == 1)
            if several and not held:
                raise InputError(
                    f"series[{subject!r}]", "it holds no run", "Give one, or leave it out"
                )
            for number, run in enumerate(held if several or np.ndim(held) == 3 else [held]):
                name = f"series[{subject!r}]{f'[{session!r}]' * (session != '')}[{number}]"
                labels = str(session), str(number + 1)
                runs.append(RunFiles(str(subject), _input(name, run), *labels, structure))
    return data | {"timeseries": "series", "connectome": "connectome", "samples": None}, runs


def _input(name: str, value: Any) -> str:
    return fspath(value) if isinstance(value, str | PathLike) else Given.of(name, value)

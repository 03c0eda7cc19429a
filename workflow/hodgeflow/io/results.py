"""Result tables: tab-separated UTF-8 with n/a for missing, and a JSON sidecar for the columns."""

import csv
import io
import json
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from hodgeflow.arrays import blocks
from hodgeflow.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

RESULTS_FORMAT = 2
"""Rises when a result file or column is renamed or removed, or changes its meaning."""
NAMES = (
    *("subject", "session", "run", "region", "name", "network"),
    *("source", "target", "first", "second", "third"),
    *(
        "task",
        "condition",
        "site",
        "label",
        "block",
        "value",
        "excluded",
        "nuisance",
        "upstream_nuisance",
        "space",
        "checksum",
    ),
)
"""Columns that hold users' text, however much it looks like a number."""


def require_own_folder(output: str) -> None:
    """Results must not overwrite a file, or the description of another dataset."""
    folder, remedy = Path(output), "Set output to a new folder"
    if file := next((path for path in (folder, *folder.parents) if path.is_file()), None):
        raise InputError(file, "it is a file, but output needs it to be a folder", remedy)
    description = folder / "dataset_description.json"
    if description.is_file() and b'"ResultsFormatVersion"' not in description.read_bytes():
        raise InputError(description, "it describes another dataset, and would be replaced", remedy)


def write_tsv(file: IO[bytes], table: "pd.DataFrame") -> None:
    """Numbers are written with as many digits as it takes to read them back exactly."""
    options: dict[str, Any] = {"sep": "\t", "na_rep": "n/a", "index": False, "lineterminator": "\n"}
    if table.shape[1] < 2 or not all(dtype.kind in "biufO" for dtype in table.dtypes):
        table.to_csv(file, encoding="utf-8", **options)
        return
    # The same bytes as from to_csv, but sooner.
    file.write(table.iloc[:0].to_csv(**options).encode())
    double = np.array([dtype == np.float64 for dtype in table.dtypes])
    for some in blocks(len(table), 2**18 // table.shape[1]):
        rows = table.iloc[some]
        cells = np.empty(rows.shape, dtype=object)
        numbers = rows.iloc[:, double].to_numpy(np.float64)
        texts = np.array([*map(repr, numbers.ravel().tolist())], dtype=object)
        cells[:, double] = np.where(np.isnan(numbers), "n/a", texts.reshape(numbers.shape))
        for column in np.flatnonzero(~double):
            cells[:, column] = _texts(rows.iloc[:, column])
        file.write(("\n".join(map("\t".join, cells.tolist())) + "\n").encode())


def _texts(column: "pd.Series") -> np.ndarray:
    """Each distinct text is quoted once, by the csv module's rules."""
    import pandas as pd

    def quoted(text: str) -> str:
        if text.isprintable() and '"' not in text:
            return text
        csv.writer(line := io.StringIO(), delimiter="\t", lineterminator="\n").writerow([text])
        return line.getvalue()[:-1]

    if not isinstance(column.dtype, pd.StringDtype):  # True and 1 are equal, but differ as texts
        column = pd.Series([*map(str, column.array)], column.index, object).where(column.notna())
    codes, distinct = pd.factorize(column)
    return np.array([*map(quoted, distinct.tolist()), "n/a"], dtype=object)[codes]


def read_result(source: str | Path | IO[bytes]) -> "pd.DataFrame":
    """A table from :func:`write_tsv`. In the columns of ``NAMES``, 007 and NA stay as they are."""
    import pandas as pd

    # Before version 3.1, pandas is off in the last digit unless it is told not to be.
    old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    exact = {"float_precision": "round_trip"} if old else {}
    return pd.read_csv(
        source,
        sep="\t",
        dtype=dict.fromkeys(NAMES, str),
        na_values=["n/a"],
        keep_default_na=False,
        encoding="utf-8",
        **exact,
    )


def dump_json(content: object) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"


def dump_config(config: object) -> str:
    import yaml

    # Through JSON, which leaves only plain values.
    return yaml.safe_dump(json.loads(json.dumps(config)), sort_keys=False, allow_unicode=True)


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))

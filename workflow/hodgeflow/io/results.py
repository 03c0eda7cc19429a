"""Result tables: tab-separated UTF-8 with n/a for missing, and a JSON sidecar for the columns."""

import json
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from hodgeflow.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

RESULTS_FORMAT = 1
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
    table.to_csv(file, sep="\t", na_rep="n/a", index=False, lineterminator="\n", encoding="utf-8")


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

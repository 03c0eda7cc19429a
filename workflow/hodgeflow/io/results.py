"""Result tables: tab-separated UTF-8 with n/a for missing, and a JSON sidecar for the columns."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hodgeflow.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

NAMES = (
    *("subject", "session", "run", "region", "name", "network"),
    *("source", "target", "first", "second", "third"),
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


def write_table(path: str | Path, table: "pd.DataFrame", columns: Mapping[str, str]) -> None:
    """``columns`` describes each column; the key ``*`` describes all that it does not name.

    Numbers are written with as many digits as it takes to read them back exactly.
    """
    table.to_csv(path, sep="\t", na_rep="n/a", index=False, lineterminator="\n", encoding="utf-8")
    described = {name: columns[name if name in columns else "*"] for name in table.columns}
    write_json(
        Path(path).with_suffix(".json"),
        {name: {"Description": text} for name, text in described.items()},
    )


def read_result(path: str | Path, text: tuple[str, ...] = NAMES) -> "pd.DataFrame":
    """A table from :func:`write_table`. In ``text`` columns 007 and NA stay as they are."""
    import pandas as pd

    return pd.read_csv(
        path,
        sep="\t",
        dtype=dict.fromkeys(text, str),
        na_values=["n/a"],
        keep_default_na=False,
        encoding="utf-8",
    )


def write_json(path: str | Path, content: object) -> None:
    text = json.dumps(content, indent=2, ensure_ascii=False)
    Path(path).write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))

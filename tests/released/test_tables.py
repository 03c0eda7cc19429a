"""A released config gives the released tables."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from released.format1 import unpack
from runs import complete, empty_folders


def read(path):
    return pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)


def same(old, new):
    if old == new:
        return True
    if old.isdigit() and new.isdigit():
        return False  # the subject 01 is not the subject 1
    try:
        return bool(np.isclose(float(new), float(old), rtol=1e-9, atol=1e-12))
    except ValueError:
        return False


def differences(old, new):
    """New rows and columns may follow the released ones."""
    if list(new.columns[: old.shape[1]]) != list(old.columns) or len(new) < len(old):
        return [f"{len(old)} rows of {list(old)} became {len(new)} rows of {list(new)}"]
    return [
        f"{column}, row {row}: {before} became {after}"
        for column in old
        for row, (before, after) in enumerate(zip(old[column], new[column], strict=False), 1)
        if not same(before, after)
    ]


@pytest.mark.workflow
def test_a_released_config_gives_the_released_tables(tmp_path):
    results = unpack(tmp_path) / "results"
    names = [path.relative_to(results) for path in sorted(results.rglob("*.tsv"))]
    tables = {name.as_posix(): read(results / name) for name in names}
    files = {path: path.read_bytes() for path in results.rglob("*.*") if path.is_file()}
    command = [sys.executable, "-m", "hodgeflow", "run", "study.yaml"]
    command += ["tables", "sensitivity", "dynamics"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    # It ran in the released folder, of which nothing stays and nothing is lost.
    (moved,) = results.glob("outdated/*")
    assert f"moved to {moved.relative_to(tmp_path)}" in done.stderr
    for path, content in files.items():
        assert not content or (moved / path.relative_to(results)).read_bytes() == content
    assert not (results / "methods.md").exists()
    assert not empty_folders(results)
    assert complete(results)
    del tables["provenance/inputs.tsv"]  # it comes with the report, which is slow to draw
    assert {"group/edges.tsv", "models/visits/regions.tsv", "sensitivity/summary.tsv"} < set(tables)
    # The correction in docs/upgrading.md: nothing in these files tells of the global signal.
    for name in ("cohort/quality.tsv", "sensitivity/density-0.6/cohort/quality.tsv"):
        tables[name]["upstream_global_signal"] = "n/a"
    # Another: a negligible circulation is no more significant here than in its own table.
    varied = tables["sensitivity/summary.tsv"]
    assert list(tables["group/circulation.tsv"]["significant"]) == ["False"]
    varied.loc[varied["measure"] == "circulation", ["significant", "holds"]] = "False", "n/a"
    found = {}
    for name, old in tables.items():
        path = results / name
        found[name] = differences(old, read(path)) if path.exists() else ["not written"]
    assert not {name: faults[:3] for name, faults in found.items() if faults}


def test_the_comparison_allows_only_rounding_and_additions():
    old = pd.DataFrame({"subject": ["01", "02"], "flow": ["0.25", "n/a"]})
    assert not differences(old, old.replace("0.25", "0.25000000000001"))
    assert not differences(old, pd.concat([old, old]).assign(more="1"))
    for cell, wrong in [("0.25", "-0.25"), ("0.25", "0.25000001"), ("01", "1"), ("n/a", "0")]:
        assert differences(old, old.replace(cell, wrong))
    for table in (old[:1], old[::-1], old[["flow", "subject"]], old[["subject"]]):
        assert differences(old, table)

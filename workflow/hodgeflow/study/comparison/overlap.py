"""Whether two studies analysed the same scans."""

import pandas as pd

from hodgeflow.study.results import Results


def shared_subjects(first: Results | None, second: Results | None) -> int:
    """How many of the first's subjects have a run in the second, under any name."""
    if first is None or second is None:
        return 0
    return int(_checksums(first).merge(_checksums(second)[["checksum"]])["subject"].nunique())


def _checksums(results: Results) -> pd.DataFrame:
    """Of the analysed runs' values, and of their files, which are all that format 1 recorded."""
    runs = results["cohort/quality"]
    runs = runs[runs["excluded"].isna()]
    known = [runs.reindex(columns=["subject", "checksum"])]
    if "provenance/inputs" in results:
        files = runs.merge(results["provenance/inputs"], left_on="timeseries", right_on="path")
        known.append(files[["subject"]].assign(checksum=files["sha256"]))
    return pd.concat(checksums.dropna().astype(str) for checksums in known)

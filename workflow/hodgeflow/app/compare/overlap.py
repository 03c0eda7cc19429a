"""Whether two studies analysed the same scans."""

import pandas as pd

from hodgeflow.app.results import Results


def shared_subjects(first: Results | None, second: Results | None) -> int | None:
    """How many of the first's subjects have a run in the second, under any name.

    None if the two have no kind of checksum in common, so that no match could be found.
    """
    if first is None or second is None:
        return 0
    ours, theirs = _checksums(first), _checksums(second)
    if not set(ours["kind"]) & set(theirs["kind"]):
        return None
    return int(ours.merge(theirs[["kind", "checksum"]])["subject"].nunique())


def _checksums(results: Results) -> pd.DataFrame:
    """Of the analysed runs' values, and of their files, which are all that format 1 recorded."""
    runs = results["cohort/quality"]
    runs = runs[runs["excluded"].isna()]
    known = [runs.reindex(columns=["subject", "checksum"]).assign(kind="values")]
    if "provenance/inputs" in results:
        files = runs.merge(results["provenance/inputs"], left_on="timeseries", right_on="path")
        known.append(files[["subject"]].assign(checksum=files["sha256"], kind="file"))
    return pd.concat(checksums.dropna().astype(str) for checksums in known)

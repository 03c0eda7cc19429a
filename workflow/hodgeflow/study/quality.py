"""Checks across the cohort's runs, the quality table and the list of exclusions."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import permutations
from typing import Any

import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.runs.sidecars import LONGEST_TR, same_tr
from hodgeflow.io.store import Regions
from hodgeflow.study.cleaning.probe import check_alignment
from hodgeflow.study.order import CHANCE_Z
from hodgeflow.study.table import Table

Record = dict[str, Any]
QUALITY = {
    "subject": "The subject",
    "session": "The session",
    "run": "The run",
    "timeseries": "The file read",
    "tr": "The repetition time, in seconds",
    "tr_source": "Where it came from: config, table, sidecar or header",
    "orientation": "How the file is laid out: time_by_regions or regions_by_time",
    "frames": "Frames in the scan, censored ones included",
    "frames_kept": "Frames not censored",
    "pairs": "Pairs of frames in the flow",
    "mean_fd": "Mean framewise displacement over all frames, in mm",
    "max_fd": "Largest framewise displacement, in mm",
    "upstream_filter": "The filter applied before; cohort/upstream.tsv tells none from not known",
    "upstream_nuisance": "The nuisance model applied before",
    "upstream_global_signal": "Whether the global signal was regressed before; n/a if not known",
    "high_pass": "The lower edge filtered here, in Hz",
    "low_pass": "The upper edge filtered here, in Hz",
    "confounds": "How many confounds were regressed out here",
    "structure_function": "Of the run's correlations with the group connectome's ranks, r",
    "structure_function_z": "Its z among all shuffles of the regions",
    "excluded": "Why the run was left out",
    "task": "The task",
    "tr_analysed": "The repetition time after preprocess.resample, in seconds",
    "frames_analysed": "Frames not censored, at that repetition time",
    "events": "The events file",
    "evoked_regressors": "How many regressors took the evoked response out",
    "probe": "The file of the probe that was regressed out",
    "probe_variance": "The share of a region's variance that it took, after the filter and the "
    "confounds, as the mean over regions",
    "probe_chance": "The share that it takes when rotated against the run",
    "probe_lag": "The seconds after which the brain follows the probe best",
    "checksum": "Of the run's values as they were read, whatever the file is called",
}
EXCLUDED = {
    "kind": "subject, run or region",
    "name": "The subject, the run's file or the region",
    "reason": "Why it was left out",
}


def check_cohort(records: list[Record]) -> None:
    """What no single run can show: mixed TRs or orders, copies, uneven treatment."""
    used = [record for record in records if not record["excluded"]]
    if not used:
        cause = f"every run is excluded, this one because {records[0]['excluded']}"
        raise InputError(records[0]["timeseries"], cause, "Check the data and the minimums")
    check_alignment(used)
    for key in ("tr", "stated_tr"):
        stated = [record for record in used if 0 < record[key] <= LONGEST_TR]
        if resampled := used[0]["resampled"]:  # which cannot mend TRs that data.tr has overruled
            stated = [record for record in stated if record["tr_source"] == "config"]
        firsts: dict[float, Record] = {}
        for record in stated:
            first = firsts.setdefault(record["tr"] if resampled else 0, record)
            if not same_tr(record[key], first[key]):
                raise InputError(
                    record["timeseries"],
                    f"its TR is {record[key]:g} s, but that of {first['timeseries']} is "
                    f"{first[key]:g} s, and the flow scales with the TR",
                    "Correct a wrong one, analyse each TR on its own, or "
                    + "remove data.tr and " * (record["tr_source"] == "config")
                    + "bring all to one with preprocess.resample",
                )
    _warn_of_tasks(used)
    require_one_order({r["timeseries"]: r["names"] for r in used if r["names"]})
    copies = defaultdict(list)
    for record in used:
        copies[record["digest"]].append(record["timeseries"])
    for paths in copies.values():
        if len(paths) > 1:
            warn(f"{paths[0]}: It begins with the same data as {listing(paths[1:], 3)}: a copy?")


def _warn_of_tasks(used: list[Record]) -> None:
    if len(tasks := sorted({record["task"] for record in used} - {None})) > 1:
        warn(
            f"The results of whole subjects, in subjects/ and group/, pool the tasks "
            f"{listing(tasks)}. See repeated/ for each task, and choose one in a model with where."
        )
    sharing = defaultdict(set)
    for record in used:
        sharing[record["events"]].add(record["task"])
    for path, own in sharing.items():
        if path and len(own - {None}) > 1:
            warn(f"{path}: These events are applied to several tasks. Is {{task}} missing in it?")


def require_one_order(orders: Mapping[str, list[str]]) -> None:
    """Files that name their regions must agree, where nothing says which order is right."""
    first = next(iter(orders), "")
    for path, names in orders.items():
        if names != orders[first]:
            raise InputError(
                path,
                f"its regions differ in name or order from those of {first}",
                "Give data.regions, with the regions in the connectome's order",
            )


def check_order(records: list[Record], connectomes: Mapping[str, Any]) -> None:
    """Bare files are taken in the table's order, which files with names may put in doubt."""
    series = {"named": all(r["named"] for r in records)}
    series["reordered"] = any(r["reordered"] for r in records)
    kinds = {"time series": series, "connectomes": connectomes}
    for moved, bare in permutations(kinds):
        if kinds[moved]["reordered"] and not kinds[bare]["named"]:
            warn(
                f"The {moved} have their regions in another order than data.regions, and were "
                f"joined by name. The {bare} have no names and are taken in the table's order: "
                "if theirs is not the table's, every result is wrong."
            )


def quality_table(
    records: list[Record], by_run: Mapping[str, Any], connectome_named: bool, doubt_runs: bool
) -> Table:
    """``by_run`` has, for each subject, a row for each run used: pairs, correlation and z."""
    rows = {subject: iter(values.tolist()) for subject, values in by_run.items()}
    for record in records:
        pairs, r, z = (0, None, None) if record["excluded"] else next(rows[record["subject"]])
        record.update(pairs=int(pairs), structure_function=r, structure_function_z=z)
        named = record["named"] and connectome_named
        if doubt_runs and z is not None and z < CHANCE_Z and not named:
            warn(
                f"{record['timeseries']}: Structure and function correlate no better than under "
                "shuffled regions. A noisy run can do this, and so can regions in another order "
                "than the connectome's: check how this file was made."
            )
    counts = dict.fromkeys(("frames_analysed", "evoked_regressors"), "Int64")
    return Table(pd.DataFrame(records)[list(QUALITY)].astype(counts), QUALITY)


def excluded_table(records: list[Record], regions: Regions, by_config: list[str]) -> Table:
    runs = [["run", r["timeseries"], r["excluded"]] for r in records if r["excluded"]]
    kept = set(subjects(records))
    lost = [s for s in dict.fromkeys(r["subject"] for r in records) if s not in kept]
    if runs:
        warn(f"{len(runs)} of {len(records)} runs are left out: see cohort/excluded.tsv.")
    rows = [["subject", subject, "listed in exclude.subjects"] for subject in by_config]
    rows += [["subject", subject, "no usable run"] for subject in lost]
    rows += runs + [["region", name, reason] for name, reason in regions.dropped.items()]
    return Table(pd.DataFrame(rows, columns=list(EXCLUDED)), EXCLUDED)


def subjects(records: list[Record]) -> list[str]:
    """Those with a run in the analysis."""
    return list(dict.fromkeys(record["subject"] for record in records if not record["excluded"]))


def subject_motion(quality: pd.DataFrame, subjects: list[str]) -> Floats:
    """Mean framewise displacement over the frames of the runs used; NaN if a run lacks it."""
    used = quality[quality["excluded"].isna()].astype({"mean_fd": float})
    by = used["subject"]
    summed = totals(used[["frames"]].assign(moved=used["mean_fd"] * used["frames"]), [by])
    return (summed["moved"] / summed["frames"]).reindex(subjects).to_numpy()


def totals(values: pd.DataFrame, by: list[pd.Series]) -> pd.DataFrame:
    """Each group's sums; NaN where a value is missing. Before pandas 3, a sum skips those."""
    return values.groupby(by).sum().mask(values.isna().groupby(by).any())

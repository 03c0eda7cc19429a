"""The runs that a study's patterns or samples tables name, over all its sites."""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io import parts
from hodgeflow.io.cohort import bids, patterns, sites
from hodgeflow.io.cohort.pairing import PAIRED
from hodgeflow.io.cohort.run_files import RunFiles
from hodgeflow.io.cohort.shared_files import spelt_out


def list_runs(
    data: Mapping[str, Any], faults: list[InputError]
) -> tuple[list[RunFiles], dict[str, Any]]:
    """The runs, and ``data`` with the pattern of its parts for each bare stack of connectomes."""
    key = "samples" if data["samples"] else "timeseries"
    listed: list[RunFiles] = []
    connectomes = {}
    for site in sites.site_names(data) or [""]:
        found = {}
        for source in sites.entries(sites.at_site(data[key], site)):
            if data["samples"]:
                from hodgeflow.io.cohort.samples import read_samples  # loads pandas

                found[source] = [RunFiles(**row) for row in read_samples(source, faults)]
            else:
                pattern = spelt_out({**data, "timeseries": source}, "timeseries")
                found[pattern] = _matched_runs(pattern, data["timeseries_variable"])
        _require_one_source(found, key)
        runs = [run for own in found.values() for run in own]
        # A stack's order says nothing of whose each is, if it serves several sources.
        alone = len(found) == 1 and (not site or isinstance(data["connectome"], Mapping))
        named = {**data, "timeseries": next(iter(found)) if alone else ""}
        connectomes[site] = [
            _connectome_pattern(named | {"connectome": pattern}, runs)
            for pattern in sites.entries(sites.at_site(data["connectome"], site))
        ]
        for run in runs:
            run.site, run.subject = site, sites.prefix(site) + run.subject
            if isinstance(data["tr"], Mapping):
                run.config_tr = data["tr"].get(site)
        listed += runs
    spelt = {**data, "connectome": connectomes}
    _require_own_patterns(listed, spelt)
    return listed, spelt


def _require_one_source(found: Mapping[str, list[RunFiles]], key: str) -> None:
    """One label in two entries may be two people, unless both lie in that subject's folder."""
    places: dict[str, dict[str, str]] = defaultdict(dict)
    for source, runs in found.items():
        folder = re.match(r".*?\{subject\}[^/]*/", source)
        for run in runs:
            places[run.subject].setdefault(folder[0] if folder else source, source)
    if twice := [subject for subject, own in places.items() if len(own) > 1]:
        raise InputError(
            " and ".join(places[twice[0]].values()),
            f"the labels {listing(twice, 4)} occur in several entries of data.{key}",
            f"If they are different people, name the sites, as in {sites.by_site(key)}, which "
            "gives siteA_01 and siteB_01. If they are the same people, use one pattern with "
            "{session} or {task}, or one samples table",
        )


def _require_own_patterns(runs: list[RunFiles], data: Mapping[str, Any]) -> None:
    """A pattern that serves two sites cannot tell their subjects of one label apart."""
    people = dict.fromkeys((run.site, run.label) for run in runs)
    for setting in PAIRED:
        owners: dict[tuple[str, str], str] = {}
        for site, label in people:
            for pattern in sites.entries(sites.at_site(data[setting], site)):
                other = owners.setdefault((pattern, label), site)
                if other != site and "{subject}" in pattern:
                    raise InputError(
                        pattern,
                        f"it serves the sites {other} and {site}, which both have {label}",
                        f"Give each site its own, as in {sites.by_site(setting)}",
                    )


def _warn_of_merged_folders(pattern: str, runs: list[RunFiles]) -> None:
    """A * in a folder above the subject's may stand for the sites."""
    above = Path(pattern.partition("{subject}")[0] + "_").parts[:-1]
    starred = [i for i, name in enumerate(above) if "*" in name and "{" not in name]
    folders = defaultdict(set)
    for run in runs if starred else ():
        folders[run.subject].add("/".join(Path(run.timeseries).parts[i] for i in starred))
    if twice := [subject for subject, own in folders.items() if len(own) > 1]:
        warn(
            f"The files of {listing(twice, 4)} lie in several folders "
            f"({listing(sorted(folders[twice[0]]), 3)}) and count as one person's. If the folders "
            f"are sites with different people, write {sites.by_site('timeseries')}."
        )


def _connectome_pattern(data: Mapping[str, Any], runs: list[RunFiles]) -> str:
    """A stack that is named bare has its subjects' order, if they too are numbered in one file."""
    pattern: str = spelt_out(data, "connectome")
    if pattern == data["connectome"]:
        return pattern
    found = patterns.match(pattern, "data.connectome", data["connectome_variable"]).values()
    numbered = not data["samples"] and "{subject}" in parts.split(data["timeseries"])[1]
    if numbered and {values["subject"] for values in found} == {run.subject for run in runs}:
        return pattern
    warn(
        f"{data['connectome']}: All its {len(found)} connectomes are averaged, whichever subjects "
        f"are analysed, because nothing says whose each is. data.samples can name each one's part."
    )
    return pattern.replace("{subject}", "*")


def _matched_runs(pattern: str, variable: str | None) -> list[RunFiles]:
    if "subject" not in patterns.fields(pattern, "data.timeseries"):
        remedy = "Put {subject} where the subject's name stands, or list the runs in data.samples"
        raise InputError(pattern, "data.timeseries has no {subject}", remedy)
    found = patterns.match(pattern, "data.timeseries", variable)
    if not found:
        cause = f"no file matches data.timeseries ({patterns.why_no_match(pattern)})"
        raise InputError(pattern, cause, "Correct the pattern, or let `hodgeflow init` write it")
    runs = []
    for path, values in found.items():
        for name in ("subject", "task"):
            if re.search(r"_(ses|task|acq|dir|run)-", values.get(name, "")):
                raise InputError(
                    path,
                    f"{{{name}}} matches {values[name]}, so runs would count as {name}s",
                    f"Add {'{session}, {task}, ' * (name == 'subject')}{{run}} or * to "
                    "data.timeseries",
                )
        named = bids.entities(path)
        session, run = values.get("session", named.get("ses", "")), values.get("run", "")
        runs.append(RunFiles(values["subject"], path, session, run, task=values.get("task", "")))
    _warn_of_merged_folders(pattern, runs)
    return sorted(
        runs, key=lambda r: [*map(patterns.natural, (r.session, r.task, r.run, r.timeseries))]
    )

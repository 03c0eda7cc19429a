"""Gives each run its connectome, confounds, mask, events, probe and sidecars."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hodgeflow.errors import InputError, listing, raise_all
from hodgeflow.io import parts
from hodgeflow.io.cohort import bids, patterns, sites
from hodgeflow.io.cohort.run_files import RunFiles

PAIRED = ("connectome", "confounds", "censor", "events", "probe")


class Pairing:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data, self._folders = data, bids.Folders()
        self._matches = {
            (setting, pattern): _Matches(setting, pattern, data.get(f"{setting}_variable"))
            for setting in PAIRED
            for pattern in sites.entries(data[setting])
        }

    def _serving(self, setting: str, site: str) -> "list[_Matches]":
        own = sites.entries(sites.at_site(self._data[setting], site))
        return [self._matches[setting, pattern] for pattern in own]

    def without_runs(self, runs: list[RunFiles]) -> set[str]:
        """The subjects who have a connectome but none of these runs."""
        idle: set[str] = set()
        for pattern in sites.entries(self._data["connectome"]):
            found = self._matches["connectome", pattern]
            served = [run for run in runs if found in self._serving("connectome", run.site)]
            present = {found.values(run)["subject"] for run in served}
            places = {run.site for run in served}
            before = sites.prefix(places.pop()) if len(places) == 1 else ""
            idle.update(before + name for name in found.files if name and name not in present)
        return idle

    def _matching(self, run: RunFiles, setting: str) -> str | None:
        serving = self._serving(setting, run.site)
        files = list(dict.fromkeys(file for found in serving for file in found.of(run)))
        if setting == "events":  # a run's own file goes before its task's
            files = bids.of_scan(files, run.timeseries, raw=True)
        if serving and not files and setting != "events":  # those are judged over the whole task
            in_parts = bool(parts.split(serving[0].pattern)[1])
            raise InputError(
                " or ".join(patterns.fill(own.pattern, own.values(run)) for own in serving),
                f"no such {'part' if in_parts else 'file'} matches data.{setting}",
                "Name the file without brackets to average all its connectomes, name each run's "
                "part in data.samples, or list the subject in exclude.subjects"
                if setting == "connectome" and in_parts
                else "Correct the pattern (a fixed session in it serves all), name each run's file "
                "in data.samples, or list the subject in exclude.subjects",
            )
        if len(files) > 1 and sum(bool(found.of(run)) for found in serving) > 1:
            raise InputError(
                run.timeseries,
                f"several entries of data.{setting} fit it: {listing(files)}",
                f"Say which site each is for, with {sites.by_site(setting)} and the time series "
                "likewise",
            )
        return bids.only(files, run.timeseries, setting)

    def complete(self, run: RunFiles) -> RunFiles:
        for setting in PAIRED:
            setattr(run, setting, getattr(run, setting) or self._matching(run, setting))
        file = parts.file_of(run.timeseries)
        beside = self._folders.companions(file)
        run.censor = run.censor or bids.only(beside.outliers, run.timeseries, "censor")
        run.sidecars = beside.sidecars
        if not run.censor or parts.identity(run.censor) not in map(parts.identity, beside.outliers):
            run.sidecars += beside.outliers  # the user's mask adds to XCP-D's
        run.confounds = run.confounds or bids.only(beside.motion, run.timeseries, "confounds")
        if run.probe:
            run.probe_sidecars = self._folders.sidecars(run.probe)
        remedy = "Correct its path, or fetch it if it is a link to data not yet downloaded"
        raise_all(
            InputError(path, "there is no such file", remedy)
            for path in map(parts.file_of, filter(None, (run.connectome, *run.functional)))
            if not Path(path).is_file()
        )
        return run


class _Matches:
    """The files of one pattern, by subject."""

    def __init__(self, setting: str, pattern: str, variable: str | None) -> None:
        self.setting, self.pattern = setting, pattern
        self.files: dict[str | None, dict[str, dict[str, str]]] = defaultdict(dict)
        found = patterns.match(pattern, f"data.{setting}", variable)
        if setting == "events" and not found:
            cause = f"no file matches data.events ({patterns.why_no_match(pattern)})"
            raise InputError(pattern, cause, "Correct the pattern, or remove it")
        written = parts.split(pattern)[1]
        for path, values in found.items():
            # The connectomes along a * in the brackets stay together, and are all averaged.
            file, items = parts.split(path)
            items = [w if w == "*" else item for w, item in zip(written, items, strict=False)]
            self.files[values.get("subject")][parts.joined(file, items)] = values

    def values(self, run: RunFiles) -> dict[str, str]:
        """The run's fields. One that stands in brackets is a number, so 01 is 1."""
        items = parts.split(self.pattern)[1]
        values = dict(
            zip(patterns.FIELDS, (run.label, run.session, run.named_task, run.run), strict=True)
        )
        return {
            name: value.lstrip("0") or value if f"{{{name}}}" in items else value
            for name, value in values.items()
        }

    def of(self, run: RunFiles) -> list[str]:
        """Those that could be the run's."""
        values = self.values(run)
        own = self.files.get(values["subject"]) or self.files.get(None, {})
        if self.setting in ("events", "probe"):
            return _raw(run, values, own)

        def agreeing(*names: str) -> list[str]:
            return [
                path
                for path, found in own.items()
                if all(found.get(name, values[name]) == values[name] for name in names)
            ]

        files = agreeing("session", "task", "run")
        if self.setting != "connectome":
            return bids.of_scan(files, run.timeseries)
        if not files and len(agreeing("session")) == 1:
            return agreeing("session")  # diffusion scans are numbered apart from functional ones
        return files


def _raw(
    run: RunFiles, values: Mapping[str, str], files: Mapping[str, Mapping[str, str]]
) -> list[str]:
    """The run's among files of the raw dataset, which may pad the number of the run."""
    named = bids.entities(run.timeseries)
    numbers = {bids.unpadded(label) for label in (run.run, named.get("run", run.run))}

    def fits(path: str, found: Mapping[str, str]) -> bool:
        stated = None if "task" in named or "task" in found else bids.entities(path).get("task")
        return (
            all(found.get(name, values[name]) == values[name] for name in ("session", "task"))
            and bids.unpadded(found.get("run", run.run)) in numbers
            and not (stated and run.task and stated != run.task)
        )

    fitting = [path for path, found in files.items() if fits(path, found)]
    return bids.of_scan(fitting, run.timeseries, raw=True)

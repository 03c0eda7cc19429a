"""Gives each run its connectome, confounds, mask, events and sidecars."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hodgeflow.errors import InputError, raise_all
from hodgeflow.io import bids, parts, patterns

if TYPE_CHECKING:
    from hodgeflow.io.cohort import RunFiles

_SETTINGS = ("connectome", "confounds", "censor", "events")


class Pairing:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self._patterns = {setting: data[setting] for setting in _SETTINGS if data[setting]}
        self._folders = bids.Folders()
        self._files: dict[str, dict[str | None, dict[str, dict[str, str]]]] = {}
        for setting, pattern in self._patterns.items():
            self._files[setting] = defaultdict(dict)
            found = patterns.match(pattern, f"data.{setting}", data.get(f"{setting}_variable"))
            if setting == "events" and not found:
                cause = f"no file matches data.events ({patterns.why_no_match(pattern)})"
                raise InputError(pattern, cause, "Correct the pattern, or remove it")
            written = parts.split(pattern)[1]
            for path, values in found.items():
                # The connectomes along a * in the brackets stay together, and are all averaged.
                file, items = parts.split(path)
                items = [w if w == "*" else item for w, item in zip(written, items, strict=False)]
                self._files[setting][values.get("subject")][parts.joined(file, items)] = values

    def without_runs(self, runs: "list[RunFiles]") -> set[str]:
        """The subjects who have a connectome but none of these runs."""
        if "connectome" not in self._files:
            return set()
        present = {self._values(run, "connectome")["subject"] for run in runs}
        return {subject for subject in self._files["connectome"] if subject} - present

    def complete(self, run: "RunFiles") -> "RunFiles":
        for setting in self._patterns:
            setattr(run, setting, getattr(run, setting) or self._matching(run, setting))
        file = parts.file_of(run.timeseries)
        beside = self._folders.companions(file)
        run.censor = run.censor or bids.only(beside.outliers, run.timeseries, "censor")
        run.sidecars = beside.sidecars
        if not run.censor or parts.identity(run.censor) not in map(parts.identity, beside.outliers):
            run.sidecars += beside.outliers  # the user's mask adds to XCP-D's
        run.confounds = run.confounds or bids.only(beside.motion, run.timeseries, "confounds")
        remedy = "Correct its path, or fetch it if it is a link to data not yet downloaded"
        raise_all(
            InputError(path, "there is no such file", remedy)
            for path in map(parts.file_of, filter(None, (run.connectome, *run.functional)))
            if not Path(path).is_file()
        )
        return run

    def _values(self, run: "RunFiles", setting: str) -> dict[str, str]:
        """The run's fields. One that stands in brackets is a number, so 01 is 1."""
        items = parts.split(self._patterns[setting])[1]
        values = {name: getattr(run, name) for name in patterns.FIELDS} | {"task": run.named_task}
        return {
            name: value.lstrip("0") or value if f"{{{name}}}" in items else value
            for name, value in values.items()
        }

    def _matching(self, run: "RunFiles", setting: str) -> str | None:
        values, pattern = self._values(run, setting), self._patterns[setting]
        own = self._files[setting].get(values["subject"]) or self._files[setting].get(None, {})

        if setting == "events":
            return _events(run, values, own)

        def agreeing(*names: str) -> list[str]:
            return [
                path
                for path, found in own.items()
                if all(found.get(name, values[name]) == values[name] for name in names)
            ]

        files = agreeing("session", "task", "run")
        if setting != "connectome":
            files = bids.of_scan(files, run.timeseries)
        elif not files and len(agreeing("session")) == 1:
            files = agreeing("session")  # diffusion scans are numbered apart from functional ones
        if not files:
            raise InputError(
                patterns.fill(pattern, values),
                f"no such {'part' if parts.split(pattern)[1] else 'file'} matches data.{setting}",
                "Name the file without brackets to average all its connectomes, name each run's "
                "part in data.samples, or list the subject in exclude.subjects"
                if setting == "connectome" and parts.split(pattern)[1]
                else "Correct the pattern (a fixed session in it serves all), name each run's file "
                "in data.samples, or list the subject in exclude.subjects",
            )
        return bids.only(files, run.timeseries, setting)


def _events(
    run: "RunFiles", values: Mapping[str, str], files: Mapping[str, Mapping[str, str]]
) -> str | None:
    """The run's events, if it has any. Whether it should have is judged over the whole task."""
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
    return bids.only(bids.of_scan(fitting, run.timeseries, raw=True), run.timeseries, "events")

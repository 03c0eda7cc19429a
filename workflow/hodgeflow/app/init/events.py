"""The BIDS events files of a new study: beside its time series, or in the raw dataset."""

import os
from pathlib import Path

from hodgeflow.app.init.draft import Draft
from hodgeflow.app.init.series import Cohort
from hodgeflow.errors import listing
from hodgeflow.io.cohort import bids, patterns
from hodgeflow.io.cohort.families import Family

_PLACES = (
    "sub-{subject}/func/sub-{subject}_*events.tsv",
    "sub-{subject}/ses-*/func/sub-{subject}_*events.tsv",
    "sub-{subject}/sub-{subject}_*events.tsv",
    "sub-{subject}_*events.tsv",
    "task-*_events.tsv",
)


def choose_events(draft: Draft, cohort: Cohort, folders: list[str]) -> None:
    if "data.timeseries" not in draft.values:
        return
    files = [file for family in cohort.families for file in family.files]
    tasks = sorted({bids.entities(file).get("task", "") for file in files})
    if len(tasks) > 1:
        draft.tell(
            f"The tasks are {listing(tasks)}. A subject's results pool them; repeated/ and models "
            "keep them apart. For one task alone, put its name in place of {task}."
        )
    found = {
        site.name: _datasets(site.series, [f for f in folders if site.holds(f)])
        for site in cohort.sites
    } or {"": _datasets(cohort.families[0], folders)}
    if any(len(own) > 1 for own in found.values()):
        choices = [pattern for own in found.values() for dataset in own for pattern in dataset]
        draft.ask("data.events", "Several folders hold events; choose one.", choices, False)
    elif chosen := {s: own[0] if own[0][1:] else own[0][0] for s, own in found.items() if own}:
        why = "BIDS events, whose trial types become conditions"
        draft.set("data.events", chosen.get("", chosen), why)


def _datasets(series: Family, folders: list[str]) -> list[list[str]]:
    """For each folder with events of these runs, its patterns. Resting runs need none."""
    tasks = {file: bids.entities(file).get("task", "rest") for file in series.files}
    runs = [file for file, task in tasks.items() if not task.lower().startswith("rest")]
    if not runs:
        return []
    head = Path(series.pattern.partition("{")[0] + "_").parent
    above = [Path(os.path.normpath(head.joinpath(*[".."] * level))) for level in range(3)]
    raw = [above[i + 1] for i in range(2) if above[i].resolve().name == "derivatives"]
    named = [*map(Path, folders), *raw]
    within = [own for folder in named for own in sorted(folder.glob("[!.]*/"))]
    roots = [head, *named, *(own for own in within if not own.name.startswith("sub-"))]

    def serves(pattern: str) -> bool:
        files = list(patterns.match(pattern, "data.events"))
        return bool(files) and any(bids.of_scan(files, run, raw=True) for run in runs)

    distinct = {root.resolve(): root for root in reversed(roots)}.values()
    found = ([p for place in _PLACES if serves(p := str(root / place))] for root in distinct)
    return [own for own in found if own]

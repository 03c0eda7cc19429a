"""`hodgeflow init`: a commented config from what folders of derivatives hold."""

from pathlib import Path

import pandas as pd

from hodgeflow.app.init.companions import choose_companions
from hodgeflow.app.init.connectomes import choose_connectome, choose_graph
from hodgeflow.app.init.draft import Draft
from hodgeflow.app.init.events import choose_events
from hodgeflow.app.init.regions import choose_regions
from hodgeflow.app.init.series import Cohort, choose_series
from hodgeflow.app.init.sites import Site
from hodgeflow.app.init.upstream import describe_upstream
from hodgeflow.app.launch.console import show
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.cohort.discover import Found, discover, discover_above
from hodgeflow.io.config import UNDECIDED
from hodgeflow.io.participants.subject_rows import lists_subjects
from hodgeflow.io.runs.timeseries import load_series

_LARGEST_TABLE = 2**24  # bytes, for a table whose name does not say that it lists participants


def write_starter(
    folders: list[str],
    path: str,
    *,
    preset: str | None = None,
    atlas: str | None = None,
    cortex_only: bool = False,
) -> None:
    if Path(path).exists():
        raise InputError(path, "it exists already", "Remove it, or name another file with --output")
    draft = Draft(path)
    with collect_warnings():
        found = discover(folders)
        cohort = choose_series(draft, found, atlas, folders)
        if preset and "preset" not in draft.values:
            draft.set("preset", preset, "as asked; a setting stated in this file overrides it")
        structure = choose_connectome(draft, found, cohort, folders)
        regions = choose_regions(draft, found, cohort, structure, cortex_only)
        if "data.timeseries" in draft.values:
            choose_graph(draft, regions)
        choose_events(draft, cohort, folders)
        _ask_reading(draft, cohort, regions, structure.size if structure else None)
        if not _choose_by_site(draft, found, cohort.sites, folders):
            _choose_participants(draft, found, cohort.subjects, folders)
        choose_companions(draft, found, cohort)
        describe_upstream(draft, cohort)
    written = ", ".join(map(str, draft.write()))
    show("Found", draft.found)
    show("Not decided", draft.open)
    todo = f"replace each {UNDECIDED} in {path}, then " * draft.undecided
    print(f"\nWrote {written}. Next: {todo}hodgeflow check {path}")


def _ask_reading(
    draft: Draft, cohort: Cohort, regions: pd.DataFrame | None, count: int | None
) -> None:
    """A run may hold several arrays, or not show which of its sides is time."""
    if cohort.images or "data.timeseries" not in draft.values or (regions is None and not count):
        return
    try:
        subset = "data.subset" in draft.values
        load_series(
            cohort.families[0].files[0],
            regions,
            subset=subset,
            count=count if regions is None else None,
        )
    except InputError as error:
        question = f"Of {error.source}: {error.cause}."
        if "data.timeseries_variable" in error.remedy:
            draft.ask("data.timeseries_variable", f"{question} Name the one with the time series.")
        elif "either side may be time" in error.cause:
            draft.ask("data.orientation", question, ["time_by_regions", "regions_by_time"])


def _choose_by_site(draft: Draft, found: Found, sites: list[Site], folders: list[str]) -> bool:
    """Whether each site has one participants table that lists its subjects."""
    above = discover_above(folders, ["participants"]) if sites else found
    paths = dict.fromkeys(f.pattern for f in found["participants"] + above["participants"])
    chosen = {}
    for site in sites:
        own = [p for p in paths if site.holds(p) and lists_subjects(p, site.series.subjects)]
        own = [path for path in own if Path(path).stem == "participants"] or own
        if len({Path(path).read_bytes() for path in own}) != 1:
            return False
        chosen[site.name] = own[0]
    if chosen:
        draft.set("data.participants", chosen, "each lists its site's subjects")
    return bool(chosen)


def _choose_participants(
    draft: Draft, found: Found, subjects: list[str], folders: list[str]
) -> None:
    """A table that lists every subject: first by its name, within the folders and then above."""
    within = [family.pattern for family in found["participants"]]
    above = [f.pattern for f in discover_above(folders, ["participants"])["participants"]]
    others = [f.pattern for f in found["table"] if _size(f.pattern) < _LARGEST_TABLE]
    for paths in (within, above, others):
        if not (fitting := [path for path in paths if lists_subjects(path, subjects)]):
            continue
        fitting = [path for path in fitting if Path(path).stem == "participants"] or fitting
        if len({Path(path).read_bytes() for path in fitting}) == 1:
            draft.set(
                "data.participants", fitting[0], "it lists every subject; for group questions"
            )
        else:
            question = "Several tables list the subjects; choose one for group questions."
            draft.ask("data.participants", question, fitting, needed=False)
        return
    if within or above:
        question = "For group questions. These tables were not seen to list every subject."
        draft.ask("data.participants", question, within + above, needed=False)


def _size(path: str) -> int:
    return Path(path).stat().st_size if Path(path).is_file() else 0

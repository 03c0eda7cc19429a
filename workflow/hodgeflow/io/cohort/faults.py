"""What is wrong with a study's runs taken together: files that they share or that some lack."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io import parts
from hodgeflow.io.anatomy.graph_source import WITHOUT_CONNECTOME, needs_connectome
from hodgeflow.io.cohort.run_files import RunFiles


def cohort_faults(runs: list[RunFiles], config: Mapping[str, Any]) -> list[InputError]:
    return _shared_files(runs) + _shared_companions(runs) + lacking_files(runs, config)


def lacking_files(runs: list[RunFiles], config: Mapping[str, Any]) -> list[InputError]:
    lacking = (_lacking_connectomes, _lacking_events, _lacking_probes)
    return [fault for find in lacking for fault in find(runs, config)] if runs else []


def _lacking_probes(runs: list[RunFiles], config: Mapping[str, Any]) -> list[InputError]:
    """Either every run has a probe of its own, or none has: it changes who leads."""
    files = Counter(run.probe for run in runs if run.probe)
    remedy = "Put {subject} and {run} in data.probe, or give each run its own file"
    faults = [
        InputError(path, f"{count} runs would share this probe", remedy)
        for path, count in files.items()
        if count > 1
    ]
    if config["probe"]["column"] or not (files or config["data"]["probe"]):
        return faults  # a column may be that of the confounds
    remedy = "Give every run its probe, or list the subject in exclude.subjects"
    cause = "this run has no probe, so it would not be cleaned as the study asks"
    return faults + [InputError(run.timeseries, cause, remedy) for run in runs if not run.probe]


def _lacking_connectomes(runs: list[RunFiles], config: Mapping[str, Any]) -> list[InputError]:
    lacking = [run.timeseries for run in runs if not run.connectome]
    if len(lacking) == len(runs):
        fault = InputError("data.connectome", "no run has a connectome", WITHOUT_CONNECTOME)
        return [fault] * needs_connectome(config)
    if config["data"]["template"]:
        cause = "it is set, but the runs have connectomes of their own"
        return [InputError("data.template", cause, "Remove it, or the column connectome")]
    remedy = "Set data.connectome, or fill the samples table's connectome column"
    return [InputError(path, "this run has no connectome", remedy) for path in lacking]


def _lacking_events(runs: list[RunFiles], config: Mapping[str, Any]) -> list[InputError]:
    """Either all runs of a task have events, or none has."""
    tasks = defaultdict(set)
    for run in runs:
        if run.events:
            tasks[run.events].add(run.named_task)
    if not tasks and config["data"]["events"]:
        cause = "the files that it matches belong to none of the runs"
        remedy = "Spell subject, session, task and run in it as in the time series' names"
        return [InputError("data.events", cause, remedy)]
    for path, own in tasks.items():
        if len(own) > 1:
            warn(
                f"{path}: These events are used for the tasks {listing(sorted(own))}. If they are "
                "those of one task, put {task} in data.events."
            )
    having = set[str]().union(*tasks.values())
    return [
        InputError(
            run.timeseries,
            "this run has no events, but other runs "
            + (f"of the task {run.named_task} have" if run.named_task else "have"),
            "Add its events file, or list the subject in exclude.subjects; if it is of another "
            "task, such as rest, say so with {task} or the samples table's column task",
        )
        for run in runs
        if not run.events and run.named_task in having
    ]


def describe_tasks(runs: list[RunFiles]) -> list[str]:
    """A sentence for each task, if the study has several or has events."""
    having = {run.named_task for run in runs if run.events}
    counts = Counter(run.named_task if having else run.task for run in runs)
    if len(counts) < 2 and not having:
        return []
    return [
        f"{f'Task {task}' if task else 'No task named'}: {count} run{'s' * (count > 1)}, "
        + ("with events." if task in having else "without events, so with no conditions.")
        for task, count in counts.items()
    ]


def _shared_files(runs: list[RunFiles]) -> list[InputError]:
    owners: dict[str, str] = {}
    return [
        InputError(
            run.timeseries,
            f"subjects {owner} and {run.subject} both have this file, which would count twice",
            "Give each subject their own time series",
        )
        for run in runs
        if (owner := owners.setdefault(parts.identity(run.timeseries), run.subject)) != run.subject
    ]


def _shared_companions(runs: list[RunFiles]) -> list[InputError]:
    """Confounds belong to one scan. One mask may serve all, say to cut the first frames."""
    masks = Counter(run.censor for run in runs if run.censor)
    for path in (path for path, count in masks.items() if count > 1):
        warn(f"{path}: This mask is used for several runs.")
    tables = Counter(run.confounds for run in runs if run.confounds)
    remedy = "Put {subject} and {run} in data.confounds, or give each run its own table"
    return [
        InputError(path, f"{count} runs would share these confounds", remedy)
        for path, count in tables.items()
        if count > 1
    ]

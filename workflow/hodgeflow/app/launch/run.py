"""Running jobs: one for a rule's script, or all of a target in this process."""

from collections import Counter
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from hodgeflow.app.launch.folder import CONFIG, Folder
from hodgeflow.app.launch.variants import naming
from hodgeflow.errors import collect_warnings
from hodgeflow.io.results import dump_config
from hodgeflow.study import files
from hodgeflow.study.stages.work import Work

if TYPE_CHECKING:
    from hodgeflow.app.launch.jobs import Jobs


def run_job(order: Mapping[str, Any], store: files.Store) -> list[str]:
    """Call the stage of ``Job.order()`` and store its products. Gives its warnings."""
    module, function = order["function"].rsplit(".", 1)
    stage = getattr(import_module(f"hodgeflow.{module}"), function)
    work, place = Work(store, order["config"], order["given"], order["sources"]), order["place"]

    def path(name: str) -> str:
        return place["variant"] + name.replace("{part}", place["part"])

    with (
        naming(place["variant"]),
        collect_warnings() as notes,
        store.writing(order["name"], order["key"]) as create,
    ):
        for name, product in stage(work):
            files.write(create, path(name), product)
        files.write(create, path(place["notes"]), notes)
    return notes


def prepare(folder: Folder, keep: Mapping[str, str], config: object, key: str) -> str | None:
    """Make the folder one of this config. Says what moved to outdated/, if anything did."""
    moved = folder.tidy(keep)
    with folder.writing("prepare", key) as create:
        files.write(create, CONFIG, dump_config(config))
    folder.set_complete(False)
    return moved


def prepare_folder(output: str, preparation: Mapping[str, Any]) -> str | None:
    return prepare(Folder(output), **preparation)


def run_in_folder(output: str, order: Mapping[str, Any]) -> list[str]:
    notes = run_job(order, folder := Folder(output))
    if order["name"] == "summary" and folder.in_use:  # until the run that holds it has ended well
        folder.set_complete(False)
    return notes


def run_in_memory(jobs: "Jobs", targets: Sequence[str], store: files.Memory) -> list[str]:
    """Gives the warnings that the summary does not hold.

    Only the results stay: a file under work/ goes once no job is left that needs it.
    """
    if example := jobs.plan.example:
        example.fetch()
    if "sensitivity" in targets:
        jobs.report_sensitivity()
    ordered = jobs.in_order(
        job
        for target in targets
        for job in jobs.of_target(target)
        # These two come with figures, which Results draws when it is asked to.
        if not (target in ("sensitivity", "dynamics") and job.stage.imaging)
    )
    needed = [[path for own in job.needs.values() for _, path in own] for job in ordered]
    readers = Counter(path for paths in needed for path in paths)
    warnings = []
    for job, paths in zip(ordered, needed, strict=True):
        notes = run_job(job.order(), store)
        warnings += notes * bool(job.variant or job.stage.target != "tables")
        readers.subtract(paths)
        for path in [*paths, *map(job.path, job.stage.outputs)]:
            if files.is_work(path) and not readers[path]:
                store.files.pop(path, None)
    return warnings

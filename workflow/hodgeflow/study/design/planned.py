"""The models as far as they can be judged before any time series is read."""

from collections.abc import Iterable, Mapping
from typing import Any

from hodgeflow.errors import InputError, collect_errors, collect_warnings, raise_all
from hodgeflow.io.cohort.find import RunFiles
from hodgeflow.io.runs.events import read_events
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.question import Cell, Question, ask
from hodgeflow.study.design.terms import Design

Subjects = Mapping[str, Iterable[RunFiles]]


def planned_cells(config: Mapping[str, Any], subjects: Subjects) -> dict[str, set[Cell]]:
    """The cells that each subject's files promise. Events are read only if a model needs them."""
    asked = (Question(*named) for named in config["models"].items())
    needed = any("condition" in (*question.terms, *question.where) for question in asked)
    paths = {run.events for runs in subjects.values() for run in runs if run.events and needed}
    between = [name] if (name := config["conditions"]["baseline"]) else []
    with collect_warnings():
        types: dict[Any, list[str]] = {
            path: [*read_events(path).types.tolist(), *between] for path in paths
        }
    return {
        subject: {(r.session, r.task, kind) for r in runs for kind in types.get(r.events, [""])}
        for subject, runs in subjects.items()
    }


def planned_designs(config: Mapping[str, Any], subjects: Subjects) -> list[tuple[Question, Design]]:
    """Raises the faults of all models together."""
    cells, data = planned_cells(config, subjects), config["data"]
    found, errors = [], list[InputError]()
    for name, model in config["models"].items():
        with collect_errors(errors), collect_warnings():
            question = ask(name, model, data, cells)
            found.append((question, build_design(question, data, cells)))
    raise_all({str(error): error for error in errors}.values())
    return found


def model_faults(config: Mapping[str, Any], subjects: Subjects) -> list[InputError]:
    errors: list[InputError] = []
    with collect_errors(errors):
        planned_designs(config, subjects)
    return errors

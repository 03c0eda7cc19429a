"""A plan's jobs. Each has a key: a hash of its code, settings, inputs and the jobs that it needs.

Results belong to a config exactly if the job that made them has the same key under it.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from hodgeflow.app.launch import variants
from hodgeflow.app.launch.code import code_hash
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.stages import Stage, stages, targets
from hodgeflow.errors import InputError, listing
from hodgeflow.study.stages.work import CLEANED

REPORT = "report_page"
_VARIED = re.compile(f"({variants.PATTERN})(.*)")


class Job:
    def __init__(self, jobs: "Jobs", stage: Stage, variant: str, part: str) -> None:
        self.jobs, self.stage, self.variant, self.part = jobs, stage, variant, part
        self.name = f"{variant}{stage.name}{f'/{part}' * bool(part)}"

    def path(self, output: str) -> str:
        return self.variant + output.replace("{part}", self.part)

    @cached_property
    def needs(self) -> dict[str, list[tuple["Job", str]]]:
        """For each product that the stage needs, the jobs that make it, with their paths."""
        found = {}
        for name in (*self.stage.needs, *self.stage.also(self.variant)):
            variant, output = _VARIED.fullmatch(name).groups()  # type: ignore[union-attr]
            maker = self.jobs.makers[output]
            parts = maker.parts
            if maker.parts == list(self.jobs.plan.batches):
                if self.stage.batches:
                    parts = self.stage.batches(self.part)
                elif self.stage.parts == maker.parts:
                    parts = [self.part]
            makers = [self.jobs.shared(maker.name, variant or self.variant, part) for part in parts]
            found[name] = [(job, job.path(output)) for job in makers]
        return found

    @cached_property
    def config(self) -> dict[str, Any]:
        if self.stage.settings == "*":
            return self.jobs.plan.stated
        settings, chosen = self.jobs.plan.settings(self.variant), dict[str, Any]()
        for section, _, key in (name.partition(".") for name in self.stage.settings.split()):
            if key:
                chosen.setdefault(section, {})[key] = settings[section][key]
            else:
                chosen[section] = settings[section]
        return chosen

    @cached_property
    def given(self) -> Mapping[str, Any]:
        return self.stage.given(self.variant, self.part)

    @cached_property
    def key(self) -> str:
        before = sorted({job.key for makers in self.needs.values() for job, _ in makers})
        code = code_hash(self.stage.function.rpartition(".")[0])
        files = self.jobs.plan.fingerprint(self.stage.files(self.part))
        return digest([self.stage.name, self.part, code, self.config, self.given, files, before])

    def order(self) -> dict[str, Any]:
        """All that it takes to run the job, in plain values: see :func:`run.run_job`."""
        return {
            "name": self.name,
            "key": self.key,
            "function": self.stage.function,
            "place": {"variant": self.variant, "part": self.part, "notes": self.stage.notes},
            "config": self.config,
            "given": self.given,
            "sources": {name: [path for _, path in own] for name, own in self.needs.items()},
        }


class Jobs:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.stages = plan, stages(plan)
        self.targets = targets(self.stages)
        self.makers = {path: stage for stage in self.stages.values() for path in stage.outputs}
        self._jobs: dict[tuple[str, str, str], Job] = {}
        self._parts = {name: set(stage.parts) for name, stage in self.stages.items()}

    def report_sensitivity(self) -> None:
        """From now on the report waits for the sensitivity analysis, and shows it."""
        plain, made = self.stages[REPORT], self.targets["sensitivity"]
        shown = [path for stage in made for path in stage.results if not path.endswith(".pdf")]
        self.stages[REPORT] = replace(plain, needs=[*plain.needs, *shown])
        self._jobs.pop((REPORT, "", ""), None)

    def get(self, stage: str, variant: str, part: str) -> Job:
        if (name := (stage, variant, part)) not in self._jobs:
            self._jobs[name] = Job(self, self.stages[stage], variant, part)
        return self._jobs[name]

    def shared(self, stage: str, variant: str, part: str) -> Job:
        """The main analysis' job, unless the variant's setting reaches this stage."""
        main = self.get(stage, "", part)
        if not (variant and main.stage.varied):
            return main
        own = self.get(stage, variant, part)
        return main if own.key == main.key else own

    def named(self, name: str) -> Job | None:
        """The job of that name, if the plan has one."""
        variant, rest = _VARIED.fullmatch(name).groups()  # type: ignore[union-attr]
        stage, _, part = rest.partition("/")
        if variant not in self.plan.variants or part not in self._parts.get(stage, ()):
            return None
        job = self.shared(stage, variant, part)
        return job if job.name == name else None

    def of_target(self, target: str) -> list[Job]:
        """Those whose results it asks for."""
        if target not in self.targets:
            raise InputError(
                target, "there is no such target", f"Give one of {listing(self.targets, 20)}"
            )
        wanted = [s for s in self.targets[target] if s.results or not s.makes]
        return [self.get(stage.name, "", part) for stage in wanted for part in stage.parts]

    def in_order(self, wanted: Iterable[Job]) -> list[Job]:
        """With all that they need, each after its needs. A batch is used as soon as it is clean."""
        ordered: dict[Job, None] = {}

        def visit(job: Job) -> None:
            if job not in ordered:
                for makers in job.needs.values():
                    for maker, _ in makers:
                        visit(maker)
                ordered[job] = None

        for job in wanted:
            visit(job)
        readers = [job for job in ordered if CLEANED in job.needs and job.part in self.plan.batches]
        rest, ordered = list(ordered), {}
        for job in [*sorted(readers, key=lambda job: (job.variant, job.part)), *rest]:
            visit(job)
        return list(ordered)


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:24]

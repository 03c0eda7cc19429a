"""What the Snakefile asks of a study: each rule's files, and what happens around a run."""

import os
import pickle
import sys
import time
import uuid
from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from hodgeflow.app.launch import console, sizing
from hodgeflow.app.launch.folder import Folder
from hodgeflow.app.launch.jobs import REPORT, Job, Jobs, digest
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.screen import SCREEN
from hodgeflow.app.launch.stages import Stage
from hodgeflow.app.launch.tally import Tally
from hodgeflow.app.launch.warm import warm_process
from hodgeflow.errors import InputError, listing
from hodgeflow.io.examples import within_reach
from hodgeflow.io.parts import file_of
from hodgeflow.io.results import read_json
from hodgeflow.study.stages.work import CLEANED, CORTEX_STATE, TEMPLATE

PREPARE, PREPARED = "prepare", "work/prepared"
_OWN = Path(".snakemake", "hodgeflow")


def launch_study(config: Mapping[str, Any], source: str, deciding: bool) -> "Launch":
    """Each job on a cluster reads the rules again. It takes the plan that the deciding process
    left, since finding every subject's files anew would cost more than the job itself.
    """
    path = _OWN / f"{digest(repr(config))}.plan"
    if not deciding:
        with suppress(OSError):
            plan, shows_sensitivity = pickle.loads(path.read_bytes())
            launch = Launch(plan, deciding)
            launch.ask(["sensitivity"] * shows_sensitivity)
            return launch
    launch = Launch(Plan(config, source), deciding)
    if deciding:
        _ = launch.plan.keep_cleaned, launch.plan.region_count  # these look at the files too
        launch.leave_plan(path)
    return launch


class Launch:
    """``deciding`` is false where Snakemake reads the rules again only to run one job."""

    def __init__(self, plan: Plan, deciding: bool = True) -> None:
        self.plan, self.jobs, self.deciding = plan, Jobs(plan), deciding
        self.folder, self.started = Folder(plan.config["output"]), time.time() - 1
        self._held = ExitStack()
        self.is_settled = cache(self._is_settled)
        self._left: Path | None = None
        self._inputs_at_start: dict[str, str] = {}
        self._shows_sensitivity = False
        if deciding and all(map(self._holds, self.jobs.of_target("sensitivity"))):
            self._show_sensitivity()

    def _holds(self, job: Job) -> bool:
        return self.folder.holds(job.name, lambda: job.key)

    def ask(self, targets: Collection[str]) -> None:
        """The report shows the sensitivity analysis if the folder holds this config's, or if it is
        among the run's targets. Snakemake tells those only after it has read the rules.
        """
        if "sensitivity" in targets and not self._shows_sensitivity:
            _ = self.kept  # first, so that the report stays until there is more to show
            self._show_sensitivity()
            if self._left:
                self.leave_plan(self._left)

    def _show_sensitivity(self) -> None:
        self._shows_sensitivity = True
        self.jobs.report_sensitivity()
        if (self.folder.root / "report.html").exists():
            self.jobs.targets["sensitivity"].append(self.jobs.stages[REPORT])

    def leave_plan(self, path: Path) -> None:
        self._left = path
        path.unlink(missing_ok=True)
        with suppress(OSError):  # the jobs can do without it
            path.parent.mkdir(parents=True, exist_ok=True)
            left = pickle.dumps((self.plan, self._shows_sensitivity))
            (partial := path.with_name(uuid.uuid4().hex)).write_bytes(left)
            partial.replace(path)

    def out(self, path: str) -> str:
        return str(self.folder.root / path)

    def log(self, stage: Stage) -> str:
        name = "{variant}" * stage.varied + stage.name + "/{part}" * stage.parted
        return self.out(f"logs/{name}.log")

    def job(self, stage: Stage, wildcards: Mapping[str, str]) -> Job:
        return self.jobs.get(stage.name, wildcards.get("variant", ""), wildcards.get("part", ""))

    def resource(self, name: str, job: Job, attempt: int) -> int:
        """``mem_mb`` or ``runtime``. Each retry doubles both."""
        stage, size = job.stage, sizing.Size.guess(self.plan)
        if name == "mem_mb":
            return sizing.megabytes(self.plan, stage.cost, job.part, size) << (attempt - 1)
        return sizing.minutes(self.plan, stage.name, stage.cost, job.part, size) << (attempt - 1)

    def inputs(self, job: Job) -> list[str]:
        """Snakemake cannot name a user's file with braces; the job's key guards it all the same."""
        files = dict.fromkeys(map(file_of, job.stage.files(job.part)))
        made = [path for makers in job.needs.values() for _, path in makers]
        made += [path.removesuffix("tsv") + "json" for path in made if path.endswith(".tsv")]
        return [*(path for path in files if "{" not in path), *map(self.out, made)]

    def before(self, job: Job) -> list[str]:
        """Cleaning waits for what its readers need, lest temporary runs pile up on disk."""
        if (
            job.stage.name != "clean"
            or self.plan.keep_cleaned
            or job.part in self.plan.template_batches
        ):
            return []
        if CLEANED in self.jobs.shared("complex", job.variant, "").needs:
            return []
        template = self.jobs.shared("latency_template", job.variant, "")
        return [template.path(TEMPLATE), "complex/eigenvectors.npy"]

    def final(self, target: str) -> list[str]:
        jobs = self.jobs.of_target(target)
        return [self.out(j.path(path)) for j in jobs for path in j.stage.results or j.stage.outputs]

    def valid(self) -> dict[str, str]:
        """The jobs whose files in the folder belong to this config."""

        def key_of(name: str) -> str | None:
            job = self.jobs.named(name)
            return digest(self.plan.stated) if name == PREPARE else job.key if job else None

        return self.folder.valid(key_of)

    @cached_property
    def kept(self) -> dict[str, str]:
        return self.valid() if self.deciding else {}

    @cached_property
    def due(self) -> bool:
        """Whether `prepare` has something to do."""
        return self.deciding and (
            self.kept.keys() != self.folder.receipts().keys() | {PREPARE}
            or ("summary" in self.kept and not self.folder.complete)
            or bool(self.folder.outdated(self.kept) or self.folder.partial() or self.retried)
        )

    @cached_property
    def retried(self) -> set[str]:
        """Jobs that are valid, but did without a download that can now be had."""
        if "cortex" not in self.kept:
            return set()
        lacks = read_json(self.folder.root / CORTEX_STATE)["lacks"]
        return {"cortex"} if lacks and within_reach(lacks) else set()

    def is_done(self, job: Job) -> bool:
        """The summary follows each `prepare`: in a module, nothing else could mark it complete."""
        unfinished = (job.name == "summary" and self.due) or job.name in self.retried
        return not self.deciding or (self.kept.get(job.name) == job.key and not unfinished)

    def _is_settled(self, job: Job) -> bool:
        """Whether it and all before it are done, so that the times of their files do not matter."""
        makers = (maker for own in job.needs.values() for maker, _ in own)
        done = job.name in self.kept and job.name not in self.retried
        return done and all(map(self.is_settled, makers))

    def token(self) -> str:
        """A file outside the results, which is renewed to make `prepare` run.

        Snakemake's own records cannot tell which folder they describe, and a dry run must leave
        the results as they are.
        """
        path = _OWN / digest(str(self.folder.root))
        if self.due or not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(uuid.uuid4().hex)
            prepared = self.folder.root / PREPARED
            if prepared.exists() and (then := prepared.stat().st_mtime) >= path.stat().st_mtime:
                os.utime(path, (then + 1, then + 1))  # the folder was written by a faster clock
        return str(path)

    def preparation(self) -> dict[str, Any]:
        return {"keep": self.kept, "config": self.plan.stated, "key": digest(self.plan.stated)}

    def start(
        self, warm: bool = False, due: Iterable[tuple[str, Mapping[str, str]]] = (), cores: int = 1
    ) -> None:
        """With ``warm``, the jobs fork from one process on this machine.

        ``due`` has the rule and the wildcards of each job that will run.
        """
        try:
            self._held.enter_context(self.folder.locked())
        except InputError as error:
            sys.exit(f"{console.FAILED}\n{error}")
        self._inputs_at_start = self._inputs_now()
        if "summary" in self.kept:
            self.folder.set_complete(False)
        if SCREEN.is_watching:
            stages = self.jobs.stages
            jobs = [self.job(stages[rule], wildcards) for rule, wildcards in due if rule in stages]
            SCREEN.start(self.folder.root, Tally(self.folder, jobs, cores))
        if warm:
            self._held.enter_context(warm_process())

    def _inputs_now(self) -> dict[str, str]:
        found = {}
        for path in self.plan.inputs:
            with suppress(OSError):
                found[path] = self.plan.fingerprint([path])
        return found

    def succeed(self) -> None:
        SCREEN.stop()
        now = self._inputs_now()
        if changed := [
            path for path, then in self._inputs_at_start.items() if now.get(path) != then
        ]:
            self.folder.set_complete(False)
            self._held.close()
            cause = "this changed during the run, so the results may mix its old and new content"
            sys.exit(f"{console.FAILED}\n{InputError(listing(changed), cause, 'Run again')}")
        done = self.valid()
        self.folder.set_complete(all(job.name in done for job in self.jobs.of_target("tables")))
        console.show_results(self.folder.root, self.started)
        self._held.close()

    def fail(self) -> None:
        SCREEN.stop()
        self.folder.set_complete(False)
        log = None if SCREEN.interrupted else SCREEN.log
        console.show_failures(self.folder.root, self.started, log)
        self._held.close()

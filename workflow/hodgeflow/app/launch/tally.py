"""How far a run has come. The receipts tell, so it does not matter where the jobs run."""

from collections.abc import Iterable

from hodgeflow.app.launch.estimate import duration, job_seconds
from hodgeflow.app.launch.folder import Folder
from hodgeflow.app.launch.jobs import Job

_TRUST = 20.0
"""The expected costs count for as much as this many seconds of the run's own pace."""


class Tally:
    """``jobs`` are those that will run, on so many ``cores``."""

    def __init__(self, folder: Folder, jobs: Iterable[Job], cores: int = 1) -> None:
        self._folder, self._cores = folder, cores
        self._waiting = {job: job_seconds(job) for job in jobs}
        self._earlier = {job: folder.receipt_time(job.name) for job in self._waiting}
        self._total = self._end = sum(self._waiting.values())
        self._end /= cores
        self._begun: list[tuple[str, str]] = []

    def begin(self, stage: str, variant: str = "") -> None:
        self._begun.append((stage, variant))

    def line(self, elapsed: float) -> str:
        """The stage that began last and is not done, and the time left for the whole run."""
        waiting, times = self._waiting, self._folder.receipt_time
        done = [job for job in waiting if times(job.name) not in (None, self._earlier[job])]
        for job in done:
            del waiting[job]
        left = sum(waiting.values())
        if done:
            pace = (elapsed + _TRUST) / (self._total - left + _TRUST * self._cores)
            self._end = elapsed + pace * left
        if not waiting:
            return "finishing"
        parts = [self._stage(), f"{1 - left / self._total:.0%} of the run"]
        if self._end > elapsed:  # else a job is taking longer than anything could tell
            parts.append(f"about {duration(self._end - elapsed)} left")
        return ", ".join(filter(None, parts))

    def _stage(self) -> str:
        open_: dict[tuple[str, str], list[Job]] = {}
        for job in self._waiting:
            open_.setdefault((job.stage.name, job.variant), []).append(job)
        jobs = next((open_[key] for key in reversed(self._begun) if key in open_), None)
        if not jobs:
            return ""
        name, plan = jobs[0].variant + jobs[0].stage.name, jobs[0].jobs.plan
        if not all(job.part in plan.batches for job in jobs):
            return name
        left, count = sum(len(plan.batches[job.part]) for job in jobs), len(plan.subjects)
        return f"{name}: {count - left:,} of {count:,} subjects"

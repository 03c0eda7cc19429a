"""What a run will roughly cost, from the costs of its stages."""

from collections import Counter

from hodgeflow.app.launch.jobs import Job, Jobs
from hodgeflow.app.launch.sizing import START_SECONDS, Size, disk_bytes, megabytes, seconds


def job_seconds(job: Job, size: Size | None = None) -> float:
    plan = job.jobs.plan
    return START_SECONDS + seconds(plan, job.stage.name, job.part, size or Size.guess(plan))


def estimate(jobs: Jobs, size: Size) -> list[str]:
    """For the default target, from nothing."""
    plan, ordered = jobs.plan, jobs.in_order(jobs.of_target("all"))
    times, memory = Counter[str](), Counter[str]()
    for job in ordered:
        name = job.stage.name
        times[name] += job_seconds(job, size)  # type: ignore[assignment]
        memory[name] = max(memory[name], megabytes(plan, job.stage.cost, job.part, size))
    (slowest, _), (largest, most) = times.most_common(1)[0], memory.most_common(1)[0]
    return [
        f"Time: about {duration(times.total())} on one core, with {slowest} as the longest stage. "
        "More cores share the subjects' part of it.",
        f"Memory: up to about {space(1e6 * most)} in the largest job ({largest}), with a job on "
        "each core.",
        f"Disk: about {space(disk_bytes(plan, size))} in {plan.config['output']}.",
    ]


def duration(time: float) -> str:
    """No more exact than an estimate deserves.

    >>> [duration(time) for time in (3, 42, 100, 1700, 9000, 400_000)]
    ['10 s', '40 s', '2 min', '28 min', '2.5 h', '110 h']
    """
    if time < 55:
        return f"{max(round(time, -1), 10):.0f} s"
    return f"{time / 60:.0f} min" if time < 3570 else f"{_rounded(time / 3600)} h"


def space(count: float) -> str:
    """Of so many bytes.

    >>> space(23_400_000), space(1.26e9), space(4.321e12)
    ('23 MB', '1.3 GB', '4,300 GB')
    """
    return f"{_rounded(count / 1e6)} MB" if count < 995e6 else f"{_rounded(count / 1e9)} GB"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"

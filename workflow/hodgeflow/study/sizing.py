"""The memory and time to ask for, from the size of the study. Each retry doubles both."""

from collections.abc import Callable, Mapping
from functools import cached_property
from math import ceil

from hodgeflow.study.plan import Plan

Resource = Callable[[Mapping[str, str], int], int]


class Sizing:
    """Costs are stated for 1,000 regions and scale with the number of pairs of regions."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    @cached_property
    def _scale(self) -> float:
        density = max(self._plan.config["complex"]["density"], 0.1)
        return (self._plan.region_count / 1000) ** 2 * density / 0.1

    def _subjects(self, wildcards: Mapping[str, str]) -> int:
        batch = wildcards.get("batch")
        return len(self._plan.batches[batch] if batch else self._plan.subjects)

    def memory(self, job: float = 0, subject: float = 0, base: float = 500) -> Resource:
        """MB: ``base``, and at 1,000 regions ``job`` once and ``subject`` for each of the job's."""
        return lambda wildcards, attempt: (
            ceil(base + self._scale * (job + subject * self._subjects(wildcards))) << (attempt - 1)
        )

    def minutes(self, job: float = 0, subject: float = 0, base: float = 10) -> Resource:
        """Minutes, reckoned in the same way."""
        return self.memory(job, subject, base)

    def reading(self) -> tuple[Resource, Resource]:
        """Memory and minutes to read and clean a batch: that grows with runs, and with images."""
        runs = max(map(len, self._plan.subjects.values()))
        images = bool(self._plan.config["data"]["atlas"])
        size = self._plan.config["execution"]["batch_size"]
        return (
            self.memory(job=100 * runs, base=4000 if images else 500 + 20 * runs),
            self.minutes(subject=runs / 20, base=10 + 2 * runs * size * images),
        )

"""One run's labels and files."""

from dataclasses import dataclass, field
from unicodedata import normalize

from hodgeflow.io.cohort import bids, patterns, sites


@dataclass
class RunFiles:
    subject: str
    timeseries: str
    session: str = ""
    run: str = ""
    connectome: str | None = None
    confounds: str | None = None
    censor: str | None = None
    tr: float | None = None
    sidecars: list[str] = field(default_factory=list)
    task: str = ""
    events: str | None = None
    site: str = ""
    config_tr: float | None = None
    """The entry of a ``data.tr`` that is given by site or by subject."""
    probe: str | None = None
    probe_sidecars: list[str] = field(default_factory=list)
    """The nearest first."""

    def __post_init__(self) -> None:
        for name in patterns.FIELDS:  # macOS may store an accent apart from its letter
            setattr(self, name, normalize("NFC", getattr(self, name)))

    @property
    def label(self) -> str:
        """The subject as their own site's files name them."""
        return self.subject.removeprefix(sites.prefix(self.site))

    @property
    def named_task(self) -> str:
        """The task, or else the one in the file's name."""
        return self.task or bids.entities(self.timeseries).get("task", "")

    @property
    def functional(self) -> list[str]:
        """Every file that the cleaned run depends on."""
        own = (self.timeseries, self.confounds, self.censor, self.events, *self.sidecars)
        return [path for path in (*own, self.probe, *self.probe_sidecars) if path]

"""What a stage is, and the products that many stages need."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hodgeflow.app.launch.sizing import Cost
from hodgeflow.bundle import caption
from hodgeflow.study.stages import work as w

_DOMAIN = (w.COMPLEX, w.REGIONS)
SUBJECTS = (w.CLEANED, *_DOMAIN)
CAVEATS = ("cohort/joins.tsv", "cohort/upstream.tsv")
SAMPLE = (w.FLOWS, w.TIMING, w.TEMPLATE, w.COHORT, *_DOMAIN, *CAVEATS)
CASE_STUDY = ("eigenmodes", "flows", "regions")


@dataclass(frozen=True)
class Stage:
    name: str
    """Also that of its rule."""
    function: str
    """Its path in the package, such as ``study.stages.runs.clean``."""
    makes: Sequence[str]
    """Paths under the results, with ``{part}``. One without an extension is a folder."""
    needs: Sequence[str] = ()
    settings: str = ""
    """Sections and keys of the config, or ``*`` for all."""
    given: Callable[[str, str], Mapping[str, Any]] = lambda variant, part: {}
    files: Callable[[str], Sequence[str]] = lambda part: ()
    """The user's files that a part reads."""
    parts: Sequence[str] = ("",)
    """A job runs for each, such as each batch."""
    batches: Callable[[str], Sequence[str]] | None = None
    """The batches that a part needs, if not its own or all."""
    also: Callable[[str], Sequence[str]] = lambda variant: ()
    """What a variant needs besides, if that depends on its settings."""
    target: str = "tables"
    varied: bool = False
    """Whether each variant of `sensitivity` can have its own."""
    imaging: bool = False
    """Whether it needs envs/imaging.yaml."""
    local: bool = False
    """Whether it runs where Snakemake does: it downloads, and a cluster's nodes may be offline."""
    cost: Cost = Cost()  # noqa: RUF009

    @property
    def parted(self) -> bool:
        return self.parts != ("",)

    @property
    def notes(self) -> str:
        """The file of its warnings."""
        return f"work/notes/{self.name}{'/{part}' * self.parted}.json"

    @property
    def outputs(self) -> list[str]:
        sidecars = [
            path.removesuffix("tsv") + "json" for path in self.makes if path.endswith(".tsv")
        ]
        return [*self.makes, *sidecars, self.notes]

    @property
    def results(self) -> list[str]:
        return [path for path in self.makes if not path.startswith("work/")]


def tsv(folder: str, *names: str) -> list[str]:
    return [f"{folder}/{name}.tsv" for name in names]


def figure_stage(
    name: str, figures: Sequence[str], needs: Sequence[str], target: str, more: str = ""
) -> Stage:
    return Stage(
        name,
        "plot.stages.figures.figures",
        pictures(figures),
        needs,
        f"inference {more}",
        # The captions are no code, so they enter the key here.
        given=lambda *_: {
            "figures": figures,
            "captions": [caption(own).read_text(encoding="utf-8") for own in figures],
        },
        target=target,
        imaging=True,
        cost=Cost(memory=(1000, 1000, 0)),
    )


def pictures(names: Sequence[str]) -> list[str]:
    """Each figure's images and its caption."""
    return [f"figures/{name}.{kind}" for name in names for kind in ("png", "pdf", "txt")]

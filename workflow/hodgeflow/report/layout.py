"""Which findings, figures and tables stand together, and in what order."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

# A section's name, its title, and patterns for its topics, figures and tables, in their order.
SECTIONS = {
    "networks": (
        "Networks that lead, follow and circulate",
        "networks triplets figures/flows.png group/networks.tsv group/triplets.tsv group/edges.tsv",
    ),
    "regions": (
        "Regions that lead and follow",
        "regions figures/regions.png group/regions.tsv subjects/divergence.tsv",
    ),
    "latency": ("Latency in seconds", "latency */latency.* */potential.* */lead_matrix.*"),
    "energy": (
        "Curl share and reproducible flow",
        "energy reproducible figures/nulls.png group/curl_share.tsv group/reproducible.tsv "
        "*/energy.* subjects/reproducible.tsv",
    ),
    "circulation": ("Circulation beyond delays", "circulation figures/circ* group/circ*"),
    "models": ("Group questions", "models figures/model-* models/*"),
    "reliability": (
        "Reliability and head motion",
        "reliability */reliability.* group/icc.tsv group/motion.tsv",
    ),
    "complex": (
        "The complex and its modes",
        "complex figures/eigenmodes.png complex/* */energy_spectrum.* cohort/regions.tsv",
    ),
    "quality": ("Quality by subject", "cohort/*"),
}


@dataclass
class Section:
    title: str
    topics: list[str] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)


def arrange(topics: Iterable[str], files: Iterable[str]) -> dict[str, Section]:
    """What no section claims gets one of its own by its name, so nothing is ever left out.

    >>> sections = arrange(["new_thing"], ["group/new_thing.tsv"])
    >>> sections["new_thing"]
    Section(title='New thing', topics=['new_thing'], figures=[], tables=['group/new_thing.tsv'])
    """
    waiting = [*topics, *(name for name in files if name.endswith((".png", ".tsv")))]
    sections = {name: Section(title) for name, (title, _) in SECTIONS.items()}

    def place(item: str, name: str) -> None:
        section = sections.setdefault(name, Section(name.replace("_", " ").capitalize()))
        kinds = {".png": section.figures, ".tsv": section.tables}
        kinds.get(item[-4:], section.topics).append(item)
        waiting.remove(item)

    for name, (_, patterns) in SECTIONS.items():
        for pattern in patterns.split():
            for item in [item for item in waiting if fnmatchcase(item, pattern)]:
                place(item, name)
    for item in list(waiting):
        place(item, PurePosixPath(item).stem)
    sections["quality"] = sections.pop("quality")
    return {name: s for name, s in sections.items() if s.topics or s.figures or s.tables}

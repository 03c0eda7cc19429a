"""Which findings, figures and tables stand together, and in what order."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from hodgeflow.study.findings.sentences import sentences
from hodgeflow.study.table import Finding

# A section's name, its title, and patterns for its topics, figures and tables, in their order.
SECTIONS = {
    "networks": (
        "Networks that lead, follow and circulate",
        "networks triplets figures/flows.png group/networks.tsv group/triplets.tsv group/edges.tsv "
        "subjects/networks.tsv subjects/triplets.tsv",
    ),
    "regions": (
        "Regions that lead and follow",
        "regions figures/surface.png figures/regions.png group/regions.tsv subjects/divergence.tsv "
        "subjects/*coupling.tsv",
    ),
    "latency": (
        "Latency in seconds",
        "latency network_latency group/*latency.tsv [fs]*/*latency.* */potential.* */lead_matrix.* "
        "subjects/latency_se.tsv",
    ),
    "waves": (
        "Waves that subjects share",
        "waves figures/waves.png group/wave* subjects/waves.tsv",
    ),
    "energy": (
        "Curl share and reproducible flow",
        "energy reproducible figures/nulls.png group/curl_share.tsv group/reproducible.tsv "
        "*/energy.* subjects/reproducible.tsv subjects/curl_excess.tsv",
    ),
    "repeated": ("By session, task and condition", "repeated/*"),
    "verdict": ("Does activity circulate?", "verdict */verdict.* group/loops.tsv"),
    "sensitivity": (
        "Do the findings depend on the settings?",
        "sensitivity figures/sensitivity.png sensitivity/summary.tsv sensitivity/*",
    ),
    "comparison": ("Does it replicate?", "comparison comparison/*"),
    "reliability": (
        "Reliability and head motion",
        "reliability */reliability.* group/icc.tsv group/motion.tsv",
    ),
    "complex": (
        "The complex and its modes",
        "complex figures/eigenmodes.png complex/* */energy_spectrum.* cohort/regions.tsv",
    ),
    "quality": ("Subjects and quality", "cohort/*"),
}


@dataclass
class Section:
    title: str
    findings: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)


def arrange(
    findings: Iterable[Finding], files: Iterable[str], models: Collection[str] = ()
) -> dict[str, Section]:
    """What no section claims gets one of its own by its name, so nothing is ever left out.

    >>> new = arrange([Finding("new_thing", "text", "So.")], ["group/new_thing.tsv"])["new_thing"]
    >>> new.title, new.findings, new.tables
    ('New thing', ['So.'], ['group/new_thing.tsv'])
    """
    topics: dict[str, list[Finding]] = {}
    for found in findings:
        model = f"model-{PurePosixPath(found.table).parent.name}"
        topics.setdefault(model if found.topic == "models" else found.topic, []).append(found)
    plan = _plan(models)
    waiting = [*topics, *(name for name in files if name.endswith((".png", ".tsv")))]
    sections = {name: Section(title) for name, (title, _) in plan.items()}

    def place(item: str, name: str) -> None:
        section = sections.setdefault(name, Section(name.replace("_", " ").capitalize()))
        if item in topics:
            section.findings += sentences(topics[item])
            texts = [caveat.text for found in topics[item] for caveat in found.caveats]
            section.caveats = list(dict.fromkeys(section.caveats + texts))
        else:
            (section.figures if item.endswith(".png") else section.tables).append(item)
        waiting.remove(item)

    for name, (_, patterns) in plan.items():
        for pattern in patterns.split():
            for item in [item for item in waiting if fnmatchcase(item, pattern)]:
                place(item, name)
    for item in list(waiting):
        place(item, PurePosixPath(item).stem)
    sections["quality"] = sections.pop("quality")
    return {name: s for name, s in sections.items() if s.findings or s.figures or s.tables}


def section_of(topic: str, sections: Collection[str]) -> str | None:
    """Where the evidence for a topic stands.

    >>> section_of("triplets", ["networks"]), section_of("model-a", ["model-a"])
    ('networks', 'model-a')
    """
    claiming = (name for name, (_, patterns) in SECTIONS.items() if topic in patterns.split())
    return next((name for name in (topic, *claiming) if name in sections), None)


def _plan(models: Collection[str]) -> dict[str, tuple[str, str]]:
    """A study's own questions come first, a section each."""
    return {
        f"model-{name}": (
            f"Model {name}",
            f"model-{name} figures/model-{name}.png models/{name}/[!d]* models/{name}/design.tsv",
        )
        for name in models
    } | SECTIONS

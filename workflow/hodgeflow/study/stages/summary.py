"""The warnings of all stages, and the findings with their caveats."""

from hodgeflow.errors import condense
from hodgeflow.report.provenance import NUMERICS, versions
from hodgeflow.study.files import Products
from hodgeflow.study.sentences import sentences
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import VERSIONS, Work
from hodgeflow.study.table import Caveat, Finding, plain

_FIRST = ("complex", "energy", "networks", "regions", "triplets", "reproducible", "latency")


def summary(work: Work) -> Products:
    results, by_topic = loading.results(work), dict[str, list[Finding]]((t, []) for t in _FIRST)
    for name in results:
        for found in results.notes(name)[1]:
            by_topic.setdefault(found.topic, []).append(found)
    by_topic = {topic: findings for topic, findings in by_topic.items() if findings}

    def warning(caveats: list[Caveat]) -> list[str]:
        return [str(caveat) for caveat in caveats if caveat.warns]

    notes = warning(results.caveats(loading.JOINS, loading.UPSTREAM)) + work.given["notes"]
    for name in work.sources:
        if name.startswith("work/notes/"):
            notes += [note for own in work.each(name) for note in own]
    caveats = {
        topic: list(dict.fromkeys(c.text for found in findings for c in found.caveats))
        for topic, findings in by_topic.items()
    }
    yield VERSIONS, versions(NUMERICS)
    yield (
        "summary.json",
        {
            "complete": True,
            "circulation": by_topic["verdict"][0].details["verdict"],
            "warnings": condense(notes + warning(results.caveats())),
            "findings": {topic: sentences(findings) for topic, findings in by_topic.items()},
            "caveats": {topic: texts for topic, texts in caveats.items() if texts},
            "results": plain([found for findings in by_topic.values() for found in findings]),
        },
    )

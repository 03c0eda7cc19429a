"""The warnings of all stages, the findings with their caveats, and the answers."""

from dataclasses import asdict

from hodgeflow.errors import condense
from hodgeflow.io.results import RESULTS_FORMAT
from hodgeflow.prose import series
from hodgeflow.software import NUMERICS, versions
from hodgeflow.study.answers import answers
from hodgeflow.study.files import Products
from hodgeflow.study.findings.sentences import sentences
from hodgeflow.study.reader import Reader
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import VERSIONS, Work
from hodgeflow.study.table import Caveat, Finding, plain


def _once(results: Reader) -> list[str]:
    """One warning that the correction cannot pass, however many tables it holds for."""
    found = {
        caveat: name
        for name in results
        for caveat in results.caveats(name)
        if caveat.kind == "unreachable" and caveat.warns
    }
    if not found:
        return []
    first, *others = sorted(found, key=lambda caveat: found[caveat].startswith("models/"))
    tables = [found[caveat] for caveat in others]
    models = list(
        dict.fromkeys(name.split("/")[1] for name in tables if name.startswith("models/"))
    )
    if not models:
        return [str(first)]
    named = f"model{'s' * (len(models) > 1)} {series(models)}"
    return [f"{first} Some tests of {named} cannot pass either."]


def summary(work: Work) -> Products:
    results, by_topic = loading.results(work), dict[str, list[Finding]]()
    for name in results:
        for found in results.notes(name)[1]:
            by_topic.setdefault(found.topic, []).append(found)

    def warning(caveats: list[Caveat]) -> list[str]:
        return [str(caveat) for caveat in caveats if caveat.warns and caveat.kind != "unreachable"]

    notes = warning(results.caveats(loading.JOINS, loading.UPSTREAM)) + work.given["notes"]
    for name in work.sources:
        if name.startswith("work/notes/"):
            notes += [note for own in work.each(name) for note in own]
    caveats = {
        topic: list(dict.fromkeys(c.text for found in findings for c in found.caveats))
        for topic, findings in by_topic.items()
    }
    typed = [found for findings in by_topic.values() for found in findings]
    yield VERSIONS, versions(NUMERICS)
    yield (
        "summary.json",
        {
            "complete": True,
            "results_format_version": RESULTS_FORMAT,
            "circulation": by_topic["verdict"][0].details["verdict"],
            "warnings": condense(notes + warning(results.caveats()) + _once(results)),
            "findings": {topic: sentences(findings) for topic, findings in by_topic.items()},
            "caveats": {topic: texts for topic, texts in caveats.items() if texts},
            "results": plain(typed),
            "answers": [asdict(answer) for answer in answers(typed)],
        },
    )

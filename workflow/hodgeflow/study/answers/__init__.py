"""The study's questions, each answered in a few sentences from the typed findings.

Nothing here compares a p with alpha: whether a result is significant comes with its finding.
"""

from collections.abc import Sequence

from hodgeflow.study.answers import group, models
from hodgeflow.study.answers.answer import Answer
from hodgeflow.study.table import Finding


def answers(findings: Sequence[Finding]) -> list[Answer]:
    """The user's models come first. The findings carry their tables' names and caveats."""
    headings = [found for found in findings if found.kind == "model"]
    return [*(models.answer(own, findings) for own in headings), *group.answers(findings)]

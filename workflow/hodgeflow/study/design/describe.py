"""A design in words."""

from collections import Counter
from collections.abc import Sequence

from hodgeflow.errors import listing
from hodgeflow.prose import series
from hodgeflow.study.design.question import Question
from hodgeflow.study.design.terms import Design, Term

_PLACES = ("group", "session", "task", "condition", "site")
"""Names that read well after a level: in the patient group."""


def effect(terms: Sequence[Term]) -> str:
    """
    >>> effect([Term("group", levels=["control", "patient"]), Term("age")])
    '(group patient minus control) × (per unit age)'
    """

    def one(term: Term) -> str:
        if term.times:
            return f"slope over sessions {listing(term.levels)} per unit of time"
        if len(term.compared) > 2:
            return f"any difference among {term.name} {listing(term.compared)}"
        if term.compared:
            return f"{term.name} {term.compared[1]} minus {term.compared[0]}"
        return f"per unit {term.name}"

    return one(terms[0]) if len(terms) == 1 else " × ".join(f"({one(term)})" for term in terms)


def direction(design: Design) -> str:
    """What follows "later" or "larger" where the estimate is positive; nothing for an F test."""
    if design.omnibus:
        return ""
    first, *others = sorted(design.terms, key=lambda term: term.values is not None)
    if first.compared:
        reference, other = (_level(first, level) for level in first.compared)
        word = "in" if first.name in _PLACES else "with"
        text = f"{word} {other} than {word} {reference}"
    else:
        text = _per_unit(first, design)
    for term in others:
        if term.compared:
            reference, other = (_level(term, level) for level in term.compared)
            text += f", for {other} relative to {reference}"
        else:
            text += f", {_per_unit(term, design)}"
    return text


def per_unit(design: Design) -> str:
    """Such as: for each year of age. It is empty unless the estimate is a slope."""
    return " and ".join(_per_unit(term, design) for term in design.terms if not term.compared)


def _level(term: Term, level: str) -> str:
    return f"the {level} {term.name}" if term.name in _PLACES else f"{term.name} {level}"


def _per_unit(term: Term, design: Design) -> str:
    if term.times:
        return "for each unit of time over the sessions"
    return f"for each {design.units.get(term.name) or 'unit'} of {term.name}"


def selection(question: Question) -> str:
    return " and ".join(f"{name} is {' or '.join(own)}" for name, own in question.where.items())


def contrast(question: Question, terms: Sequence[Term]) -> str:
    parts = [effect(terms)]
    if question.covariates:
        parts.append(f"adjusted for {series(question.covariates)}")
    if question.where:
        parts.append(f"where {selection(question)}")
    return ", ".join(parts)


def reasons(design: Design) -> list[str]:
    return [
        f"{len(who)} subject{'s' * (len(who) > 1)} ({reason}): {listing(who)}"
        for reason, who in design.left_out.items()
    ]


def describe_design(question: Question, design: Design) -> list[str]:
    """What the model will be: its terms, their levels and sizes, and who is left out."""

    def column(name: str, values: Sequence[float] | None) -> str:
        if name in design.levels:
            (reference, size), *others = design.levels[name]
            if not others:
                return f"{name}, which is {reference} for all and so adjusts for nothing"
            rest = listing((f"{level} ({count})" for level, count in others), 20)
            return f"{name}, with the levels {reference} ({size}, the reference), {rest}"
        if values is None:
            return f"{name}, which will come from the runs"
        unit = f" {design.units[name]}".rstrip()
        return f"{name}, a number from {min(values):.7g} to {max(values):.7g}{unit}"

    def tested(term: Term) -> str:
        if term.values is not None:
            return column(term.name, list(term.of(design.subjects)))
        if term.times:
            times = listing((f"{name} at {time:g}" for name, time in term.times.items()), 20)
            return f"each subject's slope over the sessions that they have, of {times}"
        if len(term.levels) > 2:
            levels = f"{term.levels[0]} (the reference), {listing(term.levels[1:], 20)}"
            return f"{term.name} within each subject, with the levels {levels}"
        return (
            f"{term.name} {term.levels[1]} minus {term.name} {term.levels[0]} within each subject"
        )

    start, terms = f"Model {question.name}", list(map(tested, design.terms))
    what = terms[0] if len(terms) == 1 else f"the interaction of {terms[0]}, and {terms[1]}"
    lines = [f"{start} has {len(design.subjects)} subjects and tests {what}."]
    if design.omnibus:
        lines.append(f"{start} has an F test and {len(design.pairs())} pairwise contrasts.")
    if question.where:
        lines.append(f"{start} takes only the data where {selection(question)}.")
    for name in question.covariates:
        lines.append(f"{start} adjusts for {column(name, design.covariates.get(name))}.")
    if design.blocks:
        sizes = Counter(design.blocks).values()
        span = " to ".join(map(str, sorted({min(sizes), max(sizes)})))
        lines.append(f"{start} has {len(sizes)} blocks by {design.block_column}, of size {span}.")
    return lines + [f"{start} leaves out {who}." for who in reasons(design)]

"""A result table, with what its columns mean, what it found and what limits it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Caveat:
    """Something that limits a result, and is shown wherever the result is.

    Parameters
    ----------
    kind : str
        Such as ``slice_timing``, ``global_signal``, ``order`` or ``unreachable``.
    text : str
        What limits the result, in sentences.
    remedy : str, optional
        What the user can do about it.
    effect : {"none", "confounds"}, optional
        With ``confounds`` the ``rival`` explains a significant result as well, so its answer is
        confounded.
    warns : bool, optional
        Whether it is also among the run's warnings.
    rival : str, optional
        The other explanation in a few words, such as ``the evoked response``.
    """

    kind: str
    text: str
    remedy: str = ""
    effect: Literal["none", "confounds"] = "none"
    warns: bool = False
    rival: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}".strip()


def confounding(kind: str, rival: str, text: str, remedy: str = "") -> Caveat:
    """The caveat and warning that ``rival`` would explain an effect as well."""
    return Caveat(kind, text, remedy, "confounds", warns=True, rival=rival)


def can_be_significant(caveats: Iterable[Caveat]) -> bool:
    """Whether any data could have made a row significant, in a table with these caveats."""
    return all(caveat.kind != "unreachable" for caveat in caveats)


@dataclass(frozen=True)
class Finding:
    """One thing that a table shows. ``str`` puts it into a sentence.

    Parameters
    ----------
    topic : str
        The part of the summary that it belongs to.
    kind : str
        The form of the statement, which chooses its sentence.
    what : str, optional
        The place or quantity that it is about.
    estimate : float, optional
        Its size: a count, or a value in the unit of its table.
    p : float, optional
        Its p-value, after ``correction``.
    correction : {"bonferroni", "maxt", "fdr"}, optional
        None if p is uncorrected.
    significant : bool, optional
        None if nothing was tested.
    details : dict, optional
        The other values that its sentence needs.
    table : str, optional
        The name of the table that shows it.
    caveats : tuple of Caveat, optional
        What limits it.
    """

    topic: str
    kind: str
    what: str = ""
    estimate: float | None = None
    p: float | None = None
    correction: str | None = None
    significant: bool | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    table: str = ""
    caveats: tuple[Caveat, ...] = ()

    def __str__(self) -> str:
        from hodgeflow.study.findings.sentences import sentences

        return " ".join(sentences([self]))

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        """Rebuild a finding from the form that JSON holds.

        Parameters
        ----------
        plain : dict
            Its fields by name, with a dict for each caveat.

        Returns
        -------
        Finding
            The finding, with its caveats as objects.
        """
        return cls(**{**plain, "caveats": tuple(Caveat(**c) for c in plain["caveats"])})


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    columns: Mapping[str, str]
    """What each column means. The key ``*`` describes all that are not named."""
    caveats: tuple[Caveat, ...] = ()
    findings: tuple[Finding, ...] = ()

    def found(self, *findings: Finding) -> Self:
        return replace(self, findings=(*self.findings, *findings))

    def sidecar(self) -> dict[str, Any]:
        """An entry a column, as in BIDS. The first also holds the caveats and findings."""
        entries: dict[str, Any] = {
            name: {"Description": self.columns[name if name in self.columns else "*"]}
            for name in self.frame.columns
        }
        notes = {"Caveats": self.caveats, "Findings": self.findings}
        next(iter(entries.values())).update({k: plain(v) for k, v in notes.items() if v})
        return entries


def sidecar_notes(name: str, sidecar: Mapping[str, Any]) -> tuple[list[Caveat], list[Finding]]:
    """The caveats of the table ``name``, and its findings, each of which carries them."""
    entry = next(iter(sidecar.values()))
    caveats = [Caveat(**caveat) for caveat in entry.get("Caveats", [])]
    findings = map(Finding.from_plain, entry.get("Findings", []))
    return caveats, [replace(found, table=name, caveats=tuple(caveats)) for found in findings]


def plain(value: Any) -> Any:
    """As JSON holds it: with Python's own numbers, and None for NaN.

    >>> plain({"a": (np.float64(1.5), float("nan"))})
    {'a': [1.5, None]}
    """
    if isinstance(value, Caveat | Finding):
        value = asdict(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def by_subject(subjects: list[str], values: Any, columns: Any, meaning: str) -> Table:
    frame = pd.DataFrame(values, columns=list(columns))
    frame.insert(0, "subject", subjects, allow_duplicates=True)
    return Table(frame, {"subject": "The subject", "*": meaning})

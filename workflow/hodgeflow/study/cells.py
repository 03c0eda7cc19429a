"""A cell is the frames of one subject in one session, task and condition, or in a union of them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd
from scipy import sparse

from hodgeflow.arrays import Floats
from hodgeflow.study.measures.measure import Sample
from hodgeflow.study.subject import FACTORS as FACTORS

COLUMNS = {
    "subject": "The subject",
    "session": "The session",
    "task": "The task",
    "condition": "The condition; n/a for a run without events",
    "pairs": "How many pairs of frames the row's flow has",
}


@dataclass(frozen=True)
class Split:
    by: Sequence[str] = ()
    """The factors that divide a subject. Its frames are pooled over the others."""
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For some factors, the only levels that count."""

    @property
    def name(self) -> str:
        """
        >>> Split(("task", "session")).name
        'by_session_task'
        """
        where = json.dumps({factor: sorted(own) for factor, own in sorted(self.where.items())})
        by = [factor for factor in FACTORS if factor in self.by] or ["subject"]
        code = [hashlib.sha256(where.encode()).hexdigest()[:8]] * bool(self.where)
        return "_".join(["by", *by, *code])


@dataclass(frozen=True)
class Cells:
    index: pd.DataFrame
    """A row a cell, with ``COLUMNS``. A factor is empty where it has no level or is pooled over."""
    sample: Sample
    """With the same rows."""

    def combined(self, weights: Floats | sparse.sparray) -> Sample:
        """Contrasts × cells. A row lacks a place only if a cell with a weight in it does."""
        matrix, cells = sparse.csr_array(weights), self.sample
        matrix.eliminate_zeros()
        return Sample(cells.domain, cells.measures, lambda name: matrix @ cells.stored(name))

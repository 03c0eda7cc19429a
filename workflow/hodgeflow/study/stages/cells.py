"""Every measure by session, task and condition."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.study.cells import COLUMNS, FACTORS, Cells, Split
from hodgeflow.study.cleaning.conditions import require_pairs
from hodgeflow.study.files import Products
from hodgeflow.study.measures import MEASURES, STORED
from hodgeflow.study.measures.measure import WIDEST, Measure, place_names
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import Work
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Caveat, Table


def _only_level(cell: Subject, factor: str) -> str:
    levels = np.unique(cell.labels[factor][cell.keep])
    return str(levels[0]) if len(levels) == 1 else ""


def measure_cells(work: Work) -> Products:
    """For each subject with a cell: ``levels``, ``pairs`` and each stored measure, a row a cell."""
    domain, split = loading.domain(work), work.given

    def each() -> Iterator[tuple[str, dict[str, Any]]]:
        for subject in loading.subjects(work):
            if "condition" in split["by"] and not split["where"]:
                require_pairs(subject, work.config["exclude"]["short_runs"])
            if cells := list(subject.cells(split["by"], split["where"]).values()):
                arrays: dict[str, Any] = {
                    "levels": [[_only_level(cell, name) for name in FACTORS] for cell in cells],
                    "pairs": [len(cell.pairs()) for cell in cells],
                }
                for name, measure in STORED.items():
                    if measure.of_subject:
                        arrays[name] = [measure.of_subject(cell, domain) for cell in cells]
                yield subject.name, arrays

    yield f"work/cells/{Split(**split).name}/{{part}}.npz", each()


def cell_table(measure: Measure, cells: Cells, caveats: Sequence[Caveat]) -> Table:
    places = place_names(measure.places(cells.sample.domain))
    values = pd.DataFrame(cells.sample[measure.name], columns=places)
    frame = pd.concat([cells.index.mask(cells.index == ""), values], axis=1)
    meaning = f"The {measure.meaning} here, in {measure.unit}"
    return Table(frame, COLUMNS | {"*": meaning}, tuple(caveats))


def repeated(work: Work) -> Products:
    cells = loading.cells(work)
    for name, measure in MEASURES.items():
        if not measure.wide or len(measure.places(cells.sample.domain)) <= WIDEST:
            yield f"repeated/{name}.tsv", cell_table(measure, cells, loading.caveats(work))

"""Does it replicate? The maps of several results, and users' own, side by side."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING

import pandas as pd

from hodgeflow.app.compare.maps import of_results, of_table
from hodgeflow.app.compare.table import comparison_table
from hodgeflow.app.load import load_results
from hodgeflow.app.results import Results
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.study import files
from hodgeflow.study.inference import Inference
from hodgeflow.study.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Given = Results | str | os.PathLike[str]
_FILES = ("comparison.tsv", "maps.tsv", "comparison.png", "comparison.pdf", "comparison.txt")
_MAPS = {"region": "The region", "network": "Its network", "*": "A source's map, as SOURCE: MAP"}


@dataclass(frozen=True)
class Comparison:
    """The agreement between the maps of several sources."""

    table: Table
    """A row for each pair of maps, with a finding for each."""
    maps: pd.DataFrame
    """A row a region, and a column ``SOURCE: MAP`` for each map."""

    def figure(self) -> "Figure":
        """Draw the comparison.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that :meth:`save` writes.
        """
        from hodgeflow.plot.inference.comparison import comparison_figure

        notes = [caveat.text for caveat in self.table.caveats]
        return comparison_figure(self.table.frame, self.maps, notes)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write comparison.tsv, maps.tsv and the figure. Only an earlier comparison is replaced.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if need be.
        """
        from hodgeflow.plot.style import render

        root, figure = Path(folder), self.figure()
        if root.is_file():
            raise InputError(root, "it is a file", "Give a folder for the comparison")
        for path in (root / name for name in _FILES):
            if path.exists() and not _is_comparison(root):
                cause = "it would be replaced, and is no earlier comparison"
                raise InputError(path, cause, "Give another folder with --output")

        @contextmanager
        def create(name: str) -> Iterator[IO[bytes]]:
            with (root / name).open("wb") as file:
                yield file

        products = (
            self.table,
            Table(self.maps, _MAPS),
            render(figure, ".png"),
            render(figure, ".pdf"),
            render(figure, ".txt"),
        )
        try:
            root.mkdir(parents=True, exist_ok=True)
            for name, product in zip(_FILES, products, strict=True):
                files.write(create, name, product)
        except OSError as error:
            raise InputError(
                root, f"it cannot be written ({error.strerror})", "Give another folder"
            ) from None


def _is_comparison(folder: Path) -> bool:
    sidecar = folder / "comparison.json"
    return sidecar.is_file() and b'"second_reliability"' in sidecar.read_bytes()


def compare(
    *given: Given | Mapping[str, Given], permutations: int = 20000, seed: int = 0
) -> Comparison:
    """Correlate the regional maps of results, or of their folders, with each other.

    Parameters
    ----------
    *given : Results, str, path or dict
        Two or more sources, of which at least one is a study's results or their folder. A path of a
        file is a table of your own maps, with a column ``region``. A dict gives names to the
        results in it.
    permutations : int, optional
        The number of random draws for each test.
    seed : int, optional
        The seed of the random draws.

    Returns
    -------
    Comparison
        ``table.frame`` has a row for each pair of maps, and ``maps`` a row for each region.
        ``figure()`` draws them and ``save(folder)`` writes them.
    """
    named: list[tuple[str, Given]] = []
    for number, one in enumerate(given, 1):
        if isinstance(one, Mapping):
            named += one.items()
        else:
            named.append((f"results {number}" if isinstance(one, Results) else str(Path(one)), one))
    studies, own, seen = [], [], set()
    for name, one in named:
        if (same := id(one) if isinstance(one, Results) else Path(one).resolve()) in seen:
            raise InputError(name, "it is given twice", "Name each folder and table once")
        seen.add(same)
        if isinstance(one, Results) or Path(one).is_dir():
            studies.append(of_results(name, one if isinstance(one, Results) else load_results(one)))
        else:
            own.append(of_table(str(Path(one))))
    if not studies or len(named) < 2:
        cause = "it needs a results folder, and another or a table of maps"
        raise InputError("compare", cause, "Give the folders that the configs' output names")
    sources = [*studies, *own]
    table = comparison_table(sources, Inference(permutations, "bonferroni", 0.05, seed))
    regions = pd.concat([one.regions[["name", "network"]] for one in studies])
    regions = regions[~regions.index.duplicated()].rename(columns={"name": "region"})
    maps = {
        f"{one.name}: {title}": own.values for one in sources for title, own in one.maps.items()
    }
    return Comparison(table, regions.join(pd.DataFrame(maps)).reset_index(drop=True))


def report_comparison(paths: list[str], output: str) -> int:
    """The command: write the comparison, print what it found, and return the exit code."""
    from hodgeflow.app.launch.console import show

    written = {Path(output, name).resolve() for name in _FILES}
    if inside := [path for path in paths if Path(path).resolve() in written]:
        raise InputError(inside[0], "it would be replaced", "Give another folder with --output")
    with collect_warnings() as notes:
        found = compare(*paths)
    found.save(output)
    show("Warnings", notes)
    show("Findings", map(str, found.table.findings))
    show("Caveats", map(str, found.table.caveats))
    print(f"\nThe comparison is in {Path(output).absolute()}")
    return 0

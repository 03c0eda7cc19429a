"""A study's results in Python."""

from collections.abc import Sequence
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import pandas as pd

from hodgeflow.app.launch.console import summary_text
from hodgeflow.app.launch.folder import SUMMARY, Folder
from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.results import require_own_folder
from hodgeflow.prose import count
from hodgeflow.study import files
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import Domain, Sample, place_names
from hodgeflow.study.reader import Reader
from hodgeflow.study.table import Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(Reader):
    """What :func:`analyse` and :func:`load_results` give.

    ``results["group/regions"]`` is the table group/regions.tsv as a DataFrame, and
    ``list(results)`` names all tables. ``config`` holds every setting.

    Parameters
    ----------
    store : Store
        Where the files are kept. This and the other arguments are set by those two functions.
    paths : dict from str to str
        The path in ``store`` of each file's name.
    config : dict
        The study's settings.
    """

    finished = True
    inputs: Sequence[str] = ()
    """The files that were read, which :meth:`save` must not displace."""

    def __getstate__(self) -> dict[str, Any]:
        return {k: value for k, value in vars(self).items() if k not in ("_sample", "_brain")}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As in summary.json."""
        return self.read(SUMMARY) if SUMMARY in self.paths else {"warnings": [], "findings": {}}

    @cached_property
    def findings(self) -> list[Finding]:
        """Each with its estimate, p, correction and caveats."""
        names = [name for name in self if name.startswith("sensitivity/") and name.count("/") == 1]
        varied = [found for name in names for found in self.notes(name)[1]]
        return [*map(Finding.from_plain, self.summary.get("results", [])), *varied]

    @cached_property
    def subjects(self) -> list[str]:
        """Those analysed, in the order of the tables."""
        return list(self["subjects/energy"]["subject"])

    def values(self, measure: str) -> pd.DataFrame:
        """Subjects × places for a measure, such as ``edges``, ``regions`` or ``latency``.

        Parameters
        ----------
        measure : str
            The measure's name. An unknown one raises an error that lists them all.

        Returns
        -------
        pandas.DataFrame of shape (subjects, places)
            Labelled by subject and place, in the measure's unit: seconds for ``latency``, and
            products of z-scores for the flow on ``edges`` and its divergence in ``regions``.
        """
        if measure not in MEASURES:
            raise KeyError(f"there is no measure {measure!r}; they are {', '.join(MEASURES)}")
        places = place_names(MEASURES[measure].places(self._sample.domain))
        return pd.DataFrame(self._sample[measure], pd.Index(self.subjects, name="subject"), places)

    @cached_property
    def _sample(self) -> Sample:
        membership = [None if pd.isna(name) else name for name in self.regions["network"]]
        known = {}
        for name, measure in MEASURES.items():
            if measure.table in self and not measure.wide:
                table = self[measure.table]
                own = table[[name]] if measure.table == "subjects/energy" else table.iloc[:, 1:]
                known[name] = own.to_numpy(float)
        waves = known["waves"].shape[1] if "waves" in known else 0
        domain = Domain(self.complex, membership, self.networks, waves=waves)
        return Sample(domain, MEASURES, self._flows, known)

    def _flows(self, measure: str) -> Floats:
        if measure == "edges" and "subjects/flow.npy" in self.paths:
            return self.read("subjects/flow.npy")
        cause = f"these results do not hold the subjects' values of {measure}"
        raise InputError("subjects/", cause, "Run the study again with this version")

    @property
    def figures(self) -> list[str]:
        """The names that :meth:`figure` can draw."""
        from hodgeflow.plot.catalogue import drawable

        return drawable(self)

    def figure(self, name: str) -> "Figure":
        """One of the run's figures, such as ``regions``, drawn anew from the tables.

        Parameters
        ----------
        name : str
            One of ``figures``.

        Returns
        -------
        matplotlib.figure.Figure
            It belongs to no pyplot window. Save it with its ``savefig``. Its ``caption`` is the
            text to print under it, with this run's caveats, which are not in the image.
        """
        if name not in self.figures:
            raise KeyError(f"there is no figure {name!r}; they are {', '.join(self.figures)}")
        return self._draw(name)

    def _draw(self, name: str) -> "Figure":
        from hodgeflow.plot.catalogue import draw

        return draw(name, self)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the results as a run would. Others in that folder move to its outdated/.

        Parameters
        ----------
        folder : str or path
            Where to write. :func:`load_results` opens it again.
        """
        require_own_folder(str(folder))
        target = Folder(folder)
        if isinstance(self._store, LoadedFolder):
            if target.root.resolve() == self._store.root.resolve():
                return
            if self._store.doubts:
                cause = "a copy would hide that its results are incomplete or were changed"
                raise InputError(self._store.root, cause, "Copy the folder itself, or run it again")
        target.require_no_input(list(self.inputs))
        with target.locked():
            if moved := target.tidy(keep={}):
                warn(moved)
            with target.writing("saved", "") as create:
                for name in self.paths:
                    with self.open(name) as file:
                        files.write(create, name, file.read())

    def _heading(self) -> str:
        if "subjects/energy" not in self:
            return f"Incomplete hodgeflow results with {len(self)} tables"
        size = f"{count(len(self.subjects), 'subject')} and {len(self.regions):,} regions"
        return f"hodgeflow results of {size}, in {len(self)} tables"

    def __repr__(self) -> str:
        return f"{self._heading()}\n{summary_text(self.summary)}\nTables: {listing(self, 12)}"

    def _repr_html_(self) -> str:
        def listed(title: str, lines: Sequence[str], caveats: Sequence[str] = ()) -> str:
            items = [f"<li>{escape(line)}</li>" for line in lines]
            items += [f"<li><i>{escape(line)}</i></li>" for line in caveats]
            return f"<b>{escape(title.capitalize())}</b><ul>{''.join(items)}</ul>" * bool(items)

        caveats = self.summary.get("caveats", {})
        answers = "".join(
            "<dt><b>{question}</b> {status}</dt><dd>{sentence} <i>{caveat}</i></dd>".format(
                **{key: escape(text) for key, text in answer.items()}
                | {"status": f"{answer['status'].capitalize()}."}
            )
            for answer in self.summary.get("answers", [])
        )
        findings = "".join(
            listed(topic.replace("_", " "), lines, caveats.get(topic, []))
            for topic, lines in self.summary["findings"].items()
        )
        names = ", ".join(f"<code>{escape(name)}</code>" for name in self)
        return (
            f"<h3>{escape(self._heading())}</h3><dl>{answers}</dl>"
            f"{listed('warnings', self.summary['warnings'])}"
            f"<details{' open' * (not answers)}><summary>All findings</summary>{findings}</details>"
            f"<details><summary>Tables</summary>{names}</details>"
        )


class LoadedFolder(Folder):
    """A folder as it was when it was loaded, since its tables are read only when asked for."""

    def __init__(self, root: str | PathLike[str]) -> None:
        super().__init__(Path(root).absolute())
        self.doubts: list[str] = []
        self._seen = {name: self._state(name) for name in self.results()}

    def _state(self, name: str) -> tuple[int, ...] | None:
        status = (self.root / name).stat() if (self.root / name).exists() else None
        return status and (status.st_ino, status.st_size, status.st_mtime_ns)

    def open(self, path: str) -> IO[bytes]:
        if path in self._seen and self._state(path) != self._seen[path]:
            raise InputError(
                self.root / path, "it has changed since it was loaded", "Load it again"
            )
        return super().open(path)

"""A study's results in Python."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import yaml

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, collect_warnings, listing, warn
from hodgeflow.io.results import RESULTS_FORMAT, read_json, require_own_folder
from hodgeflow.io.store import gather, read_batch
from hodgeflow.report.prose import count
from hodgeflow.study import files
from hodgeflow.study.launch.console import summary_text
from hodgeflow.study.launch.folder import CONFIG, SUMMARY, Folder
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import Domain, Sample, place_names
from hodgeflow.study.reader import Reader
from hodgeflow.study.table import Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(Reader):
    """What :func:`analyse` and :func:`load_results` give.

    ``results["group/regions"]`` is the table group/regions.tsv as a DataFrame, and
    ``list(results)`` names all tables. ``config`` holds every setting; it is empty for a folder of
    format 1 that was run for its tables alone, which did not record them.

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
        """Each with its estimate, p, correction and caveats. Format 1 kept only the sentences."""
        if "results" not in self.summary:
            told = self.summary["findings"].items()
            return [Finding(topic, "text", line) for topic, lines in told for line in lines]
        names = [name for name in self if name.startswith("sensitivity/") and name.count("/") == 1]
        varied = [found for name in names for found in self.notes(name)[1]]
        return [*map(Finding.from_plain, self.summary["results"]), *varied]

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
        if "curl_excess" not in known and "subjects/energy" in self:  # as in format 1
            energy = self["subjects/energy"]
            known["curl_excess"] = np.c_[energy["curl_share"] - energy["curl_share_null"]]
        waves = known["waves"].shape[1] if "waves" in known else 0
        domain = Domain(self.complex, membership, self.networks, waves=waves)
        return Sample(domain, MEASURES, self._flows, known)

    def _flows(self, measure: str) -> Floats:
        if measure == "edges" and "subjects/flow.npy" in self.paths:
            return self.read("subjects/flow.npy")
        batches = [name for name in self.paths if name.startswith("work/flow/")]
        if measure != "edges" or not batches:
            cause = f"these results do not hold the subjects' values of {measure}"
            raise InputError("subjects/", cause, "Run the study again with this version")
        return gather(_format_1_flows(self, batches), self.subjects)["flow"]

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
        from hodgeflow.plot.catalogue import draw

        if name not in self.figures:
            raise KeyError(f"there is no figure {name!r}; they are {', '.join(self.figures)}")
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
        if isinstance(self._store, _Loaded):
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


class _Loaded(Folder):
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


def _format_1_flows(results: Results, batches: list[str]) -> Any:
    """Format 1 kept the flows only under work/, where earlier runs' batches could linger."""
    held: dict[str, Floats] = {}
    divergence = dict(zip(results.subjects, results._sample["regions"], strict=True))
    down = results.complex.boundary(1)
    for name in batches:
        for subject, arrays in read_batch(results.open(name), "flow"):
            flow = arrays["flow"]
            fits = subject in divergence and flow.shape == down.shape[1:]
            if fits and np.allclose(down @ flow, divergence[subject], rtol=0, atol=1e-12):
                held[subject] = flow
    if len(held) < len(divergence):
        cause = "its flows are not those of subjects/divergence.tsv"
        raise InputError("work/flow/", cause, "Run the study again with this version")
    return ((subject, {"flow": flow}) for subject, flow in held.items())


def load_results(folder: str | PathLike[str]) -> Results:
    """The results in a folder that a run or :meth:`Results.save` wrote, in any format version.

    Parameters
    ----------
    folder : str or path
        The folder that the config's ``output`` names.

    Returns
    -------
    Results
        Its tables are read when they are asked for. An incomplete or changed folder gives a
        warning.

    See Also
    --------
    analyse
    """
    store = _Loaded(folder)
    names = store.results()
    if not names:
        cause = "it holds no results of hodgeflow" if store.root.is_dir() else "it is no folder"
        raise InputError(folder, cause, "Give the folder that the config's output names")
    if "provenance/provenance.json" in names:
        version = read_json(Path(folder, "provenance/provenance.json"))["results_format_version"]
        if version > RESULTS_FORMAT:
            cause = f"its results have format {version}, and this version reads {RESULTS_FORMAT}"
            raise InputError(folder, cause, "Upgrade hodgeflow")
    if "subjects/flow.npy" not in names:
        names += [f"work/flow/{path.name}" for path in sorted(store.root.glob("work/flow/*.npz"))]
    config: Mapping[str, Any] = {}
    if CONFIG in names:
        config = yaml.safe_load(files.read(store, CONFIG))
    results = Results(store, dict(zip(names, names, strict=True)), config)
    with collect_warnings() as store.doubts:
        store.warn_if_unsound(results.summary)
    for doubt in store.doubts:
        warn(doubt)
    return results

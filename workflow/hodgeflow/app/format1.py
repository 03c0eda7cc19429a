"""Results of format 1, which version 0.1.0 wrote. All that is known of how to read them is here.

Tables, findings, sentences and answers are given as they were stored, so nothing here depends on
what today's findings are or how they are worded. The earliest folders hold their findings only as
sentences, their flows only under work/, and their config only if they hold a report.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hodgeflow.app.results import LoadedFolder, Results
from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError
from hodgeflow.io.store import gather, read_batch
from hodgeflow.study.findings.wording import number, verdict
from hodgeflow.study.measures.measure import place_names
from hodgeflow.study.table import Caveat, Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SENSITIVITY = ("summary", "rewired", "weights", "weighted_regions", "models")
"""The tables in the order of their sentences in sensitivity/findings.json."""
_MODELLED = (
    *("network_latency", "latency", "networks", "regions", "triplets", "edges", "triangles"),
    *("curl_share", "curl_excess", "network_coupling", "coupling", "waves"),
)
_MOST_ROWS = 10


@dataclass(frozen=True)
class StoredFinding(Finding):
    """A finding with the sentence that its run gave it. Without one, ``str`` gives its numbers."""

    sentence: str = ""

    def __str__(self) -> str:
        size = "no estimate" if self.estimate is None else number(self.estimate)
        return self.sentence or f"{self.what or self.kind}: {size} ({verdict(self)})."


def _with_sentences(findings: Sequence[Finding], sentences: Sequence[str]) -> Iterator[Finding]:
    """The findings of one topic, each with its sentence. Most had one each, in the same order."""
    left = iter(sentences)

    def speaker(found: Finding) -> tuple[object, ...]:
        if found.kind in ("range", "wave", "control", "repeats", "motion"):  # these shared one
            return found.table, found.kind, found.details.get("scope")
        return (id(found),)

    for _, group in groupby(findings, speaker):
        together = list(group)
        if together[0].kind == "overview":  # only the model's answer told these
            sentence = ""
        elif together[0].kind in ("verdict", "motion"):  # these ended their topic with several
            sentence = " ".join(left)
        else:
            sentence = next(left, "")
        yield from (StoredFinding(**vars(found), sentence=sentence) for found in together)


class Format1Results(Results):
    def __init__(
        self, store: LoadedFolder, paths: Mapping[str, str], config: Mapping[str, Any]
    ) -> None:
        batches = [] if "subjects/flow.npy" in paths else sorted(store.root.glob("work/flow/*.npz"))
        self._folder, self._batches = store, [f"work/flow/{path.name}" for path in batches]
        paths = {**paths, **{name: name for name in self._batches}}
        super().__init__(store, paths, {"latency": {"method": "edges"}, **config})

    @property
    def significance(self) -> str:
        return super().significance if "inference" in self.config else "as the run corrected them"

    @cached_property
    def findings(self) -> list[Finding]:
        by_topic: dict[str, list[str]] = self.summary["findings"]
        varied = []
        if "sensitivity/findings.json" in self.paths:
            varied = self.read("sensitivity/findings.json")["sensitivity"]
        if "results" not in self.summary:
            topics = [*by_topic.items(), ("sensitivity", varied)]
            return [
                StoredFinding(topic, "text", line, sentence=line)
                for topic, lines in topics
                for line in lines
            ]
        findings: list[Finding] = []
        typed = map(Finding.from_plain, self.summary["results"])
        for topic, group in groupby(typed, lambda found: found.topic):
            findings += _with_sentences(list(group), by_topic[topic])
        tables = [table for name in _SENSITIVITY if (table := f"sensitivity/{name}") in self]
        compared = [found for table in tables for found in Results.notes(self, table)[1]]
        return [*findings, *_with_sentences(compared, varied)]

    def notes(self, name: str) -> tuple[list[Caveat], list[Finding]]:
        caveats, findings = super().notes(name)
        worded = [found for found in self.findings if found.table == name.removesuffix(".tsv")]
        return caveats, worded or [StoredFinding(**vars(found)) for found in findings]

    def values(self, measure: str) -> pd.DataFrame:
        if measure != "curl_excess" or "subjects/curl_excess" in self:
            return super().values(measure)
        excess = self.values("curl_share") - self["subjects/energy"][["curl_share_null"]].to_numpy()
        return excess.set_axis(["curl excess"], axis=1)

    def _flows(self, measure: str) -> Floats:
        """The batches of earlier runs could linger, so the flows must give the divergences."""
        if measure != "edges" or not self._batches:
            return super()._flows(measure)
        divergence, down = self.values("regions"), self.complex.boundary(1)
        held = {
            subject: arrays
            for name in self._batches
            for subject, arrays in read_batch(self.open(name), "flow")
            if subject in divergence.index
            and arrays["flow"].shape == down.shape[1:]
            and np.allclose(down @ arrays["flow"], divergence.loc[subject], rtol=0, atol=1e-12)
        }
        if len(held) < len(divergence):
            cause = "its flows are not those of subjects/divergence.tsv"
            raise InputError("work/flow/", cause, "Run the study again with this version")
        return gather(held.items(), self.subjects)["flow"]

    @property
    def figures(self) -> list[str]:
        names = super().figures
        return [*names, "circulation"] if "group/circulation_edges" in self else names

    def _draw(self, name: str) -> "Figure":
        """A model's tables have changed, and the test against one delay per region is gone."""
        from hodgeflow.plot.catalogue import draw

        if name != "circulation" and not name.startswith("model-"):
            return draw(name, _WithIntervals(self._folder, self.paths, self.config))
        if f"figures/{name}.png" in self.paths:
            return _stored_picture(self, f"figures/{name}")
        if name == "circulation":
            return _clearest_rows(self, ["group/circulation_edges"], "mean")
        folder = f"models/{name.removeprefix('model-')}/"
        tables = [table for measure in _MODELLED if (table := folder + measure) in self]
        return _clearest_rows(self, tables, "estimate")


class _WithIntervals(Format1Results):
    """The latencies' figure draws intervals, which the earliest tables lack."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        frame = super().__getitem__(name)
        if name == "group/latency" and "ci_low" not in frame:
            return frame.assign(ci_low=np.nan, ci_high=np.nan)
        return frame


def _stored_picture(results: Results, name: str) -> "Figure":
    from matplotlib.image import imread

    from hodgeflow.plot.style import WIDTH, footer, new_figure

    pixels = imread(BytesIO(results.read(f"{name}.png")))
    figure = new_figure(WIDTH * pixels.shape[0] / pixels.shape[1])
    figure.set_layout_engine("none")
    ax = figure.add_axes((0, 0, 1, 1))
    ax.imshow(pixels)
    ax.set_axis_off()
    if f"{name}.txt" in results.paths:
        footer(figure, results.read(f"{name}.txt").decode().splitlines())
    return figure


def _clearest_rows(results: Results, names: Sequence[str], size: str) -> "Figure":
    """A panel for each table of tests, with its rows of smallest p."""
    from hodgeflow.plot.inference.parts import name_rows
    from hodgeflow.plot.style import INK, footer, new_figure, shorten, style

    tests = {name: results[name].astype({"p": float}).nsmallest(_MOST_ROWS, "p") for name in names}
    with style():
        heights = [0.7 + 0.15 * len(rows) for rows in tests.values()]
        figure = new_figure(sum(heights))
        axes = figure.subplots(len(tests), squeeze=False, height_ratios=heights)[:, 0]
        for ax, (name, rows) in zip(axes, tests.items(), strict=True):
            column, errors = (size, rows["se"]) if size in rows else ("F", None)
            faces = np.where(rows["significant"].eq(True), INK, "white")
            ax.errorbar(rows[column], range(len(rows)), xerr=errors, fmt="none", color=INK)
            ax.scatter(rows[column], range(len(rows)), 16, faces, edgecolors=INK, zorder=3)
            name_rows(ax, [shorten(place, 40) for place in place_names(rows)])
            ax.set_xlabel(f"{name}.tsv: {column}")
    caption = (
        f"Up to {_MOST_ROWS} rows of each table with the smallest p, and their standard errors. "
        f"Filled dots are significant ({results.significance})."
    )
    footer(figure, [caption, *(caveat.text for caveat in results.caveats(*tests))])
    return figure

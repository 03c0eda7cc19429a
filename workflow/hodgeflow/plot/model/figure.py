"""A model's figure: subjects' values, the effect on the brain, the groups, and the effects."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure, SubFigure

from hodgeflow.plot.case_study import significant
from hodgeflow.plot.model.effects import MOST_ROWS, Forest, effect_label, outcome, short_places
from hodgeflow.plot.model.groups import draw_groups, groups_height
from hodgeflow.plot.model.values import draw_subjects, keys, panels_across, series_of
from hodgeflow.plot.on_brain import HEIGHT, brain_of, on_brain
from hodgeflow.plot.style import WIDTH, footer, heading, new_figure, shorten, style, wrap
from hodgeflow.study.design.effects import confounded, ranked
from hodgeflow.study.design.question import BY_PLACE, measures_of
from hodgeflow.study.design.timing import WHOLE_MAP
from hodgeflow.study.findings.sentences import sentences
from hodgeflow.study.findings.wording import number
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.reader import Reader
from hodgeflow.study.table import Finding, can_be_significant


class _Part(NamedTuple):
    title: str
    """Empty for a part that goes on from the one above."""
    height: float
    draw: Callable[[SubFigure], str | None]
    """It gives the part's words for the caption."""


@dataclass(frozen=True)
class _Model:
    results: Reader
    name: str

    def table(self, name: str) -> pd.DataFrame | None:
        path = f"models/{self.name}/{name}"
        if path not in self.results:
            return None
        return self.results[path]

    @cached_property
    def tests(self) -> Mapping[str, pd.DataFrame]:
        return {name: table for name in MEASURES if (table := self.table(name)) is not None}

    @cached_property
    def untestable(self) -> list[str]:
        """The measures in which nothing could be significant."""
        caveats = {name: self.results.caveats(f"models/{self.name}/{name}") for name in self.tests}
        return [name for name, own in caveats.items() if not can_be_significant(own)]

    @cached_property
    def asked(self) -> list[str]:
        """Its measures in which anything was tested, or else its latencies."""
        names = measures_of(self.results.config["models"][self.name])
        return [name for name in names if len(ranked(self.tests[name]))] or ["latency"]

    @cached_property
    def findings(self) -> list[Finding]:
        tables = (name for name in self.results if name.startswith(f"models/{self.name}/"))
        return [found for name in tables for found in self.results.notes(name)[1]]

    @cached_property
    def design(self) -> Mapping[str, Any]:
        """The design in words."""
        return next(found.details for found in self.findings if found.kind == "model")

    @property
    def slope(self) -> bool:
        return bool(self.design["per_unit"])


@style()
def model_figure(results: Reader, name: str, caveats: Sequence[str] = ()) -> Figure:
    model = _Model(results, name)
    parts = [*_subjects(model), *_brain(model), *_groups(model), *_effects(model)]
    figure = new_figure(sum(part.height for part in parts))
    # Each part has its own margins, so that long names in one do not squeeze the others.
    places = figure.subfigures(len(parts), squeeze=False, height_ratios=[p.height for p in parts])
    notes = [
        f"Model {name} tests {model.design['contrast']}. Significance: {model.design['test']}, "
        "over networks, regions and the whole map together."
    ]
    if set(model.asked) - set(BY_PLACE):
        notes.append("The further measures are a second family, and need not reflect timing.")
    letters = iter(ascii_lowercase)
    for place, part in zip(places[:, 0], parts, strict=True):
        said = part.draw(place)
        if part.title:
            heading(place, letter := next(letters), part.title)
            notes.append(f"{letter}: {said}")
    if not (brain := brain_of(results)).drawable:
        notes += brain.notes()
    found = [
        finding
        for finding in model.findings
        if finding.kind == "clusters" or finding.details.get("measure") in WHOLE_MAP
    ]
    footer(figure, [*notes, *sentences(found), *caveats])
    return figure


def _subjects(model: _Model) -> Iterator[_Part]:
    values, means = (model.results[f"models/{model.name}/{name}"] for name in ("values", "means"))
    if means.empty:
        return
    names, series = list(means["measure"].unique()), series_of(means)
    down = -(-len(names) // panels_across(means))
    across = -(-len(names) // down)
    alone = len(names) == 1 and panels_across(means) > 1  # then it takes the middle half
    inches = WIDTH / (across + alone) - 0.6
    inference = Inference(**model.results.config["inference"])
    key_rows = -(-len(series) // 4) * (len(series) > 1)

    def draw(place: SubFigure) -> str:
        ratios = [1, 2, 1] if alone else [1] * across
        grid = place.add_gridspec(down, len(ratios), width_ratios=ratios, wspace=0.05)
        for panel, name in enumerate(names):
            ax, test = place.add_subplot(grid[panel + alone]), model.tests[name]
            own = (table[table["measure"] == name] for table in (values, means))
            draw_subjects(ax, next(own), next(own), series, inches)
            row, measure = test.loc[ranked(test)[:1]], MEASURES[name]
            p = row[inference.deciding(row.columns)].iloc[0]
            where = short_places(test, row.index)[0] if "measure" not in test else ""
            verdict = f"p = {number(p)}, {'not ' * (not significant(row)[0])}significant"
            if confounded(row)[0]:
                verdict = f"p = {number(p)}, confounded"
            if name in model.untestable:
                verdict = "not testable"
            ax.set_title("\n".join([*wrap(where, inches + 0.1, 6.5), verdict]), size=6.5, pad=3)
            label = measure.meaning.capitalize() + f" ({measure.symbol})" * bool(measure.symbol)
            ax.set_ylabel("\n".join(wrap(label, 1.3, 7)), labelpad=2)
        if key_rows:
            place.legend(handles=keys(series), loc="outside lower center", ncols=4, borderpad=0)
        return _reading(values)

    title = "Subjects' values at each measure's clearest place, selected for its effect"
    yield _Part(title, 0.5 + 1.55 * down + 0.16 * key_rows, draw)


def _reading(values: pd.DataFrame) -> str:
    continuous = values["level"].isna().all()
    joined = bool(values.duplicated(["measure", "subject", "series"]).any())
    adjusted = not np.array_equal(values["adjusted"], values["observed"])
    return (
        f"a dot is a subject's value{', adjusted to the mean of the covariates' * adjusted}"
        f"{', and thin lines join those of one subject' * joined}. "
        + ("Thick lines are least-squares fits" if continuous else "Large marks are means")
        + ", with 95% intervals that only describe them. Where a measure has several places, "
        "the clearest is shown, so its effect is overstated; p is "
        "corrected."
    )


def _brain(model: _Model) -> Iterator[_Part]:
    """The regions' latencies, unless only the networks' have a significant effect."""
    regions = model.results.regions
    kinds = {
        name: kind
        for name, kind in (("latency", "region"), ("network_latency", "network"))
        if len(ranked(model.tests[name]))
    }
    if not kinds or not brain_of(model.results).drawable:
        return
    name = max(kinds, key=lambda measure: significant(model.tests[measure]).any())
    kind, tests, meaning = kinds[name], model.tests[name], MEASURES[name].meaning
    table = tests.set_index(kind).reindex(regions["name" if kind == "region" else kind])
    size = table["partial_eta2" if "F" in table else "estimate"].to_numpy(float)
    label = "Partial η²" if "F" in table else effect_label(name, model.slope)

    def draw(place: SubFigure) -> str:
        note = on_brain(place, model.results, size, significant(table), label)
        for ax in place.axes if "F" in table else ():
            if ax.get_xlabel() == label:  # η² is never negative
                ax.set_xlim(left=0)
        shared = " A region shows its network's test, and none of its own." * (kind == "network")
        return f"the effect on {meaning} in each {kind}, significant or not.{shared} {note}"

    count = "not testable" if name in model.untestable else outcome(tests, f"{kind}s ")
    yield _Part(f"Effect on {meaning}: {count}", HEIGHT, draw)


def _groups(model: _Model) -> Iterator[_Part]:
    groups = model.results[f"models/{model.name}/groups"]
    yield _Part("Groups", groups_height(groups), lambda place: draw_groups(place, groups))


def _effects(model: _Model) -> Iterator[_Part]:
    """A row for each measure. The zero-lag coupling or the excess stands beside its measure."""
    contrasts = model.table("contrasts")
    beside = {
        name: [other for other in MEASURES[name].controls if other not in BY_PLACE]
        for name in model.asked
    }
    reading = (
        f"up to {MOST_ROWS} places of each measure, the clearest, so their "
        "effects are overstated. Lines are uncorrected 95% intervals. Filled dots are significant "
        "and are counted in the titles; an open dot does not show that there is no effect."
    )
    if any(confounded(table).any() for table in model.tests.values()):
        reading += " An orange dot is confounded: rivals.tsv lists what explains it as well."
    if contrasts is not None:
        reading += " Partial η² is the size of the F test's effect. The last panel has each place's"
        reading += " clearest pair of levels, and counts all pairs."
    title = f"Effects: {shorten(model.design['effect'], 110)}"
    for name in model.asked:
        if any(name in others for others in beside.values()):
            continue
        tables = {measure: model.tests[measure] for measure in (name, *beside[name])}
        pairs = None
        if contrasts is not None:
            pairs = contrasts[contrasts["measure"] == name].reset_index(drop=True)
        forest = Forest(tables, pairs, name not in model.untestable)

        def draw(place: SubFigure, forest: Forest = forest) -> str:
            forest.draw(place, model.slope)
            return reading

        yield _Part(title, forest.height + (0.2 if title else 0), draw)
        title = ""

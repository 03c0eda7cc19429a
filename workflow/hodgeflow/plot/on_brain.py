"""A study's regional maps: on the cortex where its atlas allows, and else in a glass brain."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.figure import SubFigure
from numpy.typing import ArrayLike

from hodgeflow.arrays import with_nan
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.anatomy.parcel_match import NoAtlasError, parcels_of
from hodgeflow.io.cohort.sites import entries
from hodgeflow.io.examples import NotFetchedError, within_reach
from hodgeflow.plot.brain import plot_brain_values
from hodgeflow.plot.case_study import locate
from hodgeflow.plot.style import DIVERGING, blank, symmetric_norm
from hodgeflow.plot.surface import HEIGHT as HEIGHT
from hodgeflow.plot.surface import colour_bar, draw_cortex, name_specks
from hodgeflow.plot.views import Cortex, render_views
from hodgeflow.study.reader import Reader
from hodgeflow.study.stages.work import CORTEX, CORTEX_STATE


@dataclass(frozen=True)
class Brain:
    """What a study's maps are drawn on."""

    regions: pd.DataFrame
    cortex: Cortex | None = None
    why_not: str = ""
    """The sentence that says why there is no cortex."""
    lacks: str = ""
    """The address of a download that would give it."""
    refused: bool = False
    """Whether there is an atlas, but one that cannot be used."""

    @classmethod
    def find(
        cls, regions: pd.DataFrame, data: Mapping[str, Any], named: pd.DataFrame | None = None
    ) -> "Brain":
        """From the config's ``data``. ``named`` has the regions as the input files name them."""
        atlas = entries(data.get("surface_atlas")) or entries(data.get("atlas"))
        try:
            with collect_warnings():  # the readers have given them
                parcels, rows = parcels_of(regions if named is None else named, atlas)
        except InputError as error:
            lacks = error.source if isinstance(error, NotFetchedError) else ""
            refused = not isinstance(error, NoAtlasError | NotFetchedError)
            return cls(regions, None, f"The cortex is not drawn. {_told(error)}", lacks, refused)
        return cls(regions, render_views(parcels, rows, regions))

    def save(self, file: IO[bytes]) -> None:
        np.savez_compressed(file, **(vars(self.cortex) if self.cortex else {}))

    @property
    def drawable(self) -> bool:
        return self.cortex is not None or locate(self.regions)[0] is not None

    @property
    def mark(self) -> str:
        return "outline" if self.cortex else "ring"

    def notes(self) -> list[str]:
        """What a caption must say of a study that has no cortex."""
        return [] if self.cortex else [*filter(None, [self.why_not]), *locate(self.regions)[1]]

    def specks(self, marked: ArrayLike) -> list[str]:
        """What a caption must say of marked regions that can hardly be seen."""
        if self.cortex is None:
            return []
        return name_specks(self.cortex, self.regions, np.asarray(marked, dtype=bool))

    def draw(
        self,
        place: SubFigure,
        values: ArrayLike,
        marked: ArrayLike | None,
        label: str | None,
        colours: ScalarMappable | None = None,
    ) -> list[str]:
        """A row of views, with a colour bar unless ``label`` is None. Gives notes for a caption."""
        values = with_nan(values)
        marked = np.zeros(len(values), bool) if marked is None else np.asarray(marked, dtype=bool)
        colours = colours or ScalarMappable(symmetric_norm(values), DIVERGING)
        if self.cortex:
            return draw_cortex(place, self.cortex, self.regions, values, marked, colours, label)
        if (xyz := locate(self.regions)[0]) is None:
            blank(place.subplots(), "The brain views need an atlas or coordinates")
            return self.notes()
        axes = place.subplots(1, 4, width_ratios=[1.2, 0.9, 1, 1.2])
        for ax, view in zip(axes, ("left", "top", "back", "right"), strict=True):
            plot_brain_values(xyz, values, ax, view, marked=marked)
            ax.collections[-1].set(norm=colours.norm, cmap=colours.cmap)
            ax.set_anchor("N")
        if label is not None:
            colour_bar(place, axes, colours, label)
        return self.notes()


def brain_of(results: Reader) -> Brain:
    """What the run stored, or else what can be found now. A missing download is tried again."""
    regions, brain = results.regions, vars(results).get("_brain")
    if brain is None and CORTEX in results.paths and CORTEX_STATE in results.paths:
        arrays, state = results.read(CORTEX), results.read(CORTEX_STATE)
        cortex = Cortex.from_arrays(arrays) if arrays else None
        brain = Brain(regions, cortex, state["why_not"], state["lacks"])
    if brain is None or (results.finished and brain.lacks and within_reach(brain.lacks)):
        labels = regions.get("label", regions["name"]).fillna(regions["name"])
        named = regions.assign(name=labels.astype(str))
        brain = Brain.find(regions, results.config.get("data", {}), named)
    vars(results)["_brain"] = brain
    return brain


def on_brain(
    place: SubFigure, results: Reader, values: ArrayLike, marked: ArrayLike | None, label: str
) -> str:
    """Draw a value per region, in the order of ``results.regions``, and give a note for a caption.

    The views stand in a row, and ``place.axes[0]`` is the one to head with ``panel``.
    """
    brain = brain_of(results)
    notes = brain.draw(place, values, marked, label)
    if brain.drawable and marked is not None and np.any(marked):
        notes[:0] = [f"Significant regions have a black {brain.mark}.", *brain.specks(marked)]
    return " ".join(notes)


def _told(error: InputError) -> str:
    if isinstance(error, NoAtlasError):
        return f"The study has no atlas, and {error.cause}. {error.remedy}."
    if isinstance(error, NotFetchedError):
        return f"It needs {error.source.rsplit('/', 1)[-1]}, but {error.cause}. {error.remedy}."
    return f"The atlas was refused. {error}"

"""The study's regional results on the cortex, a row a map."""

from collections.abc import Collection, Sequence
from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from hodgeflow.plot.case_study import rows_of, significant
from hodgeflow.plot.inference.timing import time_axis
from hodgeflow.plot.inference.waves import LOWER_BOUNDS, wave_timing
from hodgeflow.plot.on_brain import HEIGHT, Brain
from hodgeflow.plot.style import blank, footer, new_figure, panel, style

DIVERGENCE = "← leads     mean divergence (products of z-scores)     follows →"
_TABLES = {"Divergence": "regions", "Latency": "latency"}


@style()
def surface_figure(
    brain: Brain,
    divergence: pd.DataFrame,
    latency: pd.DataFrame | None,
    waves: Sequence[tuple[pd.Series, pd.DataFrame]],
    test: str,
    caveats: Sequence[str] = (),
    *,
    untestable: Collection[str] = (),
) -> Figure:
    """From group/regions.tsv, group/latency.tsv, and each wave's row and maps.

    ``untestable`` has ``regions`` or ``latency`` if nothing in that table could be significant.
    """
    if not brain.drawable:
        figure = new_figure(0.6)
        blank(figure.subplots(), "The brain views need an atlas or coordinates")
        footer(figure, brain.notes())
        return figure

    def ordered(table: pd.DataFrame) -> pd.DataFrame:
        rows = rows_of(table["region"], brain.regions)
        return table.set_axis(rows).reindex(range(len(brain.regions)))

    tested = [("Divergence", ordered(divergence), 1.0, DIVERGENCE)]
    notes = []
    if latency is not None and latency["mean"].notna().any():
        tested.append(("Latency", ordered(latency), *time_axis(latency["mean"], "latency")))
    elif latency is not None:
        notes.append("No region has a latency.")
    count = len(tested) + len(waves)
    figure = new_figure(HEIGHT * count)
    places = zip(figure.subfigures(count, 1, squeeze=False)[:, 0], ascii_lowercase, strict=False)
    verdicts = []
    for (title, table, factor, label), (place, letter) in zip(tested, places, strict=False):
        values, passed = table["mean"].to_numpy(float) * factor, significant(table)
        notes += brain.draw(place, values, passed, label)
        notes += [f"{letter}: {note}" for note in brain.specks(passed)]
        if passed.any():
            found = f"{passed.sum():,} of {np.isfinite(values).sum():,} regions significant"
            verdicts.append(f"Significant regions ({test}) have a black {brain.mark}.")
        elif _TABLES[title] in untestable:
            found = "not testable"
            verdicts.append(f"No region's {title.lower()} could have been significant ({test}).")
        else:
            found = "no region significant"
            verdicts.append(f"No region's {title.lower()} is significant ({test}).")
        panel(place.axes[0], letter, f"{title}: {found}")
    for (wave, maps), (place, letter) in zip(waves, places, strict=False):
        values, cmap, norm, label = wave_timing(bool(wave["global"]), ordered(maps))
        notes += brain.draw(place, values, None, label, ScalarMappable(norm, cmap))
        title = f"{wave['wave'].capitalize()}: at least {wave['share']:.0%} of the shared flow"
        panel(place.axes[0], letter, title)
        verdicts.append("A wave is tested as a whole, so none of its regions is marked.")
        verdicts.append(LOWER_BOUNDS)
    footer(figure, [*verdicts, *notes, *caveats])
    return figure

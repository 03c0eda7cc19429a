"""The waves that subjects share: a row for each, with its maps and its subjects."""

from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import Figure

from hodgeflow.arrays import Floats
from hodgeflow.plot.brain import plot_brain_values
from hodgeflow.plot.case_study import locate
from hodgeflow.plot.inference.parts import jitter
from hodgeflow.plot.inference.timing import time_axis
from hodgeflow.plot.style import (
    DIVERGING,
    INK,
    MUTED,
    blank,
    footer,
    new_figure,
    panel,
    style,
    symmetric_norm,
    wrap,
)


@style()
def waves_figure(
    regions: pd.DataFrame,
    waves: pd.DataFrame,
    maps: pd.DataFrame,
    scores: pd.DataFrame,
    latency: Floats,
    why_none: str = "",
    caveats: Sequence[str] = (),
) -> Figure:
    """From group/waves.tsv, group/wave_maps.tsv, subjects/waves.tsv and each region's latency."""
    if waves.empty:
        figure = new_figure(0.8)
        blank(figure.subplots(), "\n".join(wrap(why_none, 6, 7)))
        footer(figure, caveats)
        return figure
    xyz, notes = locate(regions)
    figure = new_figure(1.95 * len(waves))
    rows = figure.subfigures(len(waves), 1, squeeze=False)[:, 0]
    for k, wave in enumerate(waves.to_dict("records")):
        own = maps[maps["wave"] == wave["wave"]]
        arrival, strength = (own[name].to_numpy(float) for name in ("arrival", "strength"))
        left, right = rows[k].subfigures(1, 2, width_ratios=[3, 2])
        axes = np.atleast_1d(left.subplots() if xyz is None else left.subplots(1, 3))
        timing = wave_timing(wave["global"], own)
        if xyz is None:
            axes[0].scatter(timing[0], strength, 6, INK, linewidths=0)
            axes[0].set(xlabel=timing[3], ylabel="Strength", ylim=(0, None))
        else:
            size = strength, "Greys", Normalize(0, strength.max()), "Strength"
            for group, (values, colours, norm, label) in ((axes[:2], timing), (axes[2:3], size)):
                for ax, view in zip(group, ("left", "top")[-len(group) :], strict=True):
                    dots = plot_brain_values(xyz, values, ax, view, norm=norm).collections[-1]
                    dots.set(cmap=colours, sizes=[np.clip(1500 / len(xyz), 3, 20)])
                    ax.set_anchor("N")
                bar = {"shrink": 0.9 / len(group), "aspect": 15, "panchor": False}
                left.colorbar(dots, ax=group, label=label, location="bottom", **bar)
        title = f"at least {wave['share']:.0%} of the shared flow, extent {wave['extent']:.0%}"
        panel(axes[0], ascii_lowercase[k], f"{wave['wave'].capitalize()}: {title}")
        compared, subjects = right.subplots(1, 2, width_ratios=[3, 1])
        _against_latency(compared, arrival, latency, wave["latency_r"])
        _scores(subjects, scores[wave["wave"]].to_numpy(float))
    footer(figure, [*caveats, LOWER_BOUNDS, *notes])
    return figure


LOWER_BOUNDS = "A wave's share and arrival are what remains beyond fixed delays: lower bounds."


def wave_timing(
    is_global: bool, maps: pd.DataFrame
) -> tuple[Floats, str | Colormap, Normalize, str]:
    """A wave's arrival, or its phase if strong regions are in antiphase, with scale and label."""
    arrival, phase, strength = (maps[n].to_numpy(float) for n in ("arrival", "phase", "strength"))
    if not is_global and (np.abs(phase) > np.pi / 2)[strength > np.nanmax(strength) / 2].any():
        return phase, "twilight_shifted", Normalize(-np.pi, np.pi), "Phase (radians), late →"
    factor, label = time_axis(arrival, "arrival")
    return factor * arrival, DIVERGING, symmetric_norm(factor * arrival), label


def _against_latency(ax: Axes, arrival: Floats, latency: Floats, r: float) -> None:
    if pd.isna(r):
        return blank(ax, "Too few regions have\narrival and latency")
    factor = time_axis(arrival, "arrival")[0]
    unit = "s" if factor == 1 else "ms"
    ax.scatter(factor * arrival, factor * latency, 5, INK, linewidths=0)
    ax.set(xlabel=f"Arrival ({unit})", ylabel=f"Latency ({unit})")
    ax.set_title(f"r {r:.2f}", loc="right", color=MUTED)


def _scores(ax: Axes, scores: Floats) -> None:
    ax.axhline(0, color=INK, linewidth=0.6)
    ax.scatter(jitter(len(scores)), scores, 6 if len(scores) < 200 else 1, INK, linewidths=0)
    ax.set(xlim=(-0.5, 0.5), xticks=[], xlabel="Subjects", ylabel="Held-out score")
    ax.spines["bottom"].set_visible(False)

"""The group's waves as tables, and how much of the latency map one global wave accounts for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.signals.timing.waves import FEWEST_SUBJECTS, MOST_WAVES
from hodgeflow.study.files import Products
from hodgeflow.study.measures.measure import PLACES, Sample
from hodgeflow.study.measures.waves import fitted, places
from hodgeflow.study.table import Caveat, Finding, Table, confounding

GLOBAL = 2 / 3
"""A wave is global if it has an arrival in this share of the regions."""
_FEWEST_REGIONS = 5
_WAVES = PLACES | {
    "share": "Its energy once fixed delays are shifted out, measured in held-out subjects, over "
    "the energy that subjects' lead matrices have in common before that. A lower bound, since the "
    "delays take up part of any wave",
    "extent": "The share of the regions that it reaches: m/N if it is equally strong in m of N",
    "period": "The period of its typical frequency, in seconds",
    "arrival_sd": "The standard deviation over regions of its arrival beyond fixed delays, in "
    "seconds; a lower bound on that of the wave's own delays",
    "global": "Whether it has an arrival in two thirds of the regions or more",
    "subjects": "How many subjects it was fitted to and confirmed in",
    "p": "One-sided, from the held-out subjects' scores. It chose the waves, and is at most half of"
    " inference.alpha",
    "latency_regions": "How many regions have both an arrival and a latency",
    "latency_r": "The correlation over them of its arrival with the group's mean latency",
    "latency_share": "The square of that: the share of the latency map's variance that it fits",
    "latency_slope": "Seconds of latency for each second of arrival beyond fixed delays",
}
_MAPS = PLACES | {
    "arrival": "Seconds that remain beyond the region's fixed delay, positive is late; their "
    "spread is a lower bound on the wave's. n/a where the wave is "
    "weak or the phase is beyond π/2",
    "strength": "The wave's estimated standard deviation here, where the region's series has 1",
    "phase": "Radians from −π to π, positive is late; near ±π the region moves against the others",
}
_REGRESSED = confounding(
    "global_signal",
    "global signal regression",
    "Global signal regression removes most of a global wave, and turns fixed delays into a pattern "
    "that passes for one.",
    "Look for waves in series that keep the global signal.",
)
_VANISHED = confounding(
    _REGRESSED.kind,
    "an unrecorded global signal regression",
    "The series' mean over regions nearly vanishes, as it does after global signal regression, "
    "which turns fixed delays into a pattern that passes for a wave.",
    "Look for waves in series that keep the global signal. If these did keep it, set "
    "data.upstream.global_signal to false.",
)


def _against_latency(arrival: Floats, latency: Floats) -> list[float]:
    both = np.isfinite(arrival + latency)
    if both.sum() < _FEWEST_REGIONS or not (np.ptp(arrival[both]) and np.ptp(latency[both])):
        return [both.sum(), np.nan, np.nan, np.nan]
    r = np.corrcoef(arrival[both], latency[both])[0, 1]
    return [both.sum(), r, r**2, r * latency[both].std() / arrival[both].std()]


def _findings(frame: pd.DataFrame, subjects: int) -> Iterator[Finding]:
    if subjects < FEWEST_SUBJECTS:
        details = {"subjects": subjects, "fewest": FEWEST_SUBJECTS}
        yield Finding("waves", "few_for_waves", details=details)
        return
    details = {"subjects": subjects, "most": MOST_WAVES}
    yield Finding("waves", "waves", "waves", len(frame), details=details)
    for wave in frame.to_dict("records"):
        details = {"extent": wave["extent"]}
        yield Finding("waves", "wave", wave["wave"], wave["share"], wave["p"], None, True, details)
    for row in frame[frame["global"]].head(1).to_dict("records"):
        told = {name: row[f"latency_{name}"] for name in ("r", "regions")}
        yield Finding("waves", "global_wave", row["wave"], row["latency_share"], details=told)
    if len(frame) and not frame["global"].any():
        yield Finding("waves", "global_wave")


def wave_tables(sample: Sample, caveats: Sequence[Caveat], known_kept: bool) -> Products:
    """``known_kept`` says whether every run is recorded as having kept its global signal."""
    domain, group = sample.domain, fitted(sample.domain.timing)
    regressed = any(caveat.kind == _REGRESSED.kind for caveat in caveats)
    # Slice times are fixed delays, which a wave has outlived, and the graph plays no part.
    replaced = ("slice_timing", "graph", _REGRESSED.kind)
    caveats = [caveat for caveat in caveats if caveat.kind not in replaced]
    if regressed:
        caveats.append(replace(_REGRESSED, warns=len(group.p) > 0))
    elif len(group.p) and group.lacks_global_signal and not known_kept:
        caveats.append(_VANISHED)
    latency, arrival = pd.DataFrame(sample["latency"]).mean().to_numpy(), group.arrival
    frame = places(domain).assign(
        share=group.share,
        extent=group.extent,
        period=group.period,
        arrival_sd=pd.DataFrame(arrival).std(axis=1),
        **{"global": np.isfinite(arrival).mean(axis=1) >= GLOBAL},
        subjects=len(group.fold),
        p=group.p,
    )
    compared = [name for name in _WAVES if name.startswith("latency_")]
    rows = [_against_latency(own, latency) for own in arrival]
    frame = frame.join(pd.DataFrame(rows, columns=compared))
    findings = tuple(_findings(frame, len(group.fold)))
    yield "group/waves.tsv", Table(frame, _WAVES, tuple(caveats), findings)
    regions = pd.DataFrame({"region": domain.K.nodes, "network": domain.membership})
    maps = frame[["wave"]].merge(regions, how="cross")
    maps = maps.assign(
        arrival=arrival.ravel(), strength=group.strength.ravel(), phase=group.phase.ravel()
    )
    yield "group/wave_maps.tsv", Table(maps, _MAPS, tuple(caveats))

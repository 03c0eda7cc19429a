"""Putting together a run's record of upstream steps from its files and the config."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hodgeflow.errors import warn
from hodgeflow.io.cohort import bids
from hodgeflow.io.runs.censoring import Frames
from hodgeflow.io.runs.sidecars import Sidecar, read_sidecars
from hodgeflow.io.runs.upstream import DECLARED, STEPS, Upstream
from hodgeflow.io.tools import conn, fmriprep, hcp, xcpd


@dataclass(frozen=True)
class History:
    sidecar: Sidecar
    upstream: Upstream
    denoiser: str | None
    """The tool that, by the file's name, denoised it."""
    undenoised: bool
    """Whether the file is fMRIPrep's own."""


def read_history(
    timeseries: str,
    sidecars: Sequence[str],
    confounds: str | None = None,
    censor: str | None = None,
) -> History:
    """What the names and the sidecars tell, without reading the series or its mask."""
    sidecar = read_sidecars(sidecars)
    known = sidecar.upstream.filled(timeseries, space=bids.entities(timeseries).get("space"))
    known = known.filled(timeseries, **hcp.upstream(timeseries))
    by_conn = re.search(conn.FILES["timeseries"], timeseries.lower())
    denoiser = xcpd.NAME if xcpd.wrote(timeseries) else "CONN" if by_conn else None
    # A sidecar that tells of denoising outweighs the name.
    undenoised = fmriprep.wrote(timeseries, sidecar.merged, confounds) and not any(
        getattr(known, step) not in (None, value) for step, value in fmriprep.UNTOUCHED.items()
    )
    if undenoised:
        known = known.filled(timeseries, **fmriprep.UNTOUCHED, space=fmriprep.UNNAMED_SPACE)
    images = [path for path in sidecar.contents if xcpd.is_a("denoised", path)]
    if denoiser == xcpd.NAME and images and not xcpd.is_a("outliers", censor or ""):
        motion = xcpd.is_a("motion", confounds or "")
        if xcpd.left_uncensored(sidecar.contents[images[0]], motion):
            known = known.filled(images[0], censoring="uncensored")
    for path, content in sidecar.contents.items():
        if bids.is_own(timeseries, path) and (count := xcpd.runs_joined(content)) > 1:
            warn(
                f"{timeseries}: It joins {count} runs, so frames are paired and filtered across "
                "their seams. Give the files of the single runs instead."
            )
    return History(sidecar, known, denoiser, undenoised)


def misses_mask(history: History, frames: Frames) -> bool:
    """Whether XCP-D may have interpolated frames that the user's mask does not know of."""
    own = xcpd.is_a("outliers", frames.mask) or not frames.stored.all()
    return history.denoiser == xcpd.NAME and not (own or history.upstream.censoring)


def with_mask(history: History, frames: Frames) -> Upstream:
    """What became of the frames that a mask marks, given which frames the series holds."""
    state: str | None
    if not frames.stored.all():
        state = "deleted"
    elif misses_mask(history, frames):
        state = "masked" if frames.marks else None
    elif not frames.marks:
        state = "uncensored"
    elif history.denoiser == xcpd.NAME and xcpd.is_a("outliers", frames.mask):
        state = "interpolated"
    else:
        state = "masked"
    return replace(history.upstream, censoring=None).filled(frames.mask, censoring=state)


def with_declared(known: Upstream, declared: Mapping[str, Any] | None, masked: bool) -> Upstream:
    """The config fills in what the files do not say. Where the two differ, the files win."""
    stated = {step: value for step in STEPS if (value := (declared or {}).get(step)) is not None}
    model = stated.get("nuisance")
    if xcpd.regresses_global_signal(model) and _same(known.nuisance or model, model):
        stated.setdefault("global_signal", True)
    if masked and "censoring" in stated:
        pair = (known.censoring, stated["censoring"])
        if pair == ("masked", "interpolated"):
            known = replace(known, censoring=None)
        elif pair[0] == "uncensored" or pair == ("masked", "uncensored"):
            del stated["censoring"]  # no frame of this run was marked, or the mask is the user's
    for step, value in stated.items():
        if (found := getattr(known, step)) is not None and not _same(found, value):
            warn(
                f"{known.sources[step]}: By this file {step} is {_spelled(found)}, but "
                f"{DECLARED}.{step} says {_spelled(value)}. The file is believed."
            )
    return known.filled(DECLARED, **stated)


def _same(found: Any, stated: Any) -> bool:
    if isinstance(found, str):
        return found.casefold() == str(stated).casefold()
    return math.isclose(found, stated, rel_tol=1e-6)


def _spelled(value: object) -> str:
    """As the config would have it."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)

"""``conditions.evoked: regress``: the regressors of the response, and what they cost."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, warn
from hodgeflow.io.runs.events import Events
from hodgeflow.io.runs.run import Run
from hodgeflow.study.cleaning.conditions import frame_labels
from hodgeflow.study.cleaning.screening import band_to_apply, upstream_band

_LEAST_LEFT = 0.25  # of the variance; two blocks of a condition leave a half, and one nothing
_REMEDY = (
    "A response can be told from the rest only if its events repeat within the run. Use fewer "
    "trial types or confounds, or set conditions.evoked to keep; an effect is then reported as "
    "confounded by the evoked response"
)


def prepared(run: Run, settings: Mapping[str, Any]) -> tuple[Run, str | None]:
    """The run with the regressors of its response, and why it is left out, if it is."""
    if run.events is None or settings["conditions"]["evoked"] == "keep":
        return run, None
    regressed = _with_regressors(run, run.events)
    if not (cause := _overfitted(regressed, settings)):
        return regressed, None
    if settings["band_varied"]:  # the sensitivity analysis leaves such a band out
        return run, None
    if settings["short_runs"] == "drop":
        warn(
            "Runs whose evoked response cannot be regressed out are left out, since the fit would "
            f"leave too little of them. {_REMEDY}."
        )
        return regressed, cause
    raise InputError(run.files.timeseries, cause, _REMEDY, "overfitted")


def _with_regressors(run: Run, events: Events) -> Run:
    from hodgeflow.signals.series.blocks import evoked_basis  # slow to import
    from hodgeflow.signals.series.clean import band_pass

    kinds = [events.types == name for name in np.unique(events.types)]
    size = len(run.keep), run.tr
    basis = np.hstack([evoked_basis(events.onsets[k], events.durations[k], *size) for k in kinds])
    # Cleaning filters the regressors as it does the data. What was done upstream is done here.
    return replace(run, evoked=band_pass(basis, run.tr, upstream_band(run)))


def _variance_left(run: Run, settings: Mapping[str, Any]) -> Floats:
    from hodgeflow.signals.series.clean import variance_left

    band = [a or b for a, b in zip(band_to_apply(run, settings), upstream_band(run), strict=True)]
    assert run.nuisance is not None
    return variance_left(run.tr, band, run.nuisance, run.keep)


def evened(series: Floats, run: Run, settings: Mapping[str, Any]) -> Floats:
    """The cleaned run, with each condition given back the variance that the regression cost it.

    The fit takes more from a condition of few blocks, whose flow would otherwise seem the weaker.
    """
    if run.evoked is None or not run.conditions:
        return series
    left, labels = _variance_left(run, settings), frame_labels(run)
    share = np.ones(len(series))
    for name in np.unique(labels[run.keep]):
        share[labels == name] = max(left[labels[run.keep] == name].mean(), _LEAST_LEFT)
    series = series / np.sqrt(share)[:, None]
    return (series - series[run.keep].mean(axis=0)) / series[run.keep].std(axis=0)


def _overfitted(run: Run, settings: Mapping[str, Any]) -> str | None:
    """Why the evoked regression leaves too little of the run, if it does."""
    left = _variance_left(run, settings)
    parts = {"the run": run.keep} | {f"condition {k}": v for k, v in run.conditions.items()}
    for name, held in parts.items():
        if held[run.keep].any() and (share := left[held[run.keep]].mean()) < _LEAST_LEFT:
            return (
                f"regressing out the evoked response leaves {share:.0%} of the degrees of freedom "
                f"of {name}, less than {_LEAST_LEFT:.0%}"
            )
    return None

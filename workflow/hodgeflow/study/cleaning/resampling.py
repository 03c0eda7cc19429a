"""``preprocess.resample``: a run on the study's common TR."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hodgeflow.errors import InputError, warn
from hodgeflow.io.runs.run import Run
from hodgeflow.io.runs.sidecars import same_tr

_NEAR_NYQUIST = 0.75


def require_band(run: Run, settings: Mapping[str, Any]) -> None:
    """Runs of different TR are alike only below the Nyquist frequency of the slowest."""
    if not (new := settings["resample"]):
        return
    slowest = max(run.tr, new)
    whose = f"its TR of {run.tr:g} s" if run.tr >= new else f"preprocess.resample, {new:g} s,"
    holds = f"{whose} holds only frequencies below {0.5 / slowest:.4g} Hz (the Nyquist frequency)"
    # A band's edge is passed over only where the data were filtered upstream.
    edges = [(settings["band"] or (None, None))[1], run.upstream.low_pass]
    chosen = settings["band_chosen"] or settings["refilter"]
    high = min(filter(None, edges), default=None) if chosen else edges[1] or edges[0]
    if not high:
        raise InputError(
            run.files.timeseries,
            f"preprocess.resample needs a low-pass, because {holds}",
            "Give preprocess.band an upper edge below that, or declare data.upstream.low_pass",
        )
    if high >= 0.5 / slowest:
        raise InputError(
            run.files.timeseries,
            f"the band reaches {high:g} Hz, but {holds}",
            "Lower the upper edge of preprocess.band"
            + (", or leave out the slowest runs" if run.tr >= new else ", or preprocess.resample"),
        )
    if high > _NEAR_NYQUIST * 0.5 / slowest:
        warn(
            f"{run.files.timeseries}: The band ends at {high:g} Hz, and {holds}. The filter's "
            "flank reaches beyond that, so runs of different TR may still differ. Lower the band."
        )


def on_common_tr(run: Run, new: float | None) -> Run:
    """Confounds and the probe are resampled like the data. The run is cleaned afterwards, so that
    one and the same filter acts on all runs."""
    from hodgeflow.signals.series.resample import resample, resampled_keep  # slow to import

    if not new or same_tr(run.tr, new):
        return replace(run, tr=new or run.tr)
    given = run.keep, run.tr, new
    return replace(
        run,
        values=resample(run.values, *given),
        regressors=None if run.regressors is None else resample(run.regressors, *given),
        lagged=None if run.lagged is None else resample(run.lagged, *given),
        keep=resampled_keep(*given),
        displacement=None,
        tr=new,
    )

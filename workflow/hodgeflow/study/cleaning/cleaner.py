"""From a subject's files to one cleaned series, with a quality record for each run."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, collect_errors, listing, warn
from hodgeflow.io.cohort.find import RunFiles
from hodgeflow.io.runs.confounds import PAPER
from hodgeflow.io.runs.run import Run, load_runs
from hodgeflow.io.runs.upstream import DETREND_HZ, NO_NUISANCE, STEPS, describe_filter
from hodgeflow.io.store import Regions
from hodgeflow.progress import progress
from hodgeflow.study.cleaning import conditions, evoked, probe, resampling, screening

Batch = Mapping[str, list[dict[str, Any]]]
"""Each subject's runs, as the fields of :class:`RunFiles`."""


class Cleaner:
    """Goes through a batch, gathering every fault and a record of every run.

    ``settings`` holds the config's ``data``, ``preprocess`` and ``exclude`` keys.
    """

    def __init__(self, regions: Regions, settings: Mapping[str, Any]) -> None:
        self.regions, self.settings = regions, settings
        self.errors: list[InputError] = []
        self.records: list[dict[str, Any]] = []
        self._table = regions.for_reading()
        self._record_of: dict[tuple[str, str], dict[str, Any]] = {}

    def read(self, batch: Batch) -> Iterator[tuple[str, list[Run]]]:
        for subject in progress(batch, "subjects"):
            runs = []
            for files in batch[subject]:
                with collect_errors(self.errors):
                    count = self.regions.count
                    runs += load_runs(RunFiles(**files), self._table, count, self.settings)
            yield subject, runs

    def bad_regions(self, runs: list[Run]) -> list[tuple[str, str]]:
        """Each region missing or constant in a run long enough to be used, with the reason."""
        return [
            (name, f"{state} in {run.files.timeseries}")
            for run in runs
            if not screening.too_short(run, self.settings)
            for name, state in screening.bad_regions(run, self.regions).items()
        ]

    def drop(self, bad: list[tuple[str, str]]) -> None:
        self.regions = replace(self.regions, dropped=self.regions.dropped | dict(bad))

    def screen(self, runs: list[Run]) -> list[Run]:
        """The runs to use, on the TR that is analysed and with their conditions."""
        usable, ready, records, faults = [], [], [], len(self.errors)
        for read in runs:
            with collect_errors(self.errors):
                run = probe.with_lags(read, self.settings)
                analysed, reason = self._prepare(run)
                self.records.append(self._record(run, reason))
                if not reason:
                    usable.append(run)
                    ready.append(analysed)
                    records.append(self.records[-1])
        with collect_errors(self.errors):
            screening.require_no_overlap(usable)
        if len(self.errors) == faults:  # else a condition may be short for a faulty run's sake
            with collect_errors(self.errors):
                ready = conditions.without_short(ready, self.settings)
        for record, run in zip(records, ready, strict=True):
            record.update(_as_analysed(run))
            record["upstream"]["evoked_here"] = run.evoked is not None if run.events else None
            self._record_of[run.files.timeseries, run.files.run] = record
        return ready

    def _prepare(self, run: Run) -> tuple[Run, str | None]:
        """The run as it is to be cleaned, and why it is left out, if it is."""
        settings = self.settings
        resampling.require_band(run, settings)
        reason = screening.reason_to_drop(run, self.regions, settings)
        if not reason and settings["resample"]:
            run = resampling.on_common_tr(run, settings["resample"])
            reason = screening.reason_to_drop(run, self.regions, settings, resampled=True)
        if reason:
            return run, reason
        return evoked.prepared(conditions.with_conditions(run, settings), settings)

    def cleaned(self, batch: Batch) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each subject that has a usable run, with the runs end to end.

        ``series`` is frames × regions; ``keep``, ``conditions`` and ``runs`` (numbered from 0) have
        an entry a frame; ``sessions`` and ``tasks`` have one a run; ``tr`` is in seconds.
        """
        for subject, runs in self.read(batch):
            if cleaned := self.clean(self.screen(runs)):
                yield subject, cleaned

    def clean(self, runs: list[Run]) -> dict[str, Any] | None:
        """One subject's usable runs; None without any, or once a fault has been found."""
        series = []
        for run in runs:
            with collect_errors(self.errors):
                series.append(evoked.evened(self._without_probe(run), run, self.settings).T)
        if not runs or self.errors:
            return None
        return {"series": np.hstack(series).T, **joined_frames(runs)}

    def _without_probe(self, run: Run) -> Floats:
        series = self._clean(run)
        if run.probe:
            series, told = probe.regressed(series, run, self.settings, trend_degree(self.settings))
            self._record_of[run.files.timeseries, run.files.run].update(told)
        return series

    def _clean(self, run: Run) -> Floats:
        from hodgeflow.signals.series.clean import NothingLeftError, clean  # slow to import

        settings = self.settings
        try:
            return clean(
                run.values[:, self.regions.used] if self.regions.dropped else run.values,
                run.tr,
                detrend=trend_degree(settings),
                global_signal=self._regresses_global(run),
                band=screening.band_to_apply(run, settings),
                confounds=run.nuisance,
                keep=run.keep,
                slice_times=self._slice_times(run),
            )
        except NothingLeftError as error:
            names = self.regions.column("name")
            raise InputError(
                run.files.timeseries,
                f"cleaning leaves nothing of region {listing(names[i] for i in error.regions)}",
                "Check that it is a time series, and not an index column or a confound",
            ) from None

    def _regresses_global(self, run: Run) -> bool:
        return self.settings["global_signal"] == "regress" and not run.upstream.global_signal

    def _slice_times(self, run: Run) -> list[float] | None:
        """Those of the regions table, unless the run was corrected already."""
        if "slice_time" not in self.regions.columns or run.upstream.slice_timing == "corrected":
            return None
        return self.regions.column("slice_time")

    def _require_slices_in_frame(self, run: Run) -> None:
        if (times := self._slice_times(run)) and max(times) > run.tr:
            raise InputError(
                "data.regions",
                f"its slice_time reaches {max(times):g} s, but a frame lasts {run.tr:g} s",
                "Give the seconds from a frame's start at which each region was sampled",
            )

    def _warn_of_upstream(self, run: Run, band: list[float | None]) -> None:
        upstream, path = run.upstream, run.files.timeseries
        if upstream.low_pass or (upstream.high_pass or 0) >= DETREND_HZ:
            here = describe_filter(*band)
            how = f"and are filtered here to {here}" if here else "which is not repeated"
            warn(f"The data were already filtered ({upstream.filtering}), {how}.")
        elif run.denoiser and all(band) and upstream.high_pass is upstream.low_pass is None:
            warn(
                f"{path}: By its name {run.denoiser} denoised it, but no file says how it was "
                "filtered, so it is filtered here. If it was filtered already, give the edges in "
                "data.upstream."
            )
        if run.denoiser and upstream.global_signal is None:
            warn(
                f"{path}: By its name {run.denoiser} denoised it, but it is not known whether the "
                "global signal was regressed out. Set data.upstream.global_signal."
            )
        if run.may_be_censored:
            warn(
                f"{path}: It has no censoring mask, such as XCP-D's _outliers.tsv. "
                "If frames were deleted or interpolated, false pairs enter the flow."
            )
        lacking = [name for name in PAPER[::2] if name not in run.regressor_names]
        denoised = upstream.nuisance not in (None, NO_NUISANCE)
        if run.regressor_names and (denoised or band != list(self.settings["band"] or band)):
            warn(
                f"{path}: Confounds are regressed out of data that were denoised or filtered "
                "before, which can put back what was removed. Consider preprocess.confounds: null."
            )
        elif self.settings["confounds"] == "available" and lacking and not denoised:
            warn(f"{path}: Of the paper's confounds, its files do not hold {listing(lacking)}.")
        if run.probe and (denoised or run.denoiser):
            warn(
                f"{path}: The probe is regressed out of data that were denoised before, which can "
                "put back some of what was removed."
            )
        if "slice_time" in self.regions.columns and upstream.slice_timing == "corrected":
            warn(f"{path}: Its slice timing was corrected already, so slice_time is not applied.")
        elif "slice_time" in self.regions.columns and upstream.slice_timing is None:
            warn(
                "The series are shifted by the regions table's slice_time, though it is not known "
                "whether slice timing was corrected already. If it was, the shift makes false "
                "lags. Confirm it with data.upstream.slice_timing: uncorrected."
            )

    def _history(self, run: Run) -> dict[str, Any]:
        """A row of cohort/upstream.tsv."""
        upstream, names = run.upstream, run.regressor_names
        return {
            **{step: getattr(upstream, step) for step in STEPS},
            **{f"{step}_source": upstream.sources.get(step) for step in STEPS},
            "global_signal_here": self._regresses_global(run) or any("global" in n for n in names),
            "slice_timing_here": self._slice_times(run) is not None,
            "confounds_here": ", ".join(names) or None,
            "probe_here": probe.told(run, self.settings),
        }

    def _record(self, run: Run, reason: str | None) -> dict[str, Any]:
        band, upstream = screening.band_to_apply(run, self.settings), run.upstream
        self._warn_of_upstream(run, band)
        self._require_slices_in_frame(run)
        motion = np.zeros(0) if run.displacement is None else run.displacement
        motion = motion[np.isfinite(motion)]
        return {
            "subject": run.files.subject,
            "session": run.files.session or None,
            "run": run.files.run,
            "timeseries": run.files.timeseries,
            "tr": run.tr,
            "tr_source": run.tr_source,
            "orientation": run.orientation,
            "frames": len(run.keep),
            "frames_kept": int(run.keep.sum()),
            "mean_fd": float(motion.mean()) if len(motion) else None,
            "max_fd": float(motion.max()) if len(motion) else None,
            "upstream_filter": upstream.filtering,
            "upstream_nuisance": None if upstream.nuisance == NO_NUISANCE else upstream.nuisance,
            "upstream_global_signal": upstream.global_signal,
            "high_pass": band[0],
            "low_pass": band[1],
            "confounds": 0 if run.regressors is None else run.regressors.shape[1],
            "excluded": reason,
            "task": run.files.task or None,
            "events": run.files.events,
            **dict.fromkeys(("tr_analysed", "frames_analysed", "evoked_regressors")),
            "probe": run.probe and run.probe.path,
            **dict.fromkeys(probe.RECORDED),
            "checksum": hashlib.sha256(run.values.tobytes()).hexdigest()[:16],
            # For checks across the cohort; not in the table.
            "upstream": self._history(run),
            "conditions": {},
            "resampled": bool(self.settings["resample"]),
            "joined_by": run.joined_by,
            "stated_tr": run.stated_tr,
            "named": run.names is not None and self._table is not None,
            "reordered": run.reordered,
            "names": run.names if self._table is None else None,
            "digest": hashlib.sha256(run.values[run.keep][:20].tobytes()).hexdigest(),
        }


def _as_analysed(run: Run) -> dict[str, Any]:
    """What a used run's record says of it after resampling."""
    return {
        "tr_analysed": run.tr,
        "frames_analysed": int(run.keep.sum()),
        "evoked_regressors": 0 if run.evoked is None else run.evoked.shape[1],
        "conditions": {name: int((held & run.keep).sum()) for name, held in run.conditions.items()},
    }


def trend_degree(preprocess: Mapping[str, Any]) -> int:
    """The paper's nuisance model holds a quadratic drift."""
    return 2 if preprocess["confounds"] in ("paper", "available") else int(preprocess["detrend"])


def joined_frames(runs: list[Run]) -> dict[str, Any]:
    return {
        "keep": np.concatenate([run.keep for run in runs]),
        "runs": np.repeat(np.arange(len(runs)), [len(run.keep) for run in runs]),
        "sessions": [run.files.session for run in runs],
        "tasks": [run.files.task for run in runs],
        "conditions": np.concatenate([conditions.frame_labels(run) for run in runs]),
        "tr": runs[0].tr,
    }

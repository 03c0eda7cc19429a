"""What the cohort's upstream records mean for its results.

Warnings, the validity of tests and the methods text all read the one table made here.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.errors import listing
from hodgeflow.io.runs.upstream import DETREND_HZ, STEPS, describe_filter
from hodgeflow.study.table import Caveat, Table, confounding

NOT_KNOWN = "not known"
_MEANINGS = {
    "high_pass": "The lower edge filtered before the run was read, in Hz; 0 if there was none",
    "low_pass": "The upper edge filtered before, in Hz; 0 if there was none",
    "nuisance": "The nuisance model regressed out before",
    "global_signal": "Whether the global signal was regressed out before",
    "slice_timing": "Whether slice timing was corrected before",
    "censoring": "uncensored; or censored frames were deleted, interpolated or only masked",
    "space": "The space of the images",
}
COLUMNS = {
    "subject": "The subject",
    "session": "The session",
    "run": "A run that was analysed",
    **{
        name: text
        for step in STEPS
        for name, text in (
            (step, f"{_MEANINGS[step]}. n/a means not known"),
            (f"{step}_source", "The file or setting that tells it"),
        )
    },
    "global_signal_here": "Whether hodgeflow regressed it out, on its own or among the confounds",
    "slice_timing_here": "Whether hodgeflow corrected for the slice times of the regions table",
    "confounds_here": "The columns that hodgeflow regressed out",
    "task": "The task",
    "evoked_here": "Whether hodgeflow regressed out the evoked response; n/a without events",
    "probe_here": "The probe that hodgeflow regressed out: its column, its rate and the lags",
}
_NOUNS = {
    "filter": "temporal filter",
    "nuisance": "nuisance model",
    "global_signal": "global signal",
    "slice_timing": "slice timing",
    "censoring": "censoring",
    "space": "space",
}


def upstream_table(records: Iterable[Mapping[str, Any]]) -> Table:
    """Of the runs that are used, of which there must be one."""
    rows = [{**record, **record["upstream"]} for record in records if not record["excluded"]]
    frame = pd.DataFrame(rows, columns=list(COLUMNS))
    return Table(frame, COLUMNS, tuple(Treatment(frame, max(row["tr"] for row in rows)).caveats()))


def _filter(high_pass: float, low_pass: float) -> str | None:
    """
    >>> _filter(0.01, float("nan")), _filter(0, 0), _filter(0, float("nan"))
    ('above 0.01 Hz, with the other edge not known', 'unfiltered', None)
    """
    told = describe_filter(np.nan_to_num(high_pass), np.nan_to_num(low_pass))
    if np.isnan(high_pass + low_pass):
        return told and f"{told}, with the other edge not known"
    return told or "unfiltered"


@dataclass(frozen=True)
class Treatment:
    """Questions to the table of :func:`upstream_table`. Answers count runs."""

    runs: pd.DataFrame
    tr: float
    """The longest with which a run was acquired."""

    def among(self, runs: int) -> str:
        """Nothing if that is all runs, else how many of them."""
        return "" if runs == len(self.runs) else f" in {runs:,} of {len(self.runs):,} runs"

    @property
    def _edges(self) -> pd.DataFrame:
        return self.runs[["high_pass", "low_pass"]].astype(float)

    @property
    def filtered(self) -> int:
        """In a way that bears on the band."""
        return int(((self._edges["high_pass"] >= DETREND_HZ) | (self._edges["low_pass"] > 0)).sum())

    def states(self, step: str) -> dict[str, int]:
        """How many runs are in each state of a step, ``NOT_KNOWN`` among them."""
        if step == "filter":
            told = pd.Series([_filter(*row) for row in self._edges.to_numpy()])
        elif step == "global_signal":
            told = self.runs[step].map({True: "regressed out", False: "kept"})
        else:
            told = self.runs[step]
        return dict(told.astype(object).fillna(NOT_KNOWN).value_counts(sort=False).items())

    @property
    def global_regressed(self) -> int:
        """Before or here."""
        return int((self.runs["global_signal"].eq(True) | self.runs["global_signal_here"]).sum())

    @property
    def global_unknown(self) -> int:
        return int((self.runs["global_signal"].isna() & ~self.runs["global_signal_here"]).sum())

    @property
    def slices_uncorrected(self) -> int:
        """Neither before nor here."""
        uncorrected = self.runs["slice_timing"].eq("uncorrected")
        return int((uncorrected & ~self.runs["slice_timing_here"]).sum())

    @property
    def slices_unknown(self) -> int:
        return int((self.runs["slice_timing"].isna() & ~self.runs["slice_timing_here"]).sum())

    def slice_caveat(self) -> str | None:
        """What goes beside every result about who leads and who follows."""
        if runs := self.slices_uncorrected:
            return (
                f"Slice timing was not corrected{self.among(runs)}, so leads and lags of up to "
                f"{self.tr:g} s may come from the order of the slices alone."
            )
        if runs := self.slices_unknown:
            return (
                f"It is not known whether slice timing was corrected{self.among(runs)}. If it was "
                f"not, leads and lags of up to {self.tr:g} s may come from the order of the slices."
            )
        return None

    def evoked_caveat(self) -> str | None:
        """What goes beside every result of runs that still hold the response to their events."""
        if not (runs := int(self.runs["evoked_here"].eq(False).sum())):
            return None
        return (
            f"The response that the events evoke was kept{self.among(runs)}. The flow then also "
            "measures which regions respond earlier to the task, be it for neural or for vascular "
            "reasons, and conditions can differ by that alone."
        )

    @property
    def probes(self) -> dict[str, int]:
        """How many runs had each kind of probe regressed out."""
        told = self.runs["probe_here"].dropna()
        return dict(told.value_counts(sort=False).items())

    def probe_caveat(self) -> str | None:
        """What goes beside every result of runs from which a probe was regressed out."""
        if not self.probes:
            return None
        return (
            "A recorded probe was regressed out. That leaves each region's own vascular delay and "
            "whatever the probe did not record, and removes neural activity that goes with it. "
            "The probe is a signal that the regions share: if it carries the global signal, as a "
            "tissue mean can, it distorts latencies and lets delays pass for a wave."
        )

    def caveats(self) -> Iterator[Caveat]:
        """The gravest first."""
        if (text := self.slice_caveat()) and self.slices_uncorrected:
            remedy = (
                "That bears on every flow, divergence and latency. Correct the images first, or "
                "give each region's time in a slice_time column of the regions table."
            )
            yield confounding("slice_timing", "uncorrected slice timing", text, remedy)
        elif text:
            yield Caveat("slice_timing", text)
        if runs := self.global_regressed:
            before = self.runs["global_signal"].eq(True)
            models = self.runs["nuisance"][before].dropna().unique()
            where = f" upstream{f' ({listing(models)})' * bool(len(models))}" * bool(before.any())
            text = (
                f"The global signal was regressed out{where}{self.among(runs)}. That distorts "
                "latencies, and raises the curl share, so do not compare that with the paper's."
            )
            yield Caveat("global_signal", text, "It is not repeated." * bool(where), warns=True)
        if text := self.evoked_caveat():
            remedy = "If the events repeat, set conditions.evoked to regress."
            yield confounding("evoked", "the evoked response", text, remedy)
        if text := self.probe_caveat():
            yield Caveat("probe", text)
        if self.filtered:
            yield Caveat(
                "filtered", "The data were filtered upstream, so a band can only narrow theirs."
            )
        differing = [step for step in _NOUNS if len(self._kinds(step) - {NOT_KNOWN}) > 1]
        open_ = [step for step in _NOUNS if len(self._kinds(step)) > 1 and step not in differing]
        for steps, start in (
            (differing, "The runs were not all treated alike upstream"),
            (open_, "It is not known whether all runs were treated alike upstream"),
        ):
            if steps:
                told = "; ".join(map(self._step, steps))
                text = f"{start}, and they are pooled all the same: {told}."
                yield Caveat("mixed", text, "See cohort/upstream.tsv.", warns=True)

    def by_run(self) -> dict[str, pd.Series]:
        """Each run's state of the steps that move latencies, by the steps' names in prose."""
        runs = self.runs
        states = {
            "slice timing": runs["slice_timing"].mask(runs["slice_timing_here"], "corrected"),
            "global signal regression": runs["global_signal"].mask(
                runs["global_signal_here"], True
            ),
            "temporal filter": pd.Series(
                [_filter(*row) for row in self._edges.to_numpy()], runs.index
            ),
            "nuisance model": runs["nuisance"].dropna().astype(str).str.split(", ").str[0],
        }
        return {
            step: state.reindex(runs.index).astype(object).fillna(NOT_KNOWN).astype(str)
            for step, state in states.items()
        }

    def summary(self) -> str:
        told = "; ".join(map(self._step, _NOUNS))
        open_ = self.global_unknown or self.slices_unknown
        return f"Upstream: {told}." + " Declare what you know in data.upstream." * bool(open_)

    def _kinds(self, step: str) -> set[str]:
        """A custom model's size varies with the run, and a still subject has nothing to censor."""
        states = set(self.states(step))
        if step == "nuisance":
            states = {state.partition(", ")[0] for state in states}
        sources = self.runs["censoring_source"][self.runs["censoring"] == "uncensored"].astype(str)
        if step == "censoring" and not sources.str.endswith(".json").any():
            states.discard("uncensored")
        return states

    def _step(self, step: str) -> str:
        states = (f"{state}{self.among(runs)}" for state, runs in self.states(step).items())
        return f"{_NOUNS[step]} ({listing(states, 4)})"

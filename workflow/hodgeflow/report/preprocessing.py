"""The methods text on what was done to the runs, before hodgeflow read them and by it."""

from hodgeflow.io.runs.upstream import DECLARED, NO_NUISANCE
from hodgeflow.prose import count, paragraph, series, span
from hodgeflow.report.citations import cite
from hodgeflow.report.departures import describe_band
from hodgeflow.report.facts import Facts
from hodgeflow.signals.series.blocks import RESPONSE_SECONDS
from hodgeflow.signals.series.probe import CUTOFF
from hodgeflow.study.cleaning.cleaner import trend_degree
from hodgeflow.study.upstream import NOT_KNOWN, Treatment

# For each step: how to say that it is not known, the states with words of their own, and the rest.
_STEPS = {
    "space": (None, {}, "The images were in {} space"),
    "slice_timing": (
        "whether slice timing had been corrected",
        {"uncorrected": "Slice timing had not been corrected"},
        "Slice timing had been {}",
    ),
    "filter": (
        "whether the data had been filtered",
        {"unfiltered": "The data had not been filtered"},
        "The data had already been filtered to {}",
    ),
    "nuisance": (
        "whether nuisance signals had been regressed out",
        {NO_NUISANCE: "No nuisance signals had been regressed out"},
        "The data had been denoised with the model {}",
    ),
    "global_signal": (
        "whether the global signal had been regressed out",
        {},
        "The global signal had been {}",
    ),
    "censoring": (
        "whether frames had been censored",
        {
            "uncensored": "No frames had been censored",
            "masked": "A mask marked the frames to leave out",
        },
        "Frames had been censored, and were {} in the files",
    ),
}


def preprocessing(facts: Facts) -> list[str]:
    optional = filter(None, [_probe(facts), _conditions(facts)])
    return [_upstream(facts.treatment), _here(facts), *optional]


def _upstream(treatment: Treatment) -> str:
    known, unknown = [], []
    for step, (doubt, special, usual) in _STEPS.items():
        for state, runs in treatment.states(step).items():
            if state != NOT_KNOWN:
                known.append(f"{special.get(state) or usual.format(state)}{treatment.among(runs)}.")
            elif doubt:
                unknown.append(doubt + treatment.among(runs))
    sources = treatment.runs.filter(like="_source").stack().dropna()
    by = ["their names and companion files"] * int((sources != DECLARED).any())
    by += ["the study's own description"] * int((sources == DECLARED).any())
    return paragraph(
        by and f"The earlier processing of the data is known from {series(by)}.",
        *known,
        unknown and f"It is not known from the inputs {series(unknown)}.",
    )


def _here(facts: Facts) -> str:
    settings, runs, treatment = facts.config["preprocess"], facts.runs, facts.treatment
    among, limit = treatment.among, settings["max_displacement"]
    before = treatment.runs["global_signal"].eq(True)
    mean = int((~before).sum()) * (settings["global_signal"] == "regress")
    shifted = int(treatment.runs["slice_timing_here"].sum())
    filters = [f"{describe_band(*b)}{among(n)}" for b, n in facts.bands.items() if any(b)]
    models = treatment.runs["confounds_here"].dropna().value_counts(sort=False)
    censored = int((runs["frames"] - runs["frames_kept"]).sum())
    return paragraph(
        "Each run was then processed on its own.",
        settings["resample"]
        and f"It was resampled from a repetition time of {span(runs['tr'])} s to "
        f"{settings['resample']:g} s by band-limited (cosine series) interpolation, with no shift "
        "in time. A new frame was censored if a censored frame lay nearer than the longer of the "
        "two repetition times.",
        ("No trend was", "A linear trend was", "Linear and quadratic trends were")[
            trend_degree(settings)
        ]
        + " removed.",
        shifted
        and "Each region's series was shifted by Fourier interpolation from its slice time to the "
        f"mean of those times{among(shifted)}.",
        mean and f"The mean over regions (global signal) was regressed out{among(mean)}.",
        not (treatment.global_regressed or treatment.global_unknown)
        and "We did not regress out the global signal.",
        f"A second-order Butterworth filter, run forwards and backwards, kept {series(filters)}."
        if filters
        else "No further temporal filter was applied.",
        len(models)
        and f"We regressed out {span(runs['confounds'][runs['confounds'] > 0])} confounds "
        f"({_confounds(settings['confounds'], list(models.index))}){among(models.sum())}, after "
        + (
            "detrending them; they were not filtered as the data had been before."
            if treatment.filtered and not settings["refilter"]
            else "detrending and filtering them like the data."
        ),
        limit and f"Frames with a framewise displacement above {limit:g} mm were censored.",
        censored
        and f"In all, {censored:,} of {runs['frames'].sum():,} frames were censored. They entered "
        "no fit and no pair of frames"
        + (", and were interpolated linearly only for filtering." if filters else "."),
        (evoked := int(treatment.runs["evoked_here"].eq(True).sum()))
        and f"The response evoked by each trial type was regressed out{among(evoked)}, together "
        "with any confounds, by a finite impulse response model in cubic splines that reached "
        f"{RESPONSE_SECONDS:g} s past each event and was filtered like the data "
        f"{cite('cole2019')}. Each condition's frames "
        "were rescaled for the degrees of freedom that this cost them.",
        treatment.probes and "A recorded probe was regressed out, as described below.",
        "Finally each region's series was z-scored.",
        treatment.slices_uncorrected and treatment.slice_caveat(),
    )


def _probe(facts: Facts) -> str | None:
    if not (kinds := facts.treatment.probes):
        return None
    own, runs = facts.config["probe"], facts.runs
    timed = sum(count for kind, count in kinds.items() if " Hz) at " in kind)
    taken, among = 100 * runs["probe_variance"], facts.treatment.among
    named = [kind.rpartition(" at ")[0] + among(count) for kind, count in kinds.items()]
    return paragraph(
        f"The recording {series(named)} was regressed out of every region at "
        f"{'lags' if own['lags'][1:] else 'a lag'} of "
        f"{series([f'{lag:g}' for lag in sorted(own['lags'])])} s, where the brain follows the "
        "probe at a positive lag.",
        timed
        and f"It was aligned by its start time{among(timed)} and, if faster than the frames, "
        f"low-passed at {CUTOFF:.0%} of their Nyquist frequency before it was sampled.",
        own["dropped_frames"]
        and f"The alignment allowed for {count(own['dropped_frames'], 'frame')} cut from the start "
        "of each run.",
        timed < len(runs)
        and "Where it had a value a frame, those of censored frames were replaced by linear "
        "interpolation.",
        "The lagged copies were interpolated by quintic splines, detrended and filtered like the "
        "data, and fitted together with any confounds. Frames for which a lag fell outside the "
        "recording were censored.",
        f"The probe took a mean of {taken.mean():.1f}% of the regions' remaining variance "
        f"({taken.min():.1f}% to {taken.max():.1f}% over runs), against "
        f"{100 * runs['probe_chance'].mean():.1f}% when it was rotated against the run.",
        facts.treatment.probe_caveat(),
    )


def _conditions(facts: Facts) -> str | None:
    if not (runs := int(facts.runs["events"].notna().sum())):
        return None
    own = facts.config["conditions"]
    return paragraph(
        f"After cleaning, frames were assigned to conditions{facts.treatment.among(runs)}: a frame "
        f"belonged to a block from {own['shift']:g} s after its onset until {own['shift']:g} s "
        "after its end, and to none if blocks of two conditions covered it.",
        own["dropped_frames"]
        and f"Onsets were corrected for the {count(own['dropped_frames'], 'frame')} that had been "
        "cut from the start of each run.",
        own["baseline"] and f"Frames in no block made the condition {own['baseline']}.",
        "Within a condition, no pair of frames reached beyond its block. Results of whole subjects "
        "used all frames.",
        facts.treatment.evoked_caveat(),
    )


def _confounds(wanted: str | list[str], models: list[str]) -> str:
    """``models`` has the columns that the runs really held."""
    if isinstance(wanted, list):
        return series(wanted)
    parts = {"six motion parameters": "trans_x", "white matter": "white_matter", "CSF": "csf"}
    held = [
        words + " where the files held it" * (not all(column in model for model in models))
        for words, column in parts.items()
        if any(column in model for model in models)
    ]
    return f"{series(held)}, each with its first derivative"

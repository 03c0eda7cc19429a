"""What a new config says of the TR, of the steps taken upstream and of those still to take."""

from contextlib import suppress

from hodgeflow.app.init.draft import Draft
from hodgeflow.app.init.series import Cohort
from hodgeflow.errors import InputError, listing
from hodgeflow.io.cohort import bids
from hodgeflow.io.runs.history import History, read_history
from hodgeflow.io.runs.upstream import NO_NUISANCE, Upstream

_MOST_RUNS = 20
_HELD = 0.4  # cycles a frame, with room below the Nyquist frequency's 0.5
_DECLARABLE = {
    "global_signal": ("whether the global signal was regressed out", "true or false"),
    "slice_timing": ("whether slice timing was corrected", "corrected or uncorrected"),
}


def describe_upstream(draft: Draft, cohort: Cohort) -> None:
    histories, tables = _histories(cohort)
    if 0 < len(histories) < (runs := sum(len(family.files) for family in cohort.families)):
        draft.tell(f"What follows is from {len(histories)} of {runs:,} runs; `check` reads all.")
    _repetition_time(draft, cohort, histories)
    records = [history.upstream for history in histories]
    accounts = [_account(record) for record in records]
    for sentence in dict.fromkeys(sentence for account in accounts for sentence in account):
        everywhere = all(sentence in account for account in accounts)
        draft.tell(f"Upstream{'' if everywhere else ', in some runs'}: {sentence}.")
    _offer_declaration(draft, records)
    if "preset" in draft.values:  # a setting written here would override the preset's
        if any(record.nuisance not in (None, NO_NUISANCE) for record in records):
            draft.doubt(
                "The data were denoised already, and the preset regresses out the paper's "
                "confounds as well. To leave that out, set preprocess.confounds to null."
            )
        return
    slowest = draft.values.get("preprocess.resample")
    top = min(0.1, round(_HELD / slowest, 3)) if slowest else 0.1
    band = f"band: [0.01, {top:g}]  # Hz"
    if any(record.filtering for record in records):
        band += "; the upstream filter is not repeated"
    draft.line("preprocess", band)
    if tables and all(any("desc-confounds" in path for path in own) for own in tables):
        why = "fMRIPrep's tables are there: drifts, motion, white matter, CSF and their derivatives"
        draft.set("preprocess.confounds", "paper", why)
        limit = "max_displacement: null  # mm, such as 0.5, to censor frames with more motion"
        draft.line("preprocess", limit)


def _histories(cohort: Cohort) -> tuple[list[History], list[list[str]]]:
    """The history and the motion tables of some runs, spread over the cohort."""
    files = [file for family in cohort.families for file in family.files]
    # Each site and each task may have a TR of its own.
    kinds = {
        (family.pattern, bids.entities(file).get("task")): file
        for family in cohort.families
        for file in reversed(family.files)
    }
    folders, histories, tables = bids.Folders(), [], []
    for file in dict.fromkeys([*files[:: 1 + len(files) // _MOST_RUNS], *kinds.values()]):
        with suppress(InputError):  # `hodgeflow check` reports it
            beside = folders.companions(file)
            tables.append(beside.motion)
            motion, mask = (next(iter(own), None) for own in (beside.motion, beside.outliers))
            histories.append(read_history(file, beside.sidecars, motion, mask))
    return histories, tables


def _repetition_time(draft: Draft, cohort: Cohort, histories: list[History]) -> None:
    times = {history.sidecar.tr for history in histories}
    if times and None not in times:
        stated = dict.fromkeys(f"{tr:g} s" for tr in sorted(filter(None, times)))
        draft.tell(f"The TR is read from the sidecars: {listing(stated)}.")
        if len(stated) > 1:
            why = (
                "the TRs differ, and the flow scales with the TR, so all are brought to the slowest"
            )
            draft.set("preprocess.resample", max(filter(None, times)), why)
        return
    headers = bool(cohort.families) and all(".nii" in family.pattern for family in cohort.families)
    lack = "Not every run's sidecar gives" if times - {None} else "No sidecar gives"
    question = f"{lack} the repetition time: give it in seconds"
    question += " (for each site as in {siteA: 2, siteB: 3}, if they differ)" * bool(cohort.sites)
    draft.ask(
        "data.tr", question + (", or the header's is used." if headers else "."), (), not headers
    )


def _account(record: Upstream) -> list[str]:
    told = []
    if record.filtering:
        told.append(f"the series were filtered ({record.filtering})")
    if record.nuisance == NO_NUISANCE:
        told.append("no confounds were regressed out")
    elif record.nuisance:
        told.append(f"the nuisance model was {record.nuisance.partition(',')[0]}")
    if record.global_signal is not None:
        told.append(f"the global signal was {'' if record.global_signal else 'not '}regressed out")
    if record.slice_timing == "corrected":
        told.append("slice timing was corrected")
    elif record.slice_timing:
        told.append("slice timing was not corrected, which can look like a lag between regions")
    if record.space:
        told.append(f"the space is {record.space}")
    return told


def _offer_declaration(draft: Draft, records: list[Upstream]) -> None:
    unknown = {
        step: words
        for step, words in _DECLARABLE.items()
        if not records or any(getattr(record, step) is None for record in records)
    }
    if not unknown:
        return
    question = (
        f"The files do not say {' or '.join(what for what, _ in unknown.values())}. "
        "State what you know; null is reported as not known."
    )
    draft.comment(question)
    draft.line("data", "upstream:")
    for step, (_, values) in unknown.items():
        draft.line("data", f"  {step}: null  # {values}")
    draft.open.append(f"data.upstream (optional): {question}")

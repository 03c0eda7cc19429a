"""The masks and confounds that a run's name does not lead to."""

from hodgeflow.app.init.draft import Draft
from hodgeflow.app.init.series import Cohort
from hodgeflow.app.init.sites import one_each
from hodgeflow.errors import InputError
from hodgeflow.io.cohort import patterns
from hodgeflow.io.cohort.discover import Found
from hodgeflow.io.cohort.families import Family
from hodgeflow.io.runs.censoring import read_mask
from hodgeflow.io.tools import afni


def choose_companions(draft: Draft, found: Found, cohort: Cohort) -> None:
    """AFNI's masks are set where each run has its own. Other files are only offered."""
    masks = [family for family in found["censor"] if afni.is_mask(family.pattern)]
    masks = [family for family in masks if "_combined_" in family.files[0]] or masks
    why = "AFNI's mask of each run, in which 1 marks a frame to keep"
    own = {family.pattern: family for family in masks}
    if by_site := one_each(cohort.sites, list(own)):
        if all(_one_a_run(own[by_site[site.name]], site.series) for site in cohort.sites):
            draft.set("data.censor", by_site, why)
    elif (
        len(masks) == 1
        and "data.timeseries" in draft.values
        and all(_one_a_run(masks[0], family) for family in cohort.families)
    ):
        draft.set("data.censor", masks[0].pattern, why)
    for key in ("censor", "confounds"):
        if found[key] and f"data.{key}" not in draft.values:
            choices = [family.pattern for family in found[key]]
            draft.ask(f"data.{key}", "Do these belong to the time series?", choices, False)


def _one_a_run(masks: Family, series: Family) -> bool:
    try:
        read_mask(masks.files[0])
        runs, own = _labels(series), _labels(masks)
    except InputError:
        return False
    return len(set(runs)) == len(runs) and len(set(own)) == len(own) and set(runs) <= set(own)


def _labels(family: Family) -> list[frozenset[tuple[str, str]]]:
    """Each file's subject, session and run, as far as the pattern has them."""
    matched = patterns.match(family.pattern, "the pattern")
    return [frozenset(matched[file].items()) for file in family.files if file in matched]

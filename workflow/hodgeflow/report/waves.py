"""The methods of the waves."""

from hodgeflow.prose import count, paragraph
from hodgeflow.report.citations import cite
from hodgeflow.report.facts import Facts
from hodgeflow.signals.timing.waves import FEWEST_SUBJECTS, FOLDS, LEAST_SHARE, MOST_WAVES


def describe_waves(facts: Facts) -> str:
    waves = facts.table("group/waves.tsv")
    subjects = facts.results.notes("group/waves.tsv")[1][0].details["subjects"]
    if subjects < FEWEST_SUBJECTS:
        return f"Waves were not looked for, since that takes {FEWEST_SUBJECTS} subjects."
    found, level = len(waves) > 0, facts.config["inference"]["alpha"] / 2
    return paragraph(
        "To remove fixed delays, each region's series was shifted by the group's whitened latency. "
        "The group's lead matrix, the mean flow between all regions at a lag of one frame, was "
        "then split into orthogonal planes by its singular value decomposition. Such waves are "
        f"relatives of lag threads {cite('mitra2015')} and of complex principal components "
        f"{cite('bolt2022')}.",
        subjects < facts.subjects
        and f"The matrix came from {subjects} subjects, drawn by hashing their names.",
        "A subject's score was the projection of its own lead matrix on a plane fitted without it "
        f"({min(subjects, FOLDS)} folds).",
        f"Up to {MOST_WAVES} planes were kept, strongest first, while the mean score was positive "
        f"(one-sided t test at {level:g}, with the variance doubled because the folds overlap) and "
        f"the scores held at least {LEAST_SHARE:.0%} of the energy that different subjects' "
        f"unshifted matrices share; this gave {count(len(waves), 'wave') if found else 'no wave'}.",
        found
        and "Within a plane, the direction of most zero-lag variance was taken as phase zero, and "
        "the lead matrix gave the part a quarter of a cycle later. Phases became arrival times at "
        "the typical frequency of that direction's time course. A wave's share and arrival are "
        "what remained beyond the fixed delays, whose fit takes up part of any wave, so they are "
        "lower bounds on its size and on its delays.",
        waves["latency_r"].notna().any()
        and "Arrival was correlated with the mean latency over regions, without a test.",
        found and "A wave may be neural or vascular.",
    )

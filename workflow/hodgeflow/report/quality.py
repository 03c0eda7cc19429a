"""Quality by subject: the runs' table gathered, with a note on whoever stands out."""

from typing import Any

import pandas as pd

from hodgeflow.prose import count, series
from hodgeflow.report.tables import shown
from hodgeflow.study.quality import subject_motion

COLUMNS = {
    "subject": "The subject",
    "note": "Runs left out, and values more than 3 interquartile ranges beyond the cohort's "
    "quartiles (judged from 8 subjects on). A note excludes no one",
    "runs": "Runs analysed",
    "frames_kept": "Frames not censored, in those runs",
    "percent_kept": "Their share of those runs' frames, in %",
    "mean_fd": "Mean framewise displacement over the frames of those runs, in mm",
    "structure_function": "Correlation of function with the group connectome, mean over runs; "
    "near 0 may mean that the two differ in their order of regions",
    "curl_share": "curl / (curl + gradient) energy",
    "curl_share_null": "The curl share of surrogates with no lead-lag",
    "map_agreement": "Correlation of the subject's divergence map with the mean of the others'",
}
PLOTTED = {
    "percent_kept": "Frames kept (%)",
    "mean_fd": "Mean displacement (mm)",
    "structure_function": "Structure-function r",
    "curl_share": "Curl share",
    "curl_share_null": "Curl share of surrogates",
    "map_agreement": "Map's r with the others'",
}
JUDGED = {
    "percent_kept": "the share of frames kept",
    "mean_fd": "head motion",
    "structure_function": "the structure-function correlation",
    "curl_share": "the curl share",
}
FEWEST = 8
"""Subjects, for quartiles to mean anything."""


def by_subject(quality: pd.DataFrame, energy: pd.DataFrame) -> pd.DataFrame:
    """A row for every subject read, also for one left with no run."""
    subjects = pd.Index(quality["subject"].unique(), name="subject")
    used = quality[quality["excluded"].isna()]
    runs = used.groupby("subject")
    sums = runs[["frames", "frames_kept"]].sum()
    table = pd.DataFrame(
        {
            "runs": runs.size().reindex(subjects, fill_value=0),
            "frames_kept": sums["frames_kept"],
            "percent_kept": 100 * sums["frames_kept"] / sums["frames"],
            "mean_fd": subject_motion(quality, list(subjects)),
            "structure_function": runs["structure_function"].mean(),
        },
        index=subjects,
    ).join(energy.set_index("subject").filter(["curl_share", "curl_share_null"]))
    read = quality.groupby("subject").size()
    notes = {
        subject: [f"{read[subject] - n} of {read[subject]} runs left out"] * int(n < read[subject])
        for subject, n in table["runs"].items()
    }
    for name in table.columns.intersection(list(JUDGED)):
        low, high = table[name].quantile([0.25, 0.75])
        # Where most subjects share one value, such as 100% kept, a trifle is no outlier.
        reach = 3 * max(high - low, 0.02 * abs(high))
        if table[name].count() >= FEWEST:
            for word, beyond in (("low", low - table[name]), ("high", table[name] - high)):
                for subject in subjects[beyond > reach]:
                    notes[subject].append(f"{word} {name}")
    table.insert(0, "note", ["; ".join(notes[subject]) for subject in subjects])
    return table.reset_index()


def verdict(table: pd.DataFrame) -> dict[str, Any]:
    """A ``status`` of sound, noted or unchecked, a ``heading`` and the ``sentences`` behind it."""
    analysed = int(table["runs"].gt(0).sum())
    known = {text: table[name].count() if name in table else 0 for name, text in JUDGED.items()}
    judged = [text for text, subjects in known.items() if subjects >= FEWEST]
    unjudged = [text for text in known if text not in judged]
    far = table["subject"][table["note"].str.contains(r"\b(?:low|high) ")].tolist()
    lost = int(table["note"].str.contains("left out").sum())
    if not judged:
        status, heading = "unchecked", "Nothing was checked"
        told = [
            f"It takes {FEWEST} subjects to tell whether one lies far from the others, and this "
            f"study has {analysed}. Look at each subject's values yourself."
        ]
    else:
        status = "noted" if far else "sound"
        heading = f"{count(len(far), 'subject')} to look at" if far else "No subject stands out"
        who = series([*far[:5], *[f"{len(far) - 5:,} more"] * (len(far) > 5)]) if far else "none"
        told = [
            f"Among {count(analysed, 'subject')}, {who} {'lie' if len(far) > 1 else 'lies'} far "
            f"from the cohort, judged by {series(judged)}.",
            *["They are still in the analysis; exclude.subjects leaves a subject out."] * bool(far),
            "Subjects are only compared with each other, so a fault that all share would pass.",
        ]
        if unjudged:
            told.append(f"Too few subjects have a value to judge {series(unjudged)}.")
    told.append(
        f"Runs of {count(lost, 'subject')} were left out; cohort/excluded.tsv gives the reasons."
        if lost
        else "No run that was read was left out."
    )
    return {"status": status, "heading": heading, "sentences": told}


def quality_view(table: pd.DataFrame) -> dict[str, Any]:
    cells = table.astype(object).where(table.notna(), "n/a").map(str)
    return shown(list(table), cells.to_numpy().tolist(), COLUMNS) | {
        "plotted": {name: label for name, label in PLOTTED.items() if name in table},
        "noted": int(table["note"].ne("").sum()),
    }

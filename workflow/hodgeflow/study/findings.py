"""The main results in plain sentences."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from hodgeflow.stats.corrections import CORRECTIONS


def describe_test(inference: Mapping[str, Any]) -> str:
    return f"{CORRECTIONS[inference['correction']]}, alpha {inference['alpha']:g}"


def main_findings(
    summary: Mapping[str, int], tables: Mapping[str, pd.DataFrame], inference: Mapping[str, Any]
) -> dict[str, list[str]]:
    """Sentences by topic, from the tables energy, regions, networks and triplets."""
    energy, corrected = tables["energy"], f"p_{inference['correction']}"
    share = energy["curl_share"]
    spread = f" ± {share.std():.2f} (SD over {len(share)} subjects)" if len(share) > 1 else ""
    null = ""
    if "curl_share_null" in energy:
        null = f"; surrogates with no lead-lag give {energy['curl_share_null'].mean():.2f}"
    findings = {
        "complex": [
            "The complex has {nodes} regions, {edges} edges and {triangles} triangles; its "
            "dimensions are {gradient} gradient, {curl} curl and {harmonic} harmonic.".format(
                **summary
            )
        ],
        "energy": [f"The curl share is {share.mean():.2f}{spread}{null}."],
    }

    def numbers(row: pd.Series) -> str:
        return f"mean {row['mean']:.2g}, z {row['z']:.1f}, corrected p {row[corrected]:.2g}"

    for name in ("networks", "regions", "triplets"):
        table = tables[name]
        if table.empty or not table["mean"].any():
            continue
        if name == "triplets":
            row = table.loc[table["z"].abs().idxmax()]
            loop = ["first", "second", "third"] if row["mean"] > 0 else ["first", "third", "second"]
            path = " → ".join(row[loop])
            along = pd.concat([row[["mean", "z"]].abs(), row[[corrected]]])
            lead = (
                f"The most consistent curl runs {path} ({numbers(along)}). "
                "Regional delays alone also make curl."
            )
        else:
            first, last = table.loc[table["mean"].idxmin()], table.loc[table["mean"].idxmax()]
            ends = [(first, "leads")] * int(first["mean"] < 0)
            ends += [(last, "follows")] * int(last["mean"] > 0)
            told = [f"{row[name[:-1]]} {verb} most ({numbers(row)})" for row, verb in ends]
            lead = f"Among {name}, {' and '.join(told)}, by mean divergence."
        count = int(table["significant"].sum())
        verdict = f"{count} of {len(table)} {name} {'is' if count == 1 else 'are'} significant"
        findings[name] = [lead, f"{verdict} against sign flips ({describe_test(inference)})."]
    return findings


def condense(notes: Iterable[str]) -> list[str]:
    """Notes without repeats. Those that say the same of many files become one.

    >>> condense(["a.tsv: Short.", "b.tsv: Short.", "Other.", "Other."])
    ['a.tsv and 1 more: Short.', 'Other.']
    """
    sources: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        source, colon, text = note.partition(": ")
        of_file = colon and ("." in source or "/" in source) and ". " not in source
        sources.setdefault(text if of_file else note, []).extend([source] * bool(of_file))
    return [
        f"{min(files)}{f' and {len(files) - 1} more' * (len(files) > 1)}: {text}" if files else text
        for text, files in sources.items()
    ]

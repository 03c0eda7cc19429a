"""This package's tables in plain sentences, each number beside its null."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hodgeflow.study.findings import describe_test
from hodgeflow.study.inference.measures import MEANINGS, place_names

Findings = dict[str, list[str]]
Settings = Mapping[str, Any]


def inference_findings(tables: Mapping[str, pd.DataFrame], inference: Settings) -> Findings:
    """From the group's tables curl_share, reproducible, latency and circulation."""
    share, left = tables["curl_share"].iloc[0], tables["circulation"].iloc[0]
    findings = {
        "energy": [
            f"The curl share less that of the surrogates is {share['excess']:+.3f} "
            f"({_verdict(share)})."
        ],
        "reproducible": _reproducible(tables["reproducible"]),
        "latency": _latency(tables["latency"], inference),
    }
    if left["global_regressed"]:
        findings["circulation"] = [
            "Circulation beyond delays cannot be judged after global signal regression."
        ]
    elif left["edges"] and pd.notna(left["energy"]):
        part = f", {100 * left['share']:.2g}% of the flow's" if 0 < left["share"] < 0.995 else ""
        findings["circulation"] = [
            f"With each region shifted by its latency, the flow keeps a shared energy of "
            f"{left['energy']:.2g}{part}; delays alone would leave 0 ({_verdict(left)})."
        ]
        if left["significant"]:
            findings["circulation"].append(
                "That holds only if no signal that the regions share was regressed out: the global "
                "signal, or a tissue mean that carries it, lets delays pass for circulation."
            )
    return {topic: sentences for topic, sentences in findings.items() if sentences}


def _verdict(row: pd.Series) -> str:
    return f"p {row['p']:.2g}{'' if row['significant'] else ', not significant'}"


def _reproducible(table: pd.DataFrame) -> list[str]:
    between = {"own": "between each subject's halves", "shared": "between subjects"}
    sentences = []
    for scope, rows in table.dropna(subset="energy").groupby("scope"):
        parts = [f"{r['part']} {r['energy']:.2g} ({_verdict(r)})" for _, r in rows.iterrows()]
        sentences.append(
            f"The mean flow's energy that repeats {between[scope]} is {', '.join(parts)}; "
            "noise alone would give 0."
        )
    return sentences


def _latency(table: pd.DataFrame, inference: Settings) -> list[str]:
    timed = table.dropna(subset="mean")
    if timed.empty:
        return []
    early, late = (
        f"{row['mean']:+.2f} s in {row['region']}"
        for row in (timed.loc[timed["mean"].idxmin()], timed.loc[timed["mean"].idxmax()])
    )
    return [
        f"Latencies run from {early} to {late}; {timed['significant'].sum()} of {len(timed)} "
        f"differ significantly from the regions' mean, 0 ({describe_test(inference)})."
    ]


def reliability_findings(
    reliability: pd.DataFrame, motion: pd.DataFrame, inference: Settings
) -> Findings:
    rows, sentences = reliability.set_index("measure"), []
    if "regions" in rows.index and pd.notna((row := rows.loc["regions"])["r_own"]):
        sentence = f"A subject's divergence map correlates at {row['r_own']:.2f} between its halves"
        if pd.notna(row["r_others"]):
            sentence += (
                f", against {row['r_others']:.2f} between subjects; the median ICC is "
                f"{row['icc']:.2f}, where 0 is no stable difference between subjects"
            )
        sentences.append(sentence + ".")
    if motion.empty:
        moved = (
            "Head motion is known for fewer than four subjects, so nothing is tested against it."
        )
    else:
        counts = motion.groupby("measure", sort=False)["significant"].agg(["sum", "size"])
        told = ", ".join(f"{MEANINGS[name]} {k} of {n}" for name, k, n in counts.itertuples())
        moved = f"Significantly related to head motion ({describe_test(inference)}): {told}."
    return {"reliability": [*sentences, moved]}


def describe_model(model: Settings) -> str:
    """
    >>> describe_model({"test": "group", "levels": ["control", "patient"], "covariates": ["age"]})
    'group patient less control, given age'
    """
    levels, given = model.get("levels"), ", ".join(model.get("covariates", []))
    what = (
        f"{model['test']} {levels[1]} less {levels[0]}" if levels else f"per unit {model['test']}"
    )
    return what + f", given {given}" * bool(given)


def model_findings(
    name: str,
    model: Settings,
    subjects: int,
    tables: Mapping[str, pd.DataFrame],
    inference: Settings,
) -> Findings:
    sentences = [
        f"Model {name} ({describe_model(model)}; {subjects} subjects) is tested against no "
        f"effect by permutation ({describe_test(inference)})."
    ]
    for measure, table in tables.items():
        if table.empty:
            continue
        strongest = table.loc[[table["t"].abs().idxmax()]]
        row = strongest.iloc[0]
        numbers = (
            f"{row['estimate']:+.2g} (95% interval {row['ci_low']:.2g} to {row['ci_high']:.2g}, "
            f"corrected p {row['p_' + inference['correction']]:.2g})"
        )
        if measure == "curl_share":
            sentences.append(f"{name}, curl share: {numbers}.")
        else:
            sentences.append(
                f"{name}, {MEANINGS[measure]}: {table['significant'].sum()} of {len(table)} "
                f"significant; the clearest is {place_names(strongest)[0]}, {numbers}."
            )
    return {"models": sentences}


def sensitivity_findings(summary: pd.DataFrame, rewired: pd.DataFrame) -> Findings:
    varied, sentences = summary[summary["setting"] != "main"], []
    judged = varied.dropna(subset="holds").groupby(["measure", "name"], sort=False)["holds"]
    counts = judged.agg(["sum", "size"])
    if len(counts):
        frail = counts[counts["sum"] < counts["size"]]
        told = "; ".join(f"{name} in {k} of {n}" for (_, name), k, n in frail.head(6).itertuples())
        sentences.append(
            f"Significant findings that hold in every variant: {len(counts) - len(frail)} of "
            f"{len(counts)}{f'. Others hold in some: {told}' * bool(told)}."
        )
    for name, rows in varied[varied["measure"] == "map"].dropna(subset="estimate").groupby("name"):
        worst = rows.loc[rows["estimate"].idxmin()]
        sentences.append(
            f"The {str(name).lower()} correlates with the main one at {worst['estimate']:.2f} or "
            f"more (lowest: {worst['setting']} {worst['value']})."
        )
    for _, row in rewired[rewired["measure"].isin(["curl_share", "mean_flow"])].iterrows():
        sentences.append(
            f"{row['name']}: {row['observed']:.2g} on the connectome, {row['rewired']:.2g} on "
            f"rewired graphs ({_verdict(row)})."
        )
    return {"sensitivity": sentences}

"""The methods of the analyses that go beyond the paper."""

import pandas as pd

from hodgeflow.prose import count, paragraph
from hodgeflow.report.citations import cite
from hodgeflow.report.facts import Facts
from hodgeflow.report.models import describe_models
from hodgeflow.report.sensitivity import describe_comparison, describe_sensitivity
from hodgeflow.report.waves import describe_waves
from hodgeflow.signals.exact_null import drawn
from hodgeflow.signals.series.frames import GAP_SECONDS
from hodgeflow.signals.timing.ladder import FITTED_SUBJECTS, WINDOWS
from hodgeflow.signals.timing.latency import LONGEST_DELAY
from hodgeflow.signals.timing.projection import LONGEST_LAG
from hodgeflow.signals.timing.whitened import LEAST_RIDGE, REACH, RIDGE_PER_NOISE
from hodgeflow.stats.loops import SMALLEST
from hodgeflow.study.measures.latency import TEMPLATE_SUBJECTS


def additions(facts: Facts) -> dict[str, list[str]]:
    text = {
        "Nulls and reproducible flow": [_null(facts), _reproducible(facts)],
        "Latency and circulation": [_latency(facts), _verdict(facts)],
        "Waves": [describe_waves(facts)],
        "Reliability and head motion": [_reliability(facts)],
    }
    if facts.config["models"]:
        text["Group questions"] = describe_models(facts)
    if sensitivity := describe_sensitivity(facts):
        text["Sensitivity"] = sensitivity
    if comparison := describe_comparison(facts):
        text["Comparison with other results"] = comparison
    return text


def _null(facts: Facts) -> str:
    nodes, edges, holes = (facts.complex[name] for name in ("nodes", "edges", "harmonic"))
    draws = drawn(nodes, edges, holes)
    return paragraph(
        "Each subject's curl share is given beside that of time-reversible surrogates, without a "
        "test. Within each unbroken stretch of frames, a surrogate gives every coefficient of the "
        "discrete cosine transform a random sign common to all regions, which keeps the spectra "
        "and zero-lag covariance and removes lead-lag on average.",
        f"We drew {draws} surrogates per subject. The energy in each mode of the Hodge Laplacian "
        "was compared with that of one, scaled to the same sum."
        if draws
        else "No surrogate was drawn: the mean energies over all signs were computed in closed "
        "form. The energy in each mode of the Hodge Laplacian was compared with the same null, "
        "scaled to the same sum.",
    )


def _reproducible(facts: Facts) -> str:
    halved = len(facts.table("subjects/reproducible.tsv").dropna())
    return paragraph(
        "The energy of each part of the mean flow was estimated without noise bias, as the inner "
        "product of independent estimates, and tested by sign flips, uncorrected.",
        halved
        and f"In {count(halved, 'subject')} these were two halves of the data, cut between runs if "
        "that left a quarter or more on each side, and otherwise at the middle with "
        f"{GAP_SECONDS:g} s left out.",
        not halved and "No subject had enough frames for two independent halves.",
        facts.subjects > 1 and "For the energy that subjects share, they were different subjects.",
    )


def _latency_method(method: str) -> str:
    if method == "projection":
        return (
            f"Each subject's regional latencies were a lag projection {cite('mitra2014')}. A "
            "pair's delay was the extreme of its cross-correlation, refined by a parabola. Delays "
            f"over {LONGEST_LAG:g} s were left out, and a region's were averaged with weights that "
            f"grow with the zero-lag correlation {cite('raut2019')}. Standard errors came from a "
            "jackknife over blocks of time."
        )
    small = (
        "A small delay δ between two regions gives a mean flow of about 2cδ, with c the covariance "
        "of their frame-to-frame differences. Each subject's regional latencies were fitted as a "
        f"Hodge potential {cite('jiang2011')}"
    )
    if method == "whitened":
        return (
            f"{small} on all pairs of regions, after shifting the regions by the group's latencies "
            "and partly flattening their common spectrum. The weights came from the inverse of the "
            f"group's c, scaled to a unit diagonal, with a ridge of {LEAST_RIDGE:g} plus "
            f"{RIDGE_PER_NOISE:g} times the number of regions per independent frame. Latencies "
            f"over {REACH:g} s from the median region's were left out, as were those of regions "
            "with clearly under half of their usual coupling. Standard errors allowed "
            f"for autocorrelation {cite('andrews1991')}."
        )
    return (
        f"{small} weighted by the group's c, shifting the regions and refitting until the "
        f"latencies settled, with at most {LONGEST_DELAY:g} s along an edge."
    )


def _latency(facts: Facts) -> str:
    method = facts.config["latency"]["method"]
    timed = int(facts.table("group/latency.tsv")["mean"].count())
    if not timed:
        return "No latencies could be estimated: runs were too short or regions too weakly coupled."
    return paragraph(
        _latency_method(method),
        method != "projection"
        and facts.subjects > TEMPLATE_SUBJECTS
        and f"The group's c came from {TEMPLATE_SUBJECTS} subjects, drawn by hashing their names.",
        "Latencies are relative to the mean of the regions, and positive is late.",
        f"Of {facts.complex['nodes']:,} regions, {timed:,} were coupled strongly enough to have "
        "one; these were tested and corrected like the divergence.",
        "Intervals of the group's means are Student's, uncorrected.",
        facts.treatment.global_regressed and "Global signal regression distorts latencies.",
    )


def _verdict(facts: Facts) -> str:
    last = facts.table("group/verdict.tsv").iloc[-1]
    return paragraph(
        f"To ask whether activity circulates, we split the cross-spectra into {WINDOWS} frequency "
        "windows and removed from each subject's flow, in turn, one delay per region, any phase of "
        "each region in each window, and those phases together with "
        f"{count(int(last['waves']), 'term')} of rank 2, to absorb any wave, fitted robustly to "
        f"the group's mean (of at most {FITTED_SUBJECTS} subjects).",
        "The remainder could not be tested in this cohort."
        if pd.isna(last["p"])
        else "The mean remainder round each triangle of the graph was tested against "
        f"{SMALLEST:.0%} of the largest possible flow by a moderated t test "
        f"{cite('smyth2004')}, with standard errors inflated where all triangles scattered more "
        "than noise would, and Bonferroni-corrected. A triangle counted as a loop only if each "
        "side carried at least half of their mean, in the same direction round it.",
        _outcome(facts),
    )


def _outcome(facts: Facts) -> str:
    told = facts.results.notes("group/verdict.tsv")[1][0].details
    if told["verdict"] == "undecided":
        return f"The verdict on circulation was undecided, because {told['doubt']}."
    loops = count(len(told["triangles"]), "triangle") if told["triangles"] else "no triangle"
    return f"By this test, activity circulated round {loops}."


def _reliability(facts: Facts) -> str:
    halves, motion = facts.table("group/reliability.tsv"), facts.table("group/motion.tsv")
    return paragraph(
        "Reliability between the halves was measured by the correlation of maps (the cosine, for "
        "edges and triplets)"
        + (f" and by ICC(2,1) {cite('shrout1979')}." if halves["icc"].count() else ".")
        if len(halves)
        else "Reliability could not be measured.",
        f"In the {count(motion['subjects'].iloc[0], 'subject')} with known motion, each measure's "
        "Spearman correlation with mean framewise displacement was tested by permutation and "
        "corrected within the measure."
        if len(motion)
        else "Too few subjects had known and differing head motion to test for its effect.",
    )

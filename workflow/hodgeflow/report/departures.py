"""Where this analysis differs from the case study of Petruso, Preti and Van De Ville."""

from hodgeflow.io.runs.confounds import PAPER
from hodgeflow.io.runs.upstream import NO_NUISANCE
from hodgeflow.prose import count, series, span
from hodgeflow.report.citations import cite
from hodgeflow.report.facts import Facts
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.study.graphs import GRAPHS, graph_name
from hodgeflow.study.upstream import NOT_KNOWN


def describe_band(low: float, high: float) -> str:
    """
    >>> describe_band(0.01, 0.1), describe_band(0, 0.08)
    ('0.01–0.1 Hz', 'frequencies below 0.08 Hz')
    """
    if low and high:
        return f"{low:g}–{high:g} Hz"
    return f"frequencies {'above' if low else 'below'} {low or high:g} Hz"


def departures(facts: Facts) -> list[str]:
    """Only those that apply to this analysis."""
    config, runs = facts.config, facts.runs
    domain, inference = config["complex"], config["inference"]
    graph = GRAPHS[graph_name(domain["graph"], config["data"]["template"])]
    treatment = facts.treatment
    filters = [band for band in treatment.states("filter") if band not in (NOT_KNOWN, "unfiltered")]
    bands = [f"{band} (before they were read)" for band in filters if treatment.filtered]
    bands += [describe_band(*band) for band in facts.bands if any(band)]
    models = treatment.runs["confounds_here"].astype(object).fillna("")
    as_published = all(set(model.split(", ")) == set(PAPER) for model in models)
    sizes = runs["confounds"]
    regressed = sizes.any() and f"{span(sizes)} confounds, not the same set"
    before = sorted(set(treatment.states("nuisance")) - {NOT_KNOWN, NO_NUISANCE})
    test = (inference["correction"], inference["alpha"])
    listed = [
        f"The published analysis {cite('petruso2026')} had 100 subjects, 100 regions and a "
        f"repetition time of 0.72 s; this one has {count(facts.subjects, 'subject')}, "
        f"{facts.complex['nodes']:,} regions and {facts.tr:g} s"
        + (" after resampling." if config["preprocess"].get("resample") else "."),
        "It cleaned and smoothed voxels before averaging them into regions. We cleaned regional "
        "series, and did not smooth them.",
        (before or not as_published)
        and "It regressed drifts, motion, white matter and CSF out of minimally preprocessed "
        "images. "
        + f"Our data had been denoised before ({series(before or [''])}). " * bool(before)
        + (
            "We regressed out the same confounds."
            if as_published
            else f"We regressed out {regressed or 'no confounds'}."
        ),
        treatment.probes and "It regressed out no recorded probe; we did.",
        "fsLR" in treatment.states("space")
        and "It worked on volumes; our cortical data were on the surface.",
        graph.origin
        and f"Its graph came from its own subjects' streamline counts; we used {graph.noun}.",
        not graph.origin
        and facts.table("cohort/joins.tsv").query("kind == 'connectomes'")["files"].sum() == 1
        and facts.subjects > 1
        and "It averaged its own subjects' streamline counts; we used one connectome for all.",
        treatment.global_regressed
        and "It kept the global signal. Regressing that out raises the curl share.",
        (runs["frames_kept"] < runs["frames"]).any() and "It reports no censoring of frames.",
        "Its text gives the band as 0.01–0.1 Hz and one caption as 0.1–1 Hz, which passes the "
        "Nyquist frequency. "
        + (
            "We followed the text."
            if bands == ["0.01–0.1 Hz"]
            else f"Our data were filtered to {series(bands)}."
            if bands
            else "We applied no filter."
        ),
        domain["density"] != 0.1
        and f"It kept 10% of the pairs of regions, not {100 * domain['density']:g}%.",
        domain["triangles"] != "clique" and "It filled every 3-clique.",
        config["signal"]["lag"] != 1 and f"Its lag was 1 frame, not {config['signal']['lag']}.",
        len(runs) > facts.subjects
        and not config["signal"]["across_runs"]
        and "It joined the runs, and so paired the last frame of one with the first of the next. "
        "We left such pairs out.",
        facts.exact and "It drew 20,000 random sign flips; we enumerated all of them.",
        not facts.exact
        and inference["permutations"] != 20000
        and f"It drew 20,000 sign flips, not {inference['permutations']:,}.",
        "Its z-scores take the null's mean and standard deviation from the drawn flips; ours use "
        "their exact values.",
        test != ("bonferroni", 0.05)
        and f"It corrected by Bonferroni at 0.05, not by {CORRECTIONS[test[0]]} at {test[1]:g}.",
        len(facts.table("group/triplets.tsv")) > 0
        and "It tested regions only; we also tested networks and triplets. Triangles with two "
        "regions in one network have no orientation among networks, and entered no triplet.",
        "It gave the curl share without a null. Surrogates, latencies, reliability and models "
        "are not part of it.",
    ]
    return [item for item in listed if item and isinstance(item, str)]

"""Where this analysis differs from the case study of Petruso, Preti and Van De Ville."""

from hodgeflow.report.facts import Facts
from hodgeflow.report.prose import cite, count, series
from hodgeflow.stats.corrections import CORRECTIONS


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
    cleaning, domain, inference = config["preprocess"], config["complex"], config["inference"]
    upstream = [f"{band} (before they were read)" for band in facts.upstream("filter")]
    bands = upstream + [describe_band(*band) for band in facts.bands if any(band)]
    denoised = bool(cleaning["confounds"] or facts.upstream("nuisance"))
    test = (inference["correction"], inference["alpha"])
    listed = [
        f"The published analysis {cite('petruso2026')} had 100 subjects, 100 regions and a "
        f"repetition time of 0.72 s; this one has {count(facts.subjects, 'subject')}, "
        f"{facts.complex['nodes']:,} regions and {runs['tr'].iloc[0]:g} s.",
        "It cleaned and smoothed voxels before averaging them into regions. The steps above were "
        "applied to regional series, with no smoothing.",
        cleaning["confounds"] != "paper"
        and "It regressed out drifts, motion, white matter and CSF; "
        + ("our nuisance model is given above." if denoised else "this workflow regressed none."),
        facts.global_regressed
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
        "It gave the curl share without a null. The surrogates, and the other analyses "
        "described after the statistics, are not part of it.",
    ]
    return [item for item in listed if isinstance(item, str)]

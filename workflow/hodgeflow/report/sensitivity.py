"""The methods of the sensitivity analysis and of the comparison of maps, if they were run."""

from hodgeflow.prose import count, paragraph, series
from hodgeflow.report.facts import Facts

_SETTINGS = {
    "density": "the density of the graph ({})",
    "band": "the frequency band ({} Hz)",
    "lag": "the lag in frames ({})",
    "global_signal": "the treatment of the global signal ({})",
    "graph": "the source of the graph ({})",
    "latency": "the method for latencies ({})",
}


def describe_sensitivity(facts: Facts) -> list[str]:
    if "sensitivity/summary" not in facts.results:
        return []
    varied = facts.table("sensitivity/summary").query("setting != 'main'")
    changed = [
        _SETTINGS[str(setting)].format(series(rows["value"].unique()))
        for setting, rows in varied.groupby("setting", sort=False)
    ]
    modelled = " and the models" * ("sensitivity/models" in facts.results)
    rewirings = len(facts.table("sensitivity/rewirings")) - 1
    weightings = list(facts.table("sensitivity/weights")["weighting"])[1:]
    return [
        paragraph(
            changed
            and f"We repeated the group tests{modelled} with one setting changed at a time: "
            f"{series(changed)}. A significant result was said to hold in a variant if it stayed "
            "significant and kept its sign. The variants share their data, so their agreement "
            "shows robustness and is no replication.",
            weightings
            and "The group's mean flow was also decomposed with weighted edges "
            f"({series(weightings)}), without a test.",
            rewirings
            and f"The flow's energy and its shares were ranked among {count(rewirings, 'graph')} "
            "with the same degrees and random partners, two-sided and uncorrected.",
        )
    ]


def describe_comparison(facts: Facts) -> list[str]:
    if facts.comparison is None:
        return []
    pairs = facts.comparison["comparison/comparison"]
    sources = dict.fromkeys([*pairs["first"], *pairs["second"]])
    by = {"coordinates": "the regions' coordinates", "graph": "steps along the graph"}
    return [
        f"We compared {count(len(pairs), 'pair')} of regional maps from {series(sources)} by "
        "Pearson's correlation. Each was tested two-sided against unrelated maps of the same "
        f"spatial smoothness, judged by {series(map(by.get, pairs['distance'].unique()), 'or')}, "
        "and p-values were Bonferroni-corrected over the pairs."
    ]

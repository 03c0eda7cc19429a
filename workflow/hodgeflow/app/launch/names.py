"""The names of the files that any version of hodgeflow writes into a results folder.

Receipts list a run's files. These names recognise those that have none: the earliest results,
and whatever lies in the way of an output.
"""

import re
from functools import cache

from hodgeflow.app.launch.variants import PATTERN

FOLDERS = (
    *("cohort", "complex", "subjects", "group", "models", "sensitivity", "repeated"),
    *("figures", "maps", "paper", "provenance", "work"),
)
WHOLE_FOLDERS = ("maps", "subjects/energy_over_time")
"""Those that are one output, with all that they hold."""
_TABLES = (
    "cohort/(regions|quality|excluded|upstream|joins)",
    "complex/(edges|triangles|spectrum)",
    "subjects/(energy|divergence|potential|latency_se|reproducible|MEASURE|edge_signal/[^/]+/frames)",
    "group/(lead_matrix|reproducible|reliability|icc|motion|energy_spectrum)",
    "group/wave_maps",
    "(group|repeated|models/[^/]+)/(MEASURE)",
    "group/(verdict|loops)",
    "models/[^/]+/(design|groups|clusters|cluster_edges|controls|whole_map|rivals|contrasts|overview|values|means)",
    "sensitivity/(summary|rewired|rewirings|weights|weighted_regions|models)",
    "paper/comparison|provenance/inputs",
    "group/circulation(_edges)?",  # only format 1
)
_FIGURES = (
    "eigenmodes|flows|regions|energy(_spectrum|_over_time)?|nulls|latency|reliability",
    "surface|verdict|waves|sensitivity|model-[A-Za-z][A-Za-z0-9_-]*|paper/figure[1-8]",
    "circulation",  # only format 1
)
_WORK = (
    "(survey|clean|flow|timing|sums|modes|checksums|null|lead|sessions)/(b[01]*|shared)",
    "regions|connectome|complex|cohort|template|versions|potentials|methods|(inference_)?caveats",
    r"ladder|rewired/\d+|(notes|findings|models|cells)/.+",
)
_OTHERS = (
    r"(summary|dataset_description|complex/summary|sensitivity/findings)\.json",
    r"report\.html|methods\.(md|bib)|paper/comparison\.txt",
    r"figures/cortex\.(npz|json)",
    r"provenance/(provenance\.json|config\.yaml)",
    r"complex/(B[12]\.npz|eigenvectors\.npy)|subjects/(flow|edge_signal/[^/]+)\.npy",
    rf"({'|'.join(WHOLE_FOLDERS)})/.+|work/history",
)
_LOGS = (
    "regions|group_connectome|complex|eigenbasis|latency_template|quality|group_tests|nulls",
    r"reliability|energy_(spectrum|over_time)|summary|maps|report_page|fetch_(example|template)|model_[^/]+",
    "(case_study|inference|paper)_figures|(over_time|sensitivity)_figure|paper_comparison",
    "(wide|sensitivity)_tables|cortex|repeated",
    "(survey|clean|flow|timing|checksums|edge_signal|rewired|cells_by_[^/]+)/[^/]+",
    # Only format 1 has these.
    "(inference|subject)_tables|methods|provenance|report|versions",
    "(curl_null|mode_energy|session_flows|figures|models)/.+",
)
_LOG = re.compile(rf"(logs/{PATTERN}|{PATTERN}logs/)({'|'.join(_LOGS)})\.log")
_FOLDER = re.compile(
    rf"{PATTERN}({'|'.join(FOLDERS)}|figures/paper|models/[^/]+|subjects/edge_signal(/[^/]+)?"
    rf"|({'|'.join(WHOLE_FOLDERS)}|work|logs)(/.+)?)?/?"
)


@cache
def _ours() -> re.Pattern[str]:
    from hodgeflow.study.measures import MEASURES

    groups = (
        (_TABLES, "", "tsv|json"),
        (_FIGURES, "figures/", "png|pdf|txt"),
        (_WORK, "work/", "json|np[yz]"),
    )
    rules = [rf"{start}({'|'.join(names)})\.({ends})" for names, start, ends in groups]
    rule = "|".join([*rules, *_OTHERS]).replace("MEASURE", "|".join(MEASURES))
    return re.compile(f"{PATTERN}({rule})", re.DOTALL)


def is_log(path: str) -> bool:
    return bool(_LOG.fullmatch(path))


def is_our_folder(path: str) -> bool:
    return bool(_FOLDER.fullmatch(path) or _FOLDER.fullmatch(f"{path}/"))


def is_ours(path: str) -> bool:
    return bool(_ours().fullmatch(path))

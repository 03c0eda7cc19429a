"""Which findings hold when one setting changes, and on rewired graphs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import summable
from hodgeflow.signals.decomposition import decompose
from hodgeflow.signals.lead_lag import lead_lag_energy, mean_lead_lag
from hodgeflow.stats.rank import rank_p
from hodgeflow.study.flows import subject_pairs
from hodgeflow.study.inference.measures import place_names
from hodgeflow.study.inference.nulls import Inference
from hodgeflow.study.inference.subjects import Settings, Subjects
from hodgeflow.topology.complex import SimplicialComplex

Tables = Mapping[str, pd.DataFrame]
SUMMARY = {
    "setting": "main, or the one setting that differs from it",
    "value": "That setting's value",
    "measure": "curl_share, shared, circulation, networks, triplets or map",
    "name": "The finding",
    "estimate": "Its value in this variant; for a map, the correlation with the main analysis'",
    "null": "What no lead-lag would give",
    "z": "The estimate less the null, over its standard deviation under sign flips",
    "p": "Corrected by inference.correction for networks and triplets; else uncorrected",
    "significant": "Whether p is at most inference.alpha",
    "same_sign": "Whether the estimate lies on the same side of the null as in the main analysis",
    "holds": "Whether it does and is significant; n/a unless it is in the main analysis",
}
_ON_GRAPH = {
    "energy": "Energy per edge and pair of frames",
    "gradient_share": "Gradient share of all energy",
    "curl_share": "Curl share",
    "harmonic_share": "Harmonic share of all energy",
    "mean_flow": "Energy per edge of the group's mean flow",
    "mean_flow_gradient": "Gradient share of the group's mean flow",
    "triangles": "Triangles",
}
REWIRINGS = {"graph": "0 for the connectome's graph, then each rewiring"} | _ON_GRAPH
REWIRED = {
    "measure": "A column of rewirings.tsv",
    "name": "What it is",
    "observed": "On the connectome's graph, with every clique of three filled",
    "rewired": "The mean over graphs with the same degrees and random partners",
    "sd": "Their standard deviation",
    "p": "Two-sided, from the observed value's rank among them, uncorrected",
    "significant": "Whether p is at most inference.alpha",
}


def summary_table(
    variants: Sequence[tuple[str, str, Tables]], inference: Inference
) -> pd.DataFrame:
    """From each variant's setting, value and group tables. The first is the main analysis."""
    main = variants[0][2]
    table = pd.DataFrame(
        [
            (setting, value, *row)
            for setting, value, tables in variants
            for row in _findings(tables, main, f"p_{inference['correction']}")
        ],
        columns=list(SUMMARY)[:8],
    )
    significant, side = table["p"] <= inference["alpha"], np.sign(table["estimate"] - table["null"])
    keys = pd.MultiIndex.from_frame(table[["measure", "name"]])
    here = pd.DataFrame({"significant": significant, "side": side})
    there = here.set_axis(keys)[(table["setting"] == "main").to_numpy()]
    there = there.reindex(keys).reset_index(drop=True)
    same = (side == there["side"]).astype("boolean").where(side.notna() & there["side"].notna())
    return table.assign(
        significant=significant.astype("boolean").where(table["p"].notna()),
        same_sign=same,
        holds=(same & significant).where(there["significant"].eq(True) & table["p"].notna()),
    )


def _findings(tables: Tables, main: Tables, corrected: str) -> Iterator[tuple[Any, ...]]:
    share = tables["curl_share"].iloc[0]
    yield "curl_share", "Curl share", *share[["curl_share", "curl_share_null", "z", "p"]]
    for row in tables["reproducible"].query("scope == 'shared'").itertuples():
        yield "shared", f"Shared {row.part} energy", row.energy, 0, row.z, row.p
    left = tables["circulation"].iloc[0]
    test = [np.nan] * 2 if left["global_regressed"] else left[["z", "p"]]
    yield "circulation", "Circulation beyond delays", left["energy"], 0, *test
    for measure in ("networks", "triplets"):
        table = tables[measure]
        for name, row in zip(place_names(table), table.to_dict("records"), strict=True):
            yield measure, name, row["mean"], 0, row["z"], row[corrected]
    for measure, name in (("regions", "Divergence map"), ("latency", "Latency map")):
        maps = pd.concat([tables[measure]["mean"], main[measure]["mean"]], axis=1).astype(float)
        yield "map", name, maps.corr().iloc[0, 1], 0, np.nan, np.nan


def upstream_caveats(quality: pd.DataFrame) -> list[str]:
    """What no variant can undo."""
    done = {
        "The data were filtered upstream, so a band can only narrow theirs.": quality[
            "upstream_filter"
        ].notna(),
        "The global signal was regressed out upstream, so keep and regress are the same.": quality[
            "upstream_global_signal"
        ].eq(True),
    }
    return [caveat for caveat, runs in done.items() if runs.any()]


def on_graph(K: SimplicialComplex, subjects: Subjects, signal: Settings) -> dict[str, float]:
    """The columns of ``REWIRINGS`` for one graph. Shares are means over subjects."""
    rows, flow = {}, np.zeros(K.size(1))
    for subject, cleaned in subjects:
        pairs = subject_pairs(subject, cleaned, signal)
        e = lead_lag_energy(K, cleaned["series"], signal["lag"], pairs)
        total = e.gradient + e.curl + e.harmonic
        per_edge = total / len(pairs) / K.size(1)
        rows[subject] = per_edge, e.gradient / total, e.curl_share, e.harmonic / total
        flow += summable(mean_lead_lag(K, cleaned["series"], signal["lag"], pairs))
    flow /= len(rows)
    gradient = decompose(K, flow).gradient
    means = np.mean([rows[subject] for subject in sorted(rows)], axis=0)
    values = [*means, np.mean(flow**2), gradient @ gradient / (flow @ flow), K.size(2)]
    return dict(zip(_ON_GRAPH, map(float, values), strict=True))


def rewired_table(graphs: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """``graphs`` has a row a graph, the connectome's first."""
    rows = []
    for measure, name in _ON_GRAPH.items() if len(graphs) > 1 else ():
        observed, null = graphs[measure].iloc[0], graphs[measure].iloc[1:]
        p = rank_p(observed, null)
        rows.append([measure, name, observed, null.mean(), null.std(), p, p <= alpha])
    return pd.DataFrame(rows, columns=list(REWIRED))

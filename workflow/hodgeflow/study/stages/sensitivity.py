"""Which findings hold when one setting changes, under edge weights, and on rewired graphs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import summable
from hodgeflow.signals.decomposition import decompose
from hodgeflow.signals.lead_lag import lead_lag_energy, mean_lead_lag
from hodgeflow.stats.rank import rank_p
from hodgeflow.study.files import Products
from hodgeflow.study.findings.sentences import sentences
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES, bears_on
from hodgeflow.study.measures.measure import Measure, place_names
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.varied_models import models_table
from hodgeflow.study.stages.weighting import weighted_tables
from hodgeflow.study.stages.work import CONNECTOME, GRAPHS, Work
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Caveat, Finding, Table, plain
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.complex import SimplicialComplex
from hodgeflow.topology.rewire import rewire

Tables = Mapping[str, pd.DataFrame]
_SUMMARY = {
    "setting": "main, or the one setting that differs from it",
    "value": "That setting's value",
    "measure": "curl_share, shared, a measure such as networks, or map",
    "name": "The finding",
    "estimate": "Its value in this variant; for a map, the correlation with the main analysis'",
    "null": "What no lead-lag would give",
    "z": "The estimate minus the null, over its standard deviation under sign flips",
    "p": "Corrected by inference.correction for a measure's places; else uncorrected",
    "significant": "As in the variant's own table",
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
_REWIRINGS = {"graph": "0 for the study's graph, then each rewiring"} | _ON_GRAPH
_REWIRED = {
    "measure": "A column of rewirings.tsv",
    "name": "What it is",
    "observed": "On the study's graph, with every clique of three filled",
    "rewired": "The mean over graphs with the same degrees and random partners",
    "sd": "Their standard deviation",
    "p": "Two-sided, from the observed value's rank among them, uncorrected",
}


def summary_table(
    variants: Sequence[tuple[str, str, Tables]],
    inference: Inference,
    caveats: Iterable[Caveat] = (),
) -> Table:
    """From each variant's setting, value and group tables. The first is the main analysis."""
    main, corrected = variants[0][2], f"p_{inference.correction}"
    tested = [measure for measure in MEASURES.values() if measure.tested]
    rows: list[tuple[Any, ...]] = []
    for setting, value, tables in variants:
        overall = _overall(tables) if "curl_share" in tables else ()
        compared = [measure for measure in tested if measure.name in tables]
        rows += [
            (setting, value, *row) for row in (*overall, *_rows(compared, tables, main, corrected))
        ]
    frame = pd.DataFrame(rows, columns=list(_SUMMARY)[:9])
    significant, side = frame["significant"].eq(True), np.sign(frame["estimate"] - frame["null"])
    keys = pd.MultiIndex.from_frame(frame[["measure", "name"]])
    here = pd.DataFrame({"significant": significant, "side": side})
    there = here.set_axis(keys)[(frame["setting"] == "main").to_numpy()]
    there = there.reindex(keys).reset_index(drop=True)
    same = (side == there["side"]).astype("boolean").where(side.notna() & there["side"].notna())
    frame = frame.assign(
        significant=significant.astype("boolean").where(frame["p"].notna()),
        same_sign=same,
        holds=(same & significant).where(there["significant"].eq(True) & frame["p"].notna()),
    )
    return Table(frame, _SUMMARY, tuple(caveats), tuple(_findings(frame)))


def _overall(tables: Tables) -> Iterator[tuple[Any, ...]]:
    shares = tables["curl_share"].iloc[0][["curl_share", "curl_share_null"]]
    yield "curl_share", "Curl share", *shares, np.nan, np.nan, False
    for _, row in tables["reproducible"].query("scope == 'shared'").iterrows():
        name = f"Shared {row['part']} energy"
        yield "shared", name, row["energy"], 0, *row[["z", "p", "significant"]]


def _rows(
    tested: Sequence[Measure], tables: Tables, main: Tables, corrected: str
) -> Iterator[tuple[Any, ...]]:
    for measure in (measure for measure in tested if not measure.regional):
        table = tables[measure.name]
        for name, row in zip(place_names(table), table.to_dict("records"), strict=True):
            yield measure.name, name, row["mean"], 0, row["z"], row[corrected], row["significant"]
    for measure in (measure for measure in tested if measure.regional):
        maps = pd.concat([own[measure.name]["mean"] for own in (tables, main)], axis=1).astype(
            float
        )
        name = f"{measure.meaning.removeprefix('regional ').capitalize()} map"
        yield "map", name, maps.corr().iloc[0, 1], 0, np.nan, np.nan, False


def _holding(rows: pd.DataFrame, what: str, where: str) -> Iterator[Finding]:
    judged = rows.dropna(subset="holds").groupby(["measure", "name"], sort=False)["holds"]
    if len(counts := judged.agg(["sum", "size"])):
        frail = [
            (f"{MEASURES[key].meaning} of {name}" if key in MEASURES else name, k, n)
            for (key, name), k, n in counts.itertuples()
            if k < n
        ]
        details = {"findings": len(counts), "frail": frail, "where": where}
        yield Finding("sensitivity", "holding", what, len(counts) - len(frail), details=details)


def _findings(summary: pd.DataFrame) -> Iterator[Finding]:
    """Another graph is another analysis more than a setting is, so graphs are counted apart.

    So are the methods for latency.
    """
    varied = summary[~summary["setting"].isin(["main", "latency"])]
    graph = varied["setting"] == "graph"
    yield from _holding(varied[~graph], "findings", "in every variant")
    yield from _holding(varied[graph], "findings", "on every other graph")
    for name, rows in varied[varied["measure"] == "map"].dropna(subset="estimate").groupby("name"):
        worst = rows.loc[rows["estimate"].idxmin()]
        details = {"variant": f"{worst['setting']} {worst['value']}"}
        yield Finding("sensitivity", "agreement", str(name), worst["estimate"], details=details)
    methods = summary[summary["setting"] == "latency"]
    yield from _holding(methods, "findings of network latency", "under every other method")
    for row in methods[methods["measure"] == "map"].dropna(subset="estimate").itertuples():
        text = f"The latency map by the method {row.value} correlates at {row.estimate:.2f} with "
        yield Finding("sensitivity", "text", f"{text}the main analysis' map.", row.estimate)


def on_graph(K: SimplicialComplex, subjects: Iterable[Subject]) -> dict[str, float]:
    """The columns of rewirings.tsv for one graph. Shares are means over subjects."""
    rows, flow = {}, np.zeros(K.size(1))
    for subject in subjects:
        given = K, subject.series, subject.lag, subject.pairs()
        e = lead_lag_energy(*given)
        total = e.gradient + e.curl + e.harmonic
        per_edge = total / len(subject.pairs()) / K.size(1)
        rows[subject.name] = per_edge, e.gradient / total, e.curl_share, e.harmonic / total
        flow += summable(mean_lead_lag(*given))
    flow /= len(rows)
    gradient = decompose(K, flow).gradient
    means = np.mean([rows[subject] for subject in sorted(rows)], axis=0)
    values = [*means, np.mean(flow**2), gradient @ gradient / (flow @ flow), K.size(2)]
    return dict(zip(_ON_GRAPH, map(float, values), strict=True))


def rewired_table(graphs: pd.DataFrame, inference: Inference) -> Table:
    """``graphs`` has a row a graph, the study's first."""
    rows = []
    for measure, name in _ON_GRAPH.items() if len(graphs) > 1 else ():
        observed, null = graphs[measure].iloc[0], graphs[measure].iloc[1:]
        rows.append([measure, name, observed, null.mean(), null.std(), rank_p(observed, null)])
    table = inference.decide(pd.DataFrame(rows, columns=list(_REWIRED)), _REWIRED)
    told = {"reachable": inference.can_pass(1 / len(graphs), 1)}
    return table.found(
        *(
            inference.finding(
                "sensitivity", "rewired", r["name"], r, "observed", rewired=r["rewired"], **told
            )
            for _, r in table.frame.dropna(subset=["observed", "rewired"]).iterrows()
        )
    )


def rewired(work: Work) -> Products:
    """The subjects' flows on one graph: the study's own, numbered 0, or a rewiring."""
    K, number = loading.domain(work).K, work.given["graph"]
    rng = np.random.default_rng([work.config["inference"]["seed"], number])
    graph = clique_complex(rewire(K, rng) if number else K.laplacian(0))
    yield GRAPHS, {"graph": number} | on_graph(graph, loading.subjects(work))


def compare_variants(work: Work) -> Products:
    inference, varied = Inference(**work.config["inference"]), dict(work.given["varied"])
    caveats = loading.caveats(work, "filtered", "graph", "evoked")
    if work.read(loading.UPSTREAM)["global_signal"].eq(True).any():
        text = "The global signal was regressed out upstream, so keep and regress are the same."
        caveats.append(Caveat("global_signal", text))
    caveats += [Caveat("band", text) for text in work.given["left_out"]]
    runs = {folder: work.read(f"{folder}cohort/quality.tsv") for folder in varied}
    for folder in varied.copy():
        if (runs[folder]["evoked_regressors"].eq(0) & runs[""]["evoked_regressors"].gt(0)).any():
            text = (
                f"The band {varied.pop(folder)[1]} Hz is left out, since it leaves too few degrees "
                "of freedom to regress out the evoked response."
            )
            caveats.append(Caveat("band", text))
    variants, usable = [], []
    for folder, (setting, value) in varied.items():
        compared = (name for name in work.given["compared"] if bears_on(setting, name))
        tables = {name: work.read(f"{folder}group/{name}.tsv") for name in compared}
        variants.append((setting, value, tables))
        usable.append(int(runs[folder]["excluded"].isna().sum()))
        if usable[-1] != usable[0]:
            text = f"With {setting} {value}, {usable[-1]} runs are usable instead of {usable[0]}."
            caveats.append(Caveat("runs", text))
        timed = [own["latency"]["mean"].notna() for own in (variants[0][2], tables)]
        if lost := int((timed[0] & ~timed[1]).sum()):
            text = (
                f"With {setting} {value}, {lost} of {timed[0].sum()} regions lose their latency; "
                "the map and the networks are compared on those that are left."
            )
            caveats.append(Caveat("latency", text))
    graphs = pd.DataFrame(work.each(GRAPHS))
    summary, among = summary_table(variants, inference, caveats), rewired_table(graphs, inference)
    sample = loading.sample(work)
    weights, by_region = weighted_tables(
        sample.domain.K,
        sample["edges"],
        work.read(CONNECTOME)["mean"],
        loading.caveats(work, "graph"),
    )
    made = {"summary": summary, "rewired": among, "rewirings": Table(graphs, _REWIRINGS)}
    made |= {"weights": weights, "weighted_regions": by_region}
    if modelled := work.given["modelled"]:
        testable = partial(loading.testable, work)
        made["models"] = models_table(varied, modelled, work.read, testable, inference, caveats)
    yield from ((f"sensitivity/{name}.tsv", table) for name, table in made.items())
    found = [finding for table in made.values() for finding in table.findings]
    told = sentences(map(Finding.from_plain, plain(found)))
    limits = list(dict.fromkeys(c.text for table in made.values() for c in table.caveats))
    yield "sensitivity/findings.json", {"sensitivity": told, "caveats": limits}

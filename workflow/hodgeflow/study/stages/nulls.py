"""The curl share against its null, the flow that repeats, and what delays leave of it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.signals.potential import common_zero
from hodgeflow.signals.reproducible import PARTS, part_flows
from hodgeflow.stats.shared import mean_product
from hodgeflow.study.files import Products
from hodgeflow.study.inference import STATISTICS, Inference
from hodgeflow.study.measures.measure import PLACES, simplices
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.circulation import verdict
from hodgeflow.study.stages.work import FLOWS, TIMING, Work
from hodgeflow.study.table import Caveat, Finding, Table, by_subject
from hodgeflow.topology.complex import SimplicialComplex

_CURL_SHARE = STATISTICS | {
    "curl_share": "The mean over subjects of curl / (curl + gradient)",
    "curl_share_null": "The same for surrogates with no lead-lag",
    "excess": "The first minus the second: the estimate that is tested",
    "p": "Two-sided, from sign flips of subjects, uncorrected. With the exact null, each subject's "
    "excess is weighted for z and p by its curl and gradient energy over the null's",
}
_REPRODUCIBLE = STATISTICS | {
    "scope": "own: between each subject's two halves; shared: between different subjects",
    "part": "gradient, curl or harmonic",
    "energy": "The mean inner product of two independent mean flows' parts; 0 without lead-lag",
    "share": "Its share of the three parts' sum; n/a unless that is positive",
    "p": "From sign flips of subjects, uncorrected. For own, a negative energy can be significant "
    "too; for shared, only a positive one",
}
_OWN = "The inner product of this part of the mean flow between the subject's two halves"
_CIRCULATION = STATISTICS | {
    "energy": "The energy that subjects share in the flow left after shifting by their latencies",
    "flow_energy": "The energy that they share in the mean flow itself",
    "share": "The first over the second; n/a unless that is positive",
    "edges": "How many edges have a latency at both ends in some subject",
    "global_regressed": "Whether the global signal was regressed out, which invalidates this test",
}
_EDGES = (
    PLACES
    | STATISTICS
    | {
        "flow": "The group's mean flow",
        "mean": "The mean flow left after shifting; a subject without latencies here counts as 0",
    }
)
LEAST_SHARE = 0.001
"""Delays alone left 0.00002 of the flow's energy in 1,000 simulated subjects, with the least p."""
_NEGLIGIBLE = (
    f"What the latencies leave is under {LEAST_SHARE:.1%} of the flow's energy. A large cohort can "
    "detect so little where there are only delays, so it does not count, whatever "
    "its p; read single edges with the same doubt."
)
_REGRESSED = Caveat(
    "invalid",
    "Global signal regression mixes delayed signals into every region, so the test against one "
    "delay per region is invalid, and gives no p. The verdict on circulation is not affected.",
    effect="voids",
)
_SHARED_SIGNAL = Caveat(
    "shared_signal",
    "More than one delay per region is no evidence of circulation: a vascular wave, responses that "
    "differ in shape or a shared signal that was regressed out leave a flow too.",
)


def curl_share_table(
    observed: Floats,
    null: Floats,
    inference: Inference,
    caveats: Sequence[Caveat] = (),
    weights: Floats | float = 1.0,
) -> Table:
    shares = pd.DataFrame({"curl_share": observed, "curl_share_null": null})
    excess = shares["curl_share"] - null
    row = shares.mean().to_dict() | inference.mean((observed - null) * weights)
    row |= {"energy": excess.mean(), "se": excess.sem()}
    frame = pd.DataFrame([row]).rename(columns={"energy": "excess"})
    limits = inference.limits(int(row["subjects"]))
    table = inference.decide(frame, _CURL_SHARE, [*caveats, *limits])
    details = {
        "sd": shares["curl_share"].std(),
        "subjects": len(null),
        "null": row["curl_share_null"],
    }
    findings = [Finding("energy", "share", "curl share", row["curl_share"], details=details)]
    if row["subjects"]:
        given = "energy", "excess", "curl share", table.frame.iloc[0], "excess"
        findings.append(inference.finding(*given, reachable=not limits))
    return table.found(*findings)


def reproducible_table(
    K: SimplicialComplex,
    flows: Floats,
    own: Floats,
    inference: Inference,
    caveats: Sequence[Caveat] = (),
) -> Table:
    """``own`` is subjects × parts, NaN for a subject that has no halves."""
    tests = {
        "own": [inference.mean(column) for column in own.T],
        "shared": [inference.shared(part) for part in part_flows(K, flows)],
    }
    frame = pd.DataFrame(
        {"scope": scope, "part": part} | row
        for scope, rows in tests.items()
        for part, row in zip(PARTS, rows, strict=True)
    )
    total = frame.groupby("scope")["energy"].transform("sum")
    frame.insert(3, "share", frame["energy"] / total.where(total > 0))
    table = inference.decide(frame, _REPRODUCIBLE, [*caveats, *inference.limits(len(flows))])
    return table.found(
        *(
            inference.finding("reproducible", "repeats", r["part"], r, "energy", scope=r["scope"])
            for _, r in table.frame.dropna(subset="energy").iterrows()
        )
    )


def circulation_tables(
    K: SimplicialComplex,
    flows: Floats,
    residuals: Floats,
    seconds: Floats,
    inference: Inference,
    caveats: Sequence[Caveat] = (),
) -> tuple[Table, Table]:
    """The test over all edges at once, and that of each edge. Changes ``residuals``."""
    tail, head = K.simplices(1).T
    timed = np.isfinite(seconds).sum(axis=0) > 0
    # On a graph without cycles latencies explain any flow, and what is left is rounding.
    residuals *= timed[tail] & timed[head] & (K.size(1) > K.rank(1))
    row = inference.shared(residuals)
    whole = mean_product(flows)[0]
    regressed = any(caveat.kind == "global_signal" for caveat in caveats)
    row |= {
        "flow_energy": whole,
        "share": row["energy"] / whole if whole > 0 else np.nan,
        "edges": int(residuals.any(axis=0).sum()),
        "global_regressed": regressed,
    }
    caveats = [*caveats, *[_REGRESSED] * regressed]
    overall, by_edge = [*caveats, *inference.limits(len(flows)) * (not regressed)], [*caveats]
    if inference.decide(pd.DataFrame([row]), {}, caveats).frame["significant"].item():
        if row["share"] < LEAST_SHARE:
            overall.append(Caveat("negligible", _NEGLIGIBLE, effect="overrules", warns=True))
            by_edge.append(Caveat("negligible", _NEGLIGIBLE, warns=True))
        else:
            overall.append(_SHARED_SIGNAL)
    table = inference.decide(pd.DataFrame([row]), _CIRCULATION, overall)
    if regressed or (row["edges"] and np.isfinite(row["energy"])):
        given = "circulation", "remainder", "circulation beyond delays", table.frame.iloc[0]
        table = table.found(inference.finding(*given, "energy", share=row["share"]))
    tests, limits = inference.against_zero(residuals, warns=False)
    edges = simplices(K, 1).assign(flow=flows.mean(axis=0)).join(tests)
    return table, inference.decide(edges, _EDGES, by_edge + limits * (not regressed))


def nulls(work: Work) -> Products:
    sample, inference = loading.sample(work), Inference(**work.config["inference"])
    K, flows = sample.domain.K, sample["edges"]
    stored = ("curl_share_null", "excess_weight", "reproducible")
    null, weights, own = (loading.stacked(work, FLOWS, name) for name in stored)
    caveats = loading.caveats(work, "global_signal")
    shares = sample["curl_share"][:, 0]
    yield "group/curl_share.tsv", curl_share_table(shares, null, inference, caveats, weights)
    yield "subjects/reproducible.tsv", by_subject(loading.names(work), own, PARTS, _OWN)
    yield "group/reproducible.tsv", reproducible_table(K, flows, own, inference, caveats)
    residuals = loading.stacked(work, TIMING, "residual")
    caveats = loading.caveats(work, "global_signal", "global_signal_unknown")
    seconds = common_zero(loading.stacked(work, TIMING, "edges_latency"))
    tables = circulation_tables(K, flows, residuals, seconds, inference, caveats)
    yield from zip(("group/circulation.tsv", "group/circulation_edges.tsv"), tables, strict=True)
    yield from verdict(work)

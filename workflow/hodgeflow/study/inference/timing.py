"""The tables of latencies, and of the circulation that they do not explain."""

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import collect_warnings, listing, warn
from hodgeflow.io.store import Regions
from hodgeflow.signals.potential import potential
from hodgeflow.stats.shared import shared_energy
from hodgeflow.study.group import STATISTICS, statistics
from hodgeflow.study.inference.measures import PLACES
from hodgeflow.study.inference.nulls import TEST, Inference, shared_test
from hodgeflow.study.structure import simplex_table
from hodgeflow.topology.complex import SimplicialComplex

SUBJECT_LATENCY = {
    "subject": "The subject",
    "*": "This region's latency in seconds: positive is late; n/a where too weakly coupled",
}
SUBJECT_POTENTIAL = {
    "subject": "The subject",
    "*": "The plain Hodge potential of the time-mean flow, without unit: positive follows",
}
LATENCY = STATISTICS | {
    "region": "The region",
    "network": "Its network",
    "subjects": "How many subjects have a latency here",
    "mean": "Their mean latency in seconds, against the mean of the regions: positive is late",
    "potential": "The plain Hodge potential of the group's mean flow, without unit",
}
LEAD_MATRIX = {
    "region": "The region",
    "*": "The group's mean flow, joined or not: positive where the row's region leads this one",
}
CIRCULATION = TEST | {
    "energy": "The energy that subjects share in the flow left after shifting by their latencies",
    "flow_energy": "The energy that they share in the mean flow itself",
    "share": "The first over the second; n/a unless that is positive",
    "edges": "How many edges have a latency at both ends in some subject",
    "global_regressed": "Whether the global signal was regressed out, which invalidates this test",
}
CIRCULATION_EDGES = (
    PLACES
    | STATISTICS
    | {
        "flow": "The group's mean flow",
        "mean": "The mean flow left after shifting; a subject without latencies here counts as 0",
    }
)
COLUMNS = {
    "latency": LATENCY,
    "lead_matrix": LEAD_MATRIX,
    "circulation": CIRCULATION,
    "circulation_edges": CIRCULATION_EDGES,
}
LEAST_SHARE = 0.001
"""Delays alone left 0.00002 of the flow's energy in 1,000 simulated subjects, with the least p."""
BIAS_CAVEAT = (
    f"What the latencies leave is under {LEAST_SHARE:.1%} of the flow's energy. A large cohort can "
    "detect so little where there are only delays, so it does not count as circulation, whatever "
    "its p; read single edges with the same doubt."
)
GLOBAL_CAVEAT = (
    "The global signal was regressed out, which mixes delayed signals into every region: latencies "
    "are distorted, and delays alone can then pass for circulation."
)


def quiet_statistics(values: Floats, inference: Inference, what: str) -> pd.DataFrame:
    """The group's statistics. Why none can be significant goes under the figure only."""
    with collect_warnings():
        table, caveat = statistics(values, inference, what)
    table.attrs["caveats"] = [caveat] if caveat else []
    return table


def latency_table(
    K: SimplicialComplex, seconds: Floats, flows: Floats, regions: Regions, inference: Inference
) -> pd.DataFrame:
    """A subject without a latency adds 0 to a region's sum, whatever its sign flip."""
    known = pd.DataFrame(seconds)
    tests = quiet_statistics(np.nan_to_num(seconds), inference, "latencies")
    tests = tests.assign(mean=known.mean(), se=known.sem())
    untimed = known.count() == 0
    tests.loc[untimed, ["z", "p", "p_bonferroni", "p_maxt", "p_fdr"]] = np.nan
    if untimed.all():
        warn("No region has a latency: the runs are too short, or the regions too weakly coupled.")
    elif untimed.any():
        names = listing(K.nodes[i] for i in np.flatnonzero(untimed))
        warn(f"Too weakly coupled to the other regions for a latency: {names}.")
    rows = {"region": K.nodes, "network": regions.column("network"), "subjects": known.count()}
    table = pd.DataFrame(rows).join(tests).assign(potential=potential(K, flows.mean(axis=0)))
    table.attrs = tests.attrs
    return table


def lead_table(K: SimplicialComplex, lead: Floats) -> pd.DataFrame:
    table = pd.DataFrame(lead, columns=K.nodes)
    table.insert(0, "region", K.nodes, allow_duplicates=True)
    return table


def circulation_tables(
    K: SimplicialComplex,
    flows: Floats,
    residuals: Floats,
    seconds: Floats,
    regressed: bool,
    inference: Inference,
) -> dict[str, pd.DataFrame]:
    """The test over all edges at once, and that of each edge. Changes ``residuals``."""
    tail, head = K.simplices(1).T
    timed = np.isfinite(seconds).sum(axis=0) > 0
    # On a graph without cycles latencies explain any flow, and what is left is rounding.
    residuals *= timed[tail] & timed[head] & (K.size(1) > K.rank(1))
    row = shared_test(residuals @ residuals.T, inference)
    whole = shared_energy(flows @ flows.T, permutations=1).energy
    row |= {
        "flow_energy": whole,
        "share": row["energy"] / whole if whole > 0 else np.nan,
        "edges": int(residuals.any(axis=0).sum()),
        "global_regressed": regressed,
    }
    tests = quiet_statistics(residuals, inference, "edges")
    if row["significant"] and not regressed and row["share"] < LEAST_SHARE:
        row["significant"] = False
        warn(BIAS_CAVEAT)
        tests.attrs["caveats"].append(BIAS_CAVEAT)
    if regressed:
        warn(GLOBAL_CAVEAT)
        tests.attrs["caveats"].append(GLOBAL_CAVEAT)
        row |= {"z": np.nan, "p": np.nan, "significant": False}
        tests[["z", "p", "p_bonferroni", "p_maxt", "p_fdr"]] = np.nan
        tests["significant"] = False
    edges = simplex_table(K, 1).assign(flow=flows.mean(axis=0)).join(tests)
    edges.attrs = tests.attrs
    return {"circulation": pd.DataFrame([row]), "circulation_edges": edges}

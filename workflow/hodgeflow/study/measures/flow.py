"""The time-mean flow, and its divergence and curl by region, network, triangle and triplet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, blocks
from hodgeflow.signals.aggregate import Aggregate, aggregate
from hodgeflow.signals.decomposition import curl, divergence
from hodgeflow.study.measures.measure import Domain, Measure, Sample, simplices
from hodgeflow.study.subject import Subject

_DIVERGENCE = "products of z-scores: negative leads, positive follows"
_CURL = "products of z-scores: positive circulates first, second, third"


def correlations(subject: Subject, domain: Domain) -> tuple[Floats, Floats]:
    """r(lag) and r(−lag) on each edge."""
    lagged, (tail, head) = subject.lagged(), domain.K.simplices(1).T
    return lagged[tail, head], lagged[head, tail]


def _flow(subject: Subject, domain: Domain) -> Floats:
    return np.subtract(*correlations(subject, domain))


def by_network(domain: Domain, values: Floats | None = None, order: int = 0) -> Aggregate:
    values = np.zeros(domain.K.size(order)) if values is None else values
    return aggregate(domain.K, values, domain.membership, order, domain.networks)


def networks(domain: Domain) -> pd.DataFrame:
    return pd.DataFrame(by_network(domain).groups, columns=["network"])


def network_means(domain: Domain, values: Floats) -> Floats:
    """Subjects × networks from subjects × regions, over the regions that have a value."""
    known = np.isfinite(values)
    total, share = (
        by_network(domain, own).values for own in (np.where(known, values, 0), known * 1.0)
    )
    return total / np.where(share > 0, share, np.nan)


def _network_divergence(sample: Sample) -> Floats:
    means = by_network(sample.domain, sample["regions"]).values
    # A network that is a whole component sums to zero, and rounding must not be tested.
    means[np.abs(means) <= 1e-12 * np.abs(sample["regions"]).max(axis=-1, keepdims=True)] = 0
    return means


def _triangle_curls(sample: Sample) -> Iterator[Floats]:
    K, by_edge = sample.domain.K, np.ascontiguousarray(sample["edges"].T)
    return ((K.boundary(2)[:, some].T @ by_edge).T for some in blocks(K.size(2), 4096))


def _triplet_curl(sample: Sample) -> Floats:
    """A block of subjects at a time, so that no subjects × triangles array is formed."""
    K, flows = sample.domain.K, sample["edges"]
    some = blocks(len(flows), (1 << 25) // max(K.size(2), 1))
    return np.vstack([by_network(sample.domain, curl(K, flows[rows]), 2).values for rows in some])


def _with_counts(table: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    table.insert(3, "triangles", by_network(sample.domain, order=2).counts)
    return table


EDGES = Measure(
    "edges",
    "edge flow",
    "products of z-scores: positive where the first region leads the second",
    lambda domain: simplices(domain.K, 1),
    of_subject=_flow,
    oriented=True,
    wide=True,
    symbol="z²",
)
REGIONS = Measure(
    "regions",
    "regional divergence",
    _DIVERGENCE,
    values=lambda sample: divergence(sample.domain.K, sample["edges"]),
    tested=True,
    subject_table="divergence",
    controls=("latency", "coupling"),
    told="leaders",
    symbol="z²",
)
NETWORKS = Measure(
    "networks",
    "network divergence",
    _DIVERGENCE,
    networks,
    values=_network_divergence,
    controls=("network_latency", "network_coupling"),
    tested=True,
    told="leaders",
    symbol="z²",
)
TRIANGLES = Measure(
    "triangles",
    "triangle curl",
    _CURL,
    lambda domain: simplices(domain.K, 2),
    values=lambda sample: curl(sample.domain.K, sample["edges"]),
    oriented=True,
    wide=True,
    blocks=_triangle_curls,
    symbol="z²",
)
TRIPLETS = Measure(
    "triplets",
    "triplet curl",
    _CURL,
    lambda domain: pd.DataFrame(
        by_network(domain, order=2).groups, columns=["first", "second", "third"]
    ),
    values=_triplet_curl,
    oriented=True,
    tested=True,
    extend=_with_counts,
    columns={"triangles": "How many triangles have a region in each of the three networks"},
    told="loop",
    symbol="z²",
)

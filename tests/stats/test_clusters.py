from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import hodgeflow as hf

RNG = np.random.default_rng(3)
EDGES = np.array(nx.gnm_random_graph(25, 40, seed=0).edges)
VALUES, GROUP = RNG.normal(size=(9, 40)), np.arange(9) >= 5
VALUES[GROUP, :8] += [3, -3] * 4


def components(p):
    """The sets of edges with p below 0.1 that are connected, the largest first."""
    graph = nx.Graph((*EDGES[i], {"i": i}) for i in np.flatnonzero(p < 0.1))
    parts = (graph.subgraph(nodes).edges(data="i") for nodes in nx.connected_components(graph))
    return sorted((sorted(i for *_, i in part) for part in parts), key=lambda c: (-len(c), c))


def assert_matches(found, observed, null):
    expected = components(observed)
    largest = np.array([max(map(len, components(p)), default=0) for p in null])
    assert len(expected) > 1 and found.sizes.tolist() == list(map(len, expected))
    assert [
        np.flatnonzero(found.labels == i + 1).tolist() for i in range(len(expected))
    ] == expected
    assert np.count_nonzero(found.labels) == found.sizes.sum()
    assert_allclose(found.p, [(largest >= len(one)).mean() for one in expected])


def test_two_groups_match_brute_force(plain):
    y = VALUES
    groups = np.array([np.isin(np.arange(9), some) for some in combinations(range(9), 4)])
    null = np.array([stats.ttest_ind(y[group], y[~group]).pvalue for group in groups])
    blocks = iter([y[:, :13], y[:, 13:]])
    found = hf.cluster_test(blocks, EDGES, GROUP, threshold=0.1)
    assert_matches(found, null[-1], null)


def test_the_mean_matches_brute_force(plain):
    y = VALUES[2:]
    signs = np.array(list(product([1, -1], repeat=7)))
    null = stats.ttest_1samp(signs[:, :, None] * y, 0, axis=1).pvalue
    assert_matches(hf.cluster_test(y, EDGES, None, threshold=0.1), null[0], null)


def test_the_order_of_the_regions_changes_nothing():
    renamed, order = RNG.permutation(25)[EDGES], RNG.permutation(40)
    values = VALUES * np.sign(np.diff(renamed).T)
    first, second = (
        hf.cluster_test(y, edges, GROUP, permutations=300, threshold=0.1)
        for y, edges in ((VALUES, EDGES), (values[:, order], np.sort(renamed)[order]))
    )
    assert_array_equal([first.sizes, first.p], [second.sizes, second.p])
    assert first.sizes[0] > 3
    assert_array_equal(first.labels[order] == 1, second.labels == 1)


def test_no_edge_may_pass():
    found = hf.cluster_test(VALUES, EDGES, GROUP, threshold=1e-12)
    assert not found.labels.any() and found.sizes.size == found.p.size == 0


@pytest.mark.parametrize(
    ("edges", "threshold", "message"),
    [(EDGES[1:], 0.01, "40 columns for 39"), (EDGES.T, 0.01, "two node"), (EDGES, 3.1, "p-value")],
)
def test_bad_arguments_are_refused(edges, threshold, message):
    with pytest.raises(ValueError, match=message):
        hf.cluster_test(VALUES, edges, GROUP, threshold=threshold)

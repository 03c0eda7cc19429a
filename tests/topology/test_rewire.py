from collections import Counter

import numpy as np
from hypothesis import given
from numpy.testing import assert_array_equal
from scipy import stats

import hodgeflow as hf
from hodgeflow.topology.rewire import rewire
from support import experiments
from support.synthetic import graphs


@given(graphs)
def test_degrees_are_kept_without_loops(graph):
    rewired = rewire(hf.clique_complex(graph, 1))
    assert_array_equal(rewired.sum(axis=0), graph.sum(axis=0))
    assert_array_equal(rewired, rewired.T)
    assert not rewired.diagonal().any()


def test_all_seventy_graphs_of_six_nodes_with_degree_two_are_equally_likely():
    ring, rng = hf.SimplicialComplex([(i, (i + 1) % 6) for i in range(6)]), np.random.default_rng(0)
    seen = Counter(rewire(ring, rng).tobytes() for _ in range(1400))
    assert len(seen) == 70
    assert stats.chisquare(list(seen.values())).pvalue > 0.01


def test_a_graph_that_follows_the_coupling_stands_out_from_its_rewirings():
    assert experiments.repeat(experiments.anatomy, 3, matters=True)["p energy"] == 1

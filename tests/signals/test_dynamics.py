import numpy as np
import pytest
from numpy.testing import assert_allclose

import hodgeflow as hf
from hodgeflow.signals.dynamics import energy_by_mode, energy_over_time
from support import literal
from support.synthetic import random_graph


@pytest.mark.parametrize("graph", [random_graph(14, 0.35, 0), np.roll(np.eye(6), 1, 0)])
def test_energy_over_time_and_by_mode_match_the_dense_flow(graph):
    graph = np.maximum(graph, graph.T)
    K, pairs = hf.clique_complex(graph), np.array([0, 3, 4, 9, 20])
    x = np.random.default_rng(0).normal(size=(30, len(graph)))
    flow = literal.lead_lag(K.simplices(1), x, 2)[pairs]
    parts = literal.parts(*literal.boundaries(graph), flow)
    assert_allclose(energy_over_time(K, x, 2, pairs), np.square(parts).sum(axis=2).T, atol=1e-9)
    for basis in hf.eigenbasis(K), hf.eigenbasis(K, curl_ends=2):
        expected = np.square(flow @ basis.vectors).mean(axis=0)
        assert_allclose(energy_by_mode(K, basis, x, 2, pairs), expected)

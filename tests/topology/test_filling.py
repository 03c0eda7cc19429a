from itertools import combinations

import numpy as np
import pytest

import hodgeflow as hf
from support import literal
from support.synthetic import spatial_connectome

WEIGHTS, _ = spatial_connectome(20)
ADJACENCY = literal.strongest(WEIGHTS, 0.4)
CLIQUES = literal.cliques(ADJACENCY, 3)


def sides(triangle):
    return [WEIGHTS[pair] for pair in combinations(triangle, 2)]


def test_each_method_fills_what_it_says_on_the_same_graph():
    ranked = sorted(CLIQUES, key=lambda triangle: -np.prod(sides(triangle)))
    expected = {
        "clique": CLIQUES,
        "none": [],
        "strongest": sorted(ranked[: round(0.3 * len(CLIQUES))]),
        "threshold": [triangle for triangle in CLIQUES if min(sides(triangle)) > 100],
    }
    assert 0 < len(expected["threshold"]) < len(CLIQUES)
    for method, triangles in expected.items():
        K = hf.fill_triangles(ADJACENCY, method, weights=WEIGHTS, fraction=0.3, above=100)
        assert K.labels(2) == triangles
        assert K.labels(1) == literal.cliques(ADJACENCY, 2)


@pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
@pytest.mark.parametrize("weights", [WEIGHTS, np.ceil(WEIGHTS / 200)], ids=["distinct", "tied"])
def test_the_order_of_the_regions_does_not_matter(weights):
    def filled(order):
        mixed = np.ix_(order, order)
        K = hf.fill_triangles(
            ADJACENCY[mixed], "strongest", weights=weights[mixed], fraction=0.5, nodes=order
        )
        return set(map(frozenset, K.labels(2)))

    assert filled(np.random.default_rng(0).permutation(20)) == filled(np.arange(20))


def test_ties_are_all_kept_with_a_warning():
    ones = np.ones((4, 4))
    with pytest.warns(hf.HodgeflowWarning, match="4 triangles are filled rather than 2"):
        assert hf.fill_triangles(ones, "strongest", weights=ones, fraction=0.5).size(2) == 4


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_planted_triangles_are_recovered_from_noisy_flows(scale):
    rng = np.random.default_rng(1)
    adjacency = hf.neighbours(hf.regular_mesh(6, 5)[0], 0, "up")
    full = hf.clique_complex(adjacency)
    assert full.betti(2) == 0  # so no open clique is a sum of planted ones
    planted = hf.top_triangles(full, rng.random(full.size(2)), round(full.size(2) / 2))
    noise = rng.normal(size=(40, full.size(1)))
    flows = scale * (noise - 0.9 * hf.decompose(planted, noise).curl)
    found = hf.fill_triangles(adjacency, "signal", flows=flows, fraction=0.5)
    assert found.labels(2) == planted.labels(2)


@pytest.mark.parametrize("method", ["strongest", "signal"])
def test_nothing_to_fill(method):
    path = np.eye(3, k=1) + np.eye(3, k=-1)
    K = hf.fill_triangles(path, method, weights=path, flows=[[1, 2]], fraction=1)
    assert K.shape == (3, 2)
    assert hf.fill_triangles(ADJACENCY, "strongest", weights=WEIGHTS, fraction=0).size(2) == 0


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("all", {}, "one of clique"),
        ("strongest", {}, "needs weights and fraction"),
        ("strongest", {"weights": WEIGHTS, "fraction": 50}, "between 0 and 1"),
        ("strongest", {"weights": np.triu(WEIGHTS), "fraction": 0.5}, "not symmetric"),
        ("strongest", {"weights": -WEIGHTS, "fraction": 0.5}, "negative"),
        ("threshold", {"weights": WEIGHTS[1:, 1:], "above": 1}, "20 nodes"),
        ("signal", {"flows": np.ones((2, 3)), "fraction": 0.5}, "76 edges"),
    ],
)
def test_bad_arguments(method, options, message):
    with pytest.raises(ValueError, match=message):
        hf.fill_triangles(ADJACENCY, method, **options)

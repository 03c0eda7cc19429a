import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import hodgeflow as hf
from hodgeflow.errors import collect_warnings
from support import literal
from support.synthetic import spatial_connectome


def test_keeps_the_strongest_pairs_and_ignores_the_diagonal():
    connectome, _ = spatial_connectome(30)
    adjacency = hf.threshold(connectome + 1e9 * np.eye(30), density=0.3)
    assert_array_equal(adjacency, literal.strongest(connectome, 0.3))


def test_never_keeps_weight_zero_and_names_isolated_regions():
    weights = pd.DataFrame([[0, 2, 0], [2, 0, 0], [0, 0, 0]], columns=["a", "b", "lonely"])
    with collect_warnings() as notes:
        assert hf.threshold(weights, density=1).sum() == 2
    assert "only 1 pairs" in notes[0]
    assert "lonely" in notes[1]


@pytest.mark.parametrize("levels", [1, 3])
def test_ties_are_reported_and_do_not_depend_on_the_order_of_regions(levels):
    rng = np.random.default_rng(0)
    upper = np.triu(rng.integers(1, levels + 1, (20, 20)), 1) / 7
    names = np.array([f"r{i}" for i in range(20)])
    weights = pd.DataFrame(upper + upper.T, names, names)
    order = rng.permutation(20)
    with collect_warnings() as notes:
        adjacency = hf.threshold(weights, 0.2)
        shuffled = hf.threshold(weights.iloc[order, order], 0.2)
    assert "tie at the threshold" in notes[0]
    assert adjacency.sum() == 2 * 38
    assert_array_equal(shuffled, adjacency[np.ix_(order, order)])


@pytest.mark.parametrize(
    ("matrix", "density", "message"),
    [
        ([[0, 1], [0, 0]], 0.5, "not symmetric"),
        ([[0, -1], [-1, 0]], 0.5, "negative"),
        ([[0, np.nan], [np.nan, 0]], 0.5, "NaN"),
        ([[0, 1], [1, 0]], 10, "0.1 is 10%"),
    ],
)
def test_bad_arguments(matrix, density, message):
    with pytest.raises(ValueError, match=message):
        hf.threshold(matrix, density)

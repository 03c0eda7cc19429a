import numpy as np
import pytest
from scipy.stats import skew

from hodgeflow.stats import order
from support.orders import planted, reordered


def test_the_loss_is_that_of_really_exchanging_the_two():
    x, y = (m + m.T for m in np.random.default_rng(0).normal(size=(2, 7, 7)))
    upper = np.triu_indices(7, 1)
    pairs, losses = np.transpose(upper), []
    for i, j in pairs:
        exchanged = np.arange(7)
        exchanged[[i, j]] = j, i
        losses.append((x - reordered(x, exchanged))[upper] @ y[upper])
    assert order.exchange_loss(x, y, pairs) == pytest.approx(losses)
    assert order.share_in_place(x, y, pairs) == pytest.approx(np.mean(np.array(losses) > 0))
    assert order.share_in_place(np.ones((7, 7)), y, pairs) == 0.5


def test_partial_correlations_are_those_of_residuals_with_unit_noise_added():
    correlation = np.corrcoef(np.random.default_rng(0).normal(size=(5, 4)))
    covariance, expected = correlation + np.eye(5), []
    for pair in np.transpose(np.triu_indices(5, 1)):
        rest = np.setdiff1d(range(5), pair)
        across = covariance[np.ix_(rest, pair)]
        explained = across.T @ np.linalg.solve(reordered(covariance, rest), across)
        left = reordered(covariance, pair) - explained
        expected.append(left[0, 1] / np.sqrt(left[0, 0] * left[1, 1]))
    partial = order.partial_correlation(correlation)
    assert partial[np.triu_indices(5, 1)] == pytest.approx(expected - np.mean(expected))
    assert order.skewness(partial)[0] == pytest.approx(skew(expected))


def test_neighbours_on_a_ring_are_two_steps_either_way():
    steps = np.abs(np.arange(9)[:, None] - np.arange(9))
    steps = np.minimum(steps, 9 - steps)
    assert order.neighbours(-steps).tolist() == np.argwhere(np.triu(steps <= 2, 1)).tolist()


def test_blocks_are_not_smooth_and_a_space_is():
    assert order.smoothness(planted(60, 0)[0]) > 0.8
    assert order.smoothness(planted(60, 0, local_structure=False)[0]) < 0.6

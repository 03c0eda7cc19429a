"""Draws are made in pieces and kept small, and no test holds a value for every two subjects."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from hodgeflow.stats.models.exchange import Signs, shuffles
from hodgeflow.stats.models.family import family_test
from hodgeflow.stats.models.linear_model import linear_model, paired_model
from hodgeflow.stats.reliability import map_agreement
from hodgeflow.stats.shared import shared_energy
from hodgeflow.stats.sign_flip import sign_flip


def test_signs_are_those_of_one_draw_of_them_all():
    flipped = np.random.default_rng(3).integers(0, 2, (700, 37), dtype=bool)
    assert_array_equal(Signs(37, 700, 3).rows(slice(None)), 1 - 2.0 * flipped)


@pytest.mark.parametrize("sizes", [[1], [3], [1, 2, 3]])
def test_shuffles_are_those_of_one_draw_of_them_all(sizes):
    family = np.repeat(np.arange(90 * len(sizes)), np.repeat(sizes, 90))
    rng, expected, start = np.random.default_rng(3), [], 0
    for size in sizes:
        tier = start + np.arange(90 * size).reshape(90, size)
        swapped = tier[rng.permuted(np.tile(np.arange(90), (700, 1)), axis=1)]
        expected.append(rng.permuted(swapped, axis=2).reshape(700, -1))
        start += tier.size
    orders, _ = shuffles(np.arange(start)[:, None] * 1.0, family, 700, 3)
    assert_array_equal(orders, np.hstack(expected))


SUBJECTS = 3000
GROUP, FAMILY = np.arange(SUBJECTS) % 2, np.arange(SUBJECTS) // 3
TESTS = {
    "shared": lambda y: shared_energy(y, 3000),
    "flips": lambda y: sign_flip(y, 3000),
    "maps": lambda y: map_agreement(y, y[::-1]),
    "shuffles": lambda y: linear_model(y, GROUP, permutations=2000),
    "families": lambda y: linear_model(y, GROUP, blocks=FAMILY, permutations=10),
    "paired": lambda y: paired_model(y, SUBJECTS, permutations=3000),
    "pattern": lambda y: family_test({"map": y}, GROUP, permutations=2000, patterns=["map"]),
}


@pytest.mark.parametrize("name", TESTS)
def test_memory_stays_below_half_a_matrix_of_subjects(name):
    values = np.random.default_rng(0).normal(size=(SUBJECTS, 4))
    tracemalloc.start()
    try:
        TESTS[name](values)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * SUBJECTS**2

"""Screening in single precision changes no p."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from hodgeflow.stats import screen
from hodgeflow.stats.f_model import f_model
from hodgeflow.stats.linear_model import linear_model, paired_model

RNG = np.random.default_rng(0)
GROUP, AGE = np.arange(200) % 2, RNG.normal(size=(200, 2))
VALUES = RNG.normal(size=(200, 1200))
VALUES[:, :20] = RNG.integers(0, 2, (200, 20))  # many draws tie with these
VALUES[:, 20:40] = VALUES[:, :20] + 1e-8 * VALUES[:, 20:40]  # and all but tie with these
VALUES[:, 40:45], VALUES[:, 45] = 0, VALUES[:, 45] + 5 * GROUP
MODELS = {
    "groups": lambda: linear_model(VALUES, GROUP, permutations=400),
    "covariates": lambda: linear_model(VALUES, GROUP, AGE, permutations=400),
    "paired": lambda: paired_model(VALUES, 200, AGE, permutations=400),
    "contrasts": lambda: f_model(VALUES.reshape(200, 2, -1), AGE, GROUP, permutations=400),
}


@pytest.mark.parametrize("name", MODELS)
def test_every_p_is_that_of_double_precision(name, monkeypatch):
    count, outcomes = screen.Screen.count, []

    def watched(*given):
        outcomes.append(count(*given))
        return outcomes[-1]

    monkeypatch.setattr(screen.Screen, "count", watched)
    screened = MODELS[name]()
    assert outcomes
    assert None not in outcomes
    monkeypatch.setattr(screen, "SUBJECTS", ())
    double = MODELS[name]()
    assert_array_equal([screened.p, screened.p_maxt], [double.p, double.p_maxt])

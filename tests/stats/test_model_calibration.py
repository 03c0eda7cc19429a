"""Few studies, so only a gross excess shows. validation/models.py measures the rates."""

import numpy as np
import pytest
from scipy import stats

from hodgeflow.stats.models import nulls
from support import model_experiments
from support.experiments import repeat
from support.model_experiments import between, repeated, slope

NOISIER = {"sizes": (30, 10), "sds": (1, 2)}
HARD = {"confounded": True, "tests": 5}
MAP = {"pattern": True, "tests": 100}


@pytest.fixture(autouse=True)
def _few_draws(monkeypatch):
    monkeypatch.setattr(model_experiments, "DRAWS", 199)


@pytest.mark.parametrize(
    ("experiment", "studies", "settings"),
    [
        (between, 200, NOISIER),
        (between, 100, NOISIER | {"sds": (1, 4), "noisy": 2}),
        (between, 80, NOISIER | HARD | {"gaps": (0.05, 0.2)}),
        (between, 100, HARD | {"sizes": (15, 15, 15), "gaps": (0.05, 0.1, 0.4)}),
        (between, 100, HARD | {"sizes": (20, 20, 10), "sds": (1, 1, 2)}),
        (between, 100, NOISIER | HARD | {"within": 3}),
        (between, 80, NOISIER | {"families": True}),
        (between, 100, {"clusters": True, "confounded": True}),
        (between, 80, NOISIER | {"clusters": True}),
        (between, 60, HARD | {"within": 3, "gaps": 0.15}),
        (between, 30, {"clusters": True, "confounded": True, "gaps": 0.15}),
        (between, 100, NOISIER | MAP),
        (between, 100, NOISIER | MAP | {"gaps": (0.02, 0.4)}),
        (slope, 60, {"confounded": True, "gaps": 0.15}),
        (slope, 150, {"growth": 0.5}),
        (slope, 40, {"growth": 0.5, "confounded": True, "gaps": 0.15}),
        (repeated, 60, {"covariate": True, "gaps": 0.15}),
        (repeated, 200, {"noise": "exponential"}),
        (repeated, 150, {"sds": (1, 1, 3), "covariate": True}),
    ],
)
def test_no_more_false_alarms_than_chance_allows(experiment, studies, settings):
    found = repeat(experiment, studies, **settings)
    found.pop("intervals without 0", None)
    assert max(found.values()) <= stats.binom.isf(0.005, studies, 0.05) / studies


@pytest.mark.parametrize("clusters", [False, True])
def test_shuffles_alone_do_give_false_alarms(clusters, plain, monkeypatch):
    monkeypatch.setattr(nulls, "_FEWEST_FLIPPED", 100)
    assert max(repeat(between, 40, clusters=clusters, **NOISIER).values()) > 0.25


@pytest.mark.parametrize(
    ("experiment", "settings"),
    [
        (between, HARD | {"gaps": 0.1}),
        (between, {"sizes": (15, 15, 15)}),
        (between, {"within": 3}),
        (between, {"clusters": True}),
        (slope, {"growth": 0.5}),
        (repeated, {}),
    ],
)
def test_planted_effects_are_found(experiment, settings):
    studies = [experiment(np.random.default_rng(i), effect=3.0, **settings) for i in range(10)]
    assert sum(s.get("p any cluster", s.get("p any (max-T)")) <= 0.05 for s in studies) >= 8

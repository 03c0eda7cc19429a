import numpy as np
import pytest

from hodgeflow.stats.models import nulls, weighting


@pytest.fixture
def plain(monkeypatch):
    """Every subject has the same SD and no skew is found, so the tests are the textbook's."""
    monkeypatch.setattr(weighting, "_STEPS", 0)
    monkeypatch.setattr(nulls, "_skew", lambda weighted: np.zeros(weighted.values.shape[:2]))

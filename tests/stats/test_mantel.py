from itertools import permutations

import numpy as np
import pytest
from scipy.stats import rankdata

from hodgeflow.stats.mantel import mantel, ranked


def test_z_equals_that_over_every_shuffle():
    x, y = (m + m.T for m in np.random.default_rng(0).gamma(1, size=(2, 6, 6)))
    upper = np.triu_indices(6, 1)
    r = [np.corrcoef(x[np.ix_(p, p)][upper], y[upper])[0, 1] for p in permutations(range(6))]
    assert mantel(x, y) == pytest.approx((r[0], (r[0] - np.mean(r)) / np.std(r)))


def test_ranks_share_ties():
    x = np.random.default_rng(0).integers(0, 3, (7, 7)).astype(float)
    upper = np.triu_indices(7, 1)
    assert ranked(x + x.T)[upper].tolist() == rankdata((x + x.T)[upper]).tolist()

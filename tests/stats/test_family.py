import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import hodgeflow as hf
from hodgeflow.stats.models.family import family_test

RNG = np.random.default_rng(0)
GROUP, AGE = np.arange(30) % 2, RNG.normal(size=30)
MAPS = np.where(RNG.random((30, 40)) < 0.02, np.nan, RNG.normal(size=(30, 40)))


def family(maps, terms=GROUP, covariates=AGE, draws=499, **more):
    sets = {"places": maps, "first": maps[..., :1], "whole": maps} | more
    return family_test(sets, terms, covariates, None, draws, patterns=["whole"])


def test_a_set_has_the_results_that_it_has_alone():
    found, alone = family(MAPS), hf.linear_model(MAPS, GROUP, AGE, None, 499, missing="omit")
    for name, value in vars(alone).items():
        assert_array_equal(getattr(found.results["places"], name), value)
    assert (found.p_family["places"] >= alone.p_maxt).all()
    assert found.p == min(p.min() for p in found.p_family.values())


@pytest.mark.parametrize("terms", [GROUP, None])
def test_sets_may_come_in_blocks_of_columns(terms):
    sets = {"places": MAPS, "some": MAPS[:, :9], "whole": MAPS}
    streams = {name: iter(np.array_split(one, 3, axis=1)) for name, one in sets.items()}
    whole, split = (
        family_test(given, terms, AGE, None, 99, patterns=["whole"]) for given in (sets, streams)
    )
    for name in sets:
        assert_array_equal(split.p_family[name], whole.p_family[name])
    assert_array_equal(split.detectable["places"], whole.detectable["places"])
    with pytest.raises(ValueError, match=r"edges.*has no column to test"):
        family_test({"places": MAPS, "edges": iter([])}, terms)


def test_a_copy_of_a_set_and_sets_that_cannot_be_tested_cost_nothing():
    sets = {"a": MAPS, "copy": -3 * MAPS, "gaps": np.full(30, np.nan), "flat": np.ones((30, 2))}
    sets["no map"] = np.full((30, 5), np.nan)
    found = family_test(sets, GROUP, permutations=499, patterns=["no map"])
    assert found.tested == ("a", "copy")
    assert_allclose(found.p_family["a"], found.results["a"].p_maxt, atol=1 / 499)
    assert np.isnan([found.p_family["gaps"], found.p_family["no map"]]).all()
    assert np.isnan(family_test({"gaps": sets["gaps"]}, GROUP, permutations=9).p)


def test_the_clearest_effect_has_the_smallest_p_of_a_tiny_design():
    maps = RNG.normal(size=(8, 20))
    maps[:, 5] += 100 * GROUP[:8]
    found = family(maps, GROUP[:8], None)
    assert found.exact and found.p == found.smallest_p == pytest.approx(1 / 35)
    assert np.isinf(family(maps[:6], GROUP[:6], None).detectable["places"]).all()


def test_independent_sets_share_the_error_rate():
    rng = np.random.default_rng(1)
    studies = ({name: rng.normal(size=30) for name in "abcde"} for _ in range(100))
    alarms = sum(family_test(sets, GROUP, permutations=199).p <= 0.05 for sets in studies)
    assert alarms <= stats.binom.isf(0.005, 100, 0.05)


def test_the_detectable_effect_is_found_in_four_studies_of_five():
    rng = np.random.default_rng(2)
    noise = rng.normal(size=(150, 30, 10))
    size = np.mean([family(maps).detectable["places"] for maps in noise[:20]])
    noise[:, :, 5] += size * GROUP
    found = sum(family(maps, draws=199).p_family["places"][5] <= 0.05 for maps in noise)
    low, high = stats.binom.interval(0.99, 150, 0.8)
    assert low <= found <= high


def test_a_patterns_size_is_that_of_the_planted_delays():
    rng = np.random.default_rng(3)
    maps = rng.normal(size=(30, 5000)) * (1 + GROUP[:, None])
    maps += np.outer(GROUP, rng.choice([-0.5, 0.5], 5000))
    assert family(maps, draws=9).results["whole"].size == pytest.approx(0.5, rel=0.05)


def test_noisy_subjects_do_not_hide_a_pattern():
    """A third of each group has three times the SD. Without them, Σ t² finds this nearly always."""
    rng, sd = np.random.default_rng(4), np.where(np.arange(30) < 10, 3, 1)[:, None]
    studies = rng.normal(size=(30, 30, 100)) * sd
    studies += GROUP[:, None] * rng.choice([-0.4, 0.4], (30, 1, 100))
    assert sum(family(maps, draws=199).results["whole"].p <= 0.05 for maps in studies) >= 24

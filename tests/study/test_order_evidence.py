import json
from dataclasses import asdict

import numpy as np
import pytest

from hodgeflow.io.examples import EXAMPLES
from hodgeflow.study.order import OrderEvidence, order_evidence
from support.orders import (
    mean_correlation,
    planted,
    read_example,
    reordered,
    shuffle_within,
    wrong_orders,
)
from support.studies import make_cohort


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("n", [40, 100])
@pytest.mark.parametrize("seed", range(3))
def test_a_shuffle_within_networks_is_doubted_and_the_right_order_supported(seed, n, named):
    weights, correlation, networks = planted(n, seed)
    shuffled = reordered(weights, shuffle_within(networks, np.random.default_rng(seed)))
    networks = networks if named else [None] * n
    right, wrong = (order_evidence(w, correlation, networks) for w in (weights, shuffled))
    assert (right.verdict, wrong.verdict) == ("supported", "doubtful")
    assert wrong.z > 2.33, "shuffles of all regions alone would have caught it"
    assert "order of the regions may differ" in wrong.sentence()
    assert f"{right.in_place:.0%} of {right.pairs} pairs" in right.sentence()
    assert OrderEvidence(**json.loads(json.dumps(asdict(wrong), allow_nan=False))) == wrong


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (np.roll(range(60), 1), "one place earlier"),
        (np.roll(range(60), -1), "one place later"),
        (np.r_[0:60:2, 1:60:2], "halves interleaved"),
        (np.arange(60).reshape(2, 30).T.ravel(), "gathered into two halves"),
        (np.roll(range(60), 30), "halves exchanged"),
        (np.arange(60) ^ 1, "the next exchanged"),
    ],
)
def test_a_common_mistake_is_named_by_what_undoes_it(order, words):
    weights, correlation, networks = planted(60, 0)
    evidence = order_evidence(reordered(weights, order), correlation, networks)
    assert evidence.verdict == "doubtful" and words in evidence.sentence()
    assert evidence.rival_r == pytest.approx(order_evidence(weights, correlation, networks).r)


@pytest.mark.parametrize("lacking", ["local_structure", "local_function"])
@pytest.mark.parametrize("seed", range(3))
def test_networks_alone_neither_support_nor_doubt_an_order_that_keeps_them(lacking, seed):
    weights, correlation, networks = planted(60, seed, frames=1200, **{lacking: False})
    evidence = order_evidence(weights, correlation, networks)
    assert evidence.verdict == "undecided" and "too little local" in evidence.sentence()
    shuffled = reordered(weights, np.random.default_rng(seed).permutation(60))
    assert order_evidence(shuffled, correlation, networks).verdict == "doubtful"


@pytest.mark.parametrize("count", [12, 50])
def test_one_signal_shared_by_all_regions_cannot_tell(count):
    cohort = make_cohort(("1", "2"), count)
    correlation = mean_correlation([run for runs in cohort.runs.values() for run in runs], 0.8)
    evidence = order_evidence(cohort.connectomes["1"], correlation, list(cohort.regions["network"]))
    assert evidence.verdict == "undecided" and "cannot tell" in evidence.sentence()


def test_constant_matrices_cannot_tell():
    weights, correlation, networks = planted(40, 0)
    for pair in (np.ones((40, 40)), correlation), (weights, np.eye(40)):
        evidence = order_evidence(*pair, networks)
        assert evidence == OrderEvidence("undecided", 40) and "the same for" in evidence.sentence()


def test_the_scale_of_the_weights_a_threshold_and_an_empty_region_keep_the_support():
    weights, correlation, networks = planted(80, 0)
    given = order_evidence(weights, correlation, networks)
    assert order_evidence(np.log(weights + np.eye(80)), correlation, networks) == given
    strong = weights > np.quantile(weights, 0.9)
    weights[3] = weights[:, 3] = 0
    correlation[5] = correlation[:, 5] = np.nan
    for changed in weights, weights * strong, 1.0 * strong:
        assert order_evidence(changed, correlation, networks).verdict == "supported"


def test_unequal_sizes_are_refused():
    with pytest.raises(ValueError, match="same regions"):
        order_evidence(np.eye(40), np.eye(40), [None] * 39)


@pytest.mark.network
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_supported_and_their_wrong_orders_doubted(name, tmp_path):
    subjects, weights, regions = read_example(EXAMPLES[name], tmp_path)
    correlation = mean_correlation([run for runs in subjects for run in runs], 0.72)
    orders = wrong_orders(regions, np.random.default_rng(0))
    if name == "hcp-aal2":
        del orders["hemispheres exchanged"]  # its regions are mirror images
    for networks in list(regions["network"]), [None] * len(regions):
        assert order_evidence(weights, correlation, networks).verdict == "supported"
        for kind, order in orders.items():
            wrong = order_evidence(reordered(weights, order), correlation, networks)
            assert wrong.verdict == "doubtful", kind


def test_an_order_that_leads_by_chance_among_blocks_is_no_rival():
    for seed in range(25):
        data = planted(200, seed, local_structure=False)
        assert order_evidence(*data).verdict == "undecided"


def test_noisy_weights_do_not_hide_a_shuffle_within_networks():
    weights, correlation, networks = planted(100, 0)
    rng = np.random.default_rng(0)
    noise = rng.lognormal(0, 0.5, weights.shape)
    weights = weights * noise * noise.T
    assert order_evidence(weights, correlation, networks).verdict == "supported"
    shuffled = reordered(weights, shuffle_within(networks, rng))
    assert order_evidence(shuffled, correlation, networks).verdict == "doubtful"

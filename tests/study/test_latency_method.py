"""``latency.method`` in a study."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from hodgeflow.study.measures.latency import estimate, fit_group
from hodgeflow.study.measures.measure import Domain
from hodgeflow.study.subject import Subject
from support.causes import Causes, MadeUp
from support.latencies import METHODS, draw, fit
from support.synthetic import delayed_copies

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
SOURCE = MadeUp(12, 300, 2.0, density=0.5)
COHORT, *_ = draw(SOURCE, Causes(delays=0.7, scatter=0.3), 8, 0)
NONE = {"densities": [], "bands": [], "lags": [], "global_signal": [], "graphs": [], "rewirings": 0}


def study(method, **more):
    return hf.analyse(
        series={f"s{i}": [x] for i, x in enumerate(COHORT)},
        connectome=(SOURCE.K.laplacian(0).toarray() < 0) * 1.0,
        tr=2.0,
        preprocess={"band": None, "detrend": False},
        complex={"density": 0.5},
        inference={"permutations": 300},
        latency={"method": method},
        **more,
    )


@pytest.fixture(scope="module")
def studies():
    return {method: study(method) for method in METHODS}


@pytest.mark.parametrize("method", METHODS)
def test_a_study_gives_the_librarys_latencies_with_errors_and_intervals(studies, method):
    results, (seconds, se) = studies[method], fit(method, SOURCE.K, COHORT, 2.0)
    assert_allclose(results.values("latency"), seconds, atol=1e-4)
    assert_allclose(results["subjects/latency_se"].iloc[:, 1:], se, atol=1e-4)
    interval = stats.ttest_1samp(seconds, 0, nan_policy="omit").confidence_interval()
    assert_allclose(results["group/latency"][["ci_low", "ci_high"]].T, interval, atol=1e-4)


def test_sensitivity_compares_the_methods_in_latencies_alone(studies):
    summary = study("whitened", sensitivity=NONE, targets="sensitivity")["sensitivity/summary"]
    rows = summary[summary["setting"] == "latency"]
    assert list(rows["value"]) == ["edges", "projection"]
    maps = [studies[method]["group/latency"]["mean"] for method in ("whitened", *rows["value"])]
    assert_allclose(rows["estimate"], np.corrcoef(maps)[0, 1:], atol=1e-4)


@pytest.mark.parametrize("method", METHODS[1:])
def test_halves_and_the_blocks_of_a_condition_keep_the_delays(method):
    planted, block = np.linspace(-1, 1, 12), np.where(np.arange(900) // 30 % 2, "a", "b")
    given = np.ones(900, bool), np.zeros(900, int), 1.0, {"condition": block}
    subjects = [Subject(str(s), delayed_copies(planted, 900, seed=s), *given) for s in range(3)]
    domain = Domain(SOURCE.K, [None] * 12, [], fit_group(SOURCE.K, subjects[:2], 1.0, method))
    for subject in subjects[1:]:  # the last had no part in the group's fit
        # The projection shrinks delays between regions this alike, in the whole as in its parts.
        expected = planted if method == "whitened" else estimate(subject, domain)[0]
        for part in (*subject.halves(), *subject.cells(["condition"]).values()):
            assert_allclose(estimate(part, domain)[0], expected, atol=0.3)

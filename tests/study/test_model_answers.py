"""A model's answer, for planted delays beside the things that could pass for them."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import answers as validation
import hodgeflow as hf
import plantings
from hodgeflow.errors import collect_warnings
from hodgeflow.io.config import defaults
from hodgeflow.io.examples import EXAMPLES
from hodgeflow.io.given import Given
from hodgeflow.signals.series.simulate import ongoing, scan
from hodgeflow.simulated.cohort import anatomy
from hodgeflow.simulated.truth import atlas
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.question import Question
from plantings import RIVALS, Scan
from support.orders import read_example

TR, N, DELAY = 2.0, 40, 0.6
NAMES = [f"{number:03}" for number in range(N)]
LATE = np.arange(N) % 2 == 1
MOSTLY_LATE = LATE ^ (np.arange(N) < 6)
"""It agrees with ``LATE`` in 34 of the 40 subjects."""
UNRELATED = np.arange(N) % 4 < 2
GROUP = {"test": "group", "levels": ["False", "True"]}


@pytest.fixture(scope="module")
def scans():
    rng, correlation = np.random.default_rng(0), anatomy(atlas())[1]
    times = np.arange(200) * TR
    return [scan(rng, ongoing(rng, correlation, 400, 0.8).at(times), 0.25) for _ in range(N)]


@pytest.fixture(scope="module")
def brain(scans):
    return replace(validation.brain_of(scans, TR), networks=pd.factorize(atlas()["network"])[0])


@pytest.fixture(scope="module")
def delayed(scans, brain):
    seconds = DELAY * (brain.networks == 1)
    return [plantings.delayed(scans[n], seconds * LATE[n], TR) for n in range(N)]


@pytest.fixture(scope="module")
def sample(delayed, brain):
    """Network 1 is later in the subjects who are ``LATE``."""
    subjects = [validation.cleaned(NAMES[n], Scan(delayed[n]), TR) for n in range(N)]
    domain = validation.domain_of(subjects, brain)
    return validation.sample_of(
        [validation.measure(s, False, None, domain) for s in subjects], domain
    )


def ask(sample, columns, model=GROUP, runs=None, **inference):
    people = pd.DataFrame({"subject": NAMES} | columns).astype(str)
    data = defaults()["data"] | {"participants": Given.of("participants", people)}
    question = Question("m", model)
    with collect_warnings():
        design = build_design(question, data, {name: {("", "", "")} for name in NAMES})
    runs = validation.runs_of(NAMES, TR, 200).assign(**(runs or {}))
    sample = sample.rows(pd.Index(NAMES).get_indexer(design.subjects))
    answer, tables = validation.ask(
        question, design, sample, runs, replace(validation.INFERENCE, **inference)
    )
    return answer, {name: table.frame for name, table in tables.items()}


def holding(sample, **values):
    def fetch(name):
        return values[name] if name in values else sample.stored(name)

    return replace(sample, fetch=fetch, known={})


def numbers(text):
    return [float(found) for found in re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?(?![\d%])", text)]


def rounded(*values):
    return [float(f"{value:.2g}") for value in values]


def test_a_delay_is_supported_with_its_size_and_the_numbers_of_its_table(sample, brain):
    answer, tables = ask(sample, {"group": LATE})
    row = tables["network_latency"].set_index("network").loc["network 1"]
    assert answer.status == "supported" and "network 1 was" in answer.sentence
    assert "s later in the True group than in the False group" in answer.sentence
    wanted = rounded(*row[["estimate", "ci_low", "ci_high", "p_maxt"]])
    assert numbers(answer.sentence)[:6] == [N, 1, *wanted]
    assert row["estimate"] == pytest.approx(DELAY * np.mean(brain.networks != 1), rel=0.15)
    reverse = ask(sample, {"group": ~LATE})[0]
    assert numbers(reverse.sentence)[:5] == [N, 1, *wanted[:3]] and "s earlier" in reverse.sentence


def test_the_echo_of_a_delay_in_the_other_networks_is_not_reported(sample, brain):
    later = np.outer(LATE, brain.networks == 1) * 3.0
    delays = {name: sample.stored(name) + later for name in ("latency", "local_latency")}
    answer, tables = ask(holding(sample, **delays), {"group": LATE})
    assert tables["network_latency"]["significant"].all()
    assert "network 1 was 3" in answer.sentence and "other network" not in answer.sentence


@pytest.mark.parametrize(("share", "status"), [(0.3, "confounded"), (0.8, "supported")])
def test_an_effect_that_is_clear_but_small_in_the_local_latencies_is_confounded(
    sample, brain, share, status
):
    """As in a large study, where even the little that they keep of a wave is significant."""
    effect = np.outer(UNRELATED, np.where(brain.networks < 3, 5, -5))
    seconds = {"latency": effect, "local_latency": share * effect}
    seconds = {name: sample.stored(name) + values for name, values in seconds.items()}
    assert ask(holding(sample, **seconds), {"group": UNRELATED})[0].status == status


def test_the_answer_of_a_whole_run_is_the_one_that_is_validated(delayed, sample, brain):
    regions = pd.DataFrame({"name": map(str, range(50)), "network": sample.domain.membership})
    people = pd.DataFrame({"subject": NAMES, "group": LATE.astype(str)})
    with collect_warnings():
        results = hf.analyse(
            series=dict(zip(NAMES, delayed, strict=True)),
            tr=TR,
            regions=regions,
            participants=people,
            complex={"graph": "correlation"},
            inference={"permutations": 999},
            models={"m": GROUP},
        )
    answer, tables = ask(sample, {"group": LATE})
    assert results.summary["answers"][0]["sentence"] == answer.sentence
    for name in ("latency", "whole_map", "rivals"):
        np.testing.assert_allclose(results[f"models/m/{name}"]["p"], tables[name]["p"])


def test_a_null_answer_says_how_many_seconds_could_have_been_detected(sample):
    answer, tables = ask(sample, {"group": UNRELATED})
    timing = pd.concat(tables[name] for name in ("network_latency", "latency", "whole_map"))
    assert answer.status == "not supported" and not timing["significant"].any()
    sizes = [tables[name]["detectable"].median() for name in ("network_latency", "latency")]
    assert numbers(answer.sentence) == [N, *rounded(timing["p_maxt"].min(), *sizes)]


def test_the_detectable_seconds_are_found_in_four_studies_of_five(sample):
    rng, found = np.random.default_rng(0), 0
    detectable = ask(sample, {"group": UNRELATED})[1]["latency"]["detectable"]
    for region in range(0, 50, 2):
        group, seconds = rng.permutation(LATE), sample.stored("latency").copy()
        seconds[:, region] += group * detectable[region] * 50 / 49  # the mean moves along
        found += ask(holding(sample, latency=seconds), {"group": group})[1]["latency"][
            "significant"
        ][region]
    assert stats.binomtest(found, 25, 0.8).pvalue > 0.01


@pytest.mark.parametrize("column", ["ScannerSerialNumber", "coffee"])
def test_a_column_that_explains_the_effect_is_named_whatever_it_is_called(sample, column):
    columns = {"group": MOSTLY_LATE, column: np.where(LATE, 167010, 45021)}
    answer, tables = ask(sample, columns)
    assert answer.status == "confounded" and f"from the {column} alone." in answer.sentence
    rows = tables["network_latency"]
    assert list(rows["confounded_by"].notna()) == list(rows["significant"])
    assert tables["rivals"].set_index("rival")["explains"][f"the {column}"] > 0
    assert f"{column}=45021" in tables["groups"]
    assert ask(sample, columns, GROUP | {"ignore": [column]})[0].status == "supported"


def test_a_true_delay_outlives_a_scanner_that_goes_with_the_group(sample):
    answer, _ = ask(sample, {"group": LATE, "scanner": MOSTLY_LATE})
    assert answer.status == "supported" and answer.sentence.endswith("waves and the scanner.")


@pytest.mark.parametrize(
    ("column", "status"),
    [
        *((name, "confounded") for name in ("site", "hospital", "MRI_model", "scanner_group")),
        *((name, "supported") for name in ("subtype", "symptom_composite", "group_code")),
    ],
)
def test_a_column_that_follows_from_the_group_confounds_unless_it_names_a_diagnosis(
    sample, column, status
):
    answer, _ = ask(sample, {"group": LATE, column: LATE * (1 + UNRELATED)})
    assert answer.status == status and column in answer.caveat


def test_a_scanner_that_is_known_for_one_group_alone_confounds(sample):
    known = np.where(LATE, 1 + UNRELATED, "n/a")
    assert ask(sample, {"group": LATE, "scanner": known})[0].status == "confounded"
    assert ask(sample, {"group": LATE, "score": known})[0].status == "supported"


def test_a_wide_table_does_not_supply_rivals_by_chance(sample):
    items = np.random.default_rng(0).integers(5, size=(100, N))
    rivals = ask(sample, {"group": LATE} | {f"item{n}": item for n, item in enumerate(items)})[1][
        "rivals"
    ]
    by_chance = [stats.chi2_contingency(pd.crosstab(LATE, item)).pvalue < 0.05 for item in items]
    assert any(by_chance) and not rivals["differs"][rivals["share"].notna()].any()


@pytest.mark.parametrize(
    ("runs", "rival"),
    [
        ({"mean_fd": 0.1 + 0.2 * LATE + np.arange(N) / 1e4}, "head motion"),
        ({"tr": 2.0 + LATE}, "the TR"),
        ({"slice_timing": np.where(LATE, "corrected", None)}, "the upstream slice timing"),
        ({"slice_timing": "uncorrected"}, "uncorrected slice timing"),
    ],
)
def test_what_the_runs_record_can_confound_an_effect(sample, runs, rival):
    answer, _ = ask(sample, {"group": MOSTLY_LATE}, runs=runs)
    assert answer.status == "confounded" and answer.sentence.endswith(f"from {rival} alone.")
    assert ask(sample, {"group": MOSTLY_LATE})[0].status == "supported"


def test_relatives_are_blocks_without_being_asked_for(sample):
    families = np.arange(N) // 2
    found = ask(
        sample,
        {
            "group": UNRELATED,
            "age_mother": 20 + np.arange(N) % 15,
            "Mother_ID": np.arange(N) % 19,
            "Family_ID": families,
        },
    )[1]
    stated = ask(sample, {"group": UNRELATED, "kin": families}, GROUP | {"blocks": "kin"})[1]
    plain = ask(sample, {"group": UNRELATED, "family_history": LATE})[1]
    assert found["design"]["block"].nunique() == N // 2 and plain["design"]["block"].isna().all()
    pd.testing.assert_frame_equal(found["latency"], stated["latency"])


def test_a_further_measure_never_decides_the_answer(sample):
    coupling = np.random.default_rng(0).normal(size=(N, 50)) + 3 * UNRELATED[:, None]
    coupled = holding(sample, coupling=coupling)
    alone, before = ask(coupled, {"group": UNRELATED})
    answer, tables = ask(coupled, {"group": UNRELATED}, GROUP | {"measures": ["coupling"]})
    assert tables["coupling"]["significant"].all() and answer.status == "not supported"
    assert answer.sentence.startswith(alone.sentence) and "need not reflect" in answer.sentence
    pd.testing.assert_frame_equal(tables["latency"], before["latency"])


@pytest.mark.parametrize(
    "inference", [{"permutations": 9}, {"permutations": 39, "correction": "bonferroni"}]
)
def test_a_model_that_cannot_pass_is_not_testable(sample, inference):
    answer, tables = ask(sample, {"group": LATE}, **inference)
    assert answer.status == "not testable" and tables["latency"]["detectable"].isna().all()


def test_each_place_is_tested_on_those_who_have_it_and_only_those_are_counted(sample):
    seconds = sample.stored("latency").copy()
    seconds[[0, 21], 1] = seconds[:, 2] = np.nan
    gaps = holding(sample, latency=seconds)
    tables = ask(gaps, {"group": LATE})[1]
    values = gaps["latency"][:, :2]
    wanted = stats.ttest_ind(values[LATE], values[~LATE], nan_policy="omit").statistic
    np.testing.assert_allclose(tables["latency"]["t"][:3], [*wanted, np.nan])
    assert list(tables["latency"]["n"][:3]) == [N, N - 2, 0]
    assert tables["overview"].set_index("measure")["places"]["latency"] == 49


def test_without_latencies_there_is_no_null_result(sample):
    none = holding(sample, latency=np.full((N, 50), np.nan))
    answer = ask(none, {"group": LATE})[0]
    assert answer.status == "not testable" and "have latencies" in answer.sentence


@pytest.fixture(scope="module")
def real_scans(tmp_path_factory):
    """Each of the example's seven runs is cut into three, at a TR of 2.16 s."""
    subjects = read_example(EXAMPLES["hcp-aal2"], tmp_path_factory.mktemp("example"))[0]
    runs = [hf.clean(run, 0.72)[::3] for (run,) in subjects]
    return [piece for run in runs for piece in np.array_split(run, 3)]


@pytest.mark.network
def test_rivals_in_real_scans_are_seldom_supported_and_delays_mostly(real_scans):
    """A quick part of validation/answers.py, against binomial bounds on rates of 7% and 90%."""
    brain = validation.brain_of(real_scans, 2.16)

    def supported(planting, studies, seed):
        return validation.statuses(real_scans, brain, planting, 20, studies, seed)["supported"]

    false = [supported(planting, 4, seed) for seed, planting in enumerate(RIVALS.values())]
    assert sum(false) <= stats.binom.isf(0.01, 4 * len(RIVALS), 0.07) and max(false) < 3
    # Twenty such short and noisy scans detect about 0.6 s against the mean of the regions.
    later = partial(plantings.network_delay, delay=1.0)
    assert supported(later, 10, 0) >= stats.binom.ppf(0.01, 10, 0.9)

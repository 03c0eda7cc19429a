"""Each kind of design from files to tables, against statsmodels and SciPy."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.anova import AnovaRM, anova_lm

import hodgeflow as hf
from hodgeflow.app.launch.check import check_study
from hodgeflow.app.launch.plan import Plan
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.config import merge
from hodgeflow.plot.catalogue import draw
from hodgeflow.report import models as methods
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.groups import groups_table
from hodgeflow.study.design.question import Question
from hodgeflow.study.design.rivals import cautions, find_rivals
from hodgeflow.study.measures import MEASURES
from support.studies import DENSITY, TR, make_cohort
from support.synthetic import delayed_copies

N, VISITS, ARMS = 18, ["base", "m6", "y1"], ["a", "b", "c"]
TIMES = {"base": 0, "m6": 0.5, "y1": 2}
REST, BASE = {"task": "rest"}, {"task": "rest", "session": "base"}
PEOPLE = pd.DataFrame(
    {
        "subject": [f"s{i}" for i in range(N)],
        "arm": np.repeat(ARMS, N // 3),
        "sex": list("FM") * (N // 2),
        "age": np.random.default_rng(0).integers(20, 70, N),
        "score": np.random.default_rng(1).normal(size=N).round(2),
        "site": np.repeat([1, 1, 2], N // 3),
        "hand": ["left", "right", "right"] * 4 + ["right"] * 6,
    }
).set_index("subject")
MODELS = {
    "arms": {"test": "arm", "levels": ARMS, "covariates": ["age"], "clusters": 0.01},
    "two": {"test": "arm", "levels": ["a", "c"], "where": BASE},
    "women": {"test": "age", "where": {"sex": "F"}},
    "crossed": {"test": ["arm", "sex"]},
    "slopes": {"test": ["sex", "age"], "covariates": ["score", "age"]},
    "numbers": {"test": ["age", "score"]},
    "visits": {"test": "session", "levels": VISITS, "where": REST, "clusters": True},
    "change": {"test": ["sex", "session"], "levels": ["base", "y1"], "where": REST},
    "mixed": {"test": ["arm", "session"], "where": REST},
    "both": {"test": ["session", "task"], "levels": {"session": VISITS[:2]}},
    "trend": {"test": "session", "times": TIMES, "where": REST, "covariates": ["age"]},
    "trends": {"test": ["sex", "session"], "times": TIMES, "where": REST},
}
for model in MODELS.values():
    model["measures"] = ["regions"]
for name in ("arms", "two"):
    MODELS[name]["measures"] = ["curl_share", "regions"]


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    """In arm c the last region is 1.5 s later. s0 misses y1, and s1 has only its first visit."""
    folder, cohort = tmp_path_factory.mktemp("designs"), make_cohort(["one"], count=8, runs=0)
    for number, (subject, arm) in enumerate(PEOPLE["arm"].items()):
        delays = cohort.delays + 1.5 * (arm == "c") * (np.arange(8) == 7)
        runs = [(v, t) for v in VISITS for t in ("rest", "nback") if (v, t) != ("y1", "nback")]
        for run, (visit, task) in enumerate(runs[: {0: 4, 1: 2}.get(number)]):
            series = delayed_copies(delays, 150, TR, seed=10 * number + run)
            np.save(folder / f"{subject}_{visit}_{task}.npy", series)
    np.save(folder / "sc.npy", cohort.connectomes["one"])
    cohort.regions.to_csv(folder / "regions.tsv", sep="\t", index=False)
    PEOPLE.to_csv(folder / "people.tsv", sep="\t")
    paths = {"timeseries": "{subject}_{session}_{task}.npy", "connectome": "sc.npy"}
    paths |= {"regions": "regions.tsv", "participants": "people.tsv"}
    return {
        "data": {key: str(folder / path) for key, path in paths.items()} | {"tr": TR},
        "output": str(folder / "results"),
        "complex": {"density": DENSITY + 0.2},
        "inference": {"permutations": 499, "correction": "maxt"},
    }


@pytest.fixture(scope="module")
def results(config):
    with collect_warnings():
        return hf.analyse(config | {"models": MODELS})


def whole(results, table="subjects/divergence"):
    return results[table].set_index("subject").join(PEOPLE).rename(columns={"R7": "y"})


def cells(results, task="rest"):
    return (
        results["repeated/regions"]
        .query("task == @task")
        .pivot(index="subject", columns="session", values="R7")
    )


def last(results, name, measure="regions"):
    return results[f"models/{name}/{measure}"].iloc[-1]


def told(results, start):
    return [line for line in results.summary["findings"]["models"] if line.startswith(start)]


@pytest.mark.parametrize(
    ("name", "formula", "term", "rows"),
    [
        ("women", "y ~ age", "age", "sex == 'F'"),
        ("slopes", "y ~ sex * age + score", "sex[T.M]:age", "age > 0"),
        ("numbers", "y ~ age * score", "age:score", "age > 0"),
    ],
)
def test_a_term_between_subjects_is_that_of_least_squares(results, name, formula, term, rows):
    fit, row = smf.ols(formula, whole(results).query(rows)).fit(), last(results, name)
    wanted = [fit.params[term], fit.tvalues[term], fit.HC2_se[term], fit.nobs]
    assert_allclose(row[["estimate", "t", "se", "n"]].astype(float), wanted)


@pytest.mark.parametrize(
    ("name", "formula", "term"),
    [("arms", "y ~ arm + age", "arm"), ("crossed", "y ~ arm * sex", "arm:sex")],
)
def test_f_between_subjects_is_that_of_an_anova(results, name, formula, term):
    fit = smf.ols(formula, whole(results)).fit()
    wanted = [*anova_lm(fit, typ=2).loc[term, ["F", "df"]], fit.df_resid]
    assert_allclose(last(results, name)[["F", "df1", "df2"]].astype(float), wanted)


def test_pairwise_contrasts_come_from_the_whole_model_and_find_the_planted_arm(results):
    pairs = results["models/arms/contrasts"].query("measure == 'regions' and place == 'R7'")
    assert list(pairs["contrast"]) == ["arm b minus a", "arm c minus a", "arm c minus b"]
    fit = smf.ols("y ~ arm + age", whole(results)).fit()
    wanted = fit.t_test([[0, 1, 0, 0], [0, 0, 1, 0], [0, -1, 1, 0]])
    assert_allclose(pairs[["estimate", "t"]].T, [wanted.effect, wanted.tvalue])
    whole_test = last(results, "arms")
    floor = np.minimum(pairs["p"] * 8 * 3, 1)
    assert_allclose(pairs["p_bonferroni"], np.maximum(floor, whole_test["p_bonferroni"]))
    assert list(pairs["significant"]) == [False, True, True]
    assert pairs["p_maxt"].min() >= whole_test["p_maxt"]
    crossed = results["models/crossed/contrasts"].query("measure == 'regions' and place == 'R7'")
    fit = smf.ols("y ~ C(arm, Treatment('b')) * sex", whole(results)).fit()
    assert crossed["t"].iloc[-1] == pytest.approx(fit.tvalues.iloc[-1])


def test_the_answer_of_an_f_test_names_the_clearest_pair_with_its_sign(results):
    (answer,) = [own for own in results.summary["answers"] if own["topic"] == "model-arms"]
    place = results["models/arms/overview"].set_index("measure")["place"]["network_latency"]
    pairs = results["models/arms/contrasts"].query("measure == 'network_latency'")
    pairs = pairs[pairs["place"] == place]
    row = pairs.loc[pairs.query("significant")["estimate"].abs().idxmax()]
    when = "later" if row["estimate"] > 0 else "earlier"
    assert row["contrast"].startswith("arm c minus") and place in answer["sentence"]
    pair = answer["sentence"].partition(": it was ")[2].partition(")")[0]
    assert pair.startswith(f"{abs(row['estimate']):.2g} s {when} with arm c than with arm")
    assert pair.endswith(f"corrected p {row['p_maxt']:.2g}")


def test_where_selects_frames(results):
    base = cells(results)["base"].groupby(PEOPLE["arm"])
    wanted = stats.ttest_ind(base.get_group("c"), base.get_group("a")).statistic
    assert last(results, "two")["t"] == pytest.approx(wanted)


def test_f_within_subjects_is_that_of_repeated_measures(results):
    long = cells(results).dropna().stack().rename("y").reset_index()
    wanted = AnovaRM(long, "y", "subject", ["session"]).fit().anova_table.iloc[0, :3]
    assert_allclose(last(results, "visits")[["F", "df1", "df2"]].astype(float), wanted)
    long = long.join(PEOPLE, on="subject")
    without = smf.ols("y ~ subject + session", long).fit()
    products = " + ".join(
        f"I((arm == '{a}') & (session == '{v}'))" for a in "bc" for v in VISITS[1:]
    )
    full = smf.ols(f"y ~ subject + session + {products}", long).fit()
    ratio, _, freedom = full.compare_f_test(without)
    assert_allclose(last(results, "mixed")[["F", "df1"]].astype(float), [ratio, freedom])


def test_interactions_with_a_factor_compare_differences(results):
    rest, nback = cells(results), cells(results, "nback")
    change = (rest["y1"] - rest["base"]).dropna().groupby(PEOPLE["sex"])
    wanted = stats.ttest_ind(change.get_group("M"), change.get_group("F")).statistic
    assert last(results, "change")["t"] == pytest.approx(wanted)
    twice = (rest["m6"] - rest["base"] - nback["m6"] + nback["base"]).dropna()
    wanted = [twice.mean(), stats.ttest_1samp(twice, 0).statistic, N - 1]
    assert_allclose(last(results, "both")[["estimate", "t", "n"]].astype(float), wanted)


def test_slopes_are_over_the_visits_that_each_subject_has(results):
    visits = cells(results).rename(columns=TIMES).drop("s1")
    slopes = visits.apply(
        lambda own: np.polyfit(own.dropna().index.to_list(), own.dropna(), 1)[0], axis=1
    )
    row = last(results, "trend")
    assert row["estimate"] == pytest.approx(slopes.mean()) and row["n"] == N - 1
    by_sex = slopes.groupby(PEOPLE["sex"])
    wanted = stats.ttest_ind(by_sex.get_group("M"), by_sex.get_group("F")).statistic
    assert last(results, "trends")["t"] == pytest.approx(wanted)
    assert list(results["models/trend/groups"]["n"]) == [N - 1, N - 1, N - 2]
    assert any("trend, age cannot affect the estimate" in w for w in results.summary["warnings"])


def test_a_further_measure_brings_its_companions(results):
    overview = results["models/arms/overview"].set_index("measure")
    assert list(overview.query("family == 'further'").index) == [
        *("curl_share", "curl_excess", "regions", "coupling")
    ]
    energy = whole(results, "subjects/energy").eval("y = curl_share - curl_share_null")
    wanted = anova_lm(smf.ols("y ~ arm + age", energy).fit(), typ=2)["F"]["arm"]
    assert last(results, "arms", "curl_excess")["F"] == pytest.approx(wanted)


def test_an_effect_has_one_p_in_its_table_the_overview_its_sentence_and_the_figure(results):
    tests = results["models/two/latency"].set_index("region")
    row = results["models/two/overview"].set_index("measure").loc["latency"]
    p = tests["p_maxt"][row["place"]]
    assert row["place"] == "R7" and row["p_maxt"] == p and row["significant"]
    assert f"corrected p {p:.2g})" in told(results, "two, latency:")[0]
    titles = [ax.get_title() for ax in draw("model-two", results).axes]
    assert any(title.startswith(f"R7\np = {p:.2g},") for title in titles)


def test_the_largest_cluster_holds_the_planted_region(results):
    edges = results["models/arms/cluster_edges"].query("cluster == 1")
    first = results["models/arms/clusters"].iloc[0]
    assert first["significant"] and first["edges"] == len(edges)
    assert (edges["target"] == "R7").mean() > 0.5
    assert (stats.f.sf(edges["F"], edges["df1"], edges["df2"]) < 0.01).all()


def test_groups_are_described_and_a_site_is_pointed_out(results, config):
    groups = results["models/two/groups"].set_index("group")
    assert groups[["n", "frames", "pairs"]].loc["arm c"].tolist() == [6, 150, 149]
    assert list(groups["site=2"]) == [0, 1]
    assert_allclose(results["models/arms/groups"]["age"], PEOPLE.groupby("arm")["age"].mean())
    check = check_study(config | {"models": MODELS})
    for warnings in (check.warnings, results.summary["warnings"]):
        nearly = {w.split()[2] for w in warnings if "is nearly the site" in w}
        assert nearly == {"arms,", "two,", "mixed,"}
    assert any("F (9, the reference)" in line for line in check.models)


def at_its_place(results, name):
    values, means = (
        results[f"models/{name}/{own}"].query("measure == 'regions'") for own in ("values", "means")
    )
    tests = results[f"models/{name}/regions"].set_index("region")
    (place,) = set(values["place"]) | set(means["place"])
    size = tests["F" if "F" in tests else "t"]
    if tests["significant"].any():
        size = tests.get("estimate", size)[tests["significant"]]
    assert place == size.abs().idxmax()
    return values, means, tests.loc[place]


@pytest.mark.parametrize(
    ("name", "weights"), [("two", [-1, 1]), ("change", [1, -1, -1, 1]), ("both", [1, -1, -1, 1])]
)
def test_the_means_of_the_cells_give_the_estimate(results, name, weights):
    values, means, test = at_its_place(results, name)
    assert means["mean"] @ weights == pytest.approx(test["estimate"])
    first = values["adjusted"][: means["n"].iloc[0]]
    wanted = stats.ttest_1samp(first, 0).confidence_interval()
    assert_allclose(means[["ci_low", "ci_high"]].iloc[0], wanted)


def test_adjusted_values_give_the_adjusted_effect(results):
    values, means, test = at_its_place(results, "slopes")
    own = whole(results).rename(columns={"y": "R7"}).loc[values["subject"]]
    assert_allclose(values[["x", "observed"]], own[["age", test.name]])
    slopes = [np.polyfit(line["x"], line["mean"], 1)[0] for _, line in means.groupby("series")]
    assert slopes[1] - slopes[0] == pytest.approx(test["estimate"])
    line, women = (table.query("series == 'sex F'") for table in (means, values))
    wanted = smf.ols("adjusted ~ x", women).fit().get_prediction(line).conf_int()
    assert_allclose(line[["ci_low", "ci_high"]], wanted)


def test_a_slope_over_visits_keeps_those_who_missed_one(results):
    values, means, test = at_its_place(results, "trend")
    assert means[["x", "n"]].to_numpy().tolist() == [[0, 17], [0.5, 17], [2, 16]]
    slopes = [np.polyfit(own["x"], own["observed"], 1)[0] for _, own in values.groupby("subject")]
    assert np.mean(slopes) == pytest.approx(test["estimate"])


@pytest.mark.parametrize("name", ["arms", "crossed", "numbers", "mixed", "both", "trends"])
def test_the_figure_draws_every_value_and_mean_and_joins_a_subjects_visits(results, name):
    values, means, _ = at_its_place(results, name)
    figure = draw(f"model-{name}", results)
    (ax,) = (ax for ax in figure.axes if ax.get_ylabel().split()[:1] == ["Regional"])
    dots = [
        y for own in ax.collections if own.get_gid() == "subjects" for _, y in own.get_offsets()
    ]
    assert_allclose(dots, values["adjusted"])
    assert_allclose(np.concatenate([line.get_ydata() for line in ax.lines]), means["mean"])
    lines = [
        p[:, 1] for own in ax.collections if own.get_gid() == "visits" for p in own.get_segments()
    ]
    visits = values.groupby(["series", "subject"], dropna=False)["adjusted"].agg(tuple)
    assert set(map(tuple, lines)) == {own for own in visits if len(own) > 1}
    assert "overstated" in figure.caption and not figure.get_supxlabel()


def test_every_measure_has_its_values_and_one_panel_of_effects(config):
    model = {"test": "arm", "levels": ARMS, "measures": list(MEASURES)}
    with collect_warnings():
        results = hf.analyse(merge(config, {"models": {"all": model}}))
    axes = results.figure("model-all").axes
    titles = [ax.get_title("left").split(":")[0] for ax in axes if ax.has_data()]
    tested = [name for name in MEASURES if len(results[f"models/all/{name}"])]
    assert set(tested) == set(MEASURES) - {"waves"}  # fixed delays make no wave
    assert titles.count("Latency") == 1 and titles.count("Clearest pair") == len(tested) - 3
    assert len(set(titles) - {"", "Clearest pair"}) == len(tested)
    assert sum(any(c.get_gid() == "subjects" for c in ax.collections) for ax in axes) == len(tested)
    pairs = results["models/all/contrasts"].query("measure == 'regions'")
    first = next(n for n, ax in enumerate(axes) if ax.get_title("left").startswith("Regional"))
    places, levels = ([t.get_text() for t in axes[n].get_yticklabels()] for n in (first, first + 2))
    best = pairs.loc[pairs["t"].abs().groupby(pairs["place"]).idxmax()[places]]
    assert levels == list(best["levels"])
    assert_allclose(axes[first + 2].collections[1].get_offsets()[:, 0], best["estimate"])


def test_the_figure_sets_the_coupling_in_the_rows_of_the_divergence(results):
    *_, divergence, coupling = draw("model-two", results).axes
    names = [label.get_text() for label in divergence.get_yticklabels()]
    wanted = results["models/two/coupling"].set_index("region")["estimate"][names]
    assert_allclose(coupling.collections[1].get_offsets()[:, 0], wanted)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"test": ["arm", "hand"]}, "empty cell, since no subject has arm c with hand left"),
        (
            {"test": "arm", "levels": ["a", "c"], "covariates": ["age", "site"]},
            r"arm is a combination of the covariates \(site\)",
        ),
        ({"test": "age", "covariates": ["site"], "where": {"arm": "a"}}, "site is the same for"),
        ({"test": "arm", "levels": ["a", "b", "d"]}, "no subject has the arm d"),
        ({"test": "task", "levels": ["rest", "motor"]}, "the values are nback, rest"),
        ({"test": "age", "where": {"site": [1, 3]}}, "no subject has the site 3"),
        ({"test": "age", "where": {"site": 2, "arm": "a"}}, "no subject meets all"),
        ({"test": "age", "where": {"session": "y1", "task": "nback"}}, "no subject meets all"),
        ({"test": "condition", "levels": ["go", "stop"]}, "Name events files"),
        ({"test": ["arm", "sex"], "levels": ["a", "F"]}, "values of neither"),
        ({"test": "arm", "levels": ["a", "c"], "where": {"site": 1}}, "or widen where"),
        ({"test": "age", "where": {"subject": ["s0", "s1"]}}, "too few.*Widen where"),
        ({"test": "age", "times": TIMES}, "does not test session"),
        ({"test": "session", "times": {"base": 0, 6: 1}}, "no subject has the session 6"),
    ],
)
def test_a_bad_design_stops_before_anything_is_read(config, model, message):
    with pytest.raises(InputError, match=message):
        Plan(config | {"models": {"m": model}})


def test_a_column_called_task_or_condition_is_never_mistaken(config, tmp_path):
    PEOPLE.assign(condition=PEOPLE["arm"], task=["rest", "nback"] * 9).to_csv(tmp_path / "p.csv")
    config = merge(config, {"data": {"participants": str(tmp_path / "p.csv")}})
    models = {"column": {"test": "condition", "levels": ["a", "b"]}}
    check = check_study(config | {"models": models | {"m": {"test": ["sex", "task"]}}})
    assert "tests condition, with the levels a (6, the reference), b (6)" in check.models[0]
    assert len(check.errors) == 1 and "could mean either" in str(check.errors[0])


@pytest.mark.parametrize("test", ["sex", "session"])
@pytest.mark.parametrize(("column", "name"), [("tr", "TR"), ("mean_fd", "head motion")])
@pytest.mark.parametrize("follows", ["sex", "session", "neither"])
def test_the_tr_and_motion_are_pointed_out_only_if_they_follow_the_term(
    config, test, column, name, follows
):
    runs = PEOPLE.reset_index().merge(pd.Series(["pre", "post"], name="session"), how="cross")
    runs = runs.assign(
        neither=runs["score"] > 0, tr=2, mean_fd=0.1, frames=9, frames_kept=9, pairs=8
    )
    runs[column] += pd.factorize(runs[follows])[0]
    question = Question("m", {"test": test, "levels": list(runs[test].unique())})
    data = config["data"] | {"subject_column": None, "missing": []}
    held = {subject: {("pre", "", ""), ("post", "", "")} for subject in PEOPLE.index}
    design = build_design(question, data, held)
    found = [c.text for c in cautions(question, design, find_rivals(question, design, runs))]
    assert [name in text for text in found] == [True] * (follows == test)


def scanned(tmp_path, model, people, tr=2):
    """The warnings and the groups' table, where no run's motion is known."""
    people.to_csv(tmp_path / "p.tsv", sep="\t")
    data = {"participants": str(tmp_path / "p.tsv"), "subject_column": None, "missing": []}
    runs = people[[]].assign(tr=tr, mean_fd=np.nan, frames=9, frames_kept=9, pairs=8).reset_index()
    question = Question("m", model)
    with collect_warnings():
        design = build_design(question, data, {name: {("", "", "")} for name in people.index})
    found = [
        str(caveat) for caveat in cautions(question, design, find_rivals(question, design, runs))
    ]
    return found, groups_table(question, design, runs, None, ()).frame


def test_motion_may_come_from_the_participants_table(tmp_path):
    model = {"test": "sex", "levels": ["F", "M"]}
    people = PEOPLE.assign(mean_fd=0.1 + 0.2 * (PEOPLE["sex"] == "M") + PEOPLE["age"] / 1000)
    (warning,), groups = scanned(tmp_path, model, people)
    assert "sex is nearly head motion" in warning and "Add mean_fd" in warning
    by_sex = people.groupby("sex")["mean_fd"]
    assert_allclose(groups[["mean_fd", "mean_fd_sd"]], by_sex.agg(["mean", "std"]))
    (warning,), _ = scanned(tmp_path, model | {"covariates": ["mean_fd"]}, people)
    assert "little is left to test" in warning
    for unrelated in (PEOPLE["age"] / 100, [0.1] * (N - 1) + ["lost"]):
        assert scanned(tmp_path, model, PEOPLE.assign(mean_fd=unrelated))[0] == []


def test_a_tr_that_the_site_determines_counts_as_adjusted_for(tmp_path):
    model = {"test": "arm", "levels": ["a", "c"]}
    people = PEOPLE.assign(site=[1] * 13 + [2] * 5)
    for covariates, said in (([], "may be due to either"), (["site"], "little is left")):
        found, _ = scanned(tmp_path, model | {"covariates": covariates}, people, people["site"] + 1)
        assert len(found) == 2 and "the TR" in found[1] and all(said in text for text in found)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("women", "the slope per unit age in 9 subjects"),
        ("two", "the difference arm c minus a in 12 subjects"),
        ("visits", "any difference among session base, m6, y1 within each of 16 subjects"),
        ("trend", "the slope over sessions base, m6, y1 per unit of time within each of 17"),
    ],
)
def test_the_methods_name_what_was_tested(results, name, start):
    facts = SimpleNamespace(config={"models": MODELS}, results=results)
    assert methods._model(facts, name).startswith(f"Model {name} tested {start}")


def test_the_baseline_is_a_condition_like_any_other():
    cohort = make_cohort(list("abcdef"), count=6, runs=1, frames=300)
    events = pd.DataFrame({"onset": [0, 150], "duration": 70, "trial_type": "go"})
    given = {"series": cohort.runs, "connectome": cohort.connectomes, "events": events, "tr": TR}
    model = {"test": "condition", "levels": ["fixation", "go"], "measures": ["edges"]}
    given |= {"complex": {"density": 0.8}}
    with collect_warnings():
        results = hf.analyse(**given, conditions={"baseline": "fixation"}, models={"m": model})
    values = results["repeated/edges"].set_index("condition").filter(like="→")
    wanted = stats.ttest_rel(values.loc["go"], values.loc["fixation"]).statistic
    assert_allclose(results["models/m/edges"]["t"], wanted)


def test_a_model_of_rest_is_not_told_of_the_tasks_evoked_response(config, tmp_path):
    pd.DataFrame({"onset": [0], "duration": 100}).to_csv(tmp_path / "nback.tsv", sep="\t")
    models = {
        task: {"test": "age", "where": {"task": task}, "measures": ["edges"]}
        for task in ("rest", "nback")
    }
    more = {"data": {"events": str(tmp_path / "{task}.tsv")}, "models": models}
    more |= {"exclude": {"subjects": list(PEOPLE.index[4:])}, "conditions": {"evoked": "keep"}}
    with collect_warnings():
        results = hf.analyse(merge(config, more))
    for task in models:
        kinds = {caveat.kind for caveat in results.caveats(f"models/{task}/edges")}
        assert ("evoked" in kinds) == (task == "nback")


def test_conditions_are_contrasted_within_subjects():
    cohort = make_cohort(list("abcdef"), count=6, runs=1, frames=300)
    events = pd.DataFrame({"onset": [0, 110], "duration": 100, "trial_type": ["stop", "go"]})
    given = {"series": cohort.runs, "connectome": cohort.connectomes, "events": events, "tr": TR}
    given["conditions"] = {"evoked": "keep"}
    model = {"test": "condition", "levels": ["stop", "go"], "measures": ["edges"]}
    quick = {"complex": {"density": 0.8}}
    with collect_warnings():
        results = hf.analyse(**given, **quick, models={"m": model})
    values = results["repeated/edges"].set_index("condition").filter(like="→")
    wanted = stats.ttest_rel(values.loc["go"], values.loc["stop"]).statistic
    assert_allclose(results["models/m/edges"]["t"], wanted)
    assert "evoked" in {caveat.kind for caveat in results.caveats("models/m/edges")}
    with pytest.raises(InputError, match="no subject has the condition wait"), collect_warnings():
        hf.analyse(**given, models={"m": model | {"where": {"condition": ["go", "wait"]}}})

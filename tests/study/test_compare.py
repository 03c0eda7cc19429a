"""`hodgeflow compare`, and the test of two maps behind it."""

import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.distance import cdist

import hodgeflow as hf
from hodgeflow.app.compare.maps import Map, Source, of_table, shared_regions
from hodgeflow.cli import main
from hodgeflow.stats.spatial import brain_distances, map_correlation, spatial_bases
from hodgeflow.study.findings.sentences import sentences
from support.studies import DENSITY, ROOT, TR, make_cohort

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")


def atlas(size):
    return pd.read_csv(ROOT / f"resources/schaefer{size}-regions.tsv", sep="\t")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Two halves of a cohort, the second with its regions reversed and without coordinates."""
    root, cohort = tmp_path_factory.mktemp("compare"), make_cohort(tuple("abcdefgh"), 24, 1)
    for name, subjects, step in (("one", "abcd", 1), ("two", "efgh", -1)):
        hf.analyse(
            series={s: [cohort.runs[s][0][:, ::step]] for s in subjects},
            connectome=cohort.connectomes["a"][::step, ::step],
            regions=cohort.regions.iloc[::step, : None if step == 1 else 2],
            tr=TR,
            complex={"density": DENSITY},
            inference={"permutations": 99},
        ).save(root / name)
    own = pd.DataFrame({"region": cohort.names, "note": "text", "$delay_": cohort.delays})
    own.sample(frac=1, random_state=0).to_csv(root / "own.tsv", sep="\t", index=False)
    return root


def test_the_command_matches_regions_by_name_and_finds_the_planted_map(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert main(["compare", "one", "own.tsv", "two"]) == 0
    table = pd.read_csv("comparison/comparison.tsv", sep="\t")
    assert len(table) == 6
    means = [
        hf.load_results(n)["group/latency"].set_index("region")["mean"] for n in ("one", "two")
    ]
    row = table.query("first_map == second_map == 'latency'").iloc[0]
    assert_allclose(
        row[["r", "rho"]].astype(float),
        [means[0].corr(means[1], m) for m in ("pearson", "spearman")],
    )
    planted = table.query("first_map == 'latency' and second == 'own.tsv'")
    assert (planted["r"] > 0.95).all()
    assert planted["significant"].all()
    assert_allclose(planted["ceiling"], planted["first_reliability"] ** 0.5)
    assert (
        f"latency in one correlates at {row['r']:.2f} with that in two" in capsys.readouterr().err
    )
    assert (folder / "comparison/comparison.png").read_bytes().startswith(b"\x89PNG")
    assert main(["compare", "two", "own.tsv"]) == 0  # replaces its own files
    assert "no coordinates" in capsys.readouterr().err


def test_shared_subjects_are_known_by_their_data_and_not_by_their_names(folder):
    cohort = make_cohort(tuple("abcdefgh"), 24, 1)
    renamed = hf.analyse(
        series={name: cohort.runs[s] for name, s in zip("abxy", "efcd", strict=True)},
        connectome=cohort.connectomes["a"],
        regions=cohort.regions,
        tr=TR,
        inference={"permutations": 99},
    )
    table = hf.compare(folder / "one", renamed, permutations=99).table
    assert set(table.frame["shared_subjects"]) == {2} and table.frame["ceiling"].isna().all()
    assert all("no replication with 2 shared subjects" in str(found) for found in table.findings)
    assert any("share the scans of 2 subjects" in caveat.text for caveat in table.caveats)
    apart = hf.compare(folder / "one", folder / "two", permutations=99).table
    assert not apart.frame["shared_subjects"].any() and apart.frame["ceiling"].notna().all()
    assert "overlap" not in [caveat.kind for caveat in apart.caveats]


def test_without_checksums_the_overlap_is_not_known(folder, tmp_path):
    copy = shutil.copytree(folder / "one", tmp_path / "copy")
    quality = pd.read_csv(copy / "cohort/quality.tsv", sep="\t").drop(columns="checksum")
    quality.to_csv(copy / "cohort/quality.tsv", sep="\t", index=False, na_rep="n/a")
    table = hf.compare(folder / "one", copy, permutations=99).table
    assert table.frame["shared_subjects"].isna().all()
    assert any("share scans could not be checked" in caveat.text for caveat in table.caveats)
    assert all("overlap of subjects not checked" in str(found) for found in table.findings)


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("", ["one"], "another or a table"),
        ("", ["one", "./one/"], "given twice"),
        ("", ["one", "absent"], "absent"),
        ("region\tv\nx\t1\ny\t2\n", ["one", "bad.tsv"], "only 0 of its regions"),
        ("region\tv\nR0\t1\nR0\t2\n", ["one", "bad.tsv"], "several of its regions"),
        ("region\tv\nR0\t1\nR1\thigh\n", ["one", "bad.tsv"], "line 3"),
        ("region\tv\nR0\t1\n\t2\n", ["one", "bad.tsv"], "line 3 names no region"),
        ("v\n0.5\n0.7\n", ["one", "bad.tsv"], "names no regions"),
        ("mine", ["one", "two", "-o", "."], "no earlier comparison"),
    ],
)
def test_bad_input_stops(folder, monkeypatch, capsys, text, words, message):
    monkeypatch.chdir(folder)
    for name in ("bad.tsv", "maps.tsv"):
        (folder / name).write_text(text)
    assert main(["compare", *words]) == 1
    assert message in capsys.readouterr().err
    assert (folder / "maps.tsv").read_text() == text


@pytest.mark.parametrize("columns", [["name"], ["name", "x", "y", "z"]])
def test_schaefer_atlases_of_two_sizes_are_not_matched(columns):
    small, large = (
        Source(
            str(size), atlas(size)[columns].set_index("name", drop=False), list(atlas(size)["name"])
        )
        for size in (100, 200)
    )
    with pytest.raises(hf.InputError, match=r"two sizes|namesakes"):
        shared_regions(small, large)


def test_the_ceiling_is_what_two_cohorts_with_one_true_map_reach():
    rng, keys = np.random.default_rng(0), pd.RangeIndex(100)
    truth, found = rng.normal(size=(100, 1)), []
    for _ in range(40):
        # Each subject also has an offset of their own, which no correlation sees.
        noise = [3 * rng.normal(size=(100, n)) + 5 * rng.normal(size=n) for n in (10, 25)]
        a, b = (Map(own.mean(axis=1), own) for own in (pd.DataFrame(truth + e) for e in noise))
        found.append([a.values.corr(b.values), (a.reliability(keys) * b.reliability(keys)) ** 0.5])
    assert_allclose(*np.mean(found, axis=0), atol=0.03)


@pytest.mark.parametrize("kind", ["smooth", "mirrored", "networks"])
def test_unrelated_smooth_maps_hold_five_percent(kind):
    regions, rng = atlas(100), np.random.default_rng(1)
    points, networks = regions[["x", "y", "z"]].to_numpy(float), list(regions["network"])
    where = np.column_stack([np.abs(points[:, 0]), points[:, 1:]]) if kind == "mirrored" else points
    maps = rng.normal(size=(2, 300, 100)) @ np.exp(-((cdist(where, where) / 25) ** 2))
    if kind == "networks":
        maps += 2 * rng.normal(size=(2, 300, 7))[..., pd.factorize(regions["network"])[0]]
    bases = spatial_bases(brain_distances(points), networks)

    def rate(first, second):
        pairs = zip(first, second, strict=True)
        return np.mean([map_correlation(a, b, bases, 99)[1] <= 0.05 for a, b in pairs])

    assert np.mean(stats.pearsonr(*maps, axis=1).pvalue <= 0.05) > 0.2
    assert rate(*maps) <= stats.binom.ppf(0.99, 300, 0.05) / 300
    assert rate(maps[0, :50], (maps[0] + maps[1])[:50]) > 0.8


@pytest.mark.parametrize(("header", "maps"), [("beta z", ["beta", "z"]), ("x y z t", ["t"])])
def test_a_z_is_a_map_unless_it_is_a_coordinate(tmp_path, header, maps):
    table = pd.DataFrame({"region": ["a", "b"]} | {name: [1.5, 2] for name in header.split()})
    table.to_csv(tmp_path / "own.tsv", sep="\t", index=False)
    assert list(of_table(str(tmp_path / "own.tsv")).maps) == maps


def test_regions_numbered_from_zero_are_not_shifted_by_one():
    numbers = ([str(i) for i in range(start, start + 20)] for start in (1, 0))
    ours, theirs = (Source(own[0], pd.DataFrame({"name": own}, own), own) for own in numbers)
    with pytest.raises(hf.InputError, match=r"has the region 0.*numbered from 1"):
        shared_regions(ours, theirs)


def test_regions_without_an_edge_do_not_count_and_opposite_contrasts_are_told():
    cohort = make_cohort(tuple("abcdef"), 24, 1)
    weights = cohort.connectomes["a"].copy()
    weights[:2] = weights[:, :2] = 0
    both = [
        hf.analyse(
            series={s: cohort.runs[s][:1] for s in "abcdef"},
            connectome=weights,
            regions=cohort.regions,
            participants=pd.DataFrame({"subject": list("abcdef"), "group": list("xxxyyy")}),
            tr=TR,
            complex={"density": DENSITY},
            inference={"permutations": 99},
            models={"m": {"test": "group", "levels": list(levels), "measures": ["regions"]}},
        )
        for levels in ("xy", "yx")
    ]
    table = hf.compare(*both, permutations=99).table
    rows = table.frame.set_index("first_map")
    assert rows.loc["regional divergence", "regions"] == 22
    assert rows.loc["effect of m on regional divergence", "r"] == pytest.approx(-1)
    assert "group y minus x in results 1, but of group x minus y" in str(table.caveats)
    (told,) = sentences(f for f in both[0].notes("group/regions")[1] if f.kind == "count")
    assert " 22 regions" in told and "zero in every subject: 2 more" in told

"""The pieces of the report, and the maps, without a workflow."""

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hodgeflow.app.launch.plan import Plan
from hodgeflow.io.anatomy.maps import Painter
from hodgeflow.io.config import resolve_config
from hodgeflow.io.results import write_tsv
from hodgeflow.report.brain import MOST_ARROWS, arrows, brain_view
from hodgeflow.report.layout import arrange
from hodgeflow.report.provenance import dataset_description
from hodgeflow.report.quality import by_subject, verdict
from hodgeflow.report.subjects import subjects_view
from hodgeflow.report.tables import MOST_CELLS, embed, shown
from hodgeflow.study import files
from hodgeflow.study.stages.regions import find_regions
from hodgeflow.study.table import Finding, Table
from support.formats import save_dlabel, surface
from support.studies import make_cohort, write_cohort

NAN = np.nan


def paint(folder, atlas, regions, statistics):
    data = {"regions": None, "atlas": atlas, "subset": True, "networks": None}
    if regions:
        data["regions"] = folder / "regions.tsv"
        pd.DataFrame(regions).to_csv(data["regions"], sep="\t", index=False)
    table = pd.DataFrame(statistics)
    for name, image in Painter(atlas, find_regions(data, "")).images(
        "map", table.set_index("region")
    ):
        files.write(lambda path: (folder / path).open("wb"), name, image)


@pytest.mark.parametrize(
    ("regions", "names"),
    [
        ({"name": ["c", "a", "b"], "index": [70, 3, 5]}, ["a", "c"]),
        ({"name": ["a", "b", "c"]}, ["a", "c"]),
        (None, ["3", "70"]),
    ],
)
def test_nifti_keeps_the_space_and_tells_zero_from_missing(tmp_path, regions, names):
    affine = np.array([[-2.0, 0, 0, 90], [0, 2, 0, -126], [0, 0, 3, -72], [0, 0, 0, 1]])
    atlas = nib.Nifti1Image(np.array([0, 70, 5, 3, 3, 0], np.uint8).reshape(3, 2, 1), affine)
    atlas.set_sform(affine, "mni")
    atlas.header.set_intent("label")
    atlas.to_filename(tmp_path / "atlas.nii")
    statistics = {"region": names, "z": [0.0, -1.5], "se": [NAN, 2], "significant": [False, True]}
    paint(tmp_path, tmp_path / "atlas.nii", regions, statistics)
    for name, (first, last) in list(statistics.items())[1:]:
        image = nib.load(tmp_path / f"map_{name}.nii.gz")
        assert_array_equal(image.get_fdata().ravel(), [NAN, last, NAN, first, first, NAN])
        assert_allclose(image.affine, affine)
        assert (image.header["sform_code"], image.header["intent_code"]) == (4, 0)


def test_cifti_goes_by_name_whatever_the_index(tmp_path):
    models, atlas = surface([0, 2, 3, 5, 6], 8), tmp_path / "atlas.dlabel.nii"
    save_dlabel(atlas, [3, 0, 1, 2, 3], ["a", "b", "c"], models)
    regions = {"name": ["c", "a"], "index": [1, 2]}
    paint(tmp_path, atlas, regions, {"region": ["c", "a"], "mean": [4.0, 0.0], "p": [0.5, NAN]})
    image = nib.load(tmp_path / "map.dscalar.nii")
    assert_array_equal(image.get_fdata(), [[4, NAN, 0, NAN, 4], [0.5, NAN, NAN, NAN, 0.5]])
    assert list(image.header.get_axis(0).name) == ["mean", "p"]
    assert image.header.get_axis(1) == models and image.nifti_header["intent_code"] == 3006


def test_a_large_table_is_only_counted(tmp_path):
    for rows, embedded in ((MOST_CELLS // 100, True), (MOST_CELLS // 100 + 1, False)):
        ones = Table(pd.DataFrame(np.ones((rows, 100))).add_prefix("c"), {"*": "One"})
        with (tmp_path / "t.tsv").open("wb") as file:
            write_tsv(file, ones.frame)
        table = embed((tmp_path / "t.tsv").open("rb"), ones.sidecar())
        assert table["size"] == [rows, 100] and ("rows" in table) == embedded


def test_names_that_look_like_numbers_are_not_rounded():
    table = shown(["block", "region", "v"], [["1e3", "1.23456", "-0.0"], ["007", "2", "inf"]], {})
    assert table["rows"] == [["1e3", "1.23456", "0"], ["007", "2", "inf"]]


def test_quality_by_subject():
    subjects = [*"aabcdefghi"]
    runs = pd.DataFrame({"subject": subjects, "frames": 100, "frames_kept": 100, "excluded": None})
    runs = runs.assign(mean_fd=np.linspace(0.1, 0.19, 10), structure_function=0.3)
    runs.loc[1, ["frames", "frames_kept", "mean_fd"]] = 300, 100, 0.9
    runs.loc[2, "excluded"], runs.loc[3, "frames_kept"] = "too short", 99
    table = by_subject(runs, pd.DataFrame({"subject": [*"acdefghi"], "curl_share": 0.3}))
    assert (
        list(table["note"]) == ["low percent_kept; high mean_fd", "1 of 1 runs left out"] + [""] * 7
    )
    assert_allclose(table.loc[0, ["runs", "percent_kept", "mean_fd"]].tolist(), [2, 50, 0.7])
    assert table.loc[1, "runs"] == 0 and np.isnan(table.loc[1, "curl_share"])


def test_only_the_strongest_arrows_are_kept():
    values = -np.arange(1.0, MOST_ARROWS + 2)
    kept = arrows(np.column_stack([0 * values, -values]).astype(int), values, 0)
    assert kept["count"] == len(kept["arrows"]) + 1 and kept["arrows"][-1] == [2, 0, 2]


def test_a_region_without_coordinates_is_left_out_and_odd_ones_get_no_cortex():
    regions = pd.DataFrame({"name": [*"abc"], "network": None, "x": [0, 1, NAN], "y": 0, "z": 0})
    edges = pd.DataFrame({"source": "a", "target": [*"bc"], "flow": -1.0, "gradient": -1.0})
    view = brain_view(regions, edges.assign(curl=1e-17, harmonic=1e-7), np.ones(3), {"harmonic": 0})
    assert [part["arrows"] for part in view["parts"].values()] == [[[1, 0, 1]]] * 2 + [[]] * 2
    assert (view["unplaced"], view["ring"], view["cortex"]) == (1, False, None)


def test_each_model_has_its_own_section():
    told = ["Model a (x).", "a, one.", "Model ab (y).", "ab, two."]
    tables = ["a/design", "a/regions", "ab/design", "ab/regions"]
    findings = [
        Finding("models", "text", line, table=f"models/{name}")
        for line, name in zip(told, tables, strict=True)
    ]
    paths = ["figures/model-ab.png", "models/a/design.tsv", "models/a/regions.tsv"]
    first, second = arrange(findings, paths, ["a", "ab"]).values()
    assert (first.findings, first.tables) == (told[:2], paths[:0:-1])
    assert (second.findings, second.figures) == (told[2:], paths[:1])


def test_a_new_subject_changes_one_batch_of_checksums(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = write_cohort(tmp_path, make_cohort([*"abcdefghij"], frames=40))
    config["execution"] = {"batch_size": 3}
    before = Plan(config | {"exclude": {"subjects": ["j"]}}).input_groups()
    after = Plan(config).input_groups()
    listed = [path for paths in after.values() for path in paths]
    assert len(listed) == len(set(listed)) == 31 and after["shared"] == ["regions.tsv"]
    assert len([name for name in before if before[name] != after.get(name)]) <= 1 < len(before) - 2


def test_the_examples_config_can_be_given_again_and_its_data_are_credited():
    plan = Plan({})
    assert resolve_config(plan.stated) == resolve_config({})
    assert "neurolib" in dataset_description(plan.stated)["Acknowledgements"]


def test_the_verdict_on_quality_says_what_it_checked():
    def judged(subjects, motion):
        runs = pd.DataFrame({"subject": [*subjects], "frames": 100, "frames_kept": 100})
        runs = runs.assign(excluded=None, mean_fd=motion, structure_function=0.3)
        found = verdict(by_subject(runs, runs[["subject"]].assign(curl_share=0.3)))
        return found["status"], " ".join([found["heading"], *found["sentences"]])

    status, text = judged("abcdefg", [0.1] * 6 + [2])
    assert status == "unchecked" and "Nothing was checked It takes 8 subjects" in text
    status, text = judged("abcdefgh", [0.1] * 7 + [2])
    assert status == "noted" and "h lies far" in text
    status, text = judged("abcdefgh", NAN)
    assert status == "sound" and "Too few subjects have a value to judge head motion" in text


def test_maps_that_do_not_all_fit_leave_room_for_subjects_with_a_note(monkeypatch):
    monkeypatch.setattr("hodgeflow.report.subjects.MOST_VALUES", 7)
    table = pd.DataFrame({"subject": [*"abcd"], "note": ["", "left out", "", "high mean_fd"]})
    maps = pd.DataFrame([[1, 0, -1], [0, 0, 0], [-4, 2, 0]], [*"acd"])
    runs = pd.DataFrame({"subject": [*"abcd"], "excluded": [None, "too short", None, None]})
    view = subjects_view(table, maps, runs)
    assert view["maps"] == {3: ["4", "Ate"], 0: ["1", "8eA"]}
    assert view["reasons"] == {1: ["too short"]}

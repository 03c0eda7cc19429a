"""Which of a file's regions is which of the table's, and what is said of the join."""

import json

import numpy as np
import pandas as pd
import pytest

from hodgeflow.bundle import ROOT
from hodgeflow.errors import InputError
from hodgeflow.io.anatomy.connectome import load_connectome, read_connectome
from hodgeflow.io.anatomy.regions import regions_table
from hodgeflow.io.formats.join import join
from hodgeflow.io.results import dump_json
from hodgeflow.io.runs.timeseries import load_series
from hodgeflow.io.store import Regions
from hodgeflow.study.files import Memory
from hodgeflow.study.stages import regions as cohort
from hodgeflow.study.stages.structure import group_connectome
from hodgeflow.study.stages.work import REGIONS, Work
from support.formats import CONNECTOMES
from support.synthetic import spatial_connectome

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

WEIGHTS = spatial_connectome(6)[0]
NAMES = list("abcdef")
PARCELS = ["LH_Vis_1", "LH_Limbic_OFC_1", "RH_Default_PFCv_2"]
DATA = dict.fromkeys(("regions", "atlas", "networks", "connectome_variable"))
DATA |= {"subset": False, "connectome_names": "match"}


def joined(labels, names, subset=False, **columns):
    regions = regions_table({"name": names, **columns}, "regions")
    found = join(len(labels), labels, None, regions, subset, "file")
    return found.order.tolist(), found.by


@pytest.mark.parametrize(
    "prefix",
    [
        "7Networks_",
        "7networks_",
        "7Networks-",
        "X7Networks_",
        "Schaefer2018_100Parcels_7Networks_",
        "atlas.",
        "Schaefer100.7Networks_",
    ],
)
def test_schaefers_prefix_in_any_spelling_on_either_side(prefix):
    spelt = [prefix + name for name in PARCELS]
    assert joined(spelt[::-1], PARCELS) == joined(PARCELS[::-1], spelt) == ([2, 1, 0], "name")


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["17Networks_LH_Limbic_OFC_1"], ["7Networks_LH_Limbic_OFC_1"]),
        (["Schaefer2018_200Parcels_LH_Vis_1"], ["Schaefer2018_100Parcels_LH_Vis_1"]),
        (["first.LH_Vis_1", "second.LH_Vis_1"], ["LH_Vis_1"]),
        (["rh.insula"], ["lh.insula"]),
        (["R_V1_ROI"], ["Left_V1"]),
    ],
)
def test_names_that_may_be_of_other_regions_are_not_joined(labels, names):
    with pytest.raises(InputError, match="names differ"):
        joined(labels, names, subset=True)


def test_a_file_may_use_the_aliases_but_names_come_first():
    assert joined(["y", "c", "x"], list("abc"), alias=["x", "y", "n/a"]) == ([2, 0, 1], "name")
    assert joined(["a", "b"], ["a", "b"], alias=["b", "a"]) == ([0, 1], "name")


def test_repeated_medial_walls_are_left_out(tmp_path):
    labels = ["medial_wall", *"abc", "medial_wall", *"def"]
    stored = np.insert(np.insert(WEIGHTS, [0, 3], 5, axis=0), [0, 3], 5, axis=1)
    pd.DataFrame(stored, labels, labels).to_csv(tmp_path / "sc.csv")
    for regions in (None, regions_table({"name": NAMES}, "regions")):
        connectome = load_connectome(tmp_path / "sc.csv", regions)
        np.testing.assert_array_equal(connectome.values, WEIGHTS)
        assert connectome.names == NAMES


@pytest.mark.parametrize("turn", [False, True])
def test_rows_and_columns_may_differ_in_case_and_order(tmp_path, turn):
    frame = pd.DataFrame(WEIGHTS, [name.upper() for name in NAMES], NAMES).iloc[::-1]
    (frame.T if turn else frame).to_csv(tmp_path / "sc.csv")
    regions = regions_table({"name": NAMES}, "regions")
    np.testing.assert_array_equal(load_connectome(tmp_path / "sc.csv", regions).values, WEIGHTS)


def test_a_subset_of_a_file_without_names_is_joined_by_index(tmp_path):
    np.savetxt(tmp_path / "sc.txt", WEIGHTS)
    regions = regions_table({"name": list("cab"), "index": [3, 1, 2]}, "regions")
    connectome = load_connectome(tmp_path / "sc.txt", regions, subset=True)
    np.testing.assert_array_equal(connectome.values, WEIGHTS[np.ix_([2, 0, 1], [2, 0, 1])])
    assert connectome.joined_by == "index"


def stage(path, example=None):
    """The regions as later stages read them, and their table."""
    config = {"data": DATA | {"regions": str(path)}, "example": example}
    made = dict(cohort.regions(Work(Memory(), config, {"naming": ""}, {})))
    return Regions(**json.loads(dump_json(made[REGIONS]))), made["cohort/regions.tsv"].frame


def test_the_shipped_table_takes_the_cortex_of_156_regions_without_names(tmp_path):
    weights = spatial_connectome(156)[0]
    np.save(tmp_path / "sc.npy", weights)
    shipped = ROOT / "resources" / "schaefer100-regions.tsv"
    cortex = read_connectome(tmp_path / "sc.npy", shipped, subset=True)
    np.testing.assert_array_equal(cortex, weights[:100, :100])
    assert stage(shipped)[1]["index"].notna().all()
    assert stage(shipped, example="hcp-schaefer100")[1]["index"].isna().all()


@pytest.fixture
def placeholders(tmp_path):
    names = [f"tpl-MNI_dseg_{i}" for i in range(6, 0, -1)]  # the writer reverses them
    return str(CONNECTOMES["dsi-studio"](tmp_path, "group", WEIGHTS[::-1, ::-1], names)[0])


def test_placeholder_names_are_joined_by_position_on_request(tmp_path, placeholders):
    (tmp_path / "regions.txt").write_text("\n".join(NAMES))
    data = DATA | {"regions": str(tmp_path / "regions.txt")}
    regions = cohort.find_regions(data, placeholders)
    with pytest.raises(InputError, match="connectome_names: ignore"):
        group_connectome({placeholders: 1}, regions, data)
    mean, how = group_connectome({placeholders: 1}, regions, data | {"connectome_names": "ignore"})
    np.testing.assert_array_equal(mean, WEIGHTS)
    assert (how["by"], how["named"]) == ({"position": 1}, False)
    assert read_connectome(placeholders, data["regions"], names="ignore")["a"]["b"] == WEIGHTS[0, 1]


def test_without_a_table_the_connectome_is_blamed_once(tmp_path, placeholders):
    regions, messages = cohort.find_regions(DATA, placeholders), set()
    for subject in "123":
        path = tmp_path / f"sub-{subject}.tsv"
        pd.DataFrame(np.eye(20, 6), columns=NAMES).to_csv(path, sep="\t", index=False)
        with pytest.raises(InputError, match="connectome_names: ignore") as raised:
            load_series(path, regions.for_reading())
        messages.add((raised.value.source, str(raised.value)))
    assert [source for source, _ in messages] == [placeholders]
    regions = cohort.find_regions(DATA | {"connectome_names": "ignore"}, placeholders)
    assert load_series(path, regions.for_reading(), count=6).joined_by == "position"
    assert regions.column("name") == list("123456")


def test_aliases_and_slice_times_travel_with_the_regions(tmp_path):
    (tmp_path / "r.tsv").write_text("name\talias\tslice_time\na\tx\t0\nb\ty\t0.5\n")
    regions, table = stage(tmp_path / "r.tsv")
    assert regions.columns["slice_time"] == [0, 0.5]
    assert join(2, ["y", "x"], None, regions.for_reading(), False, "").order.tolist() == [1, 0]
    assert list(table)[-3:] == ["z", "label", "slice_time"]

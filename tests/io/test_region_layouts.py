"""Regions as other tools list them."""

import bz2
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import hodgeflow as hf
from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io.anatomy.regions import read_regions

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

SCHAEFER = Path(__file__).parents[2] / "resources" / "schaefer100-regions.tsv"
PLACES = [[-38.5, -5.0, 50.25], [41.0, -8.5, 52.0], [0.5, 12.0, -3.0]]


@pytest.fixture
def read(tmp_path):
    def run(text, name="regions.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_regions(tmp_path / name)

    return run


@pytest.mark.parametrize(
    ("spelling", "mark"),
    [
        ("7networks_{}", "_"), ("X7Networks_{}", "_"), ("ctx-lh-7Networks_{}", "_"),
        ("lh.7Networks_{}.label", "_"), ("Schaefer100_{}", "_"), ("b'7Networks_{}'", "_"),
        ("7Networks.{}", "."), ("7 Networks {}", " "), ("7NETWORKS-{}", "-"), ("lh.{}", "_"),
    ],
)  # fmt: skip
def test_schaefer_names_in_other_spellings(read, spelling, mark):
    published = pd.read_csv(SCHAEFER, sep="\t")
    names = [spelling.format(name.replace("_", mark)) for name in published["name"]]
    table = read("\n".join(["name", *names]))
    assert table["name"].tolist() == names
    for column in ("network", "hemisphere"):
        assert table[column].tolist() == published[column].tolist()


def test_other_names_get_no_network(read):
    table = read("17networks_LH_VisualC_ExStr_9\nLH_Putamen_1\nlh_cuneus\nRH_Default\nALH_Vis_1\n")
    assert table["network"].tolist() == ["VisualC", None, None, None, None]


@pytest.mark.parametrize("separator", [" ", "\t", "   ", ","])
@pytest.mark.parametrize(
    ("layout", "names"),
    [
        ("{x} {y} {z} 1 2.5 {name}", ["a.L", "b.R", "c"]),
        ("{x} {y} {z} 1 1 -", ["1", "2", "3"]),
        ("{x} {y} {z} 1 1", ["1", "2", "3"]),
        ("{name} {x} {y} {z}", ["a.L", "b.R", "c"]),
        ("{name} {x} {y} {z} None", ["a.L", "b.R", "c"]),
        ("{x} {y} {z} {name}", ["a.L", "b.R", "c"]),
        ("{x} {y} {z}", ["1", "2", "3"]),
    ],
)
def test_coordinates_without_a_header(read, separator, layout, names):
    rows = [
        layout.replace(" ", separator).format(x=x, y=y, z=z, name=name)
        for (x, y, z), name in zip(PLACES, ["a.L", "b.R", "c"], strict=True)
    ]
    with pytest.warns(HodgeflowWarning, match="its lines are read as"):
        table = read("\n".join(["#three nodes", *rows]))
    assert table["name"].tolist() == names
    assert table[["x", "y", "z"]].to_numpy().tolist() == PLACES


def test_whole_positive_numbers_are_coordinates_only_in_a_node_file(read):
    text = "10 20 30 1 1 a\n12 22 32 1 1 b\n"
    assert read(text, "atlas.node")["y"].tolist() == [20, 22]
    assert read(text)["index"].tolist() == [10, 12]


@pytest.mark.parametrize("line", [0, 2, 4])
def test_a_node_that_lacks_a_number_is_refused(read, line):
    rows = [f"-{i}.5 2 3 1 1 n{i}" for i in range(5)]
    rows[line] = "-1.5 2 1 1 short"
    with pytest.raises(InputError, match=f"line {line + 1} does not hold x, y, z"):
        read("\n".join(rows), "atlas.node")


@pytest.mark.parametrize("separator", ["   ", "\t", ";", " \t"])
def test_mrtrix_lookup_table(read, separator):
    rows = [
        "0 ??? Unknown 0 0 0 0",
        "1 L.CU ctx-lh-cuneus 9 8 7 255",
        "",
        "2 L.TH Left-Thalamus 1 2 3 255",
        "2 L.TH Left-Thalamus-Proper 1 2 3 255",
        "3 R.CU ctx-rh-cuneus 9 8 7 255",
    ]
    table = read("\n".join(rows).replace(" ", separator))
    assert table[["index", "name", "alias"]].to_numpy().tolist() == [
        [1, "ctx-lh-cuneus", "L.CU"],
        [2, "Left-Thalamus", "L.TH"],
        [3, "ctx-rh-cuneus", "R.CU"],
    ]


def test_only_entries_of_one_colour_may_share_a_label(read):
    assert read("1 a 1 2 3 0\n1 a2 1 2 3 0\n2 b 1 2 3 0\n")["name"].tolist() == ["a", "b"]
    with pytest.raises(InputError, match="several regions have the index 1"):
        read("1 a 1 2 3 0\n1 b 4 5 6 0\n")


def test_names_of_two_words_are_not_short_names(read):
    names = ["Left Caudate", "Left Putamen", "Right Caudate"]
    table = read("".join(f"{i} {name} 1 2 3 0\n" for i, name in enumerate(names, 1)))
    assert table["name"].tolist() == names


def test_aal_lookup_table(read):
    table = read("".join(f"{c.upper()}G\tArea_{c}\t{2001 + i}\n" for i, c in enumerate("abcd")))
    assert table.loc[3, ["name", "index", "alias"]].tolist() == ["Area_d", 2004, "DG"]


def test_micapipe_lookup_table(read):
    with pytest.warns(HodgeflowWarning, match="rows 'medial_wall', 'medial_wall'"):
        table = read(
            "roi,mics,label,R,G,B,A,coor.x,coor.y,coor.z\n1,1000,medial_wall,,,,,,,\n"
            "2,1001,7Networks_LH_Vis_1,9,9,9,0,-20,-30,-10\n3,2000,medial_wall,,,,,,,\n"
            "4,2001,7Networks_RH_Vis_1,9,9,9,0,30,-35,-15\n"
        )
    assert table.to_numpy().tolist() == [
        ["7Networks_LH_Vis_1", 1001, "Vis", "L", -20, -30, -10],
        ["7Networks_RH_Vis_1", 2001, "Vis", "R", 30, -35, -15],
    ]


@pytest.mark.parametrize(
    "name", ["b'Background'", "BACKGROUND", "back_ground", "Unlabeled", "Medial_Wall", "no label"]
)
def test_background_in_other_spellings(read, name):
    for text in (f"{name}\na\nb\n", *(f"id,name\n{i},{name}\n1,a\n2,b\n" for i in ("0.0", -1))):
        with pytest.warns(HodgeflowWarning, match="dropped the background row"):
            assert read(text)["name"].tolist() == ["a", "b"]


def test_what_may_be_a_region_is_kept(read):
    with warnings.catch_warnings(action="error"):
        assert len(read("BG\nThalamus\n")) == len(read("index,name\n0,Insula\n1,BG\n")) == 2
    with pytest.warns(HodgeflowWarning, match="'Medial_wall' is taken as a region"):
        assert len(read("index,name\n41,a\n42,Medial_wall\n")) == 2


def test_names_in_a_matlab_file(tmp_path):
    path, names = tmp_path / "labels.mat", ["Left a", "Right long b", "c"]
    for stored in (np.array(names), np.array(names, dtype=object)):
        savemat(path, {"label3": stored, "about": "An atlas", "order": np.arange(3)})
        assert read_regions(path)["name"].tolist() == names
    savemat(path, {"labels": np.array(names), "names": np.array(names[::-1])})
    with pytest.raises(InputError, match="labels, names may each name the regions"):
        read_regions(path)
    savemat(path, {"sc": np.eye(3)})
    with pytest.raises(InputError, match="no list of names, only sc"):
        read_regions(path)


def test_the_shipped_table_takes_the_cortex_of_a_nameless_4s156_connectome(tmp_path):
    upper = np.triu(np.random.default_rng(0).uniform(1, 9, (156, 156)), 1)
    np.savetxt(tmp_path / "sc.csv", upper + upper.T, delimiter=",")
    cortex = hf.read_connectome(tmp_path / "sc.csv", SCHAEFER, subset=True)
    np.testing.assert_array_equal(cortex, (upper + upper.T)[:100, :100])


def test_the_centres_of_a_tvb_archive(tmp_path):
    centres = "".join(f"{n} {x} {y} {z}\n" for n, (x, y, z) in zip("abc", PLACES, strict=True))
    with zipfile.ZipFile(tmp_path / "connectivity.zip", "w") as archive:
        archive.writestr("centres.txt.bz2", bz2.compress(centres.encode()))
    table = read_regions(tmp_path / "connectivity.zip")
    assert table["name"].tolist() == ["a", "b", "c"]
    assert table[["x", "y", "z"]].to_numpy().tolist() == PLACES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("l a 1 2 3 0\n2 b 1 2 3 0\n3 c 1 2 3 0\n", "line 1 does not start with a number"),
        ("a -1.5 2 3\nb 4 5 6\nTotal 2.5 7 9\n", "last row, 'Total', is not a region"),
    ],
)
def test_a_row_that_is_amiss_is_neither_dropped_nor_kept(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_network_is_one_however_its_accent_is_composed(read):
    assert read("name,network\na,D\u00e9faut\nb,De\u0301faut\n")["network"].nunique() == 1


@pytest.mark.parametrize("header", ["slice_time_ms", "Slice Timing (ms)", "slice_onset [msec]"])
@pytest.mark.parametrize("last", [12, 1500])
def test_slice_times_in_milliseconds_become_seconds(read, header, last):
    assert read(f"name\t{header}\na\t0\nb\t{last}\n")["slice_time"].tolist() == [0, last / 1000]


@pytest.mark.parametrize(
    ("prefix", "parcels"),
    [("17networks_", ["LH_Aud_ST_1", "RH_Language_IFG_2"]), ("s100.", ["LH-Vis-1", "RH-Cont-2"])],
)
def test_a_name_that_gives_a_network_is_also_joined_without_its_prefix(tmp_path, prefix, parcels):
    (tmp_path / "names.txt").write_text("\n".join(parcels))
    series = pd.DataFrame([[2, 1], [4, 3], [7, 5]], columns=[prefix + p for p in parcels[::-1]])
    series.to_csv(tmp_path / "run.csv", index=False)
    assert read_regions(tmp_path / "names.txt")["hemisphere"].tolist() == ["L", "R"]
    found = hf.read_timeseries(tmp_path / "run.csv", tmp_path / "names.txt")
    assert found[parcels[0]].tolist() == [1, 3, 5]

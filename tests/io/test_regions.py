from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hodgeflow.errors import HodgeflowWarning, InputError, collect_warnings
from hodgeflow.io.anatomy.regions import COLUMNS, read_regions
from hodgeflow.plot.case_study import locate

RESOURCES = Path(__file__).parents[2] / "resources"


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "regions.txt").write_text(text, encoding="utf-8")
        return read_regions(tmp_path / "regions.txt")

    return run


@pytest.mark.parametrize(
    ("text", "names", "index"),
    [
        ("Left a\nInsula, front\n007\nNA\n", ["Left a", "Insula, front", "007", "NA"], None),
        ("Region 1\nRegion 2\n", ["Region 1", "Region 2"], None),
        ("a,b,c\n", ["a", "b", "c"], None),
        ("'a'\n'b c'\n", ["a", "b c"], None),
        ("Name\nLeft Thalamus\nb\n", ["Left Thalamus", "b"], None),
        ("1 Precentral_L 2001\n2 Precentral_R 2002\n", ["Precentral_L", "Precentral_R"], [1, 2]),
        ("4 Area 4\n6 Area 6\n", ["Area 4", "Area 6"], [4, 6]),
        ("10\ta   0 118 14 0\n11\tb  122 186 220 0\n", ["a", "b"], [10, 11]),
        ("1 0.47 0.07 0.52 a\n2 0.47 0.07 0.53 b\n", ["a", "b"], [1, 2]),
        ('1 255 0 0 1 1 1 "Left a"\n2 0 255 0 1 1 1 "b"\n', ["Left a", "b"], [1, 2]),
        ("# ID Label R G B A\n1 a 1 2 3 0\n2 b 1 2 3 0\n", ["a", "b"], [1, 2]),
        ("label,region\n3,a\n5,b\n", ["a", "b"], [3, 5]),
        ("index\tname\tlabel\n1.0\ta\tlong a\n2.0\tb\tlong b\n", ["a", "b"], [1, 2]),
        (",x,y,z\na,1,2,3\nb,4,5,6\n", ["a", "b"], None),
        ("index,name\n0,a\n1,b\n", ["a", "b"], [0, 1]),
    ],
)  # fmt: skip
def test_names_and_indices(read, text, names, index):
    table = read(text)
    assert tuple(table.columns) == COLUMNS
    assert table["name"].tolist() == names
    assert table["index"].dropna().tolist() == (index or [])


def test_schaefer_names_give_the_published_networks(read):
    published = pd.read_csv(RESOURCES / "schaefer100-regions.tsv", sep="\t")
    for prefix in ("", "7Networks_"):
        table = read("\n".join(prefix + published["name"]))
        for column in ("network", "hemisphere"):
            assert table[column].tolist() == published[column].tolist()


def test_schaefer_centroids(read):
    table = read("ROI Label,ROI Name,R,A,S\n1,17Networks_RH_DefaultB_PFCd_1,26,-34,-18\n")
    assert table.iloc[0].tolist()[1:] == [1, "DefaultB", "R", 26, -34, -18]


def test_4s_table(read):
    table = read(
        "index\tlabel\tnetwork_label\tlabel_7network\tindex_17network\tatlas_name\n"
        "1\tLH_Vis_1\tVis\t7Networks_LH_Vis_1\t3.0\t4S156\n"
        "2\tLH_Hippocampus\tn/a\tn/a\tn/a\tSubcorticalHCP\n"
    )
    assert table["name"].tolist() == ["LH_Vis_1", "LH_Hippocampus"]
    assert table["network"].tolist() == ["Vis", None]


def test_a_commented_header_keeps_its_columns(read):
    assert read("# index\tname\tnetwork\n1\ta\tVis\n2\tb\tCont\n")["network"].tolist() == [
        "Vis",
        "Cont",
    ]


@pytest.mark.parametrize(
    "name", ["Background", "Unknown", "???", "Background+FreeSurfer_Defined_Medial_Wall"]
)
def test_background_is_dropped_with_a_warning(read, name):
    with pytest.warns(HodgeflowWarning, match="dropped the background row"):
        table = read(f"index\tname\n0\t{name}\n1\ta\n2\tb\n")
    assert table["name"].to_dict() == {0: "a", 1: "b"}


def test_networks_spelled_two_ways_are_reported(read):
    with pytest.warns(HodgeflowWarning, match="Vis, vis are spelled differently"):
        read("name,network\na,Vis\nb,vis\n")


def test_its_own_table_reads_back_unchanged(read):
    names = ["#1", "name", "007", "NA", "n/a", '"q"', "a\tb", "'s'", "% x", "LH_Vis_1", "x\ny"]
    table = read("name\n" + "\n".join("abcdefghijk"))
    table["name"] = pd.Series(names, dtype=str)
    table.loc[1, ["index", "network", "hemisphere", "x"]] = [4, "Défaut", "L", np.pi]
    again = read(table.to_csv(sep="\t", index=False, na_rep="n/a"))
    pd.testing.assert_frame_equal(again, table, check_exact=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name\na\na\n", "several regions have the name a"),
        ("name\n\u00e9\ne\u0301\n", "several regions have the name"),
        ("index,name\n1,a\n1,b\n", "several regions have the index 1"),
        ("index,name\n1.5,a\n", "index of region 'a' is '1.5'"),
        ("name,x\na,left\n", "x of region 'a' is 'left'"),
        ("index,name\n1,a\n2,\n", "region 2 has no name"),
        ("index,network\n1,Vis\n", "no column of region names"),
        ("name,x\n", "no regions"),
        ('["a", "b"]\n', "XML or JSON"),
        ("a,Vis\nb,Cont\n", "no known header"),
        ("a 1 2 3\nb 4 5 6\n", "no known header"),
        ("1 a\n2 b\nc\n4 d\n", "line 3"),
    ],
)
def test_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_cifti_label_is_an_alias(read):
    table = read("index\tlabel\tcifti_label\n1\tL_Default_1\tParcel_1\n2\tThalamus\tn/a\n")
    assert tuple(table.columns) == (*COLUMNS, "alias")
    assert table["alias"].tolist() == ["Parcel_1", None]


@pytest.mark.parametrize("header", ["slice_time", "SliceTiming", "Slice time (s)", "slice_time_s"])
def test_slice_times(read, header):
    with pytest.warns(HodgeflowWarning, match="background"):
        table = read(f"index;name;{header}\n0;Background;n/a\n1;a;0\n2;b;1,25\n")
    assert table["slice_time"].tolist() == [0, 1.25]
    assert "slice_time" not in read(f"name;{header}\na;n/a\nb;\n")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("-0.1", "negative for b"), ("n/a", "missing for b"), ("480", "milliseconds"), ("x", "'x'")],
)
def test_impossible_slice_times(read, cell, cause):
    with pytest.raises(InputError, match=cause):
        read(f"name\tslice_time\na\t0\nb\t{cell}\n")


@pytest.mark.parametrize(
    ("columns", "x", "mirrored"),
    [
        ({"name": ["A_L", "B_L", "A_R", "B_R"]}, [30, 40, -30, -40], True),
        ({"name": ["A_L", "B_L", "A_R", "B_R"]}, [-30, -40, 30, 40], False),
        ({"name": list("abcd"), "hemisphere": list("LLRR")}, [70, 60, 20, 30], True),
        ({"name": list("abcd"), "hemisphere": list("LLLL")}, [30, 40, -30, -40], False),
        ({"name": ["Area_k", "Area_l", "Area_q", "Area_r"]}, [30, 40, -30, -40], False),
    ],
)
def test_coordinates_that_exchange_left_and_right_are_told(tmp_path, columns, x, mirrored):
    pd.DataFrame(columns).assign(x=x, y=0, z=0).to_csv(path := tmp_path / "r.csv", index=False)
    with collect_warnings() as notes:
        table = read_regions(path)
    for told in (notes, locate(table)[1]):
        assert ("left and right exchanged" in " ".join(told)) == mirrored

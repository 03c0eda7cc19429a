import numpy as np
import pandas as pd
import pytest
import scipy.io

import hodgeflow as hf
from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io.anatomy.regions import regions_table
from hodgeflow.io.runs.timeseries import load_series
from support.formats import SERIES, cells, conn_variables

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

VALUES = np.random.default_rng(0).normal(size=(30, 5))
NAMES = list("abcde")


def table(names, index=None):
    return regions_table({"name": list(names)} | ({"index": index} if index else {}), "regions")


@pytest.fixture
def save(tmp_path):
    def run(values=VALUES, names=None, **options):
        frame = pd.DataFrame(values, columns=names)
        options = {"index": False, "header": names is not None} | options
        frame.to_csv(tmp_path / "run.tsv", sep="\t", na_rep="n/a", **options)
        return tmp_path / "run.tsv"

    return run


def test_names_are_joined_exactly_but_for_the_documented_differences(save):
    path = save(VALUES[:, :3], ["7Networks_LH_Vis_1", "e\u0301", "c_hash-3f2a"])
    series = load_series(path, table(["c", "LH_Vis_1", "\u00e9"]))
    assert series.names == ["c", "LH_Vis_1", "\u00e9"]
    np.testing.assert_array_equal(series.values, VALUES[:, [2, 0, 1]])


@pytest.mark.parametrize("other", ["E", "e_", "17Networks_e"])
@pytest.mark.parametrize("subset", [False, True])
def test_one_different_name_lists_both_sides(save, other, subset):
    with pytest.raises(InputError, match=f"only in the file: e; only in the table: {other}"):
        load_series(save(names=NAMES), table([*"abcd", other]), subset=subset)


def test_names_of_another_atlas_are_not_taken_for_frames(save):
    with pytest.raises(InputError, match="only in the file: ROI_1"):
        load_series(save(VALUES.T, [f"ROI_{i + 1}" for i in range(30)]), table(NAMES))


def test_subset_by_name(save):
    with pytest.raises(InputError, match=r"only in the file: a, c, e.*data\.subset"):
        load_series(save(names=NAMES), table("db"))
    series = load_series(save(names=NAMES), table("db"), subset=True)
    np.testing.assert_array_equal(series.values, VALUES[:, [3, 1]])


@pytest.mark.parametrize(
    ("index", "columns"),
    [([1, 2, 3], [0, 1, 2]), ([2, 5], [1, 4]), ([2, 4], None), ([0, 1, 2], None),
     ([1, 2, 3, 4], None), ([1, 7], None)],
)  # fmt: skip
def test_subset_without_names_only_where_the_index_is_unambiguous(save, index, columns):
    options = {"subset": True, "orientation": "time_by_regions"}
    regions = table(NAMES[: len(index)], index)
    if columns is None:
        with pytest.raises(InputError, match="5 regions without names"):
            load_series(save(), regions, **options)
    else:
        series = load_series(save(), regions, **options)
        np.testing.assert_array_equal(series.values, VALUES[:, columns])


def test_column_positions_are_not_the_regions_named_by_those_numbers(save):
    path = save(names=range(5))
    series = load_series(path, table("123", [1, 2, 3]), subset=True, orientation="time_by_regions")
    np.testing.assert_array_equal(series.values, VALUES[:, :3])


def test_a_header_of_atlas_labels_is_joined_by_index(save):
    series = load_series(save(names=[30, 10, 20, 50, 40]), table(NAMES, [10, 20, 30, 40, 50]))
    np.testing.assert_array_equal(series.values, VALUES[:, [1, 2, 0, 4, 3]])


@pytest.mark.parametrize("names", [range(5), range(1, 6), [f"V{i + 1}" for i in range(5)]])
def test_automatic_headers_are_neither_names_nor_data(save, names):
    series = load_series(save(names=names), table(NAMES))
    assert series.names is None
    np.testing.assert_array_equal(series.values, VALUES)


def test_a_header_with_another_separator_is_still_joined(tmp_path):
    np.savetxt(tmp_path / "run.txt", VALUES, header=",".join(NAMES))
    series = load_series(tmp_path / "run.txt", table(NAMES[::-1]))
    np.testing.assert_array_equal(series.values, VALUES[:, ::-1])


def test_a_header_that_cannot_be_split_is_not_skipped_as_a_title(tmp_path):
    names = [f"Left {name}" for name in NAMES]
    np.savetxt(tmp_path / "run.txt", VALUES, header=" ".join(names), comments="")
    with pytest.raises(InputError, match="line 1 names regions"):
        load_series(tmp_path / "run.txt", table(names[::-1]))


def test_a_column_of_times_is_not_a_region_and_its_gaps_are_reported(save):
    times = np.delete(np.arange(31) * 0.72, 9).round(2)
    path = save(np.column_stack([times, VALUES]), ["Time (s)", *NAMES])
    with pytest.warns(HodgeflowWarning, match="skip after 5.76"):
        np.testing.assert_array_equal(load_series(path).values, VALUES)
    with pytest.raises(InputError, match="out of order"):
        load_series(save(np.column_stack([times[::-1], VALUES]), ["time", *NAMES]))


@pytest.mark.parametrize("expected", [{"count": 5}, {"regions": table(NAMES)}])
def test_orientation_follows_the_number_of_regions(save, expected):
    for values in (VALUES, VALUES[:4]):
        for stored, orientation in ((values, "time_by_regions"), (values.T, "regions_by_time")):
            series = load_series(save(stored), **expected)
            assert series.orientation == orientation
            np.testing.assert_array_equal(series.values, values)


def test_a_square_matrix_needs_names_or_a_declaration(save):
    square = VALUES[:5]
    with pytest.raises(InputError, match=r"square.*data\.orientation"):
        load_series(save(square), table(NAMES))
    declared = load_series(save(square), table(NAMES), orientation="regions_by_time")
    np.testing.assert_array_equal(declared.values, square.T)
    np.testing.assert_array_equal(load_series(save(square, NAMES)).values, square)


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (VALUES, {"count": 6}, "30 × 5, but 6 regions"),
        (VALUES, {"regions": table("abcd")}, "30 × 5, but 4 regions"),
        (VALUES, {"regions": table("abcdef", [1, 2, 3, 4, 5, 6]), "subset": True}, "but 6 regions"),
        (VALUES, {"count": 5, "orientation": "regions_by_time"}, "is not regions_by_time"),
        (VALUES.T, {}, "nothing says which side is time"),
        (np.where(VALUES[0, 2] == VALUES, np.inf, VALUES), {}, "region 3 has infinite"),
    ],
)
def test_refused(save, values, options, cause):
    with pytest.raises(InputError, match=cause):
        load_series(save(values), **options)


def test_a_missing_region_is_never_filled(save):
    values = VALUES * [np.nan, 1, 1, 1, 1]
    np.testing.assert_array_equal(load_series(save(values, NAMES)).values, values)
    with pytest.raises(InputError, match="region a has missing values"):
        hf.read_timeseries(save(values, NAMES))


def test_unnamed_regions_count_from_one(save):
    assert hf.read_timeseries(save()).columns.tolist() == list("12345")


def test_several_arrays_are_listed_and_one_can_be_named(tmp_path):
    path = tmp_path / "run.npz"
    np.savez(path, raw=VALUES + 9, clean=VALUES, tr=0.72)
    with pytest.raises(InputError, match=r"raw \(30 × 5\), clean \(30 × 5\).*timeseries_variable"):
        load_series(path, count=5)
    with pytest.raises(InputError, match="no variable 'tc'"):
        load_series(path, variable="tc")
    np.testing.assert_array_equal(load_series(path, count=5, variable="clean").values, VALUES)
    np.savez(path, fc=np.eye(5), xyz=np.ones((5, 3)), tc=VALUES.T, names=NAMES[::-1])
    np.testing.assert_array_equal(load_series(path, table(NAMES)).values, VALUES[:, ::-1])


def test_conn_gives_its_seams_and_warns_before_denoising(tmp_path):
    stored = conn_variables(VALUES, NAMES)
    sessions = np.repeat([1, 2], 15)
    stored = {"data": cells(stored["data"]), "names": cells(stored["names"])}
    path = tmp_path / "ROI_Subject001_Session001.mat"
    scipy.io.savemat(path, stored | {"data_sessions": sessions})
    with pytest.warns(HodgeflowWarning, match="before denoising"):
        series = load_series(path)
    assert series.names == NAMES[::-1]
    np.testing.assert_array_equal(series.segments, sessions)


def test_afni_has_a_row_a_region_even_when_square(tmp_path):
    path, _ = SERIES["afni-netts"](tmp_path, "run", VALUES[:5], NAMES, 2)
    np.testing.assert_array_equal(load_series(path).values, VALUES[:5])
    np.savetxt(path, VALUES[:5].T)
    np.testing.assert_array_equal(load_series(path).values, VALUES[:5])

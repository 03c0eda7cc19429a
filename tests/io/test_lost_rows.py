"""No row of a table vanishes without a word."""

import warnings

import numpy as np
import pytest

import hodgeflow as hf
from hodgeflow.errors import HodgeflowWarning, InputError, collect_warnings
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.cohort.samples import read_samples
from hodgeflow.io.participants.table import Participants
from hodgeflow.io.tables import read_numbers, read_table

pytestmark = pytest.mark.filterwarnings("error::hodgeflow.HodgeflowWarning")

WEIGHTS = np.array([[0, 31, 7, 12], [31, 0, 5, 2], [7, 5, 0, 9], [12, 2, 9, 0]])
NAMES = ["a", "b", "c", "d"]


@pytest.fixture
def save(tmp_path):
    def write(*rows, separator="\t", name="table.txt"):
        lines = [row if isinstance(row, str) else separator.join(map(str, row)) for row in rows]
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return str(tmp_path / name)

    return write


@pytest.mark.parametrize("separator", ["\t", ",", " "])
def test_a_subject_whose_name_starts_with_a_hash(save, separator):
    def subjects(*names):
        rows = [("subject", "timeseries"), *((name, "a.tsv") for name in names)]
        path = save(*rows, "# scanned in the spring", separator=separator)
        return [row["subject"] for row in read_samples(path, [])]

    assert subjects("#1", "#2") == ["#1", "#2"]
    assert subjects("1", '"#3"', "4") == ["1", "#3", "4"]
    with pytest.warns(HodgeflowWarning, match=r"skipped line 3 \(#3\) as a comment"):
        assert subjects("1", "#3", "4") == ["1", "4"]


@pytest.mark.parametrize("separator", ["\t", ",", " "])
def test_a_marked_row_whose_file_exists_is_a_subject(save, separator, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "ab":
        (tmp_path / name).touch()

    def subjects(*second):
        path = save(("Subject", "timeseries"), ("1", "a"), second, separator=separator)
        with collect_warnings() as notes:
            return [row["subject"] for row in read_samples(path, [])], " ".join(notes)

    for name in ("#3", "#A12"):
        found, notes = subjects(name, "b")
        assert found == ["1", name] and f"{name} is analysed as a subject" in notes
    for off in [("# 3", "b"), ("#sub-03", "b"), ("#1", "b"), ("#3", "a"), ("#3", "absent")]:
        assert subjects(*off)[0] == ["1"]


def test_a_marked_row_of_participants_is_kept_if_the_study_has_that_subject(save):
    path = save(("subject", "age"), ("1", 20), ("#3", 31), ("#4", 42))
    with pytest.warns(HodgeflowWarning, match=r"skipped line 4 \(#4\)"):
        table = Participants.read(path, ["1", "#3"], ["age"])
    assert table.cells["age"].to_dict() == {"1": "20", "#3": "31"}


@pytest.mark.parametrize("rows", [["name\tx", "a\t1", "#2\t2", "c\t3"], ["a", "#2", "c"]])
def test_a_region_whose_name_starts_with_a_hash(save, rows):
    with pytest.warns(HodgeflowWarning, match=r"\(#2\) as a comment"):
        read_regions(save(*rows))
    quoted = [row.replace("#2", '"#2"') for row in rows]
    assert read_regions(save(*quoted))["name"].tolist() == ["a", "#2", "c"]


def test_a_column_headed_by_a_quoted_hash(save):
    table = read_table(save('"#","subject"', '"1","07"'), ["subject"])
    assert table["subject"].tolist() == ["07"]


@pytest.mark.parametrize("frames", [8, 60])
@pytest.mark.parametrize("gap", [[""] * 10, ["  "], ["#0.5\t0.25\t1.5"]])
def test_lines_skipped_amid_a_series_are_reported(save, frames, gap):
    values = np.random.default_rng(0).normal(size=(frames, 3))
    path = save("a\tb\tc", *values[:-3].tolist(), *gap, *values[-3:].tolist())
    with pytest.warns(HodgeflowWarning, match=f"blank or commented lines {frames - 1}"):
        np.testing.assert_array_equal(hf.read_timeseries(path), values)


def test_lines_that_cannot_be_frames_draw_no_warning(save):
    assert len(read_numbers(save("", "fd", "", "1", "", "2", "", "3", "", ""))) == 3
    assert len(read_numbers(save("fd", "1", "# the subject coughed", "2", "3"))) == 3


@pytest.mark.parametrize("separator", ["\t", ","])
def test_whole_weights_with_an_empty_first_cell(save, separator):
    cells = WEIGHTS.astype(object)
    cells[0, 0] = ""
    with pytest.warns(HodgeflowWarning, match=r"\(31, 7, 12\) are taken as labels"):
        hf.read_connectome(save(*cells, separator=separator))
    np.fill_diagonal(cells, "")
    np.testing.assert_array_equal(hf.read_connectome(save(*cells, separator=separator)), WEIGHTS)


def test_a_whole_series_with_an_empty_first_cell_keeps_its_first_frame_and_region(save):
    path = save(["", 512, 498], [500, 510, 490], [503, 507, 495], [499, 511, 497])
    assert read_numbers(path).shape == (4, 3)
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match="frame 1"):
        hf.read_timeseries(path)


@pytest.mark.parametrize("separator", ["\t", ",", " "])
@pytest.mark.parametrize("heading", [["region"], ["anything"], []])
@pytest.mark.parametrize("table", [False, True])
def test_a_connectome_whose_labels_are_in_the_last_column(save, separator, heading, table):
    rows = [[*WEIGHTS[i], NAMES[i]] for i in (2, 0, 3, 1)]
    regions = save(*NAMES, name="regions.txt") if table else None
    read = hf.read_connectome(save(NAMES + heading, *rows, separator=separator), regions)
    assert read.index.tolist() == NAMES
    np.testing.assert_array_equal(read, WEIGHTS)


def test_labels_in_the_last_column_without_a_header(save):
    path = save(*([*row, name] for row, name in zip(WEIGHTS, NAMES, strict=True)))
    read = hf.read_connectome(path, save(*NAMES[::-1], name="regions.txt"))
    np.testing.assert_array_equal(read, WEIGHTS[::-1, ::-1])


def test_sessions_spelled_two_ways_are_reported(save):
    path = save("subject\tsession\ttimeseries", "1\tpre\ta.tsv", "2\tPre\tb.tsv")
    with pytest.warns(HodgeflowWarning, match="pre, Pre are spelled differently"):
        read_samples(path, [])

import bz2
import datetime
import gzip
import lzma

import openpyxl
import pytest

from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io import limits
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.cohort.samples import read_samples
from hodgeflow.io.tables import read_table
from hodgeflow.io.text import read_bytes, suffix

PEOPLE = [["subject", "age"], [7.0, 23.5], ["08", None]]
CODEBOOK = [["variable", "meaning"], ["subject", "who"], ["age", "in years"]]


@pytest.fixture
def book(tmp_path):
    def write(hidden=(), **sheets):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def test_cells_come_as_they_were_typed(book):
    rows = [
        ["Participants of the study"],
        [],
        [None, "Subject", "age", "scanned", "note"],
        [None, 7.0, 23.5, datetime.datetime(2020, 3, 1), 'said "no",\tthen\nleft'],
        [None, "08", None, datetime.date(2021, 12, 31), True],
    ]
    table = read_table(book(people=rows), ["subject", "age"])
    assert table.to_dict("list") == {
        "subject": ["7", "08"],
        "age": ["23.5", ""],
        "scanned": ["2020-03-01", "2021-12-31"],
        "note": ['said "no",\tthen\nleft', "True"],
    }
    assert table.attrs["lines"] == [4, 5]


def test_regions_and_samples(book):
    regions = read_regions(book(atlas=[["index", "name", "x"], [1.0, "a b", -2.5], [2, "c", 3]]))
    assert regions[["name", "index", "x"]].to_numpy().tolist() == [["a b", 1, -2.5], ["c", 2, 3]]
    assert read_regions(book(names=[["Left a"], ["Left b"]]))["name"].tolist() == [
        "Left a",
        "Left b",
    ]
    path = book(runs=[["subject", "run", "tr", "timeseries"], [7.0, 1.0, 0.72, "a.tsv"]])
    assert read_samples(str(path), []) == [
        {"subject": "7", "run": "1", "tr": 0.72, "timeseries": "a.tsv"}
    ]


def test_the_one_sheet_that_fits_is_read_and_named(book):
    path = book(notes=[["Ask before sharing"]], codebook=CODEBOOK, people=PEOPLE)
    with pytest.warns(HodgeflowWarning, match="read the sheet 'people'"):
        assert read_table(path, ["subject", "age"])["subject"].tolist() == ["7", "08"]


def test_two_sheets_that_fit_are_refused_until_one_is_hidden(book):
    sheets = {"old": [["subject"], ["1"]], "new": PEOPLE}
    with pytest.raises(InputError, match="sheets 'old', 'new'"):
        read_table(book(**sheets), ["subject", "age"])
    assert len(read_table(book(hidden=["old"], **sheets), ["subject", "age"])) == 2


@pytest.mark.parametrize(("module", "end"), [(gzip, "gz"), (bz2, "BZ2"), (lzma, "xz")])
def test_compressed_files(tmp_path, monkeypatch, module, end):
    path = tmp_path / f"weights.txt.{end}"
    path.write_bytes(module.compress(b"1 2\n" * 1000))
    assert (suffix(path), read_bytes(path)) == (".txt", b"1 2\n" * 1000)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        read_bytes(path)
    path.write_bytes(path.read_bytes()[:-12])
    with pytest.raises(InputError):
        read_bytes(path)


def test_a_stray_cell_in_the_far_corner_gives_a_message(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active["XFD1048576"] = "subject", "stray"
    workbook.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match=r"book\.xlsx"):
        read_table(tmp_path / "book.xlsx")

"""However a table is saved, it reads as the clean one, or the message names the cause."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hodgeflow as hf
from hodgeflow.errors import HodgeflowWarning, InputError
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.tables import parse_number, read_numbers, read_table
from hodgeflow.io.text import read_text

pytestmark = pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")

NAN = np.nan
NAMES = ["LH_Vis_1", "Précunéus G", "007", "NA", "a,b", "c;d", 'the "V1"', "Broca's", "time", "x|y"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]

styles = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(["\t", ",", ";", "|", " "]),
        "decimal": st.sampled_from(".,"),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(ENCODINGS),
        "above": st.sampled_from(["", "# made on 2024-01-31, by me\n", "Study\n\n", "\n\n"]),
        "index": st.sampled_from([None, "pandas", "r"]),
        "empty": st.booleans(),
        "trailing": st.booleans(),
        "gzip": st.booleans(),
    }
)


def save(path, header, rows, style):
    if style["index"]:
        rows = [[str(i), *row] for i, row in enumerate(rows, style["index"] == "r")]
        header = ["", *header] if style["index"] == "pandas" else header
    table = [header, *rows]
    if style["empty"]:
        table[2:2] = [[]] if style["separator"] == " " else [[""] * len(rows[0])]
    if style["trailing"] and style["separator"] != " ":
        table = [[*row, ""] for row in table]
    stream = io.StringIO()
    options = {"delimiter": style["separator"], "quoting": style["quoting"]}
    csv.writer(stream, lineterminator="\n", **options).writerows(table)
    text = (style["above"] + stream.getvalue()).replace("\n", style["newline"])
    content = text.encode(style["encoding"])
    path.write_bytes(gzip.compress(content) if style["gzip"] else content)
    return path


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("text") / "table.csv"


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@settings(max_examples=120)
@given(styles, st.permutations(NAMES), st.integers(3, 10), st.sampled_from([4, 12, 40]), st.data())
def test_a_series_in_any_style_is_the_clean_one(path, style, names, count, frames, data):
    scale = data.draw(st.sampled_from([1e-7, 1, 1e4]))
    values = np.random.default_rng(frames).normal(size=(frames, count)) * scale
    rows = [[repr(v).replace(".", style["decimal"]) for v in row] for row in values.tolist()]
    regions = path.with_name("regions.csv")
    pd.DataFrame({"name": names[:count][::-1]}).to_csv(regions, index=False)
    table = hf.read_timeseries(save(path, names[:count], rows, style), regions)
    assert table.columns.tolist() == names[:count][::-1]
    np.testing.assert_array_equal(table, values[:, ::-1])


@settings(max_examples=120)
@given(styles, st.lists(st.tuples(*[st.sampled_from(NAMES)] * 3), min_size=2, max_size=6))
def test_a_table_in_any_style_keeps_its_text(path, style, rows):
    save(path, ["Subject", "TIME SERIES", "Âge"], list(map(list, rows)), style)
    table = read_table(path, ["subject", "timeseries"])
    assert table.columns.tolist() == ["subject", "timeseries", "Âge"]
    assert table.to_numpy().tolist() == list(map(list, rows))


PIECES = [
    *"\t,; |\n\n\n\"'#.-e_01",
    "2.5",
    "1,5",
    "1,234",
    "n/a",
    "name",
    "index",
    "x",
    "é",
    "sep=",
]
soup = st.lists(st.sampled_from(PIECES), max_size=30).map(lambda p: "".join(p).encode())


@settings(max_examples=200)
@given(soup | st.binary(max_size=40))
def test_any_content_gives_a_table_or_an_error_that_names_the_file(path, content):
    path.write_bytes(content)
    for read in (read_table, read_numbers, read_regions, hf.read_timeseries, hf.read_connectome):
        try:
            assert isinstance(read(path), pd.DataFrame)
        except InputError as error:
            assert error.source == str(path) and error.cause and error.remedy


@settings(max_examples=100)
@given(
    st.sampled_from(["\t", ",", " "]),
    st.booleans(),
    st.sampled_from([0, 1, 15, 29]),
    st.integers(0, 4),
    st.sampled_from(["oops", "1.2.3", "1_0", "#DIV/0!", "0.5x", None]),
)
def test_one_damaged_cell_never_loses_a_frame_or_a_region(path, separator, header, i, j, slip):
    rows = np.random.default_rng(0).normal(size=(30, 5)).astype(str).tolist()
    rows[i][j : j + 1] = [slip] if slip else []
    written(path, "\n".join(map(separator.join, [list("abcde")] * header + rows)))
    for read in (read_numbers, hf.read_timeseries):
        with pytest.raises(InputError, match=rf"(lines?|and) {i + 1 + header}\b"):
            read(path)


@pytest.mark.parametrize(
    ("text", "value"),
    [("0,72", 0.72), ("−3", -3), (" 1E-3 ", 1e-3), ("1.234,5", 1234.5), ("1'234.5", 1234.5),
     ("1\u202f234,5", 1234.5), (".5", 0.5), ("N/A", NAN), ("", NAN)],
)  # fmt: skip
def test_parse_number(text, value):
    np.testing.assert_equal(parse_number(text), value)


@pytest.mark.parametrize("text", ["2 s", "1_000", "1,2,3", "0x10", "-", "1 2"])
def test_parse_number_refuses(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(text)


@pytest.mark.parametrize(
    ("text", "columns", "values"),
    [
        ("a\tb\nn/a\tn/a\n1\t2\n", ["a", "b"], [[NAN, NAN], [1, 2]]),
        ("n/a\tn/a\n1\t2\n", [0, 1], [[NAN, NAN], [1, 2]]),
        ("fd\nn/a\n0.1\n", ["fd"], [[NAN], [0.1]]),
        ('fd\n""\n0.1\n', ["fd"], [[NAN], [0.1]]),
        ('Title\n""\nfd\n0.1\n', ["fd"], [[0.1]]),
        ("fd\n0\n0,12\n0,5\n", ["fd"], [[0], [0.12], [0.5]]),
        ("fd\n0,3\n0,12\n", ["fd"], [[0.3], [0.12]]),
        ("0\n1\n1\n0\n", [0], [[0], [1], [1], [0]]),
        ("1 1 0 1\n", [0, 1, 2, 3], [[1, 1, 0, 1]]),
        ("0,1\n1,0\n0,0\n", [0, 1], [[0, 1], [1, 0], [0, 0]]),
        ("keep\nTRUE\nFalse\n", ["keep"], [[1], [0]]),
        (",0\n0,1\n1,0\n", [0], [[1], [0]]),
        ('"x"\n"1",1\n"2",0\n', ["x"], [[1], [0]]),
        ("time,trend\n1,0.5\n2,0.7\n3,0.9\n", ["time", "trend"], [[1, 0.5], [2, 0.7], [3, 0.9]]),
        ("  0.0  -1.5\n 12.0 \t 3.0  \n", [0, 1], [[0, -1.5], [12, 3]]),
        ("1,5 234,5\n2,5 100,25\n", [0, 1], [[1.5, 234.5], [2.5, 100.25]]),
        ("12 345\n13 346\n", [0, 1], [[12, 345], [13, 346]]),
        ("1,234.5\t2,000\n", [0, 1], [[1234.5, 2000]]),
        ("1.234,5;2.000\n", [0, 1], [[1234.5, 2000]]),
        ("0,5;1,234\n", [0, 1], [[0.5, 1.234]]),
        ("sep=:\na:b\n1:2\n", ["a", "b"], [[1, 2]]),
        ("# trans_x trans_y\n1 2\n", ["trans_x", "trans_y"], [[1, 2]]),
        ("# head motion\n1 2\n", [0, 1], [[1, 2]]),
        ("a,b\n,1\n,\n2,3\n", ["a", "b"], [[NAN, 1], [NAN, NAN], [2, 3]]),
        (",,\n,a,b\n,1,2\n", ["a", "b"], [[1, 2]]),
    ],
)
def test_numbers(path, text, columns, values):
    table = read_numbers(written(path, text))
    assert table.columns.tolist() == columns
    np.testing.assert_array_equal(table, values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0\t1,234\n512\t0\n", "'1,234' on line 1 is ambiguous"),
        ("512;1.887;2.291\n1.229;17;0\n", "'1.887' on line 1 is ambiguous"),
        ("a,b,c\n1,2,3\n4,5", "line 3 has 2 values"),
        ('a,b\n"1,2\n3,4\n', "quotation mark on line 2"),
        ("a,a\n1,2\n", "several columns are named 'a'"),
        ("a,b,c\n", "no rows of numbers"),
        ("a,b,c,d,e\n0.5,2,3,4,5,6\n", "header has 5 names"),
        ("fd\nabout 1\n0.5\n0.7\n", "lines 1 and 2"),
        ("a,b\n1,2 mm\n3,4 mm\n", "line 2, column 2 holds '2 mm'"),
    ],
)
def test_numbers_refused(path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_numbers(written(path, text))


def test_a_column_of_remarks_is_left_out_and_reported(path):
    with pytest.warns(HodgeflowWarning, match="left out the column 'Remarks'"):
        table = read_numbers(written(path, "a,b,Remarks\n1,2,fine\n3,4,\n"))
    assert table.to_dict("list") == {"a": [1, 3], "b": [2, 4]}


def test_skipped_empty_rows_are_reported(path):
    with pytest.warns(HodgeflowWarning, match="empty rows on line 3"):
        assert len(read_numbers(written(path, "a,b\n1,2\n,\n3,4\n"))) == 2


@pytest.mark.parametrize("late", ["n/a", "0,25", "nan", "1e-320"])
def test_a_long_file_reads_alike_whatever_its_last_line_holds(path, late):
    values = np.random.default_rng(0).normal(size=(100, 3))
    pd.DataFrame(values, columns=list("abc")).to_csv(path, sep="\t", index=False)
    written(path, f"{path.read_text()}1\t{late}\t3\n")
    np.testing.assert_array_equal(read_numbers(path), [*values, [1, parse_number(late), 3]])


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("Subject list\nsubject\n007\nNA\n", {"subject": ["007", "NA"]}),
        ("subject\nJo Ann, jr\n", {"subject": ["Jo Ann, jr"]}),
        ("# subject\ttr\n01\t2\n", {"subject": ["01"], "tr": ["2"]}),
        ("subject\ttr\n01\n#02\t2\n03\t1\n", {"subject": ["01", "03"], "tr": ["", "1"]}),
        ('subject,note\n01,"two\nlines"\n', {"subject": ["01"], "note": ["two\nlines"]}),
        (
            'subject , tr\n="007", 2\nsubject , tr\n8,1\n',
            {"subject": ["007", "8"], "tr": ["2", "1"]},
        ),
        ("A title\nid;age\na;1,5\nb;2,5\n", {"id": ["a", "b"], "age": ["1,5", "2,5"]}),
    ],
)
def test_tables(path, text, table):
    assert read_table(written(path, text), ["subject", "tr"]).to_dict("list") == table


def test_a_row_longer_than_its_header_is_not_shifted(path):
    with pytest.raises(InputError, match="line 2 has 3 cells"):
        read_table(written(path, "subject,tr\n01,0,72\n02,0,72\n"), ["subject", "tr"])


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings(path, encoding):
    path.write_bytes("Précunéus – 1\r\nb\rc\n".encode(encoding))
    assert read_text(path) == "Précunéus – 1\nb\nc\n"


def test_a_known_word_in_a_longer_heading_does_not_make_spaces_the_separator(path):
    text = "Subject No\tgroup\tage\n01\ta\t20\n02\tb\t31\n"
    table = read_table(written(path, text), ["subject", "group", "age"])
    assert table.columns.tolist() == ["Subject No", "group", "age"]

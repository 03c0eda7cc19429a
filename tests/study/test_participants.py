"""From a participants table, as people type and save it, to a model's design."""

import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.participants.subject_rows import lists_subjects
from hodgeflow.io.participants.table import Participants
from hodgeflow.study.design.build import build_design
from hodgeflow.study.design.describe import describe_design
from hodgeflow.study.design.question import Question

SUBJECTS = [f"{i:03}" for i in range(1, 13)]
AGES = [34, 21, 58, 47, 29, 63, 40, 25, 52, 37, 44, 31]
GROUPS = ["well", "ill", "ill", "well"] * 3
ADJUSTED = {"test": "group", "levels": ["well", "ill"], "covariates": ["x"]}


def nfd(text):
    return unicodedata.normalize("NFD", text)


def among(cells, odd):
    """``cells`` with the third subject's replaced."""
    return [*cells[:2], odd, *cells[3:]]


@pytest.fixture
def build(tmp_path):
    def build(x=AGES, model=ADJUSTED, key=None, subjects=SUBJECTS, motion=None, **data):
        columns = (key or {"participant_id": subjects}) | {"group": GROUPS, "x": x}
        pd.DataFrame(columns).to_csv(path := tmp_path / "people.tsv", sep="\t", index=False)
        data = {"participants": str(path), "subject_column": None, "missing": []} | data
        with collect_warnings() as notes:
            design = build_design(
                Question("m", model), data, {s: {("", "", "")} for s in subjects}, motion
            )
        return design, " ".join(notes)

    return build


@pytest.mark.parametrize(
    ("form", "scale", "unit"),
    [
        ("{:,.2f}".format, 100, ""),
        ("{:,}".format, 20_000, ""),
        (lambda v: f"{v:,}".replace(",", "'"), 100, ""),
        (lambda v: f"{v:,}".replace(",", "\u202f"), 100, ""),
        (lambda v: f"{v:,.2f}".translate(str.maketrans(",.", ".,")), 100, ""),
        (lambda v: str(v).replace("-", "−"), -2, ""),
        ("{}%".format, 1, "%"),
        ("${:,}".format, 100, "$"),
        ("CHF {}".format, 100, "CHF"),
        (lambda v: f"{v:.2f} €".replace(".", ","), 0.25, "€"),
        ("{} y".format, 1, "y"),
        ("{:03}Y".format, 1, "Y"),
        (lambda v: f"{v} {'years' if v % 2 == 0 else 'yrs.'}", 1, "years"),
        ("{} m".format, 1 / 32, "m"),
        ("{} kg/m²".format, 0.5, "kg/m²"),
        ("{} mm3".format, 1, "mm3"),
    ],
)
def test_a_number_with_separators_or_one_unit_is_a_number(build, form, scale, unit):
    values = [age * scale for age in AGES]
    cells = [form(value) for value in values]
    design, notes = build(cells)
    assert design.covariates == {"x": values} and design.units == {"x": unit}
    assert f"x is read as a number in {unit}" in notes if unit else not notes
    assert build(cells, {"test": "x"})[0].predictor == values


YEARS, SEXES = [f"{age} y" for age in AGES], ["M", "F", "F"] * 4


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (among(YEARS, "410 mo"), "x mixes units: .*'410 mo' for 003"),
        (among(AGES, "58%"), "x mixes units"),
        ([f"{age * 100:,}" for age in AGES], "in x, the comma of 3,400 may mark"),
        (among([age * 10 for age in AGES], "1.200"), "in x, the point of 1.200 may mark"),
        ([f"{age / 10:.3f} €" for age in AGES], "in x, the point of 3.400 may mark"),
        *((among(AGES, odd), "x holds numbers, but .* for 003") for odd in ("<5", "89+", "20-25")),
        (among(AGES, "inf"), "x holds numbers, but 'inf' for 003"),
        (among(YEARS, ">89 y"), "x looks like numbers, but has '>89 y' for 003"),
        (among(["5 mg", "10 mg"] * 6, "some"), "x looks like numbers, but has 'some'"),
        ([f"19{age}-03-01" for age in AGES], "x looks like numbers"),
        ([f"{age}-{age + 5}" for age in AGES], "x looks like numbers"),
        ([f"May 19{age}" for age in AGES], "x is text with 12 levels for 12 subjects"),
        (among(SEXES, "-9999"), "x holds text, but '-9999' for 003.*data.missing"),
        *((among(SEXES, odd), f"x spells .*'{odd}' for 003") for odd in ("m", "male", "F.")),
        *(
            (among([one, "Chur", "Chur"] * 4, other), "x spells one level in several ways")
            for one, other in [
                ("Bern", "Bern."),
                ("St. Gallen", "St Gallen"),
                ("Zürich", "Zurich"),
                ("non-smoker", "Non smoker"),
                ("site01", "site_1"),
            ]
        ),
    ],
)
def test_a_column_that_is_neither_numbers_nor_clean_levels_is_named(build, cells, message):
    with pytest.raises(InputError, match=message):
        build(cells)


@pytest.mark.parametrize(
    "levels",
    [
        ("+", "-"),
        ("HIV+", "HIV-"),
        ("A", "AB", "B"),
        ("none", "low"),
        ("v1.1", "v11"),
        ("男", "女"),
    ],
)
def test_levels_that_really_differ_stay_apart(build, levels):
    design, notes = build(list(levels) * (12 // len(levels)))
    assert list(design.covariates) == [f"x={level}" for level in sorted(levels)[1:]]
    assert not notes


@pytest.mark.parametrize(
    "levels",
    [("1.5T", "3T", "7T"), ("22-25", "26-30", "36+"), ("2a", "2b", "3a"), ("1 low", "2 high")],
)
def test_labels_that_start_with_a_number_are_levels_and_said_to_be(build, levels):
    cells = list(levels) * (12 // len(levels))
    design, notes = build(cells)
    assert list(design.covariates) == [f"x={level}" for level in levels[1:]]
    assert "count as levels" in notes
    assert build(cells, ADJUSTED | {"categorical": ["x"]}) == (design, "")


@pytest.mark.parametrize(
    "code", ["?", "-", "unknown", "NA", "#DIV/0!", "Not recorded", "(Missing)"]
)
@pytest.mark.parametrize(
    ("cells", "role"),
    [(SEXES, {}), (AGES, {}), (SEXES, {"categorical": ["x"]}), (SEXES, {"blocks": "x"})],
)
def test_a_placeholder_is_never_a_level_and_can_be_declared(build, code, cells, role):
    model = ADJUSTED | role | ({"covariates": []} if "blocks" in role else {})
    blank = build(among(cells, "n/a"), model)
    assert blank[0].left_out == {"no value of x": ["003"]}
    assert build(among(cells, code), model, missing=[code]) == blank
    if (code, cells) == ("NA", AGES):
        assert build(among(cells, code), model) == blank
    else:
        with pytest.raises(InputError, match=r"x has .* for 003.*data\.missing"):
            build(among(cells, code), model)


@pytest.mark.parametrize("levels", [("EU", "NA"), ("CC", "unknown"), ("AA", "Aa", "aa")])
def test_a_true_level_that_looks_wrong_can_be_declared(build, levels):
    cells, missing = sorted(levels * (12 // len(levels))), [f"!{level}" for level in levels[1:]]
    with pytest.raises(InputError, match=f'"{missing[-1]}" to data.missing'):
        build(cells)
    design, notes = build(cells, missing=missing)
    assert design.covariates == {f"x={v}": [cell == v for cell in cells] for v in levels[1:]}
    assert not notes
    assert (
        build(cells, ADJUSTED | {"covariates": [], "blocks": "x"}, missing=missing)[0].blocks
        == cells
    )


def test_a_declared_level_is_still_missing_among_numbers_and_a_declared_value_is_no_code(build):
    assert build(among(AGES, "NA"), missing=["!NA"])[0].left_out == {"no value of x": ["003"]}
    design, notes = build(among(AGES, 99), missing=["!99"])
    assert (design.covariates, notes) == ({"x": among(AGES, 99)}, "")


def test_decimal_commas_in_another_column_put_a_point_in_doubt(build):
    cells = [f"{age / 10:.3f}" for age in AGES]
    assert build(cells)[0].covariates == {"x": [age / 10 for age in AGES]}
    with pytest.raises(InputError, match=r"in x, the point of 3\.400 may mark"):
        build(cells, key={"subject": SUBJECTS, "height": ["1,75"] * 12})


def test_a_level_of_one_subject_is_named_since_it_may_be_misspelt(build):
    _, notes = build(among(["Bern", "Chur", "Chur"] * 4, "Chru"))
    assert "a single subject has the x 'Chru'" in notes


def test_another_spelling_of_a_tested_level_does_not_drop_its_subjects(build):
    with pytest.raises(InputError, match="'M' for 001, 'm' for 003"):
        build(among(SEXES, "m"), {"test": "x", "levels": ["F", "M"]})
    design, _ = build(among(["Aa", "aa"] * 6, "?"), {"test": "x", "levels": ["aa", "Aa"]})
    assert design.levels == {"x": [("aa", 6), ("Aa", 5)]}


IQ = [101, 95, 97, 120, 88, 109, 99, 113, 104, 92, 77, 98]


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        *((IQ, code) for code in (-9999, -999, 999, 9999, -99, -1, 777, 888, 999.9)),
        *((AGES, code) for code in (99, -3, 555, -1111, -32768)),
        ([1, 2] * 6, 9),
        ([age - 40.5 for age in AGES], -999),
        ([age * 1000 + 1_400_000 for age in AGES], 9999),
    ],
)
def test_a_code_for_missing_is_named_and_can_be_declared(build, cells, code):
    _, notes = build(among(cells, code))
    assert f"In x, {code} (for 003) looks like a code" in notes and notes.count("looks") == 1
    design, notes = build(among(cells, f"{code:.2f}"), missing=[code])
    assert design.covariates == {"x": [*cells[:2], *cells[3:]]} and "In x" not in notes


@pytest.mark.parametrize(
    "cells",
    [
        IQ,
        among(AGES, 88),
        among([age + 90 for age in AGES], 99),
        among([age * 15 for age in AGES], 999),
        among([age - 40 for age in AGES], -1),
        among([-80, 100, 60, 90] * 3, -99),
        among([0, 2, 5] * 4, -3),
        [-1, 0, 1] * 4,
        [-1, 1] * 6,
    ],
)
def test_an_ordinary_value_is_not_taken_for_a_code(build, cells):
    assert build(cells)[1] == ""


def test_a_declared_code_that_may_be_a_real_value_is_named(build):
    assert "n/a of 99 for 007, although that lies among" in build(IQ, missing=[99])[1]


def test_names_levels_and_columns_match_in_either_unicode_form(build):
    names = [f"é{subject}" for subject in SUBJECTS]
    towns = ["Zürich", "Genève", nfd("Genève")] * 4
    for files, table in [(nfd, str), (str, nfd)]:
        key = {"subject": list(map(table, names)), table("localité"): towns}
        model = {"test": files("localité"), "levels": [files("Zürich"), files("Genève")]}
        design, _ = build(model=model, key=key, subjects=list(map(files, names)))
        assert design.subjects == list(map(files, names)) and design.predictor == [0, 1, 1] * 4
    assert build(towns)[0].covariates == {"x=Zürich": [1, 0, 0] * 4}


BACKWARDS, NUMBERS = SUBJECTS[::-1], list(range(12, 0, -1))


@pytest.mark.parametrize(
    ("key", "declared", "note"),
    [
        *(({n: BACKWARDS}, None, "") for n in ("Subject", "ID", "Subject ID", "src_subject_id")),
        ({"eid": [f"sub-{s}" for s in BACKWARDS], "ID": AGES}, None, ""),
        ({"participant_id": BACKWARDS, "ID": SUBJECTS}, None, ""),
        ({"Subject No": BACKWARDS}, None, "column Subject No is taken as the subjects"),
        ({"Proband": BACKWARDS}, None, "column Proband is taken as the subjects"),
        ({"ID": SUBJECTS, "scan": BACKWARDS}, "scan", ""),
        ({"ID": NUMBERS}, None, "matched by value (1 as 001, "),
        ({"Nr": [f"{n}.0" for n in NUMBERS]}, "Nr", "matched by value"),
    ],
)
def test_the_column_of_subjects_is_found(build, key, declared, note):
    design, notes = build(key=key, subject_column=declared)
    assert design.covariates == {"x": AGES[::-1]}
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("key", "subjects", "message"),
    [
        ({"ID": SUBJECTS, "scan": BACKWARDS}, SUBJECTS, "ID, scan each name the subjects"),
        ({"ID": NUMBERS, "scan": SUBJECTS}, SUBJECTS, "ID, scan each name the subjects"),
        ({"Nr": NUMBERS}, SUBJECTS, "no other is sure"),
        ({"row": NUMBERS[::-1]}, list(map(str, NUMBERS)), "no other is sure"),
        ({"ID": AGES, "rank": NUMBERS}, list(map(str, NUMBERS)), "no row for"),
        ({"ID": among(SUBJECTS, "3")}, SUBJECTS, "no row for 003"),
        ({"ID": NUMBERS}, among(SUBJECTS, "01"), "no row for 001, 01"),
    ],
)
def test_a_doubtful_column_of_subjects_is_not_guessed(build, key, subjects, message):
    with pytest.raises(InputError, match=f"{message}.*data.subject_column"):
        build(key=key, subjects=subjects)


def test_a_workbook_and_a_data_frame_give_the_same_values(build, tmp_path):
    book, rows = openpyxl.Workbook(), list(zip(NUMBERS, GROUPS, among(AGES, None), strict=True))
    for row in [("Subject ID", "Group", "x"), *rows]:
        book.active.append(row)
    book.save(path := tmp_path / "people.xlsx")
    design, _ = build(participants=str(path))
    assert design.covariates == {"x": [*AGES[:2], *AGES[3:]][::-1]}
    with collect_warnings():
        table = Participants.from_table(pd.DataFrame(rows, columns=["ID", "g", "x"]), "", SUBJECTS)
    assert table.column("x", SUBJECTS).variable().values.dropna().tolist() == design.covariates["x"]
    assert lists_subjects(path, SUBJECTS[:5]) and not lists_subjects(path, ["001", "013"])
    assert not lists_subjects(tmp_path / "absent.tsv", SUBJECTS)


@pytest.mark.parametrize("model", [{"test": "mean_fd"}, ADJUSTED | {"covariates": ["mean_fd"]}])
def test_a_model_that_needs_unknown_motion_names_it(build, model):
    assert build(model=model)[0].subjects == SUBJECTS
    with pytest.raises(InputError, match=r"mean_fd, but no subject's head motion.*data\.confounds"):
        build(model=model, motion=np.full(12, np.nan))
    with pytest.raises(InputError, match=r"cannot be fitted.*11 subjects \(no value of mean_fd\)"):
        build(model=model, motion=np.r_[0.1, np.full(11, np.nan)])


def test_a_design_is_described(build):
    model = ADJUSTED | {"covariates": ["x", "sex", "mean_fd"], "blocks": "family"}
    key = {"subject": SUBJECTS, "sex": SEXES, "family": list("aabbccddeeff")}
    motion = np.r_[np.arange(1, 12) ** 2 / 100, np.nan]
    design, _ = build(among(YEARS, "n/a"), model, key, motion=motion)
    assert describe_design(Question("m", model), design) == [
        "Model m has 10 subjects and tests group, with the levels well (5, the reference), "
        "ill (5).",
        "Model m adjusts for x, a number from 21 to 63 y.",
        "Model m adjusts for sex, with the levels F (6, the reference), M (4).",
        "Model m adjusts for mean_fd, a number from 0.01 to 1.21 mm.",
        "Model m has 6 blocks by family, of size 1 to 2.",
        "Model m leaves out 1 subject (no value of x): 003.",
        "Model m leaves out 1 subject (no value of mean_fd): 012.",
    ]


def test_paired_sessions_are_described_before_any_run_is_read():
    model = {"test": "session", "levels": ["pre", "post"], "covariates": ["mean_fd"]}
    sessions = {s: {"pre", "post"} for s in "abc"} | {"d": {"pre"}}
    cells = {s: {(session, "", "") for session in own} for s, own in sessions.items()}
    data = {"participants": None, "subject_column": None, "missing": []}
    with collect_warnings():
        design = build_design(Question("m", model), data, cells)
    assert describe_design(Question("m", model), design) == [
        "Model m has 3 subjects and tests session post minus session pre within each subject.",
        "Model m adjusts for mean_fd, which will come from the runs.",
        "Model m leaves out 1 subject (no session post): d.",
    ]

"""Good text files, damaged at random, give a table or a message, and never another exception."""

import random

import numpy as np
import pytest

import hodgeflow as hf
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.cohort.samples import read_samples
from hodgeflow.io.tables import read_numbers, read_table

ROUNDS = 60
VALUES = np.random.default_rng(0).normal(size=(30, 4)).round(4)
SERIES = ["a\tb\tc\td", *("\t".join(map(str, row)) for row in VALUES.tolist())]
PIECES = [*"\t,; |\n\"'#-.0", "", "\n\n", "n/a", "1e999", "1,234", "name", "é", "???", "9" * 30]
GOOD = [
    (hf.read_timeseries, "\n".join(SERIES)),
    (read_numbers, "fd\n0\n0,5\n0,25\n"),
    (hf.read_connectome, "a,b,c,region\n0,1,2,a\n1,0,3,b\n2,3,0,c\n"),
    (hf.read_connectome, ",7,2,5\n7,0,1,2\n2,1,0,3\n5,2,3,0\n"),
    (read_table, 'subject;age\n1;20\n"#3";31\n#4;28\n'),
    (lambda path: read_samples(str(path), []), "subject,run,tr,timeseries\n1,1,2,a\n1,2,2,b\n"),
    (read_regions, "index\tname\tx\tslice_time\n0\t???\tn/a\tn/a\n1\ta\t-2\t0\n2\tb\t3\t0.5\n"),
    (read_regions, "0 ??? Unknown 0 0 0 0\n1 A Area_a 1 2 3 255\n1 A Area_a2 1 2 3 255\n"),
    (read_regions, "A Area_a 1\nB Area_b 2\nC Area_c 3\nD Area_d 4\n"),
    (read_regions, "-1.5 2 3 1 1 a\n4.5 5 6 1 1 b\n7.5 8 9 1 1 c\n"),
    (read_regions, "a,-1.5,2,3\nb,4.5,5,6\n"),
    (read_regions, "Background\nLH_Vis_1\n#2\nb\n"),
]


@pytest.mark.parametrize("case", range(len(GOOD)))
def test_damage_gives_a_table_or_a_message(tmp_path, case):
    (read, good), rng, path = GOOD[case], random.Random(case), tmp_path / "file.txt"
    for slips in range(ROUNDS):
        text = good
        for _ in range(slips % 6):
            start = rng.randrange(len(text) + 1)
            text = text[:start] + rng.choice(PIECES) + text[start + rng.choice([0, 1, 1, 8]) :]
        path.write_text(text, encoding="utf-8")
        try:
            with collect_warnings():
                read(path)
        except InputError as error:
            assert text != good and error.source == str(path) and error.cause and error.remedy


def test_a_stray_line_never_changes_a_series_unannounced(tmp_path):
    rng, path = random.Random(0), tmp_path / "series.tsv"
    outcomes = set()
    for _ in range(ROUNDS):
        lines, stray = SERIES.copy(), "".join(rng.choices(PIECES, k=rng.randrange(4)))
        lines.insert(rng.randrange(2, len(lines)), stray)
        path.write_text("\n".join(lines), encoding="utf-8")
        try:
            with collect_warnings():
                np.testing.assert_array_equal(hf.read_timeseries(path), VALUES)
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}

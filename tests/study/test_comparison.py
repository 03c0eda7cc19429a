"""The comparison with the paper, on planted results."""

import numpy as np
import pandas as pd
import pytest

from hodgeflow.io.config import resolve_config
from hodgeflow.report.paper import comparison, readable


@pytest.fixture
def tables():
    """Eight regions on a ladder that is longer from front to back than from left to right."""
    networks = ["Vis", "SomMot", "Cont", "Default"]
    regions = pd.DataFrame(
        [
            (f"{side}{row}", network, side, x, 30 * row, (row - 1.5) ** 2)
            for side, x in (("L", -30), ("R", 30))
            for row, network in enumerate(networks)
        ],
        columns=["name", "network", "hemisphere", "x", "y", "z"],
    )
    rungs = [("L0", "R0", -3, 1), ("L1", "R1", 2, 1), ("L2", "R2", 1, -2), ("L3", "R3", 1, 1)]
    rails = [(f"{side}{i}", f"{side}{i + 1}", 9, 9) for side in "LR" for i in range(3)]
    left, right = [1, -4, 2, 1], [-1, -2, 3, 0]
    triplets = [("Vis", "SomMot", "Cont", 1), ("Vis", "Cont", "Default", -5)]
    triplets += [("Vis", "SomMot", "Default", 0), ("SomMot", "Cont", "Default", 4)]
    return {
        "cohort/quality": pd.DataFrame(
            {"subject": list("aabb"), "frames": [90, 100, 100, 5], "excluded": [None] * 3 + ["x"]}
        ).assign(tr=2.0, tr_analysed=2.0, high_pass=np.nan, low_pass=0.1, confounds=12),
        "cohort/regions": regions,
        "subjects/energy": pd.DataFrame(
            {"pairs": [189, 99], "curl_share": [0.2, 0.4], "positive_forward": [1, 0.9]}
        ).assign(positive_backward=0.5),
        "group/edges": pd.DataFrame(
            rungs + rails, columns=["source", "target", "gradient", "curl"]
        ),
        "group/regions": pd.DataFrame(
            {"region": regions["name"], "network": regions["network"], "mean": left + right}
        ).assign(p=0.5, significant=[False, True, True, False, False, False, True, False]),
        "group/networks": pd.DataFrame(
            {"network": networks, "mean": [0, -3, 2.5, 0.5], "significant": np.arange(4) == 1}
        ),
        "group/triplets": pd.DataFrame(triplets, columns=["first", "second", "third", "mean"]),
    }


SIZES = {"nodes": 8, "edges": 10, "triangles": 0, "gradient": 7, "curl": 0, "harmonic": 3}


def test_each_result_is_the_planted_one(tables):
    table = comparison(resolve_config({}), SIZES, tables).set_index("quantity")
    planted = {
        "Subjects": 2,
        "Runs per subject": "1 to 2",
        "Frames per run": "90 to 100",
        "Length of the flow in seconds": "198 to 378",
        "Sign flips": 4,
        "Harmonic dimensions": 3,
        "Curl share, mean": pytest.approx(0.3),
        "Curl share, SD": pytest.approx(0.02**0.5),
        "% of edges with r(lag) > 0, mean": 95,
        "% of edges with r(-lag) > 0, mean": 50,
        "Axis of the first gradient mode": "front-back (r = 1.00)",
        "Network that leads most": "SomMot",
        "Network that follows most": "Cont",
        "Network with most gradient on its edges": "Vis",
        "Network with most curl on its edges": "Cont",
        "Networks with most curl in triplets": "Cont and Default",
        "Regions that lead significantly": 1,
        "Regions that follow significantly": 2,
        "Left SomMot regions that lead significantly": "1 of 1",
        "Right SomMot regions that lead significantly": "0 of 1",
        "Networks' divergence, r of left and right": pytest.approx(13 / (22 * 14) ** 0.5),
    }
    assert table["result"][list(planted)].to_dict() == planted
    assert pd.isna(table["result"]["High-pass filter in Hz"])
    assert table["note"]["Network that leads most"] is None
    assert "not significant" in table["note"]["Network that follows most"]
    assert "impossible" in table["note"]["Regions that lead significantly"]


def test_the_published_numbers_agree_with_each_other(tables):
    paper = comparison(resolve_config({}), SIZES, tables).set_index("quantity")["published"]
    pairs = paper["Runs per subject"] * paper["Frames per run"] - paper["Lag in frames"]
    assert paper["Pairs of frames per subject"] == pairs
    seconds = pairs * paper["Repetition time in seconds"]
    assert paper["Length of the flow in seconds"] == pytest.approx(seconds)
    assert paper.filter(like="dimensions").sum() == paper["Edges"]
    assert paper["Edges"] == paper["Share of pairs kept as edges"] * 100 * 99 / 2
    assert paper["Women"] + paper["Men"] == paper["Subjects"]


def test_the_short_form_has_results_notes_and_departures(tables):
    text = readable(comparison(resolve_config({}), SIZES, tables), ["It had no ladder."])
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "Curl share, SD 0.074 0.141" in lines
    assert "Network that follows most frontoparietal (Cont) Cont [2]" in lines
    assert "[2] Its divergence is not significant." in lines
    assert lines[-1] == "- It had no ladder."
    assert "Women" not in text

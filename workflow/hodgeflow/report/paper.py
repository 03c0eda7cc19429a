"""This study's results beside those that Petruso, Preti and Van De Ville publish for theirs."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hodgeflow.report.citations import plain
from hodgeflow.report.departures import departures
from hodgeflow.report.facts import Facts
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.stats.sign_flip import why_unreachable
from hodgeflow.study.files import Products
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import Work
from hodgeflow.study.table import Table

Tables = Mapping[str, pd.DataFrame]
TABLES = (
    *("cohort/quality", "cohort/regions", "subjects/energy"),
    *("group/edges", "group/regions", "group/networks", "group/triplets"),
)
"""The result tables that the comparison reads."""
COMPARISON = {
    "topic": "cohort, settings, complex, flow, networks or regions",
    "quantity": "What is compared",
    "published": "The paper's value; n/a where its text gives none",
    "result": "This study's value; n/a where it has none",
    "note": "How the result was found, or what limits it",
}
_SENSORIMOTOR = re.compile(r"som(ato)?[ _-]?mot|sensorimotor|smn?$", re.IGNORECASE)
_AXES = {"x": "left-right", "y": "front-back", "z": "up-down"}
_OUR_MEASURE = "The paper describes this in words; the measure is hodgeflow's."


class Row(NamedTuple):
    quantity: str
    published: object
    result: object
    note: str | None = None


def compare_with_paper(work: Work) -> Products:
    facts, caveats = Facts(loading.results(work)), loading.caveats(work, "global_signal")
    frame = comparison(work.config, facts.complex, {name: facts.results[name] for name in TABLES})
    yield "paper/comparison.tsv", Table(frame, COMPARISON, tuple(caveats))
    limits = "".join(f"\n{_item('', caveat.text)}\n" for caveat in caveats)
    yield "paper/comparison.txt", readable(frame, map(plain, departures(facts))) + limits


def comparison(config: Mapping[str, Any], sizes: Mapping[str, int], tables: Tables) -> pd.DataFrame:
    """A row a quantity. ``sizes`` is the complex's summary, and ``tables`` holds ``TABLES``."""
    quality, energy = tables["cohort/quality"], tables["subjects/energy"]
    runs = quality[quality["excluded"].isna()]
    topics = {
        "cohort": _cohort(runs, energy),
        "settings": _settings(config, runs),
        "complex": _complex(sizes, tables["cohort/regions"], tables["group/edges"]),
        "flow": _flow(energy),
        "networks": _networks(tables),
        "regions": _regions(tables, config["inference"]),
    }
    rows = [(topic, *row) for topic, rows in topics.items() for row in rows]
    return pd.DataFrame(rows, columns=list(COMPARISON), dtype=object)


def readable(table: pd.DataFrame, departures: Iterable[str]) -> str:
    """The quantities that this study has, in columns, and then how its analysis differs."""
    shown = table[table["result"].notna() & (table["topic"] != "settings")]
    notes = list(dict.fromkeys(shown["note"].dropna()))
    cells = [("Beside the paper", "published", "this study")]
    for row in shown.to_dict("records"):
        mark = f" [{notes.index(row['note']) + 1}]" if row["note"] in notes else ""
        cells.append((row["quantity"], _text(row["published"]), _text(row["result"]) + mark))
    first, second = (max(len(row[i]) for row in cells) for i in range(2))
    lines = [f"{name:{first}}  {theirs:{second}}  {ours}" for name, theirs, ours in cells]
    lines += ["", *(_item(f"[{n}] ", note) for n, note in enumerate(notes, 1))]
    lines += ["", "How the paper's analysis differs", *(_item("  - ", d) for d in departures)]
    return "\n".join(lines) + "\n"


def _item(mark: str, text: str) -> str:
    return textwrap.fill(text, 100, initial_indent=mark, subsequent_indent=" " * len(mark))


def _text(value: Any) -> str:
    """
    >>> _text(2399), _text(1727.28), _text(98.9164), _text(0.0741), _text(None)
    ('2,399', '1,727.28', '98.92', '0.074', 'n/a')
    """
    if pd.isna(value):
        return "n/a"
    if isinstance(value, str):
        return value
    return f"{value:,.{3 if abs(value) < 1 else 2}f}".rstrip("0").rstrip(".")


def _common(values: pd.Series) -> object:
    """The value that all have, or their range."""
    low, high = values.min(), values.max()
    return low if low == high or pd.isna(low) else f"{_text(low)} to {_text(high)}"


def _cohort(runs: pd.DataFrame, energy: pd.DataFrame) -> Iterator[Row]:
    yield Row("Subjects", 100, len(energy))
    people = {"Women": 54, "Men": 46, "Age in years, mean": 29.1, "Age in years, SD": 3.7}
    for quantity, published in people.items():
        yield Row(quantity, published, None, "The results do not hold the subjects' sex and age.")
    yield Row("Runs per subject", 2, _common(runs.groupby("subject").size()))
    yield Row("Frames per run", 1200, _common(runs["frames"]))
    yield Row("Repetition time in seconds", 0.72, _common(runs["tr"]))
    yield Row("Pairs of frames per subject", 2399, _common(energy["pairs"]))
    seconds = (energy["pairs"] * runs["tr_analysed"].iloc[0]).round(6)
    yield Row("Length of the flow in seconds", 1727.28, _common(seconds))


def _settings(config: Mapping[str, Any], runs: pd.DataFrame) -> Iterator[Row]:
    inference, here = config["inference"], "What was done before hodgeflow is not counted."
    yield Row("Smoothing, FWHM in mm", 5, 0, here)
    yield Row("High-pass filter in Hz", 0.01, _common(runs["high_pass"]), here)
    yield Row("Low-pass filter in Hz", 0.1, _common(runs["low_pass"]), here)
    yield Row("Confounds, besides the drifts", 16, _common(runs["confounds"]), here)
    yield Row("Share of pairs kept as edges", 0.1, config["complex"]["density"])
    yield Row("Lag in frames", 1, config["signal"]["lag"])
    flips = min(inference["permutations"], 2 ** runs["subject"].nunique())
    yield Row("Sign flips", 20000, flips)
    yield Row("Correction", CORRECTIONS["bonferroni"], CORRECTIONS[inference["correction"]])
    yield Row("Alpha", 0.05, inference["alpha"])


def _complex(sizes: Mapping[str, int], regions: pd.DataFrame, edges: pd.DataFrame) -> Iterator[Row]:
    yield Row("Regions", 100, sizes["nodes"])
    yield Row("Networks", 7, regions["network"].nunique())
    yield Row("Edges", 495, sizes["edges"])
    yield Row("Triangles", 720, sizes["triangles"])
    for part, published in {"gradient": 99, "curl": 392, "harmonic": 4}.items():
        yield Row(f"{part.capitalize()} dimensions", published, sizes[part])
    axes = _mode_axes(regions, edges)
    for order, axis in {"first": "x", "second": "y"}.items():
        yield Row(f"Axis of the {order} gradient mode", _AXES[axis], next(axes, None), _OUR_MEASURE)


def _mode_axes(regions: pd.DataFrame, edges: pd.DataFrame) -> Iterator[str]:
    """From the smoothest gradient mode on, the axis that its potential correlates with most."""
    points = regions[list(_AXES)].astype(float)
    if points.isna().any(axis=None) or not points.std().all():
        return
    names = pd.Index(regions["name"])
    adjacency = np.zeros((len(names), len(names)))
    adjacency[names.get_indexer(edges["source"]), names.get_indexer(edges["target"])] = 1
    adjacency += adjacency.T
    values, vectors = np.linalg.eigh(np.diag(adjacency.sum(axis=1)) - adjacency)
    for potential in vectors.T[values > 1e-9]:
        strength = points.corrwith(pd.Series(potential, index=points.index)).abs()
        yield f"{_AXES[str(strength.idxmax())]} (r = {strength.max():.2f})"


def _flow(energy: pd.DataFrame) -> Iterator[Row]:
    for quantity, values, mean, spread in (
        ("Curl share", energy["curl_share"], 0.25, 0.074),
        ("% of edges with r(lag) > 0", 100 * energy["positive_forward"], 98.92, 1.67),
        ("% of edges with r(-lag) > 0", 100 * energy["positive_backward"], 98.90, 1.72),
    ):
        yield Row(f"{quantity}, mean", mean, values.mean())
        yield Row(f"{quantity}, SD", spread, values.std())


def _networks(tables: Tables) -> Iterator[Row]:
    networks = tables["group/networks"].set_index("network")
    for verb, sign, published in (
        ("leads", -1, "sensorimotor (SomMot)"),
        ("follows", 1, "frontoparietal (Cont)"),
    ):
        name = _largest(sign * networks["mean"])
        doubt = name is not None and not networks["significant"][name]
        note = "Its divergence is not significant." if doubt else None
        yield Row(f"Network that {verb} most", published, name, note)
    edges, network = tables["group/edges"], tables["cohort/regions"].set_index("name")["network"]
    source, target = edges["source"].map(network), edges["target"].map(network)
    for part in ("gradient", "curl"):
        inside = edges[part].abs().groupby(source.where(source == target)).mean()
        quantity = f"Network with most {part} on its edges"
        yield Row(quantity, "visual (Vis)", _largest(inside), _OUR_MEASURE)
    members = tables["group/triplets"].melt("mean", ["first", "second", "third"])
    involved = members["mean"].abs().groupby(members["value"]).mean()
    # With three networks there is one triplet, which cannot set two of them apart.
    result = _largest(involved, 2) if len(involved) > 3 else None
    yield Row("Networks with most curl in triplets", "Cont and Default", result, _OUR_MEASURE)


def _largest(values: pd.Series, count: int = 1) -> str | None:
    """The labels of the largest values above zero."""
    return " and ".join(values[values > 0].astype(float).nlargest(count).index) or None


def _regions(tables: Tables, inference: Mapping[str, Any]) -> Iterator[Row]:
    sides = tables["cohort/regions"].set_index("name")["hemisphere"]
    regions = tables["group/regions"]
    regions = regions.assign(side=regions["region"].map(sides), leads=regions["mean"] < 0)
    settings = (inference[key] for key in ("permutations", "alpha", "correction"))
    tests = int(regions["p"].notna().sum())
    caveat = why_unreachable(len(tables["subjects/energy"]), tests, *settings) if tests else None
    for verb, rows in (("lead", regions["leads"]), ("follow", regions["mean"] > 0)):
        found = int((rows & regions["significant"]).sum())
        yield Row(f"Regions that {verb} significantly", "in a figure only", found, caveat)
    motor = regions[[bool(_SENSORIMOTOR.match(str(name))) for name in regions["network"]]]
    for side, word in {"L": "Left", "R": "Right"}.items():
        own = motor[motor["side"] == side]
        result = f"{(own['leads'] & own['significant']).sum()} of {len(own)}" if len(own) else None
        yield Row(f"{word} SomMot regions that lead significantly", "most", result, caveat)
    means = regions.groupby(["network", "side"])["mean"].mean().unstack()
    means = means.reindex(columns=["L", "R"]).dropna()
    alike = means["L"].corr(means["R"]) if len(means) > 2 and means.std().all() else None
    yield Row("Networks' divergence, r of left and right", "largely symmetric", alike, _OUR_MEASURE)

"""The run's figures by name, each drawn from the result tables with their caveats."""

from collections.abc import Callable
from urllib.parse import quote

import numpy as np
from matplotlib.figure import Figure

from hodgeflow.bundle import caption
from hodgeflow.plot.energy import energy_figure
from hodgeflow.plot.flows import flows_figure
from hodgeflow.plot.inference.dynamics import MOST_SUBJECTS, over_time_figure, spectrum_figure
from hodgeflow.plot.inference.nulls import nulls_figure
from hodgeflow.plot.inference.reliability import reliability_figure
from hodgeflow.plot.inference.sensitivity import sensitivity_figure
from hodgeflow.plot.inference.timing import latency_figure
from hodgeflow.plot.inference.verdict import verdict_figure
from hodgeflow.plot.inference.waves import waves_figure
from hodgeflow.plot.maps import surface_figure
from hodgeflow.plot.model.figure import model_figure
from hodgeflow.plot.modes import eigenmodes_figure
from hodgeflow.plot.on_brain import brain_of
from hodgeflow.plot.regions import regions_figure
from hodgeflow.plot.style import finish, footer
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.reader import Reader
from hodgeflow.study.table import can_be_significant


def _notes(results: Reader, *tables: str) -> list[str]:
    return list(dict.fromkeys(caveat.text for caveat in results.caveats(*tables)))


def _untestable(results: Reader, *tables: str) -> list[str]:
    """Those in which nothing could be significant, by their names within their folder."""
    blocked = (name for name in tables if not can_be_significant(results.caveats(name)))
    return [name.rpartition("/")[2] for name in blocked]


def _testable(results: Reader, table: str) -> bool:
    return not _untestable(results, table)


def _eigenmodes(results: Reader) -> Figure:
    spectrum, sizes = results["complex/spectrum"], results.read("complex/summary.json")
    values, kinds = spectrum["eigenvalue"].to_numpy(), spectrum["kind"].to_numpy()
    K, vectors = results.complex, results.read("complex/eigenvectors.npy")
    lowest = np.flatnonzero(kinds == "gradient")[:2]
    potentials = K.boundary(1) @ vectors[:, lowest] / np.sqrt(values[lowest])
    omitted = sizes["curl"] - int((kinds == "curl").sum())
    given = results.regions, K.simplices(1), values, vectors, kinds, potentials
    return eigenmodes_figure(*given, omitted=omitted, holes=sizes["harmonic"])


def _flows(results: Reader) -> Figure:
    names = [f"group/{name}" for name in ("edges", "networks", "triplets")]
    edges, networks, triplets = (results[name] for name in names)
    notes = [*_notes(results, *names), f"Sign-flip tests: {results.significance}."]
    given = results.regions, results.networks, edges, networks, triplets, notes
    return flows_figure(*given, untestable=_untestable(results, *names))


def _regions(results: Reader) -> Figure:
    given = results["group/regions"], results.significance, _notes(results, "group/regions")
    brain, testable = brain_of(results), _testable(results, "group/regions")
    return regions_figure(results.regions, results.networks, *given, brain=brain, testable=testable)


def _surface(results: Reader) -> Figure:
    names = [name for name in ("group/regions", "group/latency") if name in results]
    latency = results[names[1]] if names[1:] else None
    waves = []
    if "group/waves" in results:
        maps = results["group/wave_maps"]
        waves = [(w, maps[maps["wave"] == w["wave"]]) for _, w in results["group/waves"].iterrows()]
    notes = _notes(results, *names, *["group/waves"] * bool(waves))
    given = brain_of(results), results[names[0]], latency, waves, results.significance, notes
    return surface_figure(*given, untestable=_untestable(results, *names))


def _energy(results: Reader) -> Figure:
    return energy_figure(results["subjects/energy"], _notes(results, "group/curl_share"))


def _nulls(results: Reader) -> Figure:
    names = "group/curl_share", "group/reproducible"
    share, repeats = (results[name] for name in names)
    return nulls_figure(results["subjects/energy"], share, repeats, _notes(results, *names))


def _latency(results: Reader) -> Figure:
    lead = results["group/lead_matrix"].iloc[:, 1:].to_numpy(float)
    given = results["group/latency"], lead, results.significance, _notes(results, "group/latency")
    method = results.config["latency"]["method"]
    testable = _testable(results, "group/latency")
    return latency_figure(
        results.regions, results.networks, *given, method=method, testable=testable
    )


def _verdict(results: Reader) -> Figure:
    found = results.notes("group/verdict")[1]
    tables = results.regions, results["group/verdict"], results["group/loops"]
    verdict = found[0].details["verdict"]
    notes = [str(found[0]), *_notes(results, "group/verdict")]
    return verdict_figure(*tables, verdict, notes)


def _waves(results: Reader) -> Figure:
    waves, maps, scores = (results[n] for n in ("group/waves", "group/wave_maps", "subjects/waves"))
    latency = results["group/latency"]["mean"].to_numpy(float)
    told = str(results.notes("group/waves")[1][0]), _notes(results, "group/waves")
    return waves_figure(results.regions, waves, maps, scores, latency, *told)


def _over_time(results: Reader) -> Figure:
    subjects = list(results["subjects/energy"]["subject"])
    shown = subjects[:MOST_SUBJECTS]
    tables = {s: results[f"subjects/energy_over_time/{quote(s, safe='')}.tsv"] for s in shown}
    return over_time_figure(tables, len(subjects))


def _sensitivity(results: Reader) -> Figure:
    summary, among, graphs = (
        results[f"sensitivity/{n}"] for n in ("summary", "rewired", "rewirings")
    )
    notes = results.read("sensitivity/findings.json")["caveats"]
    more = {
        n: results[own] for n in ("weights", "models") if (own := f"sensitivity/{n}") in results
    }
    return sensitivity_figure(summary, among, graphs, results.significance, notes, **more)


def _model(results: Reader, name: str) -> Figure:
    tables = [table for key in MEASURES if (table := f"models/{name}/{key}") in results]
    return model_figure(results, name, _notes(results, *tables))


_FIGURES: dict[str, tuple[str, Callable[[Reader], Figure]]] = {
    "eigenmodes": ("complex/spectrum", _eigenmodes),
    "flows": ("group/edges", _flows),
    "regions": ("group/regions", _regions),
    "surface": ("group/regions", _surface),
    "energy": ("subjects/energy", _energy),
    "nulls": ("group/curl_share", _nulls),
    "latency": ("group/latency", _latency),
    "verdict": ("group/verdict", _verdict),
    "waves": ("group/waves", _waves),
    "reliability": (
        "group/reliability",
        lambda r: reliability_figure(r["group/reliability"], r["group/motion"], r.significance),
    ),
    "energy_spectrum": (
        "group/energy_spectrum",
        lambda r: spectrum_figure(r["group/energy_spectrum"]),
    ),
    "energy_over_time": ("subjects/energy_over_time/", _over_time),
    "sensitivity": ("sensitivity/summary", _sensitivity),
}
"""Each with the table, or the start of the tables' names, that shows it can be drawn."""


def drawable(results: Reader) -> list[str]:
    models = [name.split("/")[1] for name in results if name.startswith("models/")]
    own = [
        name for name, (table, _) in _FIGURES.items() if any(t.startswith(table) for t in results)
    ]
    return own + [f"model-{name}" for name in dict.fromkeys(models)]


def described(name: str, figure: Figure) -> Figure:
    """The figure, with the caption of workflow/report/ before its own notes."""
    footer(figure, [caption(name).read_text(encoding="utf-8").replace("``", "")], first=True)
    finish(figure)
    return figure


def draw(name: str, results: Reader) -> Figure:
    if name.startswith("model-"):
        return described(name, _model(results, name.removeprefix("model-")))
    return described(name, _FIGURES[name][1](results))

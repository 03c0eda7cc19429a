"""A variant is the analysis with one setting changed. It is named by its folder under the output.

The main analysis is the variant "".
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from hodgeflow.app.launch.graphs import allowed_graphs
from hodgeflow.errors import InputError, collect_errors, collect_warnings, listing, raise_all
from hodgeflow.io.runs.sidecars import read_sidecars

if TYPE_CHECKING:
    from hodgeflow.app.launch.plan import Plan

_LISTS = {
    "densities": ("complex", "density"),
    "bands": ("preprocess", "band"),
    "lags": ("signal", "lag"),
    "global_signal": ("preprocess", "global_signal"),
    "graphs": ("complex", "graph"),
    "latency_methods": ("latency", "method"),
}
_GRAPHS = {
    "connectome": "data.connectome or data.template",
    "distance": "the regions' coordinates, in data.regions or from data.atlas",
    "correlation": "time series",
}
"""What each needs."""
PATTERN = r"(?:sensitivity/(?:density|band|lag|global_signal|graph|latency)-[^/]+/)?"


def variant_name(setting: str, value: Any) -> str:
    """
    >>> variant_name("band", [0.01, 0.04])
    'sensitivity/band-0.01_0.04/'
    """
    return f"sensitivity/{setting}-{'_'.join(map(str, value)) if setting == 'band' else value}/"


def changes(variant: str) -> Mapping[str, Any]:
    """What to merge over the config.

    >>> changes("sensitivity/lag-2/")
    {'signal': {'lag': 2}}
    """
    match re.findall(r"^sensitivity/(\w+)-(.+)/$", variant):
        case [("density", value)]:
            return {"complex": {"density": float(value)}}
        case [("band", value)]:
            return {"preprocess": {"band": [float(e) for e in value.split("_")], "refilter": True}}
        case [("lag", value)]:
            return {"signal": {"lag": int(value)}}
        case [("global_signal", value)]:
            return {"preprocess": {"global_signal": value}}
        case [("graph", value)]:
            return {"complex": {"graph": value}}
        case [("latency", value)]:
            return {"latency": {"method": value}}
    return {}


@contextmanager
def naming(variant: str) -> Iterator[None]:
    """A variant's faults say that they are its own, lest the main analysis be changed for them."""
    errors: list[InputError] = []
    with collect_errors(errors) if variant else nullcontext():
        yield
    if errors:
        changed = changes(variant)
        name, section, key = next(
            (n, s, k) for n, (s, k) in _LISTS.items() if k in changed.get(s, ())
        )
        where = f"in the sensitivity analysis with {section}.{key} {changed[section][key]}"
        remedy = f"If the main analysis runs, leave that out of sensitivity.{name}"
        raise_all(
            InputError(e.source, f"{where}, {e.cause}", f"{remedy}. {e.remedy}", e.kind)
            for e in errors
        )


def varied_settings(config: Mapping[str, Any]) -> dict[str, tuple[str, str]]:
    """Each variant's folder, with its setting and value; first the main analysis, and only once.

    These are all that the config names. :func:`in_use` gives those that the data allow.
    """
    varied = {"": ("main", "as configured")}
    for name, (section, key) in _LISTS.items():
        values = config["sensitivity"][name]
        for value in _GRAPHS if values is None else values:
            if key == "band" and value[0] >= value[1]:
                raise InputError(
                    "sensitivity.bands", f"it has {value}", "Give the lower edge first"
                )
            if value != config[section][key]:
                shown = "-".join(map(str, value)) if key == "band" else str(value)
                setting = section if key == "method" else key
                varied[variant_name(setting, value)] = setting, shown
    return varied


def require_graphs(plan: "Plan") -> None:
    for graph in plan.config["sensitivity"]["graphs"] or ():
        if graph not in (allowed := allowed_graphs(plan)):
            raise InputError(
                "sensitivity.graphs",
                f"the graph {graph} needs {_GRAPHS[graph]}, which this study lacks",
                f"Give that, or choose from {listing(allowed)}",
            )


def in_use(plan: "Plan") -> tuple[dict[str, tuple[str, str]], list[str]]:
    """The variants that the data allow, and a sentence for each band that they do not."""
    require_graphs(plan)
    graphs, main = allowed_graphs(plan), plan.config["preprocess"]["band"]
    tops = {
        folder: changes(folder)["preprocess"]["band"][1]
        for folder, (setting, _) in plan.variants.items()
        if setting == "band"
    }
    # What the main analysis filters to, the runs can hold. Only beyond it are sidecars read.
    tr = _longest_tr(plan) if max(tops.values(), default=0) > (main[1] if main else 0) else 0
    used, notes = {}, []
    for folder, (setting, value) in plan.variants.items():
        if setting == "band" and tops[folder] * tr >= 0.5:
            notes.append(
                f"The band {value} Hz is left out, since it reaches the Nyquist frequency, "
                f"{0.5 / tr:.4g} Hz at a TR of {tr:g} s."
            )
        elif setting != "graph" or value in graphs:
            used[folder] = setting, value
    return used, notes


def _longest_tr(plan: "Plan") -> float:
    """Before or after resampling, as far as it is known without reading a series; else 0."""
    resampled = plan.config["preprocess"]["resample"]
    known = [resampled] if isinstance(resampled, int | float) else []
    for_all = plan.cleaning()["tr"]
    for run in plan.runs:
        with suppress(InputError), collect_warnings():  # the job that reads the run tells these
            known.append(run.config_tr or for_all or run.tr or read_sidecars(run.sidecars).tr or 0)
    return max(known, default=0)

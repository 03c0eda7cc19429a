"""Settings that name several sources: as a list, or as a mapping with an entry for each site."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from hodgeflow.errors import listing

SOURCES = (
    *("timeseries", "samples", "connectome", "confounds"),
    *("censor", "events", "probe", "participants"),
)
"""The keys of ``data`` that take a list or a mapping."""


def by_site(setting: str) -> str:
    """How a remedy shows the mapping."""
    return f"data.{setting}: {{siteA: ..., siteB: ...}}"


def site_names(data: Mapping[str, Any]) -> list[str]:
    """The study's sites, if it names any."""
    runs = data.get("timeseries") or data.get("samples")
    return list(runs) if isinstance(runs, Mapping) else []


def at_site(value: Any, site: str) -> Any:
    """A site's own entry, or the value that serves all sites."""
    return value.get(site) if isinstance(value, Mapping) else value


def entries(value: Any) -> list[str]:
    """Every path or pattern of a setting, once.

    >>> entries({"a": ["x", "y"], "b": "x"}), entries(None)
    (['x', 'y'], [])
    """
    if isinstance(value, Mapping | list):
        own = value.values() if isinstance(value, Mapping) else value
        return list(dict.fromkeys(path for item in own for path in entries(item)))
    return [value] if value else []


def prefix(site: str) -> str:
    """What stands before the label of each of a site's subjects."""
    return f"{site}_" if site else ""


def table_sidecar(table: str) -> str | None:
    """The JSON file in which BIDS describes a table's columns, if there is one."""
    path = Path(table).with_suffix(".json")
    return str(path) if path.is_file() else None


def site_faults(data: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """The cause and the remedy of each."""
    sites = site_names(data)
    for key in (*SOURCES, "tr"):
        if not isinstance(data[key], Mapping):
            continue
        if not sites:
            yield (
                f"data.{key} is given by site, but the time series are not",
                f"Write {by_site('timeseries')}, or data.samples likewise",
            )
        elif unknown := [site for site in data[key] if site not in sites]:
            yield f"data.{key} has the site {listing(unknown)}", f"Name some of {listing(sites)}"
    for site in sites:
        if longer := [other for other in sites if other.startswith(prefix(site))]:
            yield f"the sites {site} and {longer[0]} could give two subjects one name", "Rename one"

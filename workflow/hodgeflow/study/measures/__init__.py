"""The one registry of measures. docs/architecture.md shows how to add one.

Group tests, models, reliability, sensitivity, maps, the subjects' tables and the report loop over
it in this order.
"""

from importlib import import_module

from hodgeflow.study.measures.controls import CONTROLS
from hodgeflow.study.measures.measure import Measure

_REGISTRY = (
    "curl_share.CURL_SHARE",
    "flow.REGIONS",
    "flow.NETWORKS",
    "flow.EDGES",
    "flow.TRIANGLES",
    "flow.TRIPLETS",
    "latency.LATENCY",
    "curl_share.CURL_EXCESS",
    "latency.NETWORK_LATENCY",
    "coupling.COUPLING",
    "coupling.NETWORK_COUPLING",
    "waves.WAVES",
)


def _load(entry: str) -> Measure:
    module, name = entry.split(".")
    return getattr(import_module(f"{__name__}.{module}"), name)


MEASURES = {measure.name: measure for measure in map(_load, _REGISTRY)}
STORED = {name: measure for name, measure in (MEASURES | CONTROLS).items() if measure.of_subject}
"""What is computed from each subject's series."""


def bears_on(setting: str, table: str) -> bool:
    """Whether a variant of `sensitivity` is compared in a table. Latency's method changes few."""
    return setting != "latency" or table in ("latency", "network_latency", "whole_map")

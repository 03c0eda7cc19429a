"""The variants that the config's ``sensitivity`` section asks for."""

from collections.abc import Mapping
from typing import Any

from hodgeflow.errors import InputError
from hodgeflow.study.variants import variant_name

COMPARED = (
    "curl_share",
    "reproducible",
    "circulation",
    "networks",
    "triplets",
    "regions",
    "latency",
)
"""The group's tables that are compared."""
_LISTS = {
    "densities": ("complex", "density"),
    "bands": ("preprocess", "band"),
    "lags": ("signal", "lag"),
    "global_signal": ("preprocess", "global_signal"),
}


def varied_settings(config: Mapping[str, Any]) -> dict[str, tuple[str, str]]:
    """Each variant's folder, with its setting and value; first the main analysis, and only once."""
    varied = {"": ("main", "as configured")}
    for name, (section, key) in _LISTS.items():
        for value in config["sensitivity"][name]:
            if key == "band" and value[0] >= value[1]:
                raise InputError(
                    "sensitivity.bands", f"it has {value}", "Give the lower edge first"
                )
            if value != config[section][key]:
                shown = "-".join(map(str, value)) if key == "band" else str(value)
                varied[variant_name(key, value)] = key, shown
    return varied

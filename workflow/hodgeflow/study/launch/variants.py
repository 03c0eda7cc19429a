"""A variant is the analysis with one setting changed. It is named by its folder under the output.

The main analysis is the variant "".
"""

import re
from collections.abc import Mapping
from typing import Any

from hodgeflow.errors import InputError

_LISTS = {
    "densities": ("complex", "density"),
    "bands": ("preprocess", "band"),
    "lags": ("signal", "lag"),
    "global_signal": ("preprocess", "global_signal"),
}
PATTERN = r"(?:sensitivity/(?:density|band|lag|global_signal)-[^/]+/)?"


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
    return {}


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

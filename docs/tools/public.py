"""The library's public objects, which the linter checks and the reference shows."""

import inspect
from dataclasses import is_dataclass
from functools import cached_property
from types import FunctionType
from typing import Any

import hodgeflow


def exported() -> dict[str, Any]:
    """Everything in ``hodgeflow.__all__``, by name."""
    return {name: getattr(hodgeflow, name) for name in hodgeflow.__all__}


def returned() -> dict[str, type]:
    """The classes that users meet only as the results of exported functions."""
    named = exported()
    kinds = (
        inspect.signature(item).return_annotation
        for item in named.values()
        if inspect.isfunction(item)
    )
    return {
        kind.__name__: kind for kind in kinds if is_dataclass(kind) and kind not in named.values()
    }


def members(kind: type) -> dict[str, type]:
    """A class's public methods and properties, each with the class whose docstring it shows."""
    forms = (FunctionType, property, cached_property, classmethod, staticmethod)
    owners: dict[str, type] = {}
    for base in reversed(kind.__mro__):
        for name, item in vars(base).items():
            public = name == "__call__" or not name.startswith("_")
            ours = base.__module__.startswith("hodgeflow.") and isinstance(item, forms)
            if public and ours and (item.__doc__ or name not in owners):
                owners[name] = base
    return owners


def path(item: Any) -> str:
    """Where a function or class is defined, such as ``hodgeflow.signals.series.clean.clean``."""
    return f"{item.__module__}.{item.__qualname__}"

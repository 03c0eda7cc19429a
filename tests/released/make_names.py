"""Writes names.json. Run it with the Python in which the release 98ddcfb is installed."""

import dataclasses
import importlib
import inspect
import json
import typing
from functools import cached_property
from pathlib import Path

# What the release's docs show beside hf.__all__, and its targets.
IMPORTS = ["hodgeflow.bundle.SNAKEFILE", "hodgeflow.plot.style.new_figure"]
TARGETS = "all tables figures report sensitivity dynamics paper edge_signals"
OPERATORS = "init call len iter getitem contains array matmul"


def find(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def parameters(function):
    """As they are written in Python, with a default as its repr."""
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare))


def fields(cls):
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    return list(getattr(cls, "_fields", []))


def own(cls):
    return inspect.isclass(cls) and cls.__module__.startswith("hodgeflow")


def returned(function):
    """The library's classes in a function's return type."""
    hint = typing.get_type_hints(function, localns={"Figure": object}).get("return")
    return [cls for cls in (hint, *typing.get_args(hint)) if own(cls)]


def members(cls):
    """The public members that the library defines for a class, inherited ones included."""
    special = [f"__{name}__" for name in OPERATORS.split()]
    names = {name for base in filter(own, cls.__mro__) for name in vars(base)}
    return {n: getattr(cls, n) for n in sorted(names) if n in special or not n.startswith("_")}


def classes(hf):
    """By name, the public classes and those that public functions and methods return."""
    found, queue = {}, [getattr(hf, name) for name in hf.__all__]
    for item in queue:
        if own(item) and item.__name__ not in found:
            found[item.__name__] = item
            queue += members(item).values()
        elif isinstance(item, property | cached_property):
            queue.append(item.fget if isinstance(item, property) else item.func)
        elif inspect.isfunction(item) or inspect.ismethod(item):
            queue += returned(item)
    return found


def library(hf):
    """Each name with its parameters, or with a word for what else it is."""

    def describe(item):
        if inspect.isclass(item):
            return "class"
        return parameters(item) if callable(item) else "attribute"

    found = {name: describe(getattr(hf, name)) for name in hf.__all__}
    found |= {path: describe(find(path)) for path in IMPORTS}
    for name, cls in sorted(classes(hf).items()):
        described = {key: describe(member) for key, member in members(cls).items()}
        if name not in hf.__all__:
            described.pop("__init__", None)  # users get results, and do not build them
        described |= {key: "attribute" for key in fields(cls) if not key.startswith("_")}
        found |= {f"{name}.{key}": value for key, value in described.items()}
    # Attributes that are set when an object is built show only on an object.
    cells = [(0, 1, 2)]
    for item in (hf.SimplicialComplex(cells), hf.CellComplex(cells), hf.InputError("a", "b", "c")):
        for key in vars(item):
            if not key.startswith("_"):
                found[f"{type(item).__name__}.{key}"] = "attribute"
    return found


def flat(config, prefix=""):
    found = {}
    for key, value in config.items():
        nested = isinstance(value, dict) and value
        found |= flat(value, f"{prefix}{key}.") if nested else {prefix + key: value}
    return found


def choices(schema, path=()):
    """The values of each enum. A key that takes a list has each value in a list."""
    found = {}
    if "enum" in schema:
        found[".".join(path)] = schema["enum"]
    if "enum" in schema.get("items", {}):
        found[".".join(path)] = [[value] for value in schema["items"]["enum"]]
    for key, part in schema.get("properties", {}).items():
        found |= choices(part, (*path, key))
    if isinstance(schema.get("additionalProperties"), dict):
        found |= choices(schema["additionalProperties"], (*path, "NAME"))
    return found


def commands(parser, name="hodgeflow"):
    """Each command's flags."""
    found = {name: [flag for action in parser._actions for flag in action.option_strings]}
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for word, command in action.choices.items():
                found |= commands(command, f"{name} {word}")
    return found


if __name__ == "__main__":
    import hodgeflow
    from hodgeflow.cli import _parser
    from hodgeflow.io.config import defaults, schema

    model = {"test": "group", "levels": ["a", "b"], "covariates": ["site"], "blocks": "family"}
    model |= {"categorical": ["site"], "measures": ["regions"]}
    assert set(model) == set(schema()["properties"]["models"]["additionalProperties"]["properties"])
    sections = {
        "library": library(hodgeflow),
        "defaults": flat(defaults()),
        "choices": choices(schema()) | {"preprocess.confounds": ["paper"]},
        "model": model,
        "commands": commands(_parser()),
        "workflow": {"targets": TARGETS.split()},
    }
    blocks = [
        f' "{title}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in section.items())
        + "\n }"
        for title, section in sections.items()
    ]
    Path(__file__).with_name("names.json").write_text("{\n" + ",\n".join(blocks) + "\n}\n")

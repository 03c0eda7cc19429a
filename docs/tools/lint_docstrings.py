"""Fail unless each public docstring gives every argument and the result, with arrays' shapes.

The checks are numpydoc's, but for the one of shapes. No check can tell whether a unit is right.
"""

import inspect
import re
import sys
from collections.abc import Iterator
from pkgutil import resolve_name

from numpydoc.docscrape import NumpyDocString, Parameter
from numpydoc.validate import validate

import public

CHECKS = {
    "GL06",  # an unknown section
    "GL07",  # sections out of order
    "GL08",  # no docstring
    "SS01",  # no summary
    "PR01",  # an argument is not named
    "PR02",  # an argument that does not exist is named
    "PR03",  # arguments out of order
    "PR04",  # an argument has no type
    "PR07",  # an argument has no description
    "PR10",  # no space before the colon, which hides the type
    "RT01",  # no Returns
    "RT03",  # a result has no description
    "YD01",  # no Yields
}
_ARRAY = re.compile(r"array", re.IGNORECASE)


def faults(path: str) -> Iterator[str]:
    """What the docstring of the object with this dotted name lacks."""
    item = resolve_name(path)
    if not callable(item):  # a property, or a constant
        if not inspect.getdoc(item):
            yield "It has no docstring"
        return
    yield from (message for code, message in validate(path)["errors"] if code in CHECKS)
    if inspect.isclass(item) and not inspect.isfunction(item.__init__):
        return
    sections, signature = NumpyDocString(inspect.getdoc(item) or ""), inspect.signature(item)
    for entry in sections["Parameters"]:
        for name in entry.name.split(", "):
            argument = signature.parameters.get(name.lstrip("*"))
            if argument and _lacks_shape(entry, argument.annotation):
                yield f'Parameter "{name}" is an array, but its type has no "shape (...)"'
    # Of several results, only some may be arrays.
    annotation = signature.return_annotation if len(sections["Returns"]) == 1 else ""
    if any(_lacks_shape(entry, annotation) for entry in sections["Returns"]):
        yield 'It returns an array, but the type has no "shape (...)"'


def _lacks_shape(entry: Parameter, annotation: object) -> bool:
    kind = entry.type if "Callable" in str(annotation) else f"{annotation} {entry.type}"
    return bool(_ARRAY.search(kind)) and "shape (" not in entry.type


def paths() -> Iterator[str]:
    exported = public.exported()
    yield from (f"hodgeflow.{name}" for name in exported)
    for kind in filter(inspect.isclass, [*exported.values(), *public.returned().values()]):
        yield from (f"{public.path(owner)}.{name}" for name, owner in public.members(kind).items())


def main() -> int:
    checked = list(dict.fromkeys(paths()))
    found = [f"{path}: {fault}" for path in checked for fault in faults(path)]
    print(*found, f"{len(found)} faults in {len(checked)} public docstrings", sep="\n")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())

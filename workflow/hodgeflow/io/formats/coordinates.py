"""Regions' coordinates without a header: BrainNet Viewer's nodes, and centres such as TVB's."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hodgeflow.errors import InputError, warn
from hodgeflow.io.formats.delimited import Lines, filled, samples, split
from hodgeflow.io.formats.numerals import is_whole, parse_number


class _Point(NamedTuple):
    layout: str
    name: str
    xyz: Sequence[str]


def read_coordinates(
    lines: Lines, source: object, sure: bool = False
) -> dict[str, list[str]] | None:
    """The columns name, x, y and z, or None if the lines are laid out in another way.

    Three numbers may also be a colour, and five a label and a colour, so such values are
    coordinates only if the file's name makes that ``sure``.
    """
    for separator, sample in samples(lines, 100):
        points = [point for row in sample if (point := _point(row.cells))]
        if 2 * len(points) <= len(sample) or not (sure or _are_places(points)):
            continue
        layout = points[len(points) // 2].layout
        rows = [row for row in split(lines.content, separator, source) if any(row.cells)]
        points = []
        for row in rows:
            point = _point(row.cells)
            if point and point.layout == layout:
                points.append(point)
            elif points or sum(map(_is_value, row.cells)) > 1:  # else a title, or a count
                raise InputError(
                    source,
                    f"line {row.line} does not hold {layout}, as the others do",
                    "Correct it, or start it with #",
                )
        names = [point.name for point in points]
        if set(names) <= {"", "-"}:  # BrainNet's mark for a node without a label
            names = [str(i + 1) for i in range(len(points))]
        warn(f"{source}: it has no header; its lines are read as {layout}, in MNI millimetres.")
        return {"name": names} | {a: [p.xyz[j] for p in points] for j, a in enumerate("xyz")}
    return None


def _point(cells: Sequence[str]) -> _Point | None:
    cells = cells[: filled(cells)]
    values = [_is_value(cell) for cell in cells] + [False]
    leading = values.index(False)
    if leading == len(cells) == 3:
        return _Point("x, y, z", "", cells)
    if leading == 3:
        return _Point("x, y, z, name", " ".join(cells[3:]), cells[:3])
    if leading == 5 or (leading == len(cells) == 6 and is_whole(cells[5])):
        return _Point("x, y, z, colour, size, name", " ".join(cells[5:]), cells[:3])
    end = len(cells) - (cells[-1:] == ["None"])  # TVB may end each line with None
    if not leading and end > 3 and all(values[end - 3 : end]):
        return _Point("name, x, y, z", " ".join(cells[: end - 3]), cells[end - 3 : end])
    return None


def _are_places(points: Sequence[_Point]) -> bool:
    """Whether the numbers cannot be labels or colours, nor the end of a longer row of numbers."""
    values = [parse_number(cell) for point in points for cell in point.xyz]
    if all(is_whole(point.xyz[0]) for point in points) and min(values) >= 0:
        return False
    endings = [point.name.rpartition(" ")[2] for point in points]
    if any(_is_value(word) and not is_whole(word) for word in endings):
        return False
    return any(value < -1 or (value > 1 and not value.is_integer()) for value in values)


def _is_value(cell: str) -> bool:
    try:
        return math.isfinite(parse_number(cell))
    except ValueError:
        return False

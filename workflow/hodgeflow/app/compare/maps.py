"""The regional maps of a results folder or of a user's table, and the regions that two share."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hodgeflow.app.results import Results
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.formats.delimited import Row
from hodgeflow.io.formats.join import is_automatic
from hodgeflow.io.formats.names import lenient
from hodgeflow.io.formats.numerals import is_number, parse_rows
from hodgeflow.io.formats.parcels import schaefer
from hodgeflow.io.tables import read_table
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.table import Caveat

FEWEST_REGIONS = 10
_FARTHEST = 15.0  # mm between the typical region's coordinates in two studies
_NAMING = ("region", "name", "label", "roi", "parcel")
_NO_MAPS = ("index", "network", "hemisphere", *_NAMING)
_AXES = ("x", "y", "z")


@dataclass(frozen=True)
class Map:
    """Each frame and series here is indexed by the regions' keys."""

    values: pd.Series
    subjects: pd.DataFrame | None = None
    """Regions × subjects, if the map is their mean."""
    se: pd.Series | None = None
    caveats: tuple[Caveat, ...] = ()
    effect: str = ""
    """What a model's estimate is of, such as "group patient minus control"."""

    def reliability(self, keys: pd.Index) -> float:
        """The share of its variance over these regions that is not sampling error, if known."""
        if self.subjects is not None:
            own = self.subjects.loc[keys].sub(self.values[keys], axis=0)
            errors = (own - own.mean()).sem(axis=1)
        else:
            errors = pd.Series(np.nan, keys) if self.se is None else self.se[keys]
        share = 1 - np.square(errors).mean() / self.values[keys].var(ddof=0)
        return float(np.clip(share, 0, 1))


@dataclass(frozen=True)
class Source:
    name: str
    regions: pd.DataFrame
    """``name``, and what else is known of the regions."""
    listed: list[str]
    """Their names, with those that were left out."""
    maps: dict[str, Map] = field(default_factory=dict)
    results: Results | None = None


def _keys(names: list[str], source: str) -> pd.Index:
    keys = pd.Index(map(lenient, names))
    if keys.has_duplicates:
        cause = f"several of its regions are named {listing(keys[keys.duplicated()].unique())}"
        raise InputError(source, cause, "Give each its own name")
    return keys


def of_results(name: str, results: Results) -> Source:
    if "cohort/regions" not in results or "group/regions" not in results:
        raise InputError(name, "it lacks the group's tables", "Finish its run first")
    names, gone = list(results.regions["name"]), results["cohort/excluded"]
    keys = _keys(names, name)
    listed = names + list(gone["name"][gone["kind"] == "region"])
    maps = {title: own for title, own in _maps(results, keys) if own.values.notna().any()}
    return Source(name, results.regions.set_axis(keys), listed, maps, results)


def _maps(results: Results, keys: pd.Index) -> Iterator[tuple[str, Map]]:
    models = dict.fromkeys(name.split("/")[1] for name in results if name.startswith("models/"))
    # The divergence of a region without an edge is zero by construction, and no measurement.
    joined = abs(results.complex.boundary(1)).sum(axis=1) > 0
    for measure in (one for one in MEASURES.values() if one.regional and one.tested):
        if (name := f"group/{measure.name}") in results:
            subjects = results.values(measure.name).T.set_axis(keys)
            caveats = tuple(results.caveats(name))
            yield (
                measure.meaning,
                Map(results[name]["mean"].set_axis(keys).where(joined), subjects, None, caveats),
            )
        for model in models:
            if (name := f"models/{model}/{measure.name}") in results:
                table, caveats = results[name].set_axis(keys), tuple(results.caveats(name))
                if "estimate" in table:  # an F test has no signed map
                    headings = results.notes(f"models/{model}/design")[1]
                    what = "".join(found.details.get("effect", "") for found in headings)
                    effect = Map(table["estimate"].where(joined), None, table["se"], caveats, what)
                    yield f"effect of {model} on {measure.meaning}", effect


def of_table(path: str) -> Source:
    """A column of regions' names, and a column of numbers for each map."""
    table = read_table(path, expect=(*_NO_MAPS, *_AXES))
    naming = next((column for column in _NAMING if column in table), table.columns[0])
    names = [cell.strip() for cell in table[naming]]
    if not names or (naming not in _NAMING and all(map(is_number, names))):
        cause = f"it names no regions; its columns are {listing(table.columns)}"
        raise InputError(path, cause, "Add a column `region` with the names of cohort/regions.tsv")
    if "" in names:
        cause = f"line {table.attrs['lines'][names.index('')]} names no region"
        raise InputError(path, cause, "Name it, or remove the line")
    keys, maps = _keys(names, path), {}
    axes = _AXES * all(axis in table for axis in _AXES)  # a z alone is a map of z-scores
    for column in table.columns.difference([*_NO_MAPS, *axes, naming], sort=False):
        if column and any(
            is_number(cell) and any(map(str.isdigit, cell)) for cell in table[column]
        ):
            lines = zip(table.attrs["lines"], table[column], strict=True)
            rows = [Row(line, [cell]) for line, cell in lines]
            values = parse_rows(rows, f"{path}, column {column}")[:, 0]
            maps[column] = Map(pd.Series(np.where(np.isfinite(values), values, np.nan), keys))
    if not maps:
        raise InputError(
            path, "it has no column of numbers", "Add a column with a value per region"
        )
    return Source(path, pd.DataFrame({"name": names}, keys), names, maps)


def points(source: Source, keys: pd.Index) -> pd.DataFrame | None:
    known = source.regions.reindex(index=keys, columns=["x", "y", "z"]).astype(float)
    return known if known.notna().all(axis=None) else None


def shared_regions(first: Source, second: Source) -> pd.Index:
    """By name, once it is sure that the same names mean the same regions."""
    keys = first.regions.index.intersection(second.regions.index, sort=False)
    sizes = len(first.regions), len(second.regions)

    def refuse(cause: str, remedy: str = "Compare results and maps of one atlas") -> InputError:
        return InputError(second.name, cause, remedy)

    if len(keys) < max(FEWEST_REGIONS, min(sizes) / 2):
        theirs, ours = (listing(one.regions["name"], 3) for one in (second, first))
        raise refuse(
            f"only {len(keys)} of its regions ({theirs}) are among those of {first.name} ({ours})",
            f"Use one atlas and its names; it takes half of the regions, and {FEWEST_REGIONS}",
        )
    if is_automatic(first.listed):
        if len(first.listed) != len(second.listed):
            raise refuse(f"it has {sizes[1]} regions without names, and {first.name} {sizes[0]}")
        if strangers := sorted(set(map(lenient, second.listed)) - set(map(lenient, first.listed))):
            raise refuse(
                f"it has the region {listing(strangers)}, but those of {first.name} are numbered "
                f"from {first.listed[0]}, so each number may mean another region",
                "Number the regions as cohort/regions.tsv does",
            )
        warn(f"{second.name}: Its regions are matched to those of {first.name} by their numbers.")
    here, there = points(first, keys), points(second, keys)
    counts = [Counter(schaefer(name)[0] for name in one.listed) for one in (first, second)]
    sides = [side for side in "LR" if 0 != counts[0][side] != counts[1][side] != 0]
    apart = None if here is None or there is None else np.linalg.norm(here - there, axis=1)
    if apart is not None and np.median(apart) > _FARTHEST:
        far = f"{np.median(apart):.0f} mm"
        raise refuse(f"its regions typically lie {far} from their namesakes in {first.name}")
    if sides and (apart is None or np.median(apart) > _FARTHEST / 3):
        raise refuse(
            f"it has {counts[1][sides[0]]} Schaefer parcels in a hemisphere and {first.name} has "
            f"{counts[0][sides[0]]}, and atlases of two sizes give one name to different parcels",
            "Use one size, and list a parcel without a value as n/a",
        )
    if len(keys) < max(sizes):
        warn(
            f"{first.name} has {sizes[0]} regions and {second.name} has {sizes[1]}; they are "
            f"compared on the {len(keys)} that they share."
        )
    return keys

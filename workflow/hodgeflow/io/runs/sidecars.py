"""What a run's sidecars say: its repetition time and what was done to it upstream."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.cohort import bids
from hodgeflow.io.runs.confounds import read_columns
from hodgeflow.io.runs.upstream import Upstream
from hodgeflow.io.text import read_text, suffix
from hodgeflow.io.tools import xcpd

LONGEST_TR = 20.0
_SET_TR = "Set data.tr in seconds, or give a tr column or a JSON sidecar with RepetitionTime"
_CUTOFF = re.compile(r"cut.?off.*(?<![mk])hz", re.IGNORECASE)
_ORDER = re.compile(r".*order\W*", re.IGNORECASE)
_SLICE_TIMING = {"true": "corrected", "false": "uncorrected", "none": None, "n/a": None}


@dataclass(frozen=True)
class Sidecar:
    path: str | None = None
    """The file that gave the TR."""
    tr: float | None = None
    upstream: Upstream = field(default_factory=Upstream)
    contents: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What each JSON file holds, the nearest first."""

    @property
    def merged(self) -> dict[str, Any]:
        return {k: v for content in reversed([*self.contents.values()]) for k, v in content.items()}


def read_sidecars(paths: Iterable[str]) -> Sidecar:
    """From JSON files, the nearest first, and XCP-D's design table.

    The first file to state a value wins. TRs must agree, unless one overrides an inherited one.
    """
    paths = list(paths)
    contents = {path: read_json(path) for path in paths if suffix(path) == ".json"}
    known = Upstream()
    times: dict[str, float] = {}
    designs = [path for path in paths if xcpd.is_a("design", path)]
    design = _design(designs[0]) if len(designs) == 1 else {}
    # Early versions name a model in the sidecar even where custom regressors were added to it.
    if design.get("global_signal"):
        known = known.filled(designs[0], global_signal=True)
    for path, content in contents.items():
        overridden = any(bids.overrides(nearer, path) for nearer in times)
        if not overridden and (tr := _repetition_time(content, path)) is not None:
            times[path] = tr
        known = known.filled(
            path,
            **_edges(xcpd.filters_of_sidecar(content, path), path),
            **xcpd.model_of_sidecar(content),
            slice_timing=_slice_timing(content, path),
        )
    if design:
        known = known.filled(designs[0], **design)
    first, tr = next(iter(times.items()), (None, None))
    if tr is not None and not all(same_tr(tr, other) for other in times.values()):
        stated = listing(f"{other:g} s in {path}" for path, other in times.items())
        cause = f"the sidecars disagree on the TR: {stated}"
        raise InputError(first, cause, "Correct the wrong one")
    return Sidecar(first, tr, known, contents)


def _design(path: str) -> dict[str, Any]:
    """The series can be analysed without it, so a table that cannot be read stops nothing."""
    try:
        table = read_columns(path)
    except InputError as error:
        cause = error.cause
    else:
        if all(isinstance(name, str) for name in table.columns):
            return xcpd.model_of_design(table.columns)
        cause = "its columns have no names"
    warn(f"{path}: This table does not tell which regressors were removed, because {cause}.")
    return {}


def read_json(path: str) -> dict[str, Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if (first := found.setdefault(key, value)) is not value and first != value:
                raise InputError(path, f"it gives {key!r} twice", "Remove the wrong one")
        return found

    try:
        content = json.loads(read_text(path), object_pairs_hook=unique)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(path, f"it is not valid JSON ({error})", "Mend or remove it") from None
    if not isinstance(content, dict):
        raise InputError(path, "it is not a JSON object", "Mend or remove it")
    return content


def _slice_timing(content: Mapping[str, Any], path: str) -> str | None:
    stated = content.get("SliceTimingCorrected")
    if (word := str(stated).strip().lower()) not in _SLICE_TIMING:
        raise InputError(path, f"SliceTimingCorrected is {stated!r}", "Give it as true or false")
    return _SLICE_TIMING[word]


def _repetition_time(content: Mapping[str, Any], path: str) -> float | None:
    stated = content.get("RepetitionTime")
    if stated is None:
        rate = as_number(content.get("SamplingFrequency"))  # which may be the word TR
        return 1 / rate if rate else None
    if (tr := as_number(stated)) is None:
        raise InputError(path, f"RepetitionTime is {stated!r}", "Give it as a number of seconds")
    return tr


def start_time(sidecar: Sidecar) -> float:
    """The seconds from the scan's start to the time that the first frame stands for."""
    return as_number(sidecar.merged.get("StartTime")) or 0.0


def as_number(value: object) -> float | None:
    try:
        number = float(str(value))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _edges(filters: object, path: str) -> dict[str, float]:
    """The edges in Hz. One that is not listed is 0, unless a listed filter is not understood."""
    if not isinstance(filters, dict):
        return {}
    edges: dict[str, float] = {}
    understood = True
    for name, settings in filters.items():
        if "motion" in name.lower():
            continue
        cutoffs = list(_cutoffs(name, settings))
        sides = 2 if re.search("band.?pass", name.lower()) and _hides_edge(settings) else 1
        understood &= len(cutoffs) >= sides or bool(_ORDER.fullmatch(name) and as_number(settings))
        for step, stated in cutoffs:
            if (edge := 0.0 if stated in (None, "n/a") else as_number(stated)) is None or edge < 0:
                cause = f"a cutoff in SoftwareFilters is {stated!r}"
                raise InputError(path, cause, "Give it as a number of Hz")
            # Of two filters on one side, the narrower counts.
            both = [value for value in (edge, edges.get(step)) if value]
            edges[step] = (max if step == "high_pass" else min)(both, default=0.0)
    return {"high_pass": 0.0, "low_pass": 0.0} | edges if understood else edges


def _hides_edge(settings: object) -> bool:
    """Whether a number other than a cutoff or the order is given, which may be an edge too."""
    given = settings.items() if isinstance(settings, dict) else []
    return any(as_number(v) and not (_CUTOFF.search(k) or _ORDER.fullmatch(k)) for k, v in given)


def _cutoffs(name: str, settings: object) -> Iterator[tuple[str, object]]:
    """The side is in the setting's name, or else in the filter's."""
    for key, value in settings.items() if isinstance(settings, dict) else [("", settings)]:
        words = f"{name} {key}".lower()
        sides = re.findall(r"(high|low).?pass", words)
        if sides and _CUTOFF.search(key or name):
            yield f"{sides[-1]}_pass", value


def same_tr(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-3)


def choose_tr(
    timeseries: str,
    config: float | None,
    table: float | None,
    sidecar: Sidecar,
    header: float | None,
) -> tuple[float, str]:
    """The TR and where it came from: the config, the samples table, a sidecar or the header."""
    stated = {"config": config, "table": table, "sidecar": sidecar.tr, "header": header}
    given = [(source, tr) for source, tr in stated.items() if tr is not None]
    if not given:
        raise InputError(timeseries, "its repetition time (TR) is not known", _SET_TR)
    source, tr = given[0]
    # Tools that lose the TR leave 0 or 1 in the header; others write milliseconds.
    if not 0 < tr <= LONGEST_TR or (source == "header" and tr == 1):
        where = sidecar.path if source == "sidecar" else timeseries
        raise InputError(
            where, f"the {source} gives a TR of {tr:g} s, which is not credible", _SET_TR
        )
    for other, value in given[1:]:
        if not same_tr(tr, value):
            warn(
                f"{timeseries}: The {other} gives a TR of {value:g} s; "
                f"the {source}'s {tr:g} s is used."
            )
    return tr, source

"""What a run's JSON sidecars say: its repetition time and what was done to it upstream."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.text import read_text

LONGEST_TR = 20.0
_SET_TR = "Set data.tr in seconds, or give a tr column or a JSON sidecar with RepetitionTime"
# XCP-D's nuisance models that hold the global signal.
_WITH_GLOBAL = {"27p", "36p", "acompcor_gsr", "aroma_gsr", "gsr_only"}
_GLOBAL = "(?:global.?signal|gsr)"


@dataclass(frozen=True)
class Sidecar:
    path: str | None = None
    """The file that gave the TR."""
    tr: float | None = None
    high_pass: float | None = None
    low_pass: float | None = None
    nuisance: str | None = None
    global_regressed: bool = False

    @property
    def filtering(self) -> str | None:
        """
        >>> Sidecar(high_pass=0.01, low_pass=0.08).filtering, Sidecar(low_pass=0.1).filtering
        ('0.01-0.08 Hz', 'below 0.1 Hz')
        """
        if self.high_pass and self.low_pass:
            return f"{self.high_pass:g}-{self.low_pass:g} Hz"
        if self.high_pass:
            return f"above {self.high_pass:g} Hz"
        return f"below {self.low_pass:g} Hz" if self.low_pass else None


def read_sidecars(paths: Iterable[str]) -> Sidecar:
    """The first file to state a value wins, but TRs must agree."""
    merged: dict[str, Any] = {}
    times: dict[str, float] = {}
    for path in paths:
        content = _read_json(path)
        if (tr := _repetition_time(content, path)) is not None:
            times[path] = tr
        merged = content | merged
    first, tr = next(iter(times.items()), (None, None))
    if tr is not None and not all(same_tr(tr, other) for other in times.values()):
        stated = listing(f"{other:g} s in {path}" for path, other in times.items())
        cause = f"the sidecars disagree on the TR: {stated}"
        raise InputError(first, cause, "Correct the wrong one")
    nuisance = merged.get("NuisanceParameters")
    model = nuisance if isinstance(nuisance, str) else json.dumps(nuisance) if nuisance else None
    named = (model or "").lower()
    # Names that deny it, and settings that switch it off, do not count.
    affirmed = re.sub(rf'(no|without)\W?_?{_GLOBAL}|{_GLOBAL}": (false|null|0)', "", named)
    filters = merged.get("SoftwareFilters")
    return Sidecar(
        first,
        tr,
        _cutoff(filters, "high"),
        _cutoff(filters, "low"),
        None if named in ("", "none") else model if len(named) <= 40 else "custom",
        named in _WITH_GLOBAL or bool(re.search(_GLOBAL, affirmed)),
    )


def _read_json(path: str) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(path, f"it is not valid JSON ({error})", "Mend or remove it") from None
    if not isinstance(content, dict):
        raise InputError(path, "it is not a JSON object", "Mend or remove it")
    return content


def _repetition_time(content: Mapping[str, Any], path: str) -> float | None:
    stated = content.get("RepetitionTime")
    if stated is None:
        rate = _number(content.get("SamplingFrequency"))  # XCP-D writes the word TR here
        return 1 / rate if rate else None
    if (tr := _number(stated)) is None:
        raise InputError(path, f"RepetitionTime is {stated!r}", "Give it as a number of seconds")
    return tr


def _number(value: object) -> float | None:
    try:
        number = float(str(value))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _cutoff(filters: object, side: str) -> float | None:
    if isinstance(filters, dict):
        for key, value in filters.items():
            if re.match(rf"{side}.?pass.*cutoff.*hz", key.lower()) and _number(value):
                return _number(value)
            if "motion" not in key.lower() and (found := _cutoff(value, side)):
                return found
    return None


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

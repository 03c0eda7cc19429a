"""`hodgeflow init`: a commented config from what folders of derivatives hold."""

import json
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from hodgeflow.bundle import ROOT
from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.io import bids
from hodgeflow.io.config import UNDECIDED
from hodgeflow.io.discover import Family, discover
from hodgeflow.io.formats import variables
from hodgeflow.io.formats.matrix import is_numeric
from hodgeflow.io.sidecars import Sidecar, read_sidecars
from hodgeflow.io.text import suffix
from hodgeflow.study.console import show

_MOST_CHOICES = 20


class _Draft:
    """The lines of the `data` section, with what was found and what is left open."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.found: list[str] = []
        self.open: list[str] = []

    def comment(self, text: str) -> None:
        self.lines += [f"  # {line}" for line in textwrap.wrap(text, 96, break_long_words=False)]

    def set(self, key: str, value: object, why: str) -> None:
        self.comment(why)
        self.lines.append(f"  {key}: {_quoted(value)}")
        self.found.append(f"data.{key}: {value} ({why})")

    def ask(
        self, key: str, question: str, choices: Sequence[str] = (), needed: bool = True
    ) -> None:
        self.comment(question)
        self.lines += [f"  #   {_quoted(choice)}" for choice in choices[:_MOST_CHOICES]]
        if len(choices) > _MOST_CHOICES:
            self.comment(f"and {len(choices) - _MOST_CHOICES} more")
        self.lines.append(f"  {key}: {UNDECIDED if needed else 'null'}")
        self.open.append(f"data.{key}{'' if needed else ' (optional)'}: {question}")

    def choose(
        self, key: str, families: list[Family], none: str, needed: bool = True
    ) -> Family | None:
        if len(families) == 1:
            files = len(families[0].files)
            why = f"{files} files, {families[0].subjects} subjects" if files > 1 else "one file"
            self.set(key, families[0].pattern, why)
            return families[0]
        question = "Several fit; choose one." if families else none
        self.ask(key, question, [family.pattern for family in families], needed)
        return None


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def write_starter(folders: list[str], path: str) -> None:
    if Path(path).exists():
        raise InputError(path, "it exists already", "Remove it, or name another file with --output")
    with collect_warnings():
        draft, preprocess = _draft(discover(folders))
    lines = [
        "# Written by `hodgeflow init`. Relative paths count from the working directory.",
        "# Settings not named here have their defaults.",
        "output: results",
        "data:",
        *draft.lines,
        *preprocess,
    ]
    try:
        Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(path, f"it cannot be written ({error.strerror})", "Use --output") from None
    show("Found", draft.found)
    show("Not decided", draft.open)
    todo = f"replace each {UNDECIDED} in it, then " * any(UNDECIDED in line for line in lines)
    print(f"\nWrote {path}. Next: {todo}hodgeflow check {path}")


def _draft(found: dict[str, list[Family]]) -> tuple[_Draft, list[str]]:
    draft, images = _Draft(), not found["timeseries"] and bool(found["image"])
    candidates = found["image" if images else "timeseries"]
    # Of several atlases, only those with a connectome can be used.
    known = " ".join(f.pattern + " ".join(_matrices(f)) for f in found["connectome"])
    candidates = [f for f in candidates if _names(known, f.atlas)] or candidates
    series = draft.choose(
        "timeseries", candidates, "None found: give a pattern with {subject}, or use data.samples."
    )
    atlases = {family.atlas for family in candidates}
    atlas = atlases.pop() if len(atlases) == 1 else None

    def fitting(kind: str) -> list[Family]:
        named = [f for f in found[kind] if _names(f.pattern, atlas)]
        return named or [f for f in found[kind] if not (atlas and f.atlas)]

    none = "None found: give a pattern with {subject}, or one group file."
    if connectome := draft.choose("connectome", fitting("connectome"), none):
        matrices = _matrices(connectome)
        own = [name for name in matrices if _names(name, atlas)] or matrices
        own = [name for name in own if "length" not in name] or own
        if len(own) > 1 or (len(matrices) > 1 and "length" in own[0]):
            question = (
                "The files hold several matrices. Streamline counts are closest to the paper."
            )
            draft.ask("connectome_variable", question, own)
        elif len(matrices) > 1:
            draft.set("connectome_variable", own[0], "the only one that fits and is no length")
    if images:
        cifti = {".dtseries." in family.pattern for family in candidates}
        usable = [f for f in found["atlas"] if (".dlabel." in f.pattern) in cifti]
        draft.choose("atlas", usable, "None found: give a label image in the time series' space.")
    none = "None found. With a table of names, networks and x, y, z the results say much more."
    if draft.choose("regions", fitting("regions"), none, needed=False):
        draft.comment("To analyse only some regions, list only those there and add `subset: true`.")
    if _names("4S156Parcels Schaefer100", atlas):
        table = ROOT / "resources" / "schaefer100-regions.tsv"
        draft.comment(f"For the 100 cortical parcels, with coordinates for the pictures: {table}")
    if len(found["participants"]) == 1:
        draft.set("participants", found["participants"][0].pattern, "for group questions")
    for key in ("censor", "confounds"):
        if found[key]:
            choices = [family.pattern for family in found[key]]
            draft.ask(key, "Do these belong to the time series?", choices, needed=False)
    sidecar = _sidecar(series or next(iter(candidates), None))
    if sidecar.tr:
        draft.comment(told := f"The TR is read from the sidecars: {sidecar.tr:g} s.")
        draft.found.append(told)
    else:
        headers = bool(candidates) and all(".nii" in family.pattern for family in candidates)
        question = "No sidecar gives the repetition time: give it in seconds"
        draft.ask(
            "tr", question + (", or the header's is used." if headers else "."), (), not headers
        )
    return draft, _preprocess(sidecar, candidates, draft)


def _preprocess(sidecar: Sidecar, candidates: list[Family], draft: _Draft) -> list[str]:
    band = sidecar.upstream.filtering
    told = [f"Already filtered ({band}): not repeated."] * bool(band)
    if sidecar.upstream.global_signal:
        told.append(f"The global signal is already regressed out ({sidecar.upstream.nuisance}).")
    draft.found += told
    lines = ["preprocess:", *(f"  # {line}" for line in told), "  band: [0.01, 0.1]  # Hz"]
    if sidecar.upstream.filtering:
        lines[-1] += "; another band is applied where it is narrower than theirs"
    if candidates and all(
        any("desc-confounds" in path for path in bids.Folders().companions(f.files[0]).motion)
        for f in candidates
    ):
        draft.found.append("preprocess.confounds: paper (fMRIPrep's tables are there)")
        lines += [
            "  confounds: paper  # drifts, motion, white matter, CSF and their derivatives",
            "  max_displacement: null  # mm, such as 0.5, to censor frames with more motion",
        ]
    return lines


def _names(text: str, atlas: str | None) -> bool:
    """Whether ``text`` names the atlas, and not a longer one: Schaefer1000 for Schaefer100."""
    parts = re.findall(r"[a-z]+|[0-9]+", atlas or "", re.IGNORECASE)
    rule = rf"(?<![a-z0-9]){'-?'.join(parts)}(?![a-z0-9])"
    return bool(atlas and re.search(rule, text, re.IGNORECASE))


def _matrices(family: Family) -> list[str]:
    if suffix(family.files[0]) not in variables.SUFFIXES:
        return []
    try:
        arrays = variables.read_variables(family.files[0])
    except InputError:
        return []
    shapes = {name: array.shape for name, array in arrays.items() if is_numeric(array)}
    return [name for name, shape in shapes.items() if len(shape) == 2 and shape[0] == shape[1] > 1]


def _sidecar(family: Family | None) -> Sidecar:
    joined = bids.concatenated(family.files[:20]) if family else []
    try:
        first = next(path for path in family.files if path not in joined) if family else ""
        return read_sidecars(bids.Folders().companions(first).sidecars) if first else Sidecar()
    except InputError:
        return Sidecar()  # `hodgeflow check` reports it

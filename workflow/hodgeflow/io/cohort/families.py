"""The pattern for files whose names differ only in subject, session, task and run."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path

from hodgeflow.errors import InputError
from hodgeflow.io.cohort import bids, patterns

_ROLES = {
    "subject": r"(?<![a-z])(s|sub|subj|subject|participant)[-_]?$",
    "session": r"(ses|sess|session|visit)[-_]?$",
    "run": r"(?<![a-z])(r|run|rest|scan)[-_]?$",
}
_FIELDS = ("subject", "session", "run")
# The entities that tell a subject's scans of one kind apart, which a scan may or may not have.
_SCAN = re.compile(r"(?<=_)(dir|run)-[^/_.]+_")


@dataclass(frozen=True)
class Family:
    """Files that differ only in subject, session, task and run."""

    pattern: str
    files: list[str]
    guessed: bool = False
    """Whether the files' content, not their names, told their kind."""

    @property
    def subjects(self) -> list[str]:
        found = patterns.match(self.pattern, "the pattern")
        own = (found[file].get("subject") for file in self.files if file in found)
        return list(dict.fromkeys(filter(None, own)))

    @property
    def atlas(self) -> str | None:
        named = bids.entities(self.files[0])
        return named.get("seg") or named.get("atlas")

    @property
    def space(self) -> str | None:
        named = bids.entities(self.files[0])
        return named.get("space") or named.get("tpl")


def shape(path: str) -> str:
    """What the paths of one family share: all but BIDS labels if they have them, else numbers.

    >>> shape("sub-07_task-rest_dir-AP_rec-norm_run-2_bold.tsv")
    'sub-{subject}_task-{task}_rec-norm_bold.tsv'
    """
    return _SCAN.sub("", _labelled(path, True)) if _is_bids(path) else re.sub(r"\d+", "\0", path)


def families(root: str, members: list[str], structural: bool = False) -> list[Family]:
    """Each reading of the files of one shape, whose paths count from ``root``."""
    files = [str(Path(root, member)) for member in members]
    if not _is_bids(members[0]):
        return [Family(str(Path(root, pattern)), files) for pattern in _numbered(members)]
    tasks = len({bids.entities(member).get("task") for member in members}) > 1
    names = {f: str(Path(root, _labelled(m, tasks))) for f, m in zip(files, members, strict=True)}
    return _connectomes(names) if structural else [_scans(names)]


def pooled(found: list[Family]) -> list[Family]:
    """Patterns for families that differ only in HCP's phase encoding, or in a group's prefix."""
    pools = defaultdict(list)
    for family in found:
        pattern = re.sub(r"REST(\d|\{run\})_(LR|RL|AP|PA)", "REST{run}", family.pattern)
        pools[re.sub(r"(?<![^/_])[A-Za-z]+[-_]?(?=\{subject\})", "", pattern)].append(family)
    return [
        Family(pattern, sorted(path for family in pool for path in family.files), pool[0].guessed)
        for pattern, pool in pools.items()
        if len(pool) > 1
    ]


def _is_bids(path: str) -> bool:
    return bool(re.search(r"(^|[/_])sub-", path))


def _labelled(path: str, tasks: bool) -> str:
    if tasks:
        path = re.sub(r"(?<![^/_.])task-[^/_.]+", "task-{task}", path)
    path = re.sub(r"(?<![^/_.])sub-[^/_.]+", "sub-{subject}", path)
    return re.sub(r"(?<![^/_.])ses-[^/_.]+", "ses-{session}", path)


def _scans(names: dict[str, str]) -> Family:
    """The first pattern that finds the runs and no file of another family."""
    subjects = defaultdict(list)
    for file in names:
        subjects[bids.entities(file).get("sub")].append(file)
    joined = {file for own in subjects.values() for file in bids.concatenated(own)}
    runs = [file for file in names if file not in joined]
    choices = list(_wildcards({names[file] for file in runs}))

    def fits(pattern: str) -> bool:
        try:
            return set(patterns.match(pattern, "the pattern")) - joined == set(runs)
        except InputError:
            return False

    return Family(next(filter(fits, choices), choices[0]), runs)


def _wildcards(names: set[str]) -> Iterator[str]:
    """Patterns for names that differ only in dir- and run-."""
    starred = {_SCAN.sub(r"\1-*_", name) for name in names}
    if len(starred) == 1:
        only = starred.pop()
        # Without a task, the cohort cannot tell two runs from one run in two forms.
        yield only if "_task-" in only else only.replace("_run-*_", "_run-{run}_")
    if len(names) == 1:
        yield from names
    # A * at each place where some name has such an entity.
    places = {len(_SCAN.sub("", name[: m.start()])) for name in names for m in _SCAN.finditer(name)}
    bare = _SCAN.sub("", min(names))
    yield "".join("*" * (i in places) + letter for i, letter in enumerate(bare))


def _connectomes(names: dict[str, str]) -> list[Family]:
    """A diffusion scan's run says nothing of the fMRI's, nor does a subject's only session."""
    visits = {(bids.entities(file).get("sub"), bids.entities(file).get("ses")) for file in names}
    if len(visits) < len(names) and len(set(names.values())) > 1:  # the user chooses the scan
        scans = defaultdict(list)
        for file, name in names.items():
            scans[name].append(file)
        return [Family(name, files) for name, files in scans.items()]
    pattern = next(_wildcards(set(names.values()))).replace("{run}", "*")
    pattern = pattern.replace("{task}", "*")
    if len({subject for subject, _ in visits}) == len(names):
        pattern = pattern.replace("{session}", "*")
    return [Family(pattern, list(names))]


def _numbered(files: list[str]) -> list[str]:
    """Each reading of the numbers that vary, as far as the words before them allow it."""
    pieces = re.split(r"\d+", files[0])
    columns = list(zip(*(re.findall(r"\d+", file) for file in files), strict=True))
    varying = list(dict.fromkeys(column for column in columns if len(set(column)) > 1))
    readings = []
    for fields in permutations(_FIELDS[:: 1 if len(varying) == 3 else 2], len(varying)):
        named = dict(zip(varying, fields, strict=True))
        fills = [f"{{{named[c]}}}" if c in named else c[0] for c in columns]
        told = [(_role(piece), named.get(c)) for piece, c in zip(pieces, columns, strict=False)]
        # With two numbers, sessions are taken as runs.
        clash = any(
            role and field and role != field and (len(varying) == 3 or "subject" in (role, field))
            for role, field in told
        )
        if not clash and (not varying or "subject" in fields):
            readings.append("".join(map("".join, zip(pieces, [*fills, ""], strict=True))))
    return readings


def _role(before: str) -> str | None:
    """What the text before a number says that it is."""
    return next((role for role, words in _ROLES.items() if re.search(words, before.lower())), None)

"""Which of the files found are the time series, and what they say of their regions."""

from dataclasses import dataclass, field, replace

from hodgeflow.app.init.draft import Draft
from hodgeflow.app.init.sites import Site, choose_sites
from hodgeflow.errors import InputError, listing
from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.anatomy.known_atlases import cortical_atlas, mentions
from hodgeflow.io.cohort import bids, patterns
from hodgeflow.io.cohort import shared_files as cohort_files
from hodgeflow.io.cohort.discover import Found
from hodgeflow.io.cohort.families import Family
from hodgeflow.io.runs.timeseries import load_series
from hodgeflow.io.sniff import kinds, square_matrices
from hodgeflow.io.tools import hcp


@dataclass
class Cohort:
    """The time series chosen, or all those among which the user has to choose."""

    families: list[Family]
    images: bool = False
    labels: str | None = None
    """The label image, where the time series are images."""
    atlas: str | None = None
    names: list[str] | None = None
    sizes: set[int] = field(default_factory=set)
    """What the number of regions may be; empty if it is not known."""
    mixed: bool = False
    """Whether the families differ in their regions."""
    sites: list[Site] = field(default_factory=list)

    @property
    def subjects(self) -> list[str]:
        return list(dict.fromkeys(s for family in self.families for s in family.subjects))


def choose_series(draft: Draft, found: Found, atlas: str | None, folders: list[str]) -> Cohort:
    atlases = [f for f in found["atlas"] if not atlas or mentions(f.pattern, atlas)]
    offered = [family.pattern for family in found["image"] + found["timeseries"]]
    if paper := hcp.suggest(offered, [family.pattern for family in atlases]):
        for setting, (value, why) in paper.items():
            draft.set(setting, value, why)
        pattern = paper["data.timeseries"][0]
        cohort = Cohort([matching(pattern)], images=".ptseries." not in pattern)
    elif not found["timeseries"] and not found["image"] and (packed := _packed(found)):
        if len(packed) == 1:
            draft.set("data.timeseries", *next(iter(packed.items())))
        else:
            draft.ask("data.timeseries", "One file holds the cohort; say how to read it.", packed)
        cohort = Cohort([matching(pattern) for pattern in packed])
    else:
        images = not found["timeseries"] and bool(found["image"])
        cohort = Cohort(
            _images(found["image"], atlases) if images else _tables(found, atlas), images
        )
        none = "None found: give a pattern with {subject}, or use data.samples."
        cohort.sites = choose_sites(draft, cohort.families, folders)
        if (
            not cohort.sites
            and draft.choose("data.timeseries", cohort.families, none)
            and not images
        ):
            cohort.families = [_without_strays(draft, cohort.families[0])]
    if cohort.images:
        _choose_labels(draft, cohort, atlases)
    else:
        _read_headers(cohort)
    if cohort.mixed and (named := sorted({f.atlas for f in cohort.families + atlases if f.atlas})):
        draft.tell(
            "The other settings depend on the atlas. To have them written too, run init again with "
            f"--atlas and one of {', '.join(named)}."
        )
    return cohort


def matching(pattern: str) -> Family:
    return Family(pattern, list(patterns.match(pattern, "the pattern")))


def _without_strays(draft: Draft, family: Family) -> Family:
    """A pattern for s01.txt also finds s03b.txt, which is a subject, and sc.txt, which is none."""
    matched, known = patterns.match(family.pattern, "the pattern"), set(family.subjects)
    others = {file: own["subject"] for file, own in matched.items() if own["subject"] not in known}
    strays = {file: name for file, name in others.items() if "timeseries" not in kinds(file)}
    if strays:
        why = f"data.timeseries also matches what is no time series: {listing(strays)}"
        draft.set("exclude.subjects", sorted(set(strays.values())), why)
    return replace(family, files=[*family.files, *(file for file in others if file not in strays)])


def _packed(found: Found) -> dict[str, str]:
    """The readings of files that hold a whole cohort, with what each means."""
    readings: dict[str, str] = {}
    for family in found["arrays"]:
        for held in cohort_files.describe(family.pattern):
            if held.kind == "timeseries":
                ways = list(zip(held.patterns, held.meanings, strict=True))
                readings.update(ways[:1] if held.certain else ways)
    return readings


def _tables(found: Found, atlas: str | None) -> list[Family]:
    """Of several atlases, only those with a connectome can be used."""
    candidates = found["timeseries"]
    if atlas:
        if not (named := [family for family in candidates if mentions(family.pattern, atlas)]):
            there = ", ".join(sorted({f.atlas for f in candidates if f.atlas})) or "none"
            cause = f"no time series name the atlas {atlas}; the atlases found are {there}"
            raise InputError("--atlas", cause, "Name one of those, or leave the option out")
        return named
    candidates = [family for family in candidates if not family.guessed] or candidates
    if len(candidates) == 1:
        return candidates
    if all(family.guessed for family in candidates):  # motion parameters look like time series too
        sizes = {_size(family.files[0]) for family in found["connectome"]}
        candidates = [f for f in candidates if _header(f.files[0])[1] & sizes] or candidates
    known = " ".join(
        name for f in found["connectome"] for name in (f.pattern, *square_matrices(f.files[0]))
    )
    return (
        [family for family in candidates if mentions(known, family.atlas)]
        or [family for family in candidates if mentions(known, cortical_atlas(family.atlas))]
        or candidates
    )


def _images(candidates: list[Family], atlases: list[Family]) -> list[Family]:
    """Combined echoes, in a space for which there is an atlas or else in a standard one."""
    for wanted in (
        lambda f: "echo" not in bids.entities(f.files[0]),
        lambda f: any(_same_form(f, atlas) for atlas in atlases),
        lambda f: f.space and any(_same_form(f, a) and a.space == f.space for a in atlases),
        lambda f: f.space not in (None, "T1w", "anat", "func", "boldref", "native"),
    ):
        candidates = list(filter(wanted, candidates)) or candidates
    return candidates


def _same_form(series: Family, atlas: Family) -> bool:
    return (".dtseries." in series.pattern) == (".dlabel." in atlas.pattern)


def _choose_labels(draft: Draft, cohort: Cohort, atlases: list[Family]) -> None:
    usable = [a for a in atlases if any(_same_form(f, a) for f in cohort.families)]
    spaces = {family.space for family in cohort.families} - {None}
    usable = [atlas for atlas in usable if atlas.space in spaces] or usable
    none = "None found: give a label image in the time series' space."
    if chosen := draft.choose("data.atlas", usable, none):
        cohort.labels, cohort.atlas = chosen.pattern, chosen.atlas
    cohort.mixed = len(usable) > 1


def _read_headers(cohort: Cohort) -> None:
    atlases = {family.atlas for family in cohort.families}
    cohort.mixed = len(atlases) > 1
    if cohort.mixed or not cohort.families:
        return
    cohort.atlas = atlases.pop()
    (names, sizes), *others = (_header(family.files[0]) for family in cohort.families)
    sizes = sizes.union(*(other for _, other in others))
    cohort.mixed = any(other != names for other, _ in others)
    if not cohort.mixed:
        cohort.names, cohort.sizes = names, sizes


def _size(connectome: str) -> int | None:
    try:
        variable = next(iter(square_matrices(connectome)), None)
        return len(load_connectome(connectome, variable=variable).values)
    except InputError:
        return None


def _header(path: str) -> tuple[list[str] | None, set[int]]:
    """A run's region names, and the lengths of the sides that may be its regions."""
    for orientation in (None, "time_by_regions"):
        try:
            series = load_series(path, orientation=orientation)
        except InputError:
            continue
        return series.names, {len(series.names)} if series.names else set(series.values.shape)
    return None, set()

"""Which of the files found are the connectomes, and which of their matrices is meant."""

import re
from dataclasses import dataclass

import pandas as pd

from hodgeflow.app.init.draft import Draft, quoted
from hodgeflow.app.init.series import Cohort, matching
from hodgeflow.app.init.sites import one_each
from hodgeflow.errors import InputError, listing
from hodgeflow.io import parts
from hodgeflow.io.anatomy.connectome import load_connectome, preferred_variable
from hodgeflow.io.anatomy.graph_source import WITHOUT_CONNECTOME
from hodgeflow.io.anatomy.known_atlases import (
    AXES,
    cortical_atlas,
    is_schaefer,
    mentions,
    recognise,
)
from hodgeflow.io.cohort import patterns
from hodgeflow.io.cohort import shared_files as cohort_files
from hodgeflow.io.cohort.discover import Found, discover_above
from hodgeflow.io.cohort.families import Family
from hodgeflow.io.cohort.sites import prefix
from hodgeflow.io.formats.names import canonical
from hodgeflow.io.sniff import square_matrices

_FEW = 5


@dataclass
class Structure:
    """A family of connectomes, as its first file is."""

    family: Family
    matrices: list[str]
    """Those that may be meant, where a file holds several."""
    variable: str | None = None
    names: list[str] | None = None
    size: int | None = None

    def fits(self, table: pd.DataFrame, subset: bool = False) -> bool:
        variable = self.variable or next(iter(self.matrices), None)
        try:
            load_connectome(self.family.files[0], table, subset=subset, variable=variable)
        except InputError:
            return False
        return True


def choose_connectome(
    draft: Draft, found: Found, cohort: Cohort, folders: list[str]
) -> Structure | None:
    candidates = _candidates(found, cohort)
    if not candidates and cohort.sizes:
        above = discover_above(folders, ("connectome", "array"))
        candidates = [c for c in _candidates(above, cohort) if _has_size(c, cohort)]
    none = f"None found. {WITHOUT_CONNECTOME}, and remove this line."
    foreign = any(not family.guessed for family in found["connectome"])
    if not (candidates or foreign or cohort.mixed) and "data.timeseries" in draft.values:
        return None  # left to choose_graph
    own = {candidate.family.pattern: candidate for candidate in candidates}
    if by_site := one_each(cohort.sites, list(own)):
        draft.set("data.connectome", by_site, "each site's own")
        candidates = [own[pattern] for pattern in by_site.values()]
    elif not draft.choose("data.connectome", [c.family for c in candidates], none):
        return None
    chosen = candidates[0]
    others = [name for name in chosen.matrices if name != chosen.variable]
    if chosen.variable:
        why = "the only matrix that fits and is no length"
        if others:
            why = f"the streamline count, as in the paper; the others are {listing(others, 20)}"
        draft.set("data.connectome_variable", chosen.variable, why)
    elif others:
        question = "The files hold several matrices. Streamline counts are closest to the paper."
        draft.ask("data.connectome_variable", question, others)
    for site in cohort.sites:
        family = own[by_site[site.name]].family if by_site else chosen.family
        _name_the_lacking(draft, family, site.series.subjects, prefix(site.name))
    if not cohort.sites:
        _name_the_lacking(draft, chosen.family, cohort.subjects)
    return chosen


def choose_graph(draft: Draft, regions: pd.DataFrame | None) -> None:
    """What stands in for connectomes, where none was found."""
    if "data.connectome" in draft.values or "data.connectome" in draft.asked:
        return
    lack = "no connectome was found, so"
    if (
        regions is not None
        and len(regions) == 100
        and recognise(list(regions["name"])) == "Schaefer-100"
    ):
        why = f"{lack} the HCP's group connectome of these 100 parcels is downloaded and used"
        draft.set("data.template", "hcp-schaefer100", why)
    elif regions is not None and regions.reindex(columns=list(AXES)).notna().all(axis=None):
        draft.set("complex.graph", "distance", f"{lack} the nearest regions are joined")
    else:
        why = f"{lack} the regions that correlate most are joined; distance needs coordinates"
        draft.set("complex.graph", "correlation", why)
    draft.comment("If you have connectomes, set data.connectome, with no template or graph.")


def _name_the_lacking(draft: Draft, family: Family, subjects: list[str], before: str = "") -> None:
    """Nobody is left out unasked. In a stack the subjects are numbers, which `check` pairs."""
    if "{subject}" not in parts.split(family.pattern)[0]:
        return
    having = set(matching(family.pattern).subjects)
    lacking = [before + subject for subject in subjects if subject not in having]
    if len(lacking) == len(subjects) > 0:
        draft.doubt(
            f"The connectomes' subjects ({listing(sorted(having), 3)}) are not those of the time "
            f"series ({listing(lacking, 3)}). Pair the files in a table, data.samples."
        )
    elif lacking:
        excluded = [*draft.values.get("exclude.subjects", ()), *lacking]
        draft.doubt(
            f"No connectome was found for {len(lacking)} of {len(subjects)} subjects. Give "
            f"them one in data.samples, or set exclude.subjects to {quoted(excluded)}."
        )


def has_placeholders(structure: Structure) -> bool:
    """Whether the connectome's names differ in nothing but a number."""
    return len({re.sub(r"\d+", "", name) for name in structure.names or ()}) == 1


def settle_names(draft: Draft, structure: Structure, table: pd.DataFrame, subset: bool) -> None:
    """Names that match none of the regions' leave only a join by position, which is a decision."""
    if not structure.names or structure.fits(table, subset):
        return
    if set(map(canonical, structure.names)) & set(map(canonical, table["name"])):
        return  # `hodgeflow check` lists the names that differ
    names = listing(structure.names, 2)
    if has_placeholders(structure):
        cause = f"The connectome's names ({names}) are placeholders that match no region."
    else:
        cause = f"The connectome's names ({names}) match no region, so its atlas may be another."
    draft.ask(
        "data.connectome_names",
        f"{cause} If you know that its regions are in the order of the time series, write ignore "
        "to join them by position.",
        ["ignore"],
    )


def _candidates(found: Found, cohort: Cohort) -> list[Structure]:
    subjects = set(cohort.subjects)
    families = [own for family in found["connectome"] for own in _of_cohort(family, subjects)]
    stacks = [stack for family in found["arrays"] for stack in _stacks(family)]
    packed = {stack.files[0].rpartition("[")[0] for stack in stacks}
    families = [family for family in families if family.pattern not in packed] + stacks
    families = (
        [f for f in families if mentions(f.pattern, cohort.atlas)]
        or [f for f in families if mentions(f.pattern, cortical_atlas(cohort.atlas))]
        or [f for f in families if not (cohort.atlas and f.atlas)]
    )
    candidates = [_read(family, cohort) for family in families]
    # A file that only looks like a connectome must also have the right size.
    return [c for c in candidates if _has_size(c, cohort)] or [
        c for c in candidates if not (c.family.guessed and cohort.sizes and c.size)
    ]


def _of_cohort(family: Family, subjects: set[str]) -> list[Family]:
    """Numbers that are no subject's, as in SC_68.mat and SC_90.mat, mark group files."""
    if "subject" not in patterns.fields(family.pattern, "the pattern") or len(family.files) > _FEW:
        return [family]
    if len(family.files) > 1 and (not subjects or subjects & set(family.subjects)):
        return [family]
    if len(family.files) == 1 and subjects & set(family.subjects):
        return [family]
    return [Family(file, [file], family.guessed) for file in family.files]


def _stacks(family: Family) -> list[Family]:
    stacks = []
    for held in cohort_files.describe(family.pattern):
        if held.kind == "connectome" and held.certain:
            stacks.append(Family(family.pattern, matching(held.patterns[0]).files, guessed=True))
        elif held.kind == "connectome":
            stacks += map(matching, held.patterns)
    return stacks


def _read(family: Family, cohort: Cohort) -> Structure:
    path, structure = family.files[0], Structure(family, [])
    if len(squares := square_matrices(path)) > 1:
        own = [name for name in squares if mentions(name, cohort.atlas)] or list(squares)
        strengths = [name for name in own if squares[name]]
        structure.matrices = strengths or own
        structure.variable = strengths[0] if len(strengths) == 1 else preferred_variable(strengths)
    try:
        variable = structure.variable or next(iter(structure.matrices), None)
        connectome = load_connectome(path, variable=variable)
    except InputError:
        return structure  # `hodgeflow check` reports it
    structure.names, structure.size = connectome.names, len(connectome.values)
    return structure


def _has_size(structure: Structure, cohort: Cohort) -> bool:
    return structure.size in {*cohort.sizes, sum(map(is_schaefer, cohort.names or ()))}

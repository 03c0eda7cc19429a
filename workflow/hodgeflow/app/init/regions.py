"""The regions table of a new study: found, completed, or written from the files' own names."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from hodgeflow.app.init.connectomes import Structure, has_placeholders, settle_names
from hodgeflow.app.init.draft import Draft, quoted
from hodgeflow.app.init.series import Cohort
from hodgeflow.errors import InputError, listing
from hodgeflow.io.anatomy import known_atlases
from hodgeflow.io.anatomy.atlas import regions_from_atlas
from hodgeflow.io.anatomy.known_atlases import AXES, completed, mentions
from hodgeflow.io.anatomy.regions import COLUMNS, read_regions, regions_table
from hodgeflow.io.cohort.discover import Found
from hodgeflow.io.cohort.families import Family
from hodgeflow.io.formats.join import is_automatic, join
from hodgeflow.io.tools import tvb

_LARGEST = 2**22  # bytes; FreeSurfer's whole lookup table has a thirtieth of it


def choose_regions(
    draft: Draft, found: Found, cohort: Cohort, structure: Structure | None, cortex_only: bool
) -> pd.DataFrame | None:
    """The table that the study will use, if that is decided."""
    tables = dict(_tables(draft, found["regions"], cohort))
    named = _named(cohort, structure)
    fitting = {} if cohort.mixed else _fitting(tables, cohort, structure, named)
    if cohort.mixed or (len(fitting) != 1 and named is None):
        if cortex_only:
            remedy = "Name the atlas with --atlas, or leave the option out"
            raise InputError("--cortex-only", "the regions are not known", remedy)
        _ask(draft, list(fitting or tables), structure)
        return None
    if len(fitting) > 1 and not cohort.names:  # their orders differ, and the order matters
        _ask(draft, list(fitting), structure)
        return None
    if len(fitting) == 1:
        ((path, table),) = fitting.items()
        origin = f"from {path}"
    else:
        assert named is not None
        path, (table, origin) = "", named
    full, sources = _complete(table, tables, found["atlas"], cohort)
    order = "" if named or cohort.labels else "; the files are taken to have its order"
    why = f"{len(full)} regions, {'; '.join([origin + order, *sources])}"

    cortex = known_atlases.cortex(full)
    if cortex is None and cortex_only and not full["name"].map(known_atlases.is_schaefer).all():
        cause = f"no region is named as a Schaefer parcel ({listing(full['name'], 3)})"
        remedy = "Leave the option out, keep the rows you want in the table, and set data.subset"
        raise InputError("--cortex-only", cause, remedy)
    lacking = bool(
        cortex is not None and structure and not structure.fits(full) and structure.fits(cortex)
    )
    subset = cortex is not None and (cortex_only or lacking)
    if cortex is not None and subset:
        why, full = f"the {len(cortex)} cortical parcels of {why}", cortex
        draft.set("data.regions", draft.beside("cortex", _text(cortex)), why)
        reason = "the connectome has only the cortex" if lacking else "cortex only, as asked"
        draft.set("data.subset", True, reason)
    else:
        if path and not sources:
            draft.set("data.regions", path, f"{len(full)} regions{order}")
        else:
            draft.set("data.regions", draft.beside("regions", _text(full)), why)
        _offer_subset(draft, cortex)
    if structure:
        settle_names(draft, structure, full, subset)
    return full


def _tables(
    draft: Draft, families: list[Family], cohort: Cohort
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The readable tables that are not of another atlas, nor left by an earlier `init`."""
    for family in families:
        path = Path(family.pattern)
        foreign = cohort.atlas and family.atlas and not mentions(path.name, cohort.atlas)
        if not foreign and not path.name.startswith(f"{draft.path.stem}_regions"):
            with suppress(InputError, OSError):
                if tvb.is_archive(path) or path.stat().st_size < _LARGEST:
                    yield family.pattern, read_regions(path)


def _named(cohort: Cohort, structure: Structure | None) -> tuple[pd.DataFrame, str] | None:
    """The regions as the files name them, in the order of the time series."""
    with suppress(InputError):
        if cohort.names:
            return regions_table(
                {"name": cohort.names}, "the header"
            ), "as the time series name them"
        if cohort.labels and ".dlabel." in cohort.labels:
            return regions_from_atlas(cohort.labels), "as the atlas names them"
        if structure and structure.names and not has_placeholders(structure):
            table = regions_table({"name": structure.names}, "the connectome")
            if cohort.labels:
                table = regions_from_atlas(cohort.labels, table)
            return table, "as the connectome names them; the time series must have that order"
    return None


def _fitting(
    tables: dict[str, pd.DataFrame],
    cohort: Cohort,
    structure: Structure | None,
    named: tuple[pd.DataFrame, str] | None,
) -> dict[str, pd.DataFrame]:
    """The tables of exactly these regions; of those that have one order, the fullest."""
    sizes = cohort.sizes or {structure.size if structure else None} - {None}
    orders: dict[tuple[str, ...], str] = {}
    for path in sorted(tables, key=lambda path: -tables[path].notna().to_numpy().sum()):
        table = tables[path]
        with suppress(InputError):
            if cohort.labels:
                regions_from_atlas(cohort.labels, table)
            elif named:
                order = join(len(named[0]), list(named[0]["name"]), None, table, False, path).order
                # Files without names follow the table's rows. A table that was sorted otherwise
                # than the time series, and has no index to bear it out, is a poor guide to them.
                if cohort.names and (order[1:] < order[:-1]).any() and table["index"].isna().any():
                    continue
            elif sizes and len(table) not in sizes:
                continue
            orders.setdefault(tuple(table["name"]), path)
    # Bare coordinates are no rival to a table with names.
    paths = [path for names, path in orders.items() if not is_automatic(names)] or orders.values()
    return {path: tables[path] for path in paths}


def _complete(
    table: pd.DataFrame, tables: dict[str, pd.DataFrame], atlases: list[Family], cohort: Cohort
) -> tuple[pd.DataFrame, list[str]]:
    """The table with all that is known of its regions, and a phrase for each source."""
    others = {
        path + " (The Virtual Brain fixes no space for them)" * tvb.is_archive(path): other
        for path, other in tables.items()
        if _same_regions(table, other)
    }
    images = [a.pattern for a in atlases if _places(a, cohort)]
    for image in [cohort.labels] if cohort.labels else images:
        with suppress(InputError):
            others[image] = regions_from_atlas(image, table)
            break
    if atlas := known_atlases.recognise(list(table["name"])):
        others[f"hodgeflow's table of {atlas}"] = known_atlases.known_table(atlas)
    others["the regions' names"] = known_atlases.sided(table)
    sources = []
    for source, other in others.items():
        before, table = table, completed(table, other)
        parts = {"networks": ["network"], "hemispheres": ["hemisphere"], "coordinates": AXES}
        if new := [k for k, c in parts.items() if table[c].count().sum() > before[c].count().sum()]:
            placed = table["x"].count()
            if "coordinates" in new and placed < len(table):
                new[-1] += f" for {placed} of them"
            sources.append(f"{', '.join(new)} from {source}")
    return table, sources


def _same_regions(table: pd.DataFrame, other: pd.DataFrame) -> bool:
    with suppress(InputError):
        join(len(other), list(other["name"]), None, table, False, "a table")
        return True
    return False


def _places(image: Family, cohort: Cohort) -> bool:
    """Whether it is a volume of the cohort's atlas in MNI space."""
    name = Path(image.pattern).name
    return ".dlabel." not in name and "mni" in name.lower() and mentions(name, cohort.atlas)


def _text(table: pd.DataFrame) -> str:
    columns = [*COLUMNS, *(column for column in table if column not in COLUMNS)]
    rounded = table[columns].round(dict.fromkeys(AXES, 3))
    return rounded.to_csv(sep="\t", index=False, na_rep="n/a", lineterminator="\n")


def _offer_subset(draft: Draft, cortex: pd.DataFrame | None) -> None:
    if cortex is None:
        draft.comment("To analyse only some regions, list only those there and add `subset: true`.")
        return
    path = draft.beside("cortex", _text(cortex))
    draft.comment(
        f"For the {len(cortex)} cortical parcels alone, as in the paper, put these two lines in "
        "place of the one above:"
    )
    draft.line("data", f"# regions: {quoted(path)}")
    draft.line("data", "# subset: true")
    draft.found.append(
        f"For the {len(cortex)} cortical parcels alone, as in the paper, {path} is ready: the "
        "config has the two lines for it, and `hodgeflow init --cortex-only` sets them."
    )


def _ask(draft: Draft, paths: list[str], structure: Structure | None) -> None:
    question = "None found. With a table of names, networks and x, y, z the results say much more."
    if paths:
        question = "Choose the table of the files' regions, in their order, if it is among these."
    draft.ask("data.regions", question, paths, needed=False)
    for atlas, path in known_atlases.TABLES.items():
        if structure and structure.size == len(known_atlases.known_table(atlas)):
            draft.offer(
                f"The files have {structure.size} regions, as {atlas} has. Only if you know that "
                "they are that atlas's, in the order of this table, use it:",
                [str(path)],
            )

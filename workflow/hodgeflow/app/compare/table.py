"""A row for each pair of maps: their correlation, its ceiling and its p."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from hodgeflow.app.compare.maps import FEWEST_REGIONS, Source, points, shared_regions
from hodgeflow.app.compare.overlap import shared_subjects
from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, warn
from hodgeflow.prose import count
from hodgeflow.stats.corrections import bonferroni, fdr
from hodgeflow.stats.spatial import brain_distances, map_correlation, spatial_bases
from hodgeflow.study.inference import P_VALUES, Inference
from hodgeflow.study.table import Caveat, Finding, Table

_COLUMNS = {
    "first": "A results folder",
    "first_map": "Its map: the group's mean, or a model's estimate",
    "second": "Another results folder, or your table",
    "second_map": "Its map",
    "regions": "How many regions have a value in both",
    "r": "Pearson's correlation over those regions",
    "rho": "Spearman's",
    "first_reliability": "The share of the first map's variance that is not sampling error",
    "second_reliability": "The same for the second; n/a for your own map, or for one subject",
    "ceiling": "The r to expect of independent cohorts with one true map: the root of the "
    "reliabilities' product, in which your own map counts as 1. n/a if they share subjects",
    "distance": "What smoothness is judged by: coordinates, or else steps in the first's graph",
    "shared_subjects": "How many of the first's subjects have a scan in the second, by checksum; "
    "n/a if that could not be checked",
    **P_VALUES,
    "p": "Two-sided, against unrelated maps that are as smooth, uncorrected",
}
_NO_COORDINATES = Caveat(
    "no_coordinates",
    "Some or all regions have no coordinates, so smoothness is judged along the graph. That "
    "misses the likeness of the two hemispheres, and p may be too small.",
    "Give x, y and z in data.regions.",
)


def _bases(first: Source, second: Source, keys: pd.Index) -> tuple[list[Floats], str]:
    assert first.results
    ends, at = abs(first.results.complex.boundary(1)), first.regions.index.get_indexer(keys)
    known = [own for own in (points(first, keys), points(second, keys)) if own is not None]
    if known:
        distances = brain_distances(known[0].to_numpy())
    else:
        steps = shortest_path(ends @ ends.T, unweighted=True)[np.ix_(at, at)]
        distances = [np.minimum(steps, steps[np.isfinite(steps)].max() + 1)]
    networks = [name if pd.notna(name) else None for name in first.regions["network"][keys]]
    bases = spatial_bases(distances, networks, ends.sum(axis=1)[at])
    return bases, "coordinates" if known else "graph"


def _rows(
    first: Source, second: Source, subjects: int | None, inference: Inference
) -> Iterator[list[object]]:
    """``subjects`` is how many the two sources share, if that is known."""
    shared, bases = shared_regions(first, second), {}
    for name, one in first.maps.items():
        for title, other in second.maps.items():
            if second.results is not None and title != name:
                continue
            both = pd.concat([one.values[shared], other.values[shared]], axis=1).dropna()
            keys, (a, b) = both.index, both.to_numpy().T
            if len(keys) < FEWEST_REGIONS or np.ptp(a) == 0 or np.ptp(b) == 0:
                warn(
                    f"The {name} of {first.name} is not compared with {title} of {second.name}: "
                    f"one is constant, or they share values in under {FEWEST_REGIONS} regions."
                )
                continue
            if tuple(keys) not in bases:
                bases[tuple(keys)] = _bases(first, second, keys)
            patterns, distance = bases[tuple(keys)]
            r, p = map_correlation(a, b, patterns, inference.permutations, inference.seed)
            ours, theirs = one.reliability(keys), other.reliability(keys)
            ceiling = np.sqrt(ours * (1 if second.results is None else theirs))
            if subjects:
                ceiling = np.nan
            rho = both.corr("spearman").iloc[0, 1]
            names = first.name, name, second.name, title
            yield [*names, len(keys), r, rho, ours, theirs, ceiling, distance, subjects, p]


def _overlap(first: Source, second: Source, subjects: int | None) -> Caveat:
    if subjects is None:
        text = (
            f"Whether {first.name} and {second.name} share scans could not be checked, for lack of "
            "checksums. If they do, their agreement is no replication, and the ceiling is wrong."
        )
        return Caveat("overlap", text, "Run both studies again, which records the checksums.")
    text = (
        f"{first.name} and {second.name} share the scans of {count(subjects, 'subject')}, so their "
        "agreement is no replication, and has no ceiling."
    )
    return Caveat("overlap", text, "Leave those subjects out of one study with exclude.subjects.")


def _other_effects(first: Source, second: Source) -> Iterator[Caveat]:
    """Models are paired by name, and another reference level turns a map's sign."""
    for title, one in first.maps.items():
        if (
            (other := second.maps.get(title))
            and one.effect
            and other.effect not in ("", one.effect)
        ):
            text = (
                f"The {title} is that of {one.effect} in {first.name}, but of {other.effect} in "
                f"{second.name}. If the levels are in the other order, r has the wrong sign."
            )
            yield Caveat("effect", text, "Give both models their levels in one order.")


def _told(row: pd.Series) -> str:
    other = row["second"] if row["first_map"] == row["second_map"] else None
    ceiling = "no known ceiling" if pd.isna(row["ceiling"]) else f"ceiling {row['ceiling']:.2f}"
    if pd.isna(row["shared_subjects"]):
        ceiling += ", overlap of subjects not checked"
    elif row["shared_subjects"]:
        ceiling = f"no replication with {count(row['shared_subjects'], 'shared subject')}"
    return (
        f"The {row['first_map']} in {row['first']} correlates at {row['r']:.2f} with "
        f"{f'that in {other}' if other else '{second_map} in {second}'.format_map(row)} "
        f"({row['regions']} regions, {ceiling}, corrected p {row['p_bonferroni']:.2g}"
        f"{'' if row['significant'] else ', not significant'})."
    )


def comparison_table(sources: Sequence[Source], inference: Inference) -> Table:
    """``sources`` has the results first. Their maps meet their namesakes, and each user's map."""
    pairs = [pair for pair in combinations(sources, 2) if pair[0].results is not None]
    sharing = [(*pair, shared_subjects(pair[0].results, pair[1].results)) for pair in pairs]
    rows = [row for pair in sharing for row in _rows(*pair, inference)]
    if not rows:
        cause = "it has no map that can be compared with the others"
        raise InputError(sources[0].name, cause, "Give maps with values in the same regions")
    frame = pd.DataFrame(rows, columns=list(_COLUMNS)[: len(rows[0])])
    frame["shared_subjects"] = frame["shared_subjects"].astype("Int64")
    frame["p_bonferroni"], frame["p_fdr"] = (
        fix(frame["p"].to_numpy()) for fix in (bonferroni, fdr)
    )
    caveats = [_NO_COORDINATES] * ("graph" in set(frame["distance"]))
    caveats += [_overlap(first, second, shared) for first, second, shared in sharing if shared != 0]
    caveats += [caveat for pair in pairs for caveat in _other_effects(*pair)]
    limited: dict[Caveat, dict[str, None]] = {}
    for source in sources:
        for caveat in (c for own in source.maps.values() for c in own.caveats):
            if caveat.kind != "unreachable":
                limited.setdefault(caveat, {})[source.name] = None
    caveats += [
        Caveat(c.kind, f"{', '.join(who)}: {c.text}", c.remedy) for c, who in limited.items()
    ]
    table = inference.decide(frame, _COLUMNS, caveats)
    return table.found(
        *(
            Finding(
                "comparison",
                "text",
                _told(row),
                row["r"],
                row["p_bonferroni"],
                "bonferroni",
                bool(row["significant"]),
            )
            for _, row in table.frame.iterrows()
        )
    )

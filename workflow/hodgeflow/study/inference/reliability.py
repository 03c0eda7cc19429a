"""The tables of agreement between each subject's halves, and of correlation with head motion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, blocks
from hodgeflow.io.store import Regions
from hodgeflow.signals.potential import common_zero
from hodgeflow.stats.reliability import against_motion, icc, map_agreement
from hodgeflow.study.group import STATISTICS
from hodgeflow.study.inference.measures import ORIENTED, measure, place_names
from hodgeflow.study.inference.nulls import Inference
from hodgeflow.topology.complex import SimplicialComplex

RELIABILITY = {
    "measure": "curl_share; divergence of regions or networks; flow of edges; triplets; latency",
    "subjects": "How many subjects have two halves",
    "places": "How many regions, networks, edges or triplets have a value in all of them",
    "icc": "The median over places of ICC(2,1) between the halves; 0 if subjects do not differ",
    "icc_low": "Its lower quartile over places",
    "icc_high": "Its upper quartile",
    "r_own": "The mean correlation between the maps of one subject's halves",
    "r_others": "The same between halves of different subjects",
    "r_group": "The correlation between the group's mean maps of the two halves",
}
_PLACE = {"measure": RELIABILITY["measure"], "name": "The region, network, edge or triplet"}
ICC = _PLACE | {"icc": "ICC(2,1), absolute agreement between the halves"}
_P = ("p", "p_bonferroni", "p_maxt", "p_fdr")
MOTION = _PLACE | {
    "subjects": "How many subjects have a known motion",
    "r": "Spearman's correlation with the subjects' mean framewise displacement",
    "p": "Two-sided, from permutations of subjects, uncorrected",
    **{name: STATISTICS[name].replace("table's", "measure's") for name in _P[1:]},
    "significant": STATISTICS["significant"],
}
_FEWEST_MOVING = 4


def _measures(
    K: SimplicialComplex, flows: Floats, seconds: Floats, shares: Floats, regions: Regions
) -> Iterator[tuple[str, list[str], Floats]]:
    """Each measure that has places, with their names and its values, a row as in the arguments."""
    if np.isfinite(shares).all():
        yield "curl_share", ["curl share"], shares[:, None]
    for name in ("regions", "networks", "edges", "triplets"):
        places, values = measure(name, K, flows, regions)
        if len(places):
            yield name, place_names(places), values
    seconds = common_zero(seconds)
    if len(complete := np.flatnonzero(np.isfinite(seconds).all(axis=0))):
        yield "latency", [str(K.nodes[i]) for i in complete], seconds[:, complete]


def reliability_tables(
    K: SimplicialComplex, flows: Floats, seconds: Floats, shares: Floats, regions: Regions
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row a measure, and a row a place. The arrays begin subjects × halves."""
    split = np.isfinite(flows[:, 0, 0])
    n, rows, places = int(split.sum()), [], []
    flows, seconds, shares = [
        (array if split.all() else array[split]).reshape(2 * n, *array.shape[2:])
        for array in (flows, seconds, shares)
    ]
    for name, names, values in _measures(K, flows, seconds, shares, regions) if n else ():
        both, each = values.reshape(n, 2, -1).swapaxes(0, 1), np.full(len(names), np.nan)
        for some in blocks(len(names) * (n > 1), 4096):
            each[some] = icc(both[:, :, some])
        quartiles = pd.Series(each).quantile([0.5, 0.25, 0.75])
        maps = [np.nan] * 3
        if len(names) > 2:
            found = map_agreement(both[0], both[1], oriented=name in ORIENTED)
            maps = [pd.Series(found.own).mean(), pd.Series(found.others).mean(), found.group]
        rows.append([name, n, len(names), *quartiles, *maps])
        places.append(pd.DataFrame({"measure": name, "name": names, "icc": each}))
    return pd.DataFrame(rows, columns=list(RELIABILITY)), _joined(places, ICC)


def subject_motion(quality: pd.DataFrame, subjects: list[str]) -> Floats:
    """Mean framewise displacement over the frames of the runs used; NaN if a run lacks it."""
    used = quality[quality["excluded"].isna()].astype({"mean_fd": float})
    by = used["subject"]
    total = (used["mean_fd"] * used["frames"]).groupby(by).agg(lambda run: run.sum(skipna=False))
    return (total / used["frames"].groupby(by).sum()).reindex(subjects).to_numpy()


def motion_table(
    K: SimplicialComplex,
    flows: Floats,
    seconds: Floats,
    shares: Floats,
    regions: Regions,
    motion: Floats,
    inference: Inference,
) -> pd.DataFrame:
    """Empty unless the motion of four or more subjects is known, and differs."""
    known, tables = np.isfinite(motion), []
    if known.sum() >= _FEWEST_MOVING and np.ptp(motion[known]) > 0:
        for name, names, values in _measures(
            K, flows[known], seconds[known], shares[known], regions
        ):
            test = against_motion(
                values, motion[known], inference["permutations"], inference["seed"]
            )
            table = pd.DataFrame({"measure": name, "name": names, "subjects": known.sum()})
            table = table.assign(**{column: getattr(test, column) for column in ("r", *_P)})
            table["significant"] = table[f"p_{inference['correction']}"] <= inference["alpha"]
            tables.append(table)
    return _joined(tables, MOTION)


def _joined(tables: list[pd.DataFrame], columns: dict[str, str]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(columns))

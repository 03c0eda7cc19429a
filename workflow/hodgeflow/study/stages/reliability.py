"""Agreement between each subject's halves, and each measure against head motion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats, blocks
from hodgeflow.stats.reliability import against_motion, icc, map_agreement
from hodgeflow.study.files import Products
from hodgeflow.study.inference import P_VALUES, Inference
from hodgeflow.study.measures.measure import Measure, Sample, place_names
from hodgeflow.study.quality import subject_motion
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import FLOWS, Work
from hodgeflow.study.table import Finding, Table

_RELIABILITY = {
    "measure": "The measure",
    "subjects": "How many subjects have two halves",
    "places": "How many of its places have a value in all of them",
    "icc": "The median over places of ICC(2,1) between the halves; 0 if subjects do not differ",
    "icc_low": "Its lower quartile over places",
    "icc_high": "Its upper quartile",
    "r_own": "The mean correlation between the maps of one subject's halves",
    "r_others": "The same between halves of different subjects",
    "r_group": "The correlation between the group's mean maps of the two halves",
}
_PLACE = {"measure": "The measure", "name": "The region, network, edge or triplet"}
_ICC = _PLACE | {"icc": "ICC(2,1), absolute agreement between the halves"}
_MOTION = _PLACE | {
    "subjects": "How many subjects have a known motion",
    "r": "Spearman's correlation with the subjects' mean framewise displacement",
    **{name: text.replace("table's", "measure's") for name, text in P_VALUES.items()},
    "p": "Two-sided, from permutations of subjects, uncorrected",
}
_FEWEST_MOVING = 4


def _complete(sample: Sample) -> Iterator[tuple[Measure, list[str], Floats]]:
    """Each measure with the names and values of the places that all rows have a value at."""
    for name, measure in sample.measures.items():
        if not measure.blocks:
            values, names = sample[name], place_names(measure.places(sample.domain))
            if len(whole := np.flatnonzero(np.isfinite(values).all(axis=0))):
                yield (
                    measure,
                    [names[i] for i in whole],
                    values[:, whole] if measure.partial else values,
                )


def reliability_tables(halves: Sample, subjects: int) -> tuple[Table, Table]:
    """A row a measure, and a row a place. ``halves`` has two rows a subject."""
    rows, places = [], []
    for measure, names, values in _complete(halves) if subjects else ():
        both, each = values.reshape(subjects, 2, -1).swapaxes(0, 1), np.full(len(names), np.nan)
        for some in blocks(len(names) * (subjects > 1), 4096):
            each[some] = icc(both[:, :, some])
        quartiles = pd.Series(each).quantile([0.5, 0.25, 0.75])
        maps = [np.nan] * 3
        if len(names) > 2:
            found = map_agreement(both[0], both[1], oriented=measure.oriented)
            maps = [pd.Series(found.own).mean(), pd.Series(found.others).mean(), found.group]
        rows.append([measure.name, subjects, len(names), *quartiles, *maps])
        places.append(pd.DataFrame({"measure": measure.name, "name": names, "icc": each}))
    frame = pd.DataFrame(rows, columns=list(_RELIABILITY))
    findings = tuple(
        Finding(
            "reliability",
            "halves",
            "regions",
            r.r_own,
            details={"others": r.r_others, "icc": r.icc},
        )
        for r in frame.query("measure == 'regions'").dropna(subset="r_own").itertuples()
    )
    return Table(frame, _RELIABILITY, (), findings), Table(_joined(places, _ICC), _ICC)


def motion_table(sample: Sample, motion: Floats, inference: Inference) -> Table:
    """Empty unless the motion of four or more subjects is known, and differs."""
    known, frames, reachable = np.isfinite(motion), [], {}
    if known.sum() >= _FEWEST_MOVING and np.ptp(motion[known]) > 0:
        for measure, names, values in _complete(sample.rows(known)):
            test = against_motion(values, motion[known], inference.permutations, inference.seed)
            reachable[measure.name] = inference.can_pass(test.smallest_p, test.tests)
            frame = pd.DataFrame({"measure": measure.name, "name": names, "subjects": known.sum()})
            frames.append(frame.assign(**{name: getattr(test, name) for name in ("r", *P_VALUES)}))
    table = inference.decide(_joined(frames, _MOTION), _MOTION)
    findings = [
        Finding(
            *("reliability", "motion", sample.measures[name].meaning, rows["significant"].sum()),
            details={
                "places": len(rows),
                "test": str(inference),
                "measure": name,
                "reachable": reachable[name],
            },
        )
        for name, rows in table.frame.groupby("measure", sort=False)
    ]
    return table.found(*findings or [Finding("reliability", "motion")])


def _joined(frames: list[pd.DataFrame], columns: dict[str, str]) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=list(columns))


def reliability(work: Work) -> Products:
    sample, subjects = loading.sample(work), loading.names(work)
    halved = {name for name, arrays in work.batches(FLOWS, "half") if len(arrays["half"])}
    who = [name for name in subjects if name in halved]

    def fetch(measure: str) -> Floats:
        both = loading.stacked(work, loading.source_of(measure), f"half/{measure}", who)
        return both.reshape(2 * len(who), -1)

    tables = reliability_tables(Sample(sample.domain, sample.measures, fetch), len(who))
    yield from zip(("group/reliability.tsv", "group/icc.tsv"), tables, strict=True)
    motion = subject_motion(work.read("cohort/quality.tsv"), subjects)
    yield "group/motion.tsv", motion_table(sample, motion, Inference(**work.config["inference"]))

"""How often a model's answer is "supported", for changes planted in real scans.

    python validation/answers.py abide-cc200.npz [PLANTING ...] [--subjects 50] [--studies 100]

The archive has an array of frames × regions for each subject. ABIDE I (Di Martino and colleagues
2014) gave ours. Each study draws subjects, splits them at random into two equal groups, plants the
change in one, and goes through the functions by which a run cleans, measures, tests and answers.
docs/rivals.md has the results.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.cluster import hierarchy

import hodgeflow as hf
from hodgeflow.arrays import Floats
from hodgeflow.signals.series.blocks import evoked_basis
from hodgeflow.study import upstream
from hodgeflow.study.answers import models
from hodgeflow.study.answers.answer import Answer
from hodgeflow.study.cells import Cells
from hodgeflow.study.design.model import model_tables
from hodgeflow.study.design.question import Question
from hodgeflow.study.design.terms import Design, Term
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES, STORED, controls, latency
from hodgeflow.study.measures.measure import Domain, Sample
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Table, sidecar_notes
from plantings import DELAYS, RIVALS, Brain, Planting, Rng, Scan

LEVELS = ["plain", "changed"]
INFERENCE = Inference(permutations=999, correction="maxt", alpha=0.05, seed=0)


def brain_of(scans: Sequence[Floats], tr: float) -> Brain:
    """Seven networks, by Ward's clustering of the leading eigenvectors of the mean correlation."""
    vectors = np.linalg.eigh(np.mean([np.corrcoef(scan.T) for scan in scans], axis=0))[1][:, -7:]
    networks = hierarchy.fcluster(hierarchy.ward(vectors), 7, "maxclust") - 1
    return Brain(tr, networks, vectors[:, :-1])


def cleaned(name: str, scan: Scan, tr: float) -> Subject:
    frames, evoked = len(scan.series), None
    if scan.onsets is not None:
        evoked = evoked_basis(scan.onsets, np.zeros(len(scan.onsets)), frames, tr)
    series = hf.clean(scan.series, tr, confounds=evoked)
    return Subject(name, series, np.ones(frames, bool), np.zeros(frames, np.intp), tr)


def domain_of(members: Sequence[Subject], brain: Brain) -> Domain:
    """The graph is a chain, since no latency depends on it."""
    K = hf.SimplicialComplex([(n, n + 1) for n in range(len(brain.networks) - 1)])
    timing = latency.fit_group(K, members, brain.tr, "whitened")
    timing |= controls.fit_group(members, timing)
    membership = [f"network {number}" for number in brain.networks]
    return Domain(K, list(membership), sorted(set(membership)), timing)


@dataclass(frozen=True)
class Measured:
    name: str
    changed: bool
    scan: Scan
    values: Mapping[str, Floats]


def measure(subject: Subject, changed: bool, scan: Scan, domain: Domain) -> Measured:
    names = ("latency", *controls.CONTROLS)
    values = {name: STORED[name].of_subject(subject, domain) for name in names}
    return Measured(subject.name, changed, scan, values)


def runs_of(subjects: Sequence[str], tr: float, frames: ArrayLike) -> pd.DataFrame:
    """What a model reads of the quality table and the upstream record."""
    runs = pd.DataFrame({"subject": subjects, "tr": tr, "mean_fd": np.nan, "frames": frames})
    runs = runs.assign(frames_kept=runs["frames"], pairs=runs["frames"] - 1)
    return runs.assign(slice_timing="corrected", slice_timing_here=False, global_signal_here=False)


def ask(
    question: Question,
    design: Design,
    data: Cells | Sample,
    runs: pd.DataFrame,
    inference: Inference = INFERENCE,
) -> tuple[Answer, dict[str, Table]]:
    treatment = upstream.Treatment(runs.reindex(columns=list(upstream.COLUMNS)), runs["tr"].max())
    tables = model_tables(question, design, data, runs, treatment, inference, [])
    heading, *findings = (
        finding
        for name in ("design", "overview")
        for finding in sidecar_notes(f"models/{question.name}/{name}", tables[name].sidecar())[1]
    )
    return models.answer(heading, findings), tables


def sample_of(cohort: Sequence[Measured], domain: Domain) -> Sample:
    return Sample(domain, MEASURES, lambda name: np.array([one.values[name] for one in cohort]))


def answer_of(cohort: Sequence[Measured], domain: Domain, tr: float) -> Answer:
    names = [subject.name for subject in cohort]
    group = Term("group", {subject.name: LEVELS[subject.changed] for subject in cohort}, LEVELS)
    runs = runs_of(names, tr, [len(subject.scan.series) for subject in cohort])
    runs["slice_timing"] = [subject.scan.slice_timing for subject in cohort]
    design = Design(names, [group], {}, None, None)
    return ask(Question("m", {"test": "group"}), design, sample_of(cohort, domain), runs)[0]


def cohorts(
    scans: Sequence[Floats], brain: Brain, plant: Planting, size: int, rng: Rng, splits: int = 5
) -> Iterator[tuple[list[Measured], Domain]]:
    """One study; or, if some subjects are not among the template's, several splits of those."""
    drawn = [Scan(stats.zscore(scans[number])) for number in rng.permutation(len(scans))[:size]]
    fitted = min(size, latency.TEMPLATE_SUBJECTS)
    planted = [plant(scan, bool(number % 2)) for number, scan in enumerate(drawn[:fitted])]
    subjects = [cleaned(f"{number:03}", scan, brain.tr) for number, scan in enumerate(planted)]
    domain = domain_of(subjects, brain)
    members = [measure(subjects[n], bool(n % 2), planted[n], domain) for n in range(fitted)]
    either = []
    for number in range(fitted, size):
        versions = {changed: plant(drawn[number], changed) for changed in (False, True)}
        either.append(
            [
                measure(cleaned(f"{number:03}", scan, brain.tr), changed, scan, domain)
                for changed, scan in versions.items()
            ]
        )
    for _ in range(splits if either else 1):
        groups = rng.permutation(len(either)) % 2
        yield members + [pair[group] for pair, group in zip(either, groups, strict=True)], domain


def statuses(
    scans: Sequence[Floats],
    brain: Brain,
    planting: Callable[[Brain, Rng], Planting],
    size: int,
    studies: int,
    seed: int | Sequence[int] = 0,
) -> Counter[str]:
    found, rng = Counter[str](), np.random.default_rng(seed)
    while found.total() < studies:
        for cohort, domain in cohorts(scans, brain, planting(brain, rng), size, rng):
            found[answer_of(cohort, domain, brain.tr).status] += 1
    return found


def main() -> None:
    plantings = RIVALS | DELAYS
    parser = argparse.ArgumentParser(description="How often a model's answer is supported.")
    parser.add_argument("scans", type=Path, help="an archive with an array a subject")
    parser.add_argument("names", nargs="*", metavar="PLANTING", help=", ".join(plantings))
    parser.add_argument("--tr", type=float, default=2.0, help="of the scans, in seconds")
    parser.add_argument("--subjects", type=int, default=50, help="in both groups together")
    parser.add_argument("--studies", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other studies")
    arguments = parser.parse_args()
    if unknown := sorted(set(arguments.names) - set(plantings)):
        parser.error(f"{', '.join(unknown)}: no such planting")
    scans = [series.astype(float) for series in np.load(arguments.scans).values()]
    brain = brain_of(scans, arguments.tr)
    for name in arguments.names or plantings:
        seed = [arguments.seed, arguments.subjects, *name.encode()]
        found = statuses(scans, brain, plantings[name], arguments.subjects, arguments.studies, seed)
        shares = (f"{status} {found[status]}" for status in ("supported", "confounded"))
        line = f"{name}, {arguments.subjects} subjects: {', '.join(shares)} of {found.total()}"
        print(line, flush=True)


if __name__ == "__main__":
    main()

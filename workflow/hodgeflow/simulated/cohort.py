"""The simulated cohort's files, laid out as a study's own would be."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.signals.series.simulate import Random, ongoing, scan
from hodgeflow.simulated.truth import COUPLING, DELAYS, atlas, planted

SEED, SUBJECTS, FRAMES, TR = 0, 24, 240, 2.0
EVENTS = pd.DataFrame(
    {"onset": np.arange(8) * 60, "duration": 60, "trial_type": ["easy", "hard"] * 4}
)
_RUN = "sub-{subject}/sub-{subject}_ses-{session}_task-{task}"
DATA = {
    "timeseries": f"{_RUN}_timeseries.tsv",
    "confounds": f"{_RUN}_confounds.tsv",
    "events": "task-{task}_events.tsv",
    "connectome": "connectome.tsv",
    "regions": "regions.tsv",
    "participants": "participants.tsv",
}
"""The config's ``data`` keys, within the cohort's folder."""
_RESPONSE = 5.0  # seconds from a block to its effect on the signal
_NOISE = 0.15  # the scanner's, against a signal of standard deviation 1
_BETWEEN_SUBJECTS, _BETWEEN_SESSIONS = 0.06, 0.03  # seconds; the spread of a network's delay


def anatomy(regions: pd.DataFrame) -> tuple[Floats, Floats]:
    """A connectome and the regions' correlations, both high between near or mirrored regions."""
    points = regions[["x", "y", "z"]].to_numpy()
    folded = np.column_stack([np.abs(points[:, 0]), points[:, 1:]])
    apart, mirrored = (np.linalg.norm(p[:, None] - p, axis=2) for p in (points, folded))
    network = pd.factorize(regions["network"])[0]
    together = network[:, None] == network
    near = (np.exp(-apart / 60) + np.exp(-mirrored / 60)) / 2
    streamlines = 1e4 * near**4 * (1 + 0.5 * together) * (1 - np.eye(len(points)))
    return streamlines, 0.2 + 0.1 * together + 0.7 * near


def participants(rng: Random) -> pd.DataFrame:
    """Group, sex and site are fully crossed, and each of their cells has young and old."""
    cells = list(product(COUPLING, "FM", ("control", "patient")))
    rows = [
        (f"sub-{n + 1:02}", group, 20 + 18 * (n // len(cells)) + int(rng.uniform(0, 18)), sex, site)
        for n, (site, sex, group) in enumerate(cells * (SUBJECTS // len(cells)))
    ]
    return pd.DataFrame(rows, columns=["participant_id", "group", "age", "sex", "site"])


def tables(seed: int = SEED) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each file's path and content."""
    rng = np.random.RandomState(seed)  # whose stream, unlike a Generator's, NumPy never changes
    regions, people = atlas(), participants(rng)
    names, (network, networks) = list(regions["name"]), pd.factorize(regions["network"])
    connectome, correlation = anatomy(regions)
    yield DATA["regions"], regions
    yield DATA["participants"], people
    yield DATA["connectome"], pd.DataFrame(connectome.round(2), columns=names)
    yield DATA["events"].format(task="memory"), EVENTS
    yield "truth.tsv", planted().round(6)

    effect = {name: d.seconds * (networks == d.network)[network] for name, d in DELAYS.items()}
    common = 0.3 * regions["y"].to_numpy() / np.ptp(regions["y"])  # the back leads the front
    times = np.arange(FRAMES) * TR
    block = np.searchsorted(EVENTS["onset"], times - _RESPONSE, side="right") - 1
    hard = (EVENTS["trial_type"].to_numpy()[block.clip(0)] == "hard")[:, None]
    for person in people.to_dict("records"):
        patient = person["group"] == "patient"
        own = common + rng.normal(0, _BETWEEN_SUBJECTS, len(networks))[network]
        own += effect["group"] * patient + effect["age"] * (person["age"] - 45)
        coupling = COUPLING[person["site"]] * rng.uniform(0.95, 1.05)
        restless = rng.lognormal(np.log(0.1), 0.3)
        for session in ("pre", "post"):
            delays = own + rng.normal(0, _BETWEEN_SESSIONS, len(networks))[network]
            delays += effect["group_by_session"] * (patient and session == "post")
            for task in ("rest", "memory"):
                process = ongoing(rng, correlation, FRAMES * TR, coupling).delayed(delays)
                values = process.at(times)
                if task == "memory":
                    values = np.where(hard, process.delayed(effect["condition"]).at(times), values)
                series = pd.DataFrame(scan(rng, values, _NOISE).round(2), columns=names)
                motion = restless * rng.lognormal(0, 0.5, FRAMES)
                confounds = pd.DataFrame({"framewise_displacement": motion.round(3)})
                subject = person["participant_id"].removeprefix("sub-")
                for key, table in (("timeseries", series), ("confounds", confounds)):
                    yield DATA[key].format(subject=subject, session=session, task=task), table

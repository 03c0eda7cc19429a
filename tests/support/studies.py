"""A small cohort with a known answer, on disk, and ways to analyse it."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

import hodgeflow as hf
from hodgeflow.app.launch.plan import Plan
from hodgeflow.errors import collect_warnings, raise_all
from hodgeflow.io.config import merge
from hodgeflow.study.cleaning.cleaner import Cleaner
from hodgeflow.study.stages.regions import find_regions
from support import literal
from support.synthetic import delayed_copies, spatial_connectome

ROOT = Path(__file__).parents[2]
TR, DENSITY = 0.8, 0.4


@dataclass
class Cohort:
    regions: pd.DataFrame
    delays: np.ndarray
    connectomes: dict
    runs: dict

    @property
    def names(self):
        return list(self.regions["name"])


def make_cohort(subjects=("007", "010", "2", "NA", "é x"), count=12, runs=2, frames=150):
    """The first region leads all others by 1 to 2 s."""
    weights, points = spatial_connectome(count, seed=3)
    names = [f"R{i}" for i in range(count)]
    networks = [("Vis", "Mot", "Def")[i % 3] for i in range(count)]
    regions = pd.DataFrame({"name": names, "network": networks})
    regions[["x", "y", "z"]] = points
    delays = np.r_[0, np.linspace(1, 2, count - 1)]
    cohort = Cohort(regions, delays, {}, {})
    for number, subject in enumerate(subjects):
        noise = np.random.default_rng(number).uniform(0.8, 1.2, weights.shape)
        # Whole numbers, which single precision holds exactly.
        cohort.connectomes[subject] = np.round(50 * weights * (noise + noise.T))
        cohort.runs[subject] = [
            100 + delayed_copies(delays, frames, TR, seed=10 * number + run) for run in range(runs)
        ]
    return cohort


def write_cohort(folder, cohort):
    """As NumPy files. Returns the config, whose paths count from ``folder``."""
    (folder / "data").mkdir(parents=True, exist_ok=True)
    cohort.regions.to_csv(folder / "regions.tsv", sep="\t", index=False)
    for subject, runs in cohort.runs.items():
        np.save(folder / f"data/{subject}_sc.npy", cohort.connectomes[subject])
        for number, run in enumerate(runs, 1):
            np.save(folder / f"data/{subject}_run{number}.npy", run)
    data = {"timeseries": "data/{subject}_run{run}.npy", "connectome": "data/{subject}_sc.npy"}
    return {"data": data | {"regions": "regions.tsv", "tr": TR}, "complex": {"density": DENSITY}}


def expected(cohort, lag=1, across_runs=False, **cleaning):
    """By the dense, literal computation."""
    adjacency = literal.strongest(np.mean(list(cohort.connectomes.values()), axis=0), DENSITY)
    edges, triangles = literal.cliques(adjacency, 2), literal.cliques(adjacency, 3)
    down, up = literal.boundaries(adjacency)
    energies, means = [], []
    for runs in cohort.runs.values():
        cleaned = [literal.clean(run, TR, **cleaning) for run in runs]
        cleaned = [np.vstack(cleaned)] if across_runs else cleaned
        flow = np.vstack([literal.lead_lag(edges, run, lag) for run in cleaned])
        energies.append([np.sum(part**2) for part in literal.parts(down, up, flow)])
        means.append(flow.mean(axis=0))
    flows = np.array(means)
    return SimpleNamespace(
        edges=edges,
        triangles=triangles,
        down=down,
        up=up,
        flows=flows,
        energy=np.array(energies),
        divergence=flows @ down.T,
    )


def analyse(config):
    """`hf.analyse`, with few draws unless the config states them, and with its warnings as text."""
    quick = {"inference": {"permutations": 999}}
    with collect_warnings():
        results = hf.analyse(merge(quick, config))
    return Analysis(results)


class Analysis:
    """Short names for the results that tests ask about."""

    def __init__(self, results):
        self.results, self.K = results, results.complex
        self.flows = results.values("edges")
        self.energy = results["subjects/energy"].set_index("subject")
        self.notes = "\n".join(results.summary["warnings"])
        self.quality, self.upstream = results["cohort/quality"], results["cohort/upstream"]
        self.regions, self.networks = results["group/regions"], results["group/networks"]
        self.triplets = results["group/triplets"]


def cleaned(config):
    """Each subject's arrays as the cleaning leaves them."""
    with collect_warnings():
        plan = Plan(config)
        regions = find_regions(plan.config["data"], next(iter(plan.connectomes)))
        cleaner = Cleaner(regions, plan.cleaning())
        found = [one for batch in plan.batches for one in cleaner.cleaned(plan.batch(batch))]
    raise_all(cleaner.errors)
    return dict(found)


def command(folder, config, *arguments, calm=False):
    """Unless it is ``calm``, the run prints Snakemake's output, which names the jobs."""
    arguments = (*arguments, *["--show-snakemake"] * (not calm))
    (folder / "study.yaml").write_text(json.dumps(config), encoding="ascii")
    return [sys.executable, "-m", "hodgeflow", "run", "study.yaml", *arguments]


def run_workflow(folder, config, *arguments, fails=False, calm=False, **options):
    """What `hodgeflow run` printed."""
    words = command(folder, config, *arguments, calm=calm)
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, **options)
    printed = done.stdout + done.stderr
    assert (done.returncode != 0) == fails, printed
    assert "Traceback" not in printed
    return printed


def jobs(printed):
    """The rules of the jobs that ran, or would in a dry run."""
    return re.findall(r"^(?:local)?rule (\w+):", printed, re.MULTILINE)


def table(folder, name):
    path = folder / "results" / f"{name}.tsv"
    return pd.read_csv(
        path, sep="\t", dtype={"subject": str}, keep_default_na=False, na_values="n/a"
    )


def all_tables(folder):
    results = folder / "results"
    return {str(path.relative_to(results)): path.read_bytes() for path in results.glob("*/*.tsv")}

"""Whole runs, in processor time with all their child processes, on one core.

HODGEFLOW_TOY=1 shrinks the large rows, to try them out. Each stage's time and memory go to standard
error. `whole-scale` needs 15 GB in the temporary folder.
"""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import numpy as np
import pandas as pd
import psutil
from inputs import connectome
from measure import Line, Row, best
from scipy import linalg

from hodgeflow.app.launch.folder import Folder

ROOT, TR = Path(__file__).resolve().parents[1], 0.72
TOY = bool(os.environ.get("HODGEFLOW_TOY"))
SUBJECTS, REGIONS, COHORTS = (10, 40, (4, 40)) if TOY else (40, 1000, (1000, 10_000))
ANALYSE = "import hodgeflow as hf; hf.analyse({})['group/regions'].to_csv('regions.csv')"


def write_study(folder: Path, subjects: int, regions: int) -> None:
    """A run of 1,200 frames each: slow sources mixed along the connectome, with regional delays."""
    weights, rng = connectome(regions), np.random.default_rng(0)
    names = [f"R{i}" for i in range(regions)]
    table = pd.DataFrame({"name": names, "network": [f"N{i % 7}" for i in range(regions)]})
    table[["x", "y", "z"]] = rng.uniform(-1, 1, (regions, 3)) * [55, 75, 40]
    table.to_csv(folder / "regions.tsv", sep="\t", index=False)
    np.save(folder / "connectome.npy", weights)
    mixing = linalg.expm(3 * weights / linalg.norm(weights, 2))
    frequency = np.fft.rfftfreq(1200, TR)[:200, None]
    delay = np.exp(-2j * np.pi * frequency * rng.normal(0, 0.5, regions))
    for subject in range(subjects):
        real, imaginary = rng.normal(size=(2, 200, regions)) @ mixing
        shared = 0.7 * rng.normal(size=(200, 2)) @ [[1], [1j]]
        series = np.fft.irfft((real + 1j * imaginary + shared) * delay, 1200, axis=0)
        np.save(folder / f"sub-{subject}_0.npy", series.astype(np.float32))
    data = {"timeseries": "sub-{subject}_{run}.npy", "tr": TR}
    data |= {"connectome": "connectome.npy", "regions": "regions.tsv"}
    (folder / "study.yaml").write_text(json.dumps({"data": data}))


@contextmanager
def study(subjects: int, regions: int) -> Iterator[Path]:
    with TemporaryDirectory() as name:
        write_study(Path(name), subjects, regions)
        yield Path(name)


@contextmanager
def example() -> Iterator[Path]:
    """A folder in which the example is fetched already."""
    with TemporaryDirectory() as name:
        (downloads := ROOT / "resources/downloads").mkdir(exist_ok=True)
        Path(name, "resources").mkdir()
        Path(name, "resources/downloads").symlink_to(downloads)
        fetch = "from hodgeflow.io.examples import EXAMPLES; EXAMPLES['hcp-aal2'].fetch()"
        subprocess.run([sys.executable, "-c", fetch], cwd=name, check=True)
        yield Path(name)


@dataclass
class Run:
    seconds: float
    launcher: float
    """The peak memory of the first process, which is Snakemake's, in GB."""
    disk: float
    """The largest size of the results, in GB, sampled every ten seconds."""
    results: Path

    def stages(self) -> pd.DataFrame:
        """From the receipts, in which each job notes its own time and peak memory."""
        jobs = pd.DataFrame(Folder(self.results).receipts().values())
        by_stage = jobs.groupby(jobs["job"].str.partition("/")[0].rename("stage"))
        table = by_stage.agg({"job": "size", "seconds": "sum", "megabytes": "max"})
        rest = self.seconds - table["seconds"].sum()
        table.loc["Snakemake and start-up"] = [0, rest, round(1000 * self.launcher)]
        return table.rename(columns={"job": "jobs"}).sort_values("seconds", ascending=False)


def size(folder: Path) -> float:
    total = 0
    for root, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # a temporary file has gone
                total += Path(root, name).stat().st_size
    return total / 1e9


def timed(words: list[str], folder: Path, results: Path) -> Run:
    before, memory, disk, turn = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), 0.0, 0.0, 0
    with (log := folder / "printed.txt").open("w") as printed:
        running = psutil.Popen([sys.executable, *words], cwd=folder, stdout=printed, stderr=printed)
        while running.poll() is None:
            with suppress(psutil.Error):
                memory = max(memory, running.memory_info().rss / 1e9)
            if (turn := turn + 1) % 50 == 0:
                disk = max(disk, size(results))
            time.sleep(0.2)
    if running.returncode:
        raise RuntimeError(f"the run failed:\n{log.read_text()[-3000:]}")
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return Run(seconds, memory, max(disk, size(results)), results)


def workflow(folder: Path, target: str) -> Run:
    results = Path(mkdtemp(dir=folder), "results")
    config = ["study.yaml"] if (folder / "study.yaml").exists() else []
    words = ["-m", "hodgeflow", "run", *config, target, "-c1", "--config", f"output={results}"]
    run = timed(words, folder, results)
    print(run.stages().to_string(float_format="{:.2f}".format), file=sys.stderr)
    return run


def tables(subjects: int, regions: int) -> Iterator[Line]:
    with study(subjects, regions) as folder:
        work = f"`tables`, {subjects} subjects × {regions:,} regions"
        yield Line(work, workflow(folder, "tables").seconds)


def further_subject() -> Iterator[Line]:
    """The difference between two whole runs, over that between their numbers of subjects."""
    few, seconds = SUBJECTS // 5, {}
    for count in (few, SUBJECTS):
        with study(count, REGIONS) as folder:
            seconds[count] = workflow(folder, "tables").seconds
            series = np.load(folder / "sub-0_0.npy").astype(float)
    each = (seconds[SUBJECTS] - seconds[few]) / (SUBJECTS - few)
    theirs, _ = best(lambda: np.corrcoef(series.T), 20)
    work = f"a further subject of {REGIONS:,} regions, with `whitened`"
    note = ", ".join(f"{count} subjects take {total:.0f} s" for count, total in seconds.items())
    yield Line(work, each, "np.corrcoef", theirs, note=note)


def whole_example() -> Iterator[Line]:
    with example() as folder:
        yield Line("the example, `all`", workflow(folder, "all").seconds)


def analyse() -> Iterator[Line]:
    with example() as folder:
        run = timed(["-c", ANALYSE], folder, folder / "results")
    yield Line("`hf.analyse` on the example, with its imports", run.seconds)


def scale() -> Iterator[Line]:
    """The projection carries on each stage's straight line through the two cohorts."""
    runs, stages = [], []
    for count in COHORTS:
        with study(count, 100) as folder:
            runs.append(workflow(folder, "tables"))
            stages.append(runs[-1].stages())
    (few, many), (small, large) = COHORTS, runs
    before, after = (table["megabytes"] / 1000 for table in stages)
    growth, onward = after.max() / before.max(), 3 * many / (many - few)
    note = (
        f"largest process {after.max():.2f} GB ({after.idxmax()}), "
        f"{growth:.1f}× the memory; disk {large.disk:.1f} GB"
    )
    work = f"`tables`, {many:,} subjects × 100 regions"
    yield Line(work, large.seconds, f"{few:,} subjects", small.seconds, note=note)
    memory = after + onward * (after - before).clip(lower=0)
    note = f"largest process {memory.max():.1f} GB ({memory.idxmax()})"
    seconds = large.seconds + onward * (large.seconds - small.seconds)
    yield Line(f"the same for {4 * many:,}, projected and not run", seconds, note=note)


LARGE = {"gigabytes": 8, "minutes": 150, "default": False}
ROWS = {
    "whole-small": Row(lambda: tables(10, 100), gigabytes=None),
    "whole-example": Row(whole_example, gigabytes=None),
    "whole-analyse": Row(analyse, gigabytes=None),
    "whole-regions": Row(lambda: tables(SUBJECTS, REGIONS), **LARGE),
    "whole-subject": Row(further_subject, **LARGE),
    "whole-scale": Row(scale, **LARGE),
}

"""The whole workflow: beside `hf.analyse`, and at 1,000 subjects × 1,000 regions.

Times are by the clock, so run these rows on an idle machine. The large row needs 20 GB in the
temporary folder.
"""

import json
import re
import resource
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import psutil
from inputs import connectome
from measure import Line, Row, agree
from scipy import linalg

TR = 0.72


def write_study(folder: Path, subjects: int, regions: int, runs: int, text: bool) -> None:
    """Runs of 1,200 frames: slow sources mixed along the connectome, with regional delays."""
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
        for run in range(runs):
            real, imaginary = rng.normal(size=(2, 200, regions)) @ mixing
            shared = 0.7 * rng.normal(size=(200, 2)) @ [[1], [1j]]
            series = np.fft.irfft((real + 1j * imaginary + shared) * delay, 1200, axis=0)
            if text:
                path = folder / f"sub-{subject}_{run}.tsv"
                np.savetxt(path, series, "%.9g", "\t", header="\t".join(names), comments="")
            else:
                np.save(folder / f"sub-{subject}_{run}.npy", series.astype(np.float32))
    data = {"timeseries": "sub-{subject}_{run}." + ("tsv" if text else "npy"), "tr": TR}
    data |= {"connectome": "connectome.npy", "regions": "regions.tsv"}
    (folder / "study.yaml").write_text(json.dumps({"data": data}))


def rule_of(process: psutil.Process) -> str:
    """All rules share one script, so a job is known by the log that its copy of it names."""
    script = Path(process.cmdline()[-1])
    log = script.name.endswith(".stage.py") and re.search(r"/logs/(\w+)", script.read_text())
    return log[1] if log else "snakemake"


class Watch(threading.Thread):
    """Each rule's largest resident memory and the results' largest size, sampled as it runs."""

    def __init__(self, process: subprocess.Popen[bytes], results: Path) -> None:
        super().__init__()
        self.process, self.results = process, results
        self.memory: dict[str, float] = defaultdict(float)
        self.disk = 0.0

    def run(self) -> None:
        parent, turn = psutil.Process(self.process.pid), 0
        while self.process.poll() is None:
            try:
                for child in parent.children(recursive=True):
                    rule = rule_of(child)
                    self.memory[rule] = max(self.memory[rule], child.memory_info().rss / 1e9)
                if (turn := turn + 1) % 25 == 0:
                    files = (path for path in self.results.rglob("*") if path.is_file())
                    self.disk = max(self.disk, sum(path.stat().st_size for path in files) / 1e9)
            except (psutil.Error, OSError, IndexError):
                pass  # a job ended while it was being looked at
            time.sleep(0.2)


def workflow(folder: Path, target: str, cores: int) -> tuple[float, Watch]:
    output = f"results{cores}"
    words = ["study.yaml", target, f"-c{cores}", "--quiet", "all", "--config", f"output={output}"]
    start = time.monotonic()
    with subprocess.Popen(
        [sys.executable, "-m", "hodgeflow", "run", *words], cwd=folder
    ) as running:
        watch = Watch(running, folder / output)
        watch.start()
    seconds = time.monotonic() - start
    watch.join()
    if running.returncode:
        raise RuntimeError("the workflow failed")
    return seconds, watch


def plain() -> None:
    """The same tables from one call, with no files between the stages."""
    import hodgeflow as hf

    np.save("plain.npy", hf.analyse("study.yaml")["group/regions"]["z"])


def cohort() -> Iterator[Line]:
    with TemporaryDirectory() as name:
        write_study(folder := Path(name), 100, 100, 2, text=True)
        start = time.monotonic()
        subprocess.run([sys.executable, __file__], cwd=folder, check=True)
        theirs = time.monotonic() - start
        for cores in (1, 2):
            ours, _ = workflow(folder, "tables", cores)
            z = pd.read_csv(folder / f"results{cores}/group/regions.tsv", sep="\t")["z"]
            work = f"`tables`, 100 subjects × 100 regions × 2 runs, {cores} core{'s' * (cores > 1)}"
            error = agree(z, np.load(folder / "plain.npy"))
            yield Line(work, ours, "`hf.analyse`", theirs, slower=3, error=error)


def large(subjects: int) -> Iterator[Line]:
    with TemporaryDirectory() as name:
        write_study(folder := Path(name), subjects, 1000, 1, text=False)
        seconds, watch = workflow(folder, "all", 2)
        processor = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        print(json.dumps(watch.memory, indent=1), file=sys.stderr)
        for log in sorted(folder.glob("results2/logs/**/*.log")):
            print(log.relative_to(folder), log.read_text().splitlines()[-1], file=sys.stderr)
        rule = max(watch.memory, key=watch.memory.__getitem__)
        if watch.memory[rule] > 4:
            raise AssertionError(f"{rule} took {watch.memory[rule]:.1f} GB")
        note = f"{processor:,.0f} s of processor time; "
        note += (
            f"largest job {watch.memory[rule]:.1f} GB ({rule}); disk at most {watch.disk:.1f} GB"
        )
        yield Line(f"`all`, {subjects:,} subjects × 1,000 regions, 2 cores", seconds, note=note)


ROWS = {
    "whole-cohort": Row(cohort, gigabytes=None, minutes=20),
    "large-125": Row(lambda: large(125), gigabytes=8, minutes=60, default=False),
    "large-1000": Row(lambda: large(1000), gigabytes=8, minutes=150, default=False),
}

if __name__ == "__main__":
    plain()

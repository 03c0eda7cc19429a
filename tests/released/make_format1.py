"""Writes format1.tar.xz: a made-up study and the results that the release 98ddcfb gives for it.

    python tests/released/make_format1.py PATH/TO/THE/RELEASED/hodgeflow

The archive holds what the release wrote, with two exceptions. To keep it small, report.html and
all figures but one are left out. The platform in provenance.json is replaced by "Linux".
"""

import json
import os
import socket
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

STUDY = """\
data:
  timeseries: data/sub-{subject}_ses-{session}.npy
  connectome: data/sub-{subject}_connectome.npy
  regions: regions.tsv
  participants: participants.tsv
  tr: 1.0
complex: {density: 0.5}
inference: {permutations: 200}
surrogates: {count: 3}
models:
  groups: {test: group, levels: [control, patient], covariates: [age]}
  visits: {test: session, levels: [pre, post]}
sensitivity: {densities: [0.6], bands: [], lags: [], global_signal: [], rewirings: 1}
"""
FIGURE = "energy"


def write_study(folder):
    """Six subjects whose eight regions follow one slow signal, each with a delay of its own."""
    rng = np.random.default_rng(1)
    (folder / "data").mkdir()
    (folder / "study.yaml").write_text(STUDY)
    regions = pd.DataFrame({"name": [f"R{i}" for i in range(1, 9)]})
    regions["network"] = ["Vis"] * 3 + ["Mot"] * 3 + ["Def"] * 2
    regions[["x", "y", "z"]] = points = rng.integers(-45, 45, (8, 3))
    regions.to_csv(folder / "regions.tsv", sep="\t", index=False)
    people = pd.DataFrame({"subject": [f"0{i}" for i in range(1, 7)]})
    people["group"], people["age"] = ["control", "patient"] * 3, rng.integers(20, 60, 6)
    people.to_csv(folder / "participants.tsv", sep="\t", index=False)
    weights = 1000 * np.exp(-np.linalg.norm(points[:, None] - points, axis=2) / 40)
    for subject in people["subject"]:
        upper = np.triu(np.round(weights * rng.uniform(0.8, 1.2, (8, 8))), 1)
        np.save(folder / f"data/sub-{subject}_connectome.npy", upper + upper.T)
        for session in ("pre", "post"):
            time = np.arange(100)[:, None, None] - np.linspace(0, 2, 8)[:, None]
            phases = rng.uniform(0.02, 0.09, 12) * time + rng.random(12)
            run = np.sin(2 * np.pi * phases).sum(axis=2) + rng.normal(size=(100, 8))
            np.save(folder / f"data/sub-{subject}_ses-{session}.npy", np.round(1000 + 8 * run))


def trim(results):
    (results / "report.html").unlink()
    for path in (results / "figures").rglob("*.*"):
        if path.stem != FIGURE:
            path.unlink()
    record = results / "provenance" / "provenance.json"
    text = record.read_text(encoding="utf-8")
    record.write_text(text.replace(json.loads(text)["platform"], "Linux"), encoding="utf-8")


def pack(folder, archive, private):
    def anonymous(member):
        member.uid = member.gid = 0
        member.uname = member.gname = ""
        return member

    paths = [path for path in sorted(folder.rglob("*")) if ".snakemake" not in path.parts]
    for path in filter(Path.is_file, paths):
        # A short host name turns up by chance in binary data.
        binary = path.suffix in (".npy", ".npz", ".png", ".pdf")
        words = private if binary else [*private, socket.gethostname()]
        if found := [word for word in words if word.encode() in path.read_bytes()]:
            sys.exit(f"{path.relative_to(folder)} names this machine: {found}")
    with tarfile.open(archive, "w:xz", preset=9) as tar:
        for path in paths:
            tar.add(path, path.relative_to(folder), recursive=False, filter=anonymous)


if __name__ == "__main__":
    released = Path(sys.argv[1]).absolute()
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as name:
        write_study(Path(name))
        command = [released, "run", "study.yaml", "all", "sensitivity", "dynamics"]
        subprocess.run(command, cwd=name, env=environment, check=True)
        trim(Path(name, "results"))
        private = [name, str(released.parents[1]), f"{Path.home()}/"]
        pack(Path(name), Path(__file__).with_name("format1.tar.xz"), private)

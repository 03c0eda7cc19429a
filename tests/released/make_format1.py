"""Writes RELEASE.tar.xz: a made-up study and the results that a release of format 1 gives for it.

    python tests/released/make_format1.py RELEASE PATH/TO/ITS/CLONE

The archive holds what the release wrote, with two exceptions. To keep it small, report.html,
Snakemake's log and most figures are left out, also from the receipts. The platform in
provenance.json is replaced by "Linux".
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

from hodgeflow.app.launch.folder import _digest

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
# Each release's subjects and regions, the figures that are kept, and what its config adds.
RELEASES = {
    "98ddcfb": (6, 8, ["energy.png", "energy.pdf"], ""),
    "b3270ae": (7, 10, ["circulation.png", "circulation.txt"], ", graphs: [], latency_methods: []"),
}


def write_study(folder, subjects, count, more):
    """Subjects whose regions follow one slow signal, each region with a delay of its own."""
    rng = np.random.default_rng(1)
    (folder / "data").mkdir()
    (folder / "study.yaml").write_text(STUDY.replace("rewirings: 1", f"rewirings: 1{more}"))
    regions = pd.DataFrame({"name": [f"R{i}" for i in range(1, count + 1)]})
    regions["network"] = ["Vis"] * 3 + ["Mot"] * 3 + ["Def"] * (count - 6)
    regions[["x", "y", "z"]] = points = rng.integers(-45, 45, (count, 3))
    regions.to_csv(folder / "regions.tsv", sep="\t", index=False)
    people = pd.DataFrame({"subject": [f"0{i}" for i in range(1, subjects + 1)]})
    people["group"] = np.resize(["control", "patient"], subjects)
    people["age"] = rng.integers(20, 60, subjects)
    people.to_csv(folder / "participants.tsv", sep="\t", index=False)
    weights = 1000 * np.exp(-np.linalg.norm(points[:, None] - points, axis=2) / 40)
    for subject in people["subject"]:
        upper = np.triu(np.round(weights * rng.uniform(0.8, 1.2, (count, count))), 1)
        np.save(folder / f"data/sub-{subject}_connectome.npy", upper + upper.T)
        for session in ("pre", "post"):
            time = np.arange(100)[:, None, None] - np.linspace(0, 2, count)[:, None]
            phases = rng.uniform(0.02, 0.09, 12) * time + rng.random(12)
            run = np.sin(2 * np.pi * phases).sum(axis=2) + rng.normal(size=(100, count))
            np.save(folder / f"data/sub-{subject}_ses-{session}.npy", np.round(1000 + 8 * run))


def trim(results, figures):
    (results / "report.html").unlink()
    (results / "logs/snakemake.log").unlink(missing_ok=True)
    for path in (results / "figures").rglob("*.*"):
        if path.name not in figures:
            path.unlink()
    record = results / "provenance" / "provenance.json"
    text = record.read_text(encoding="utf-8")
    record.write_text(text.replace(json.loads(text)["platform"], "Linux"), encoding="utf-8")
    for path in results.glob("work/receipts/**/*.json"):
        receipt = json.loads(path.read_text())
        kept = (name for name in receipt["files"] if (results / name).exists())
        digests = {name: _digest(results / name, name) for name in kept}
        path.write_text(json.dumps(receipt | {"files": digests}))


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
    release, clone = sys.argv[1], Path(sys.argv[2]).absolute()
    subjects, count, figures, more = RELEASES[release]
    environment = os.environ | {"PYTHONPATH": str(clone / "workflow")}
    with tempfile.TemporaryDirectory() as name:
        write_study(Path(name), subjects, count, more)
        command = [sys.executable, "-m", "hodgeflow", "run", "study.yaml"]
        command += ["all", "sensitivity", "dynamics"]
        subprocess.run(command, cwd=name, env=environment, check=True)
        trim(Path(name, "results"), figures)
        private = [name, str(clone), sys.prefix, f"{Path.home()}/"]
        pack(Path(name), Path(__file__).with_name(f"{release}.tar.xz"), private)

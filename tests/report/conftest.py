"""One finished study with awkward names, which all tests of the report share, and a browser."""

import fcntl
import json
import os
from dataclasses import dataclass
from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd
import pytest

import hodgeflow as hf
from hodgeflow.io.config import merge
from hodgeflow.report.facts import Facts
from support import chromium
from support.studies import DENSITY, TR, make_cohort, run_workflow

REGIONS = ["<b>x</b>", "</script><img src=x.png>", "$a$ &amp; %{x}", "007", "NA", "<!--"]
SUBJECTS = ["<b>x</b>", "</script>", "007", "10", "2", "s5", "s6", "s7"]
CONFIG = {
    "data": {
        "samples": "samples.tsv",
        "connectome": "sc.npy",
        "regions": "regions.tsv",
        "atlas": "atlas.nii.gz",
        "participants": "participants.tsv",
        "subset": True,
        "orientation": "time_by_regions",
        "tr": TR,
    },
    "exclude": {"short_runs": "drop", "bad_regions": "drop_region"},
    "complex": {"density": DENSITY},
    "inference": {"seed": 7, "correction": "maxt"},
    "models": {"arms": {"test": "arm", "levels": ["a", "<b>x</b>"], "measures": ["regions"]}},
}


def write_study(folder):
    """The first region leads. The last is constant, and the atlas has a label more.

    Subject 10 has a second run that is too short, and that of s7 was filtered upstream.
    """
    cohort = make_cohort(SUBJECTS, runs=1, frames=200)
    regions = cohort.regions.assign(index=np.arange(12, 0, -1))
    regions.loc[: len(REGIONS) - 1, "name"] = REGIONS
    regions["network"] = regions["network"].replace({"Vis": "<b>x</b>", "Mot": "</script>"})
    runs = [(subject, own[0]) for subject, own in cohort.runs.items()]
    runs[0][1][:, -1] = 1
    runs.insert(4, ("10", runs[3][1][:20] ** 2))
    for number, (_, run) in enumerate(runs):
        np.save(folder / f"run{number}.npy", run)
    filters = {"Bandpass": {"High-pass cutoff (Hz)": 0.01, "Low-pass cutoff (Hz)": 0.08}}
    (folder / "run8.json").write_text(json.dumps({"SoftwareFilters": filters}))
    np.save(folder / "sc.npy", cohort.connectomes["2"])
    labels = np.arange(14, dtype=np.int16).reshape(7, 2, 1)
    nib.Nifti1Image(labels, np.eye(4)).to_filename(folder / "atlas.nii.gz")
    for name, columns in {
        "regions": regions,
        "samples": [{"subject": s, "timeseries": f"run{i}.npy"} for i, (s, _) in enumerate(runs)],
        "participants": {"subject": SUBJECTS, "arm": ["a", "<b>x</b>"] * 4},
    }.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.tsv", sep="\t", index=False)


@dataclass
class Study:
    folder: Path

    @property
    def results(self):
        return self.folder / "results"

    def run(self, *arguments):
        return run_workflow(self.folder, CONFIG, *arguments)

    def facts(self, **changes):
        results = hf.load_results(self.results)
        results.config = merge(results.config, changes)
        return Facts(results)


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """Run once, also when several processes share the tests."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    study = Study(base / "reported")
    with (base / "reported.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not study.folder.exists():
            study.folder.mkdir()
            write_study(study.folder)
            study.run("--cores", "2")
    return study


@pytest.fixture(scope="module")
def browser():
    if not all(chromium.PROGRAMS):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium and chromedriver")
    with chromium.start() as driver:
        yield driver

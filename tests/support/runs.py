"""Runs in a results folder without Snakemake, and ways to look at the folder."""

import json
from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd

from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.run import prepare, run_job
from hodgeflow.app.launch.workflow import Launch
from hodgeflow.errors import collect_warnings
from support.formats import save_bold
from support.studies import TR, make_cohort, write_cohort

QUICK = {
    "inference": {"permutations": 31},
    "sensitivity": {
        "densities": [],
        "bands": [],
        "lags": [2],
        "global_signal": [],
        "graphs": [],
        "latency_methods": [],
        "rewirings": 1,
    },
}


class Interrupted(Exception):
    pass


def small_study(folder, subjects="abcd"):
    """Its config, for a run in ``folder``. The participants table also knows later subjects."""
    config = write_cohort(folder, make_cohort(subjects, count=9, runs=1, frames=100))
    people = pd.DataFrame({"subject": list("abcdefgh"), "age": [31, 25, 47, 38, 52, 29, 44, 36]})
    people.to_csv(folder / "participants.tsv", sep="\t", index=False)
    config["data"]["participants"] = "participants.tsv"
    return config | QUICK


def image_study(folder):
    """The same as volumes, with a voxel a region."""
    config = small_study(folder)
    regions = pd.read_csv(folder / "regions.tsv", sep="\t").assign(index=range(1, 10))
    regions.to_csv(folder / "regions.tsv", sep="\t", index=False)
    labels = np.arange(1, 10, dtype=np.int16).reshape(3, 3, 1)
    nib.Nifti1Image(labels, np.eye(4)).to_filename(folder / "atlas.nii")
    for path in folder.glob("data/*_run1.npy"):
        volumes = np.load(path).T.reshape(3, 3, 1, -1).astype(np.float32)
        save_bold(path.with_suffix(".nii.gz"), volumes, np.eye(4), TR, "sec")
    config["data"] |= {"timeseries": "data/{subject}_run{run}.nii.gz", "atlas": "atlas.nii"}
    return config


def every_stage(folder):
    """Those of a study of tables and of one of images, with all that a config can ask for."""
    more = {"models": {"age": {"test": "age"}}, "exclude": {"bad_regions": "drop_region"}}
    found = []
    for make in (small_study, image_study):
        config = make(folder) | more
        for key in config["data"].keys() - {"tr"}:
            config["data"][key] = str(folder / config["data"][key])
        found += Launch(Plan(config, writes=False)).jobs.stages.values()
    return found


def run_here(config, *targets, stop_after=None, draw=False):
    """What a run does, in this process. Gives the jobs that ran, and what `prepare` said.

    With ``stop_after``, it fails after so many jobs.
    """
    with collect_warnings():
        launch = Launch(Plan(config))
        launch.ask(targets)
        wanted = [job for name in targets or ["tables"] for job in launch.jobs.of_target(name)]
        ordered = launch.jobs.in_order(job for job in wanted if draw or not job.stage.imaging)
        waiting = [job for job in ordered if not launch.is_done(job)]
        if not (launch.due or waiting):
            return [], None
        launch.start()
        try:
            said = prepare(launch.folder, **launch.preparation()) if launch.due else None
            for number, job in enumerate(waiting):
                if number == stop_after:
                    raise Interrupted
                run_job(job.order(), launch.folder)
        except Exception:
            launch.fail()
            raise
        launch.succeed()
    return [job.name for job in waiting], said


def complete(results):
    return json.loads(Path(results, "summary.json").read_text())["complete"]


def state(folder):
    """Of everything in it, the time and a file's content."""
    return {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes())
        for path in Path(folder).rglob("*")
    }


def contents(results):
    """The result files, without the summary, whose `complete` is asked for on its own."""
    found = {path.relative_to(results): path for path in Path(results).rglob("*") if path.is_file()}
    return {
        str(name): path.read_bytes()
        for name, path in found.items()
        if not {"work", "logs", "outdated", ".snakemake_timestamp"} & set(name.parts)
        and str(name) not in ("summary.json", "provenance/config.yaml")
    }


def outdated(results, name):
    return [path.read_bytes() for path in sorted(Path(results).glob(f"outdated/*/{name}"))]


def empty_folders(results):
    folders = (path for path in Path(results).glob("*/**/") if path.name != "logs")
    return [
        path for path in folders if not {p.name for p in path.iterdir()} - {".snakemake_timestamp"}
    ]

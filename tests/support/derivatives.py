"""A cohort laid out as XCP-D and QSIRecon write it."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.io

from support.studies import TR

BAND = {"Bandpass filter": {"High-pass cutoff (Hz)": 0.01, "Low-pass cutoff (Hz)": 0.08}}
DENOISED = {"RepetitionTime": TR, "NuisanceParameters": "36P", "SoftwareFilters": BAND}
MOTION = [f"{kind}_{axis}" for kind in ("trans", "rot") for axis in "xyz"]
_SIGNALS = ["csf", "white_matter", "global_signal"]
_TERMS = ["", "_derivative1", "_derivative1_power2", "_power2"]
_ACOMPCOR = [name + term for name in MOTION for term in _TERMS[:2]] + ["cosine00", "cosine01"]
_ACOMPCOR += [f"{tissue}_comp_cor_0{number}" for tissue in "cw" for number in range(5)]
_AROMA = ["aroma_orth_motion_03", "aroma_orth_motion_17"]
MODELS = {
    "24P": [name + term for name in MOTION for term in _TERMS],
    "27P": [name + term for name in MOTION for term in _TERMS] + _SIGNALS,
    "36P": [name + term for name in MOTION + _SIGNALS for term in _TERMS],
    "acompcor": _ACOMPCOR,
    "acompcor_gsr": _ACOMPCOR + _SIGNALS,
    "aroma": _AROMA + _SIGNALS[:2],
    "aroma_gsr": _AROMA + _SIGNALS,
    "gsr_only": ["global_signal"],
}


def save(table, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(table).to_csv(path, sep="\t", index=False, na_rep="n/a")


def xcpd_run(stem, values, drop=None, design=MODELS["36P"], names="abc", **sidecar):
    """One run as versions from 0.10 write it; ``drop`` is None if censoring was off.

    Returns the path of its time series.
    """
    tag = "".join(re.findall(r"_hash-[^_]+", stem))
    frames = len(values if drop is None else drop)
    sources = [f"bids:preprocessed:{Path(stem).name}_space-fsLR_den-91k_bold.dtseries.nii"]

    def table(end, columns):
        save(pd.DataFrame(columns).add_suffix(tag), Path(f"{stem}_{end}.tsv"))
        return f"bids::{stem}_{end}.tsv"

    table("motion", {"framewise_displacement": np.arange(frames) / 100})
    if drop is not None:
        sources.append(table("outliers", {"framewise_displacement": drop * 1, "exact_9": 0}))
    if design:
        regressors = np.random.default_rng(0).normal(size=(len(design), frames)).round(3)
        sources.append(table("design", dict(zip(design, regressors, strict=True))))
    stated = {"RepetitionTime": TR, "SliceTimingCorrected": True, "SoftwareFilters": BAND}
    image = f"{stem}_space-fsLR_den-91k_desc-denoised_bold"
    Path(f"{image}.json").write_text(json.dumps(stated | {"Sources": sources} | sidecar))
    series = "space-fsLR_atlas-Test_stat-mean_timeseries"
    table(series, dict(zip(names, values.T, strict=True)))
    own = {"SamplingFrequency": "TR", "Sources": [f"bids::{image}.dtseries.nii"]}
    Path(f"{stem}_{series}.json").write_text(json.dumps(own))
    return f"{stem}_{series}.tsv"


def write_xcpd(folder, cohort, naming="seg-{}_stat-mean", name="Test"):
    """With a second atlas, and each subject's runs also concatenated."""
    dseg = cohort.regions.rename(columns={"name": "label", "network": "network_label"})
    dseg.insert(0, "index", range(1, len(dseg) + 1))
    atlases = {name: len(dseg), f"{name}2": 5}
    for atlas, count in atlases.items():
        save(dseg[:count], folder / f"atlases/atlas-{atlas}/atlas-{atlas}_dseg.tsv")
    for subject, runs in cohort.runs.items():
        scans = {f"_run-{i}": run for i, run in enumerate(runs, 1)} | {"": np.vstack(runs)}
        for entity, values in scans.items():
            func, stem = folder / f"sub-{subject}/func", f"sub-{subject}_task-rest{entity}"
            moved = np.random.default_rng(list(stem.encode())).uniform(0, 0.2, len(values))
            save({"framewise_displacement": moved}, func / f"{stem}_motion.tsv")
            save({"framewise_displacement": (moved > 1) * 1}, func / f"{stem}_outliers.tsv")
            (func / f"{stem}_space-MNI_desc-denoised_bold.json").write_text(json.dumps(DENOISED))
            for atlas, count in atlases.items():
                file = f"{stem}_space-MNI_{naming.format(atlas)}"
                table = pd.DataFrame(values, columns=cohort.names).iloc[:, :count]
                save(table, func / f"{file}_timeseries.tsv")
                cover = {"Node": table.columns, "coverage": 1.0}
                save(cover, func / f"{stem}_space-MNI_seg-{atlas}_stat-coverage_bold.tsv")
                save(table.corr(), func / f"{file}_relmat.tsv")
                (func / f"{file}_timeseries.json").write_text('{"SamplingFrequency": "TR"}')


def write_qsirecon(folder, cohort):
    for subject, weights in cohort.connectomes.items():
        (dwi := folder / f"sub-{subject}/dwi").mkdir(parents=True)
        stored = {
            "atlas_Test_region_ids": np.arange(1, len(weights) + 1),
            "atlas_Test_region_labels": np.array(cohort.names),
            "atlas_Test_radius2_count_connectivity": weights,
            "atlas_Test_sift_radius2_count_connectivity": weights / 2,
            "atlas_Test_radius2_meanlength_connectivity": 1 / (1 + weights),
        }
        scipy.io.savemat(dwi / f"sub-{subject}_space-ACPC_connectivity.mat", stored)

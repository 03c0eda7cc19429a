"""A cohort laid out as XCP-D and QSIRecon write it."""

import json

import numpy as np
import pandas as pd
import scipy.io

from studies import TR

DENOISED = {
    "RepetitionTime": TR,
    "NuisanceParameters": "36P",
    "SoftwareFilters": {
        "Bandpass filter": {"High-pass cutoff (Hz)": 0.01, "Low-pass cutoff (Hz)": 0.08}
    },
}


def save(table, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(table).to_csv(path, sep="\t", index=False, na_rep="n/a")


def write_xcpd(folder, cohort, naming="seg-{}_stat-mean"):
    """With a second atlas, and each subject's runs also concatenated."""
    dseg = cohort.regions.rename(columns={"name": "label", "network": "network_label"})
    dseg.insert(0, "index", range(1, len(dseg) + 1))
    atlases = {"Test": len(dseg), "Test2": 5}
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
                name = f"{stem}_space-MNI_{naming.format(atlas)}"
                table = pd.DataFrame(values, columns=cohort.names).iloc[:, :count]
                save(table, func / f"{name}_timeseries.tsv")
                cover = {"Node": table.columns, "coverage": 1.0}
                save(cover, func / f"{stem}_space-MNI_seg-{atlas}_stat-coverage_bold.tsv")
                save(table.corr(), func / f"{name}_relmat.tsv")
                (func / f"{name}_timeseries.json").write_text('{"SamplingFrequency": "TR"}')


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

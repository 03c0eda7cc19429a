"""A made-up cohort under the names of the HCP's S1200 release, and the paper's answer for it."""

from types import SimpleNamespace

import numpy as np
from nibabel import cifti2
from scipy import signal

from support import literal
from support.formats import save_cifti, save_dlabel, surface
from support.synthetic import delayed_copies, spatial_connectome

SUBJECTS, TR, FRAMES = ["100001", "100002", "100003"], 0.72, 200
SCANS = ["rfMRI_REST1_LR", "rfMRI_REST1_RL", "rfMRI_REST2_LR", "rfMRI_REST2_RL"]
MINIMAL, CLEANED = "_Atlas_MSMAll.dtseries.nii", "_Atlas_MSMAll_hp2000_clean.dtseries.nii"
NETWORKS = ["Vis", "SomMot", "Cont", "Default"]
NAMES = [f"7Networks_{s}H_{n}_{i}" for s in "LR" for n in NETWORKS for i in range(1, 6)]
DELAYS = np.tile(np.repeat([0.6, 0, 1.2, 0.6], 5), 2)
"""In seconds: SomMot leads and Cont follows."""


def write_hcp(folder, endings=(MINIMAL, CLEANED), tissues=True):
    """The folders hcp, atlas and connectomes. Returns each run's regions and confounds."""
    rng, count = np.random.default_rng(0), len(NAMES)
    models = surface(range(count), count) + surface(range(count), count, "right")
    for name in ("atlas", "connectomes"):
        (folder / name).mkdir()
    labels = np.repeat(np.arange(1, count + 1), 2)
    save_dlabel(folder / "atlas/parcels.dlabel.nii", labels, NAMES, models)
    np.savetxt(folder / "connectomes/connectome.csv", spatial_connectome(count)[0], delimiter=",")
    runs, time = {}, np.linspace(-1, 1, FRAMES)[:, None]
    for subject in SUBJECTS:
        for scan in SCANS:
            here = folder / "hcp" / subject / "MNINonLinear/Results" / scan
            here.mkdir(parents=True)
            nuisance = (rng.normal(size=(FRAMES, 8)).cumsum(axis=0) / 50).round(6)
            motion, tissue = nuisance[:, :6], nuisance[:, 6:]
            motion = np.c_[motion, np.diff(motion, axis=0, prepend=motion[:1])]
            for name in ("Movement_Regressors.txt", "Movement_Regressors_dt.txt"):
                np.savetxt(here / name, motion, fmt="%10.6f", newline=" \n")
            confounds = motion
            if tissues:
                for name, values in zip(("WM", "CSF"), tissue.T, strict=True):
                    np.savetxt(here / f"{scan}_{name}.txt", 9000 + values, fmt="%.6f ")
                change = np.diff(tissue, axis=0)
                confounds = np.c_[motion, tissue, np.r_[change[:1], change]]
            for ending in endings:
                series = delayed_copies(DELAYS, FRAMES, TR, seed=len(runs))
                series = series / series.std() + nuisance @ rng.normal(size=(8, count))
                series += 100 + time**2 * rng.normal(size=count)
                dense = np.repeat(series, 2, axis=1).astype(np.float32)
                axes = (cifti2.SeriesAxis(0, TR, FRAMES), models)
                save_cifti(here / f"{scan}{ending}", dense, axes, "ConnDenseSeries")
                runs[subject, scan, ending] = dense[:, ::2].astype(float), confounds
    return runs


def clean(series, confounds, tr=TR):
    """Linear and quadratic drifts, the band, the confounds within the band, and z-scores."""
    both = np.c_[series, confounds]
    drifts = np.vander(np.linspace(-1, 1, len(both)), 3)
    both = both - drifts @ np.linalg.lstsq(drifts, both)[0]
    both = signal.filtfilt(*signal.butter(2, (0.01, 0.1), "bandpass", fs=1 / tr), both, axis=0)
    series, design = np.hsplit(np.c_[both, np.ones(len(both))], [series.shape[1]])
    series = series - design @ np.linalg.lstsq(design, series)[0]
    return series / series.std(axis=0)


def expected(runs, ending=MINIMAL):
    """The first session's two runs end to end, by the dense, literal computation."""
    adjacency = literal.strongest(spatial_connectome(len(NAMES))[0], 0.1)
    edges, (down, up) = literal.cliques(adjacency, 2), literal.boundaries(adjacency)
    flows, shares, forward = [], [], []
    for subject in SUBJECTS:
        x = np.vstack([clean(*runs[subject, scan, ending]) for scan in SCANS[:2]])
        flow = literal.lead_lag(edges, x)
        gradient, curl, _ = (np.sum(part**2) for part in literal.parts(down, up, flow))
        flows.append(flow.mean(axis=0))
        shares.append(curl / (curl + gradient))
        forward.append(np.mean([x[:-1, i] @ x[1:, j] > 0 for i, j in edges]))
    return SimpleNamespace(
        down=down, up=up, flows=np.array(flows), shares=np.array(shares), forward=np.array(forward)
    )

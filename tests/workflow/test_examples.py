"""The real cohorts, against the values of a dense, literal computation."""

import json
import subprocess
import sys

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

from support import literal
from support.studies import ROOT, table

pytestmark = [pytest.mark.workflow, pytest.mark.network]


def run_example(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-d", folder, "-c2"]
    subprocess.run([*command, *arguments], check=True)
    return list(json.loads((folder / "results/complex/summary.json").read_text()).values())


def test_hcp_aal2(tmp_path):
    assert run_example(tmp_path, "tables") == [94, 437, 664, 93, 339, 5]
    energy, networks = table(tmp_path, "subjects/energy"), table(tmp_path, "group/networks")
    assert round(energy["curl_share"].mean(), 2) == 0.29
    assert round(energy["positive_forward"].mean(), 2) == 0.97
    leader = networks.loc[networks["mean"].idxmin()]
    assert (leader["network"], round(leader["mean"], 2)) == ("SomMot", -0.23)
    assert round(leader["mean"] / leader["se"], 1) == -5.4

    subjects = sorted(tmp_path.glob("resources/downloads/**/subjects/*"))
    mean = np.mean([scipy.io.loadmat(s / "structural/DTI_CM.mat")["sc"] for s in subjects], axis=0)
    adjacency = literal.strongest(mean, 0.1)
    series = scipy.io.loadmat(subjects[0] / "functional/TC_rsfMRI_REST1_LR.mat")["tc"].T
    flow = literal.lead_lag(
        literal.cliques(adjacency, 2), literal.clean(series.astype(float), 0.72)
    )
    truth = [np.sum(part**2) for part in literal.parts(*literal.boundaries(adjacency), flow)]
    assert_allclose(energy.loc[0, ["gradient", "curl", "harmonic"]].tolist(), truth, rtol=1e-9)


def test_hcp_schaefer100(tmp_path):
    config = ["--configfile", ROOT / "resources/hcp-schaefer100.yaml", "--config", "output=results"]
    assert run_example(tmp_path, "tables", *config) == [100, 495, 752, 99, 393, 3]
    energy = table(tmp_path, "subjects/energy")
    assert energy["pairs"].tolist() == [2398, 2398]
    assert energy["curl_share"].between(0.25, 0.44).all()

"""``snakemake paper`` on a study of one's own, without coordinates, networks or triangles."""

import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from hodgeflow.bundle import ROOT
from synthetic import delayed_copies, spatial_connectome

CONFIG = """
output: my results
data: {timeseries: "sub-{subject}.txt", connectome: connectome.txt, tr: 1.0}
complex: {density: 0.4, triangles: none}
"""


@pytest.mark.workflow
def test_all_eight_figures(tmp_path):
    np.savetxt(tmp_path / "connectome.txt", spatial_connectome(12)[0])
    for subject in range(3):
        series = delayed_copies(np.linspace(0, 2, 12), frames=300, seed=subject)
        np.savetxt(tmp_path / f"sub-{subject}.txt", series)
    (tmp_path / "study.yaml").write_text(CONFIG)
    command = [sys.executable, "-m", "snakemake", "paper", "-s", ROOT / "Snakefile", "--cores", "2"]
    done = subprocess.run(
        [*command, "--configfile", "study.yaml"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr

    figures = tmp_path / "my results" / "figures"
    names = {f"figure{n}.{kind}" for n in range(1, 9) for kind in ("png", "pdf")}
    assert {path.name for path in (figures / "paper").iterdir()} == names
    for n in range(1, 6):
        assert (figures / f"paper/figure{n}.pdf").read_bytes().startswith(b"%PDF")
        assert (imread(figures / f"paper/figure{n}.png")[..., :3] < 0.9).mean() > 0.02
    for n, name in {6: "eigenmodes", 7: "flows", 8: "regions"}.items():
        for kind in ("png", "pdf"):
            own = (figures / f"{name}.{kind}").read_bytes()
            assert (figures / f"paper/figure{n}.{kind}").read_bytes() == own

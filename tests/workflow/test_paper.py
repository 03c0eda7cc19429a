"""The target ``paper``: on a bare study of one's own, and on a folder with the HCP's names."""

import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from hodgeflow.bundle import ROOT
from hodgeflow.cli import main
from hodgeflow.io.config import read_config, resolve_config
from hodgeflow.io.results import read_result
from support import hcp_folder, literal
from support.manual import DOCS, commands, run_command
from support.studies import table
from support.synthetic import delayed_copies, spatial_connectome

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
    names = {f"figure{n}.{kind}" for n in range(1, 9) for kind in ("png", "pdf", "txt")}
    assert {path.name for path in (figures / "paper").iterdir()} == names
    for n in range(1, 6):
        assert (figures / f"paper/figure{n}.pdf").read_bytes().startswith(b"%PDF")
        assert (imread(figures / f"paper/figure{n}.png")[..., :3] < 0.9).mean() > 0.02
        assert (figures / f"paper/figure{n}.txt").read_text().strip()
    for n, name in {6: "eigenmodes", 7: "flows", 8: "regions"}.items():
        for kind in ("png", "pdf", "txt"):
            own = (figures / f"{name}.{kind}").read_bytes()
            assert (figures / f"paper/figure{n}.{kind}").read_bytes() == own

    # Without coordinates, networks or triangles, what needs them is left open.
    results = read_result(tmp_path / "my results/paper/comparison.tsv").set_index("quantity")
    assert results["result"][["Subjects", "Triangles"]].tolist() == ["3", "0"]
    assert results["result"].filter(regex="Network |Axis|SomMot|triplets").isna().all()


@pytest.mark.workflow
def test_from_an_hcp_folder_to_the_comparison(tmp_path, monkeypatch):
    """By the commands of docs/paper.md."""
    monkeypatch.chdir(tmp_path)
    truth = hcp_folder.expected(hcp_folder.write_hcp(tmp_path))
    init, check, run = commands(DOCS / "paper.md")[:3]
    assert main(init[1:]) == 0
    assert main(check[1:]) == 0
    assert resolve_config(read_config("study.yaml"))["preset"] == "paper"
    run_command(run, tmp_path)
    assert len(list(tmp_path.glob("results/figures/paper/figure?.png"))) == 8

    divergence = table(tmp_path, "subjects/divergence").drop(columns="subject")
    np.testing.assert_allclose(divergence, truth.flows @ truth.down.T, atol=1e-6)
    results = table(tmp_path, "paper/comparison").set_index("quantity")["result"]
    numbers = {
        "Runs per subject": 2,
        "Pairs of frames per subject": 2 * hcp_folder.FRAMES - 1,
        "Repetition time in seconds": 0.72,
        "Confounds, besides the drifts": 16,
        "Edges": 78,
        "Triangles": truth.up.shape[1],
        "Curl dimensions": literal.rank(truth.up),
        "Curl share, mean": truth.shares.mean(),
        "Curl share, SD": truth.shares.std(ddof=1),
        "% of edges with r(lag) > 0, mean": 100 * truth.forward.mean(),
    }
    assert results[list(numbers)].astype(float).to_dict() == pytest.approx(numbers, rel=1e-5)
    assert results["Network that leads most"] == "SomMot"
    assert results["Network that follows most"] == "Cont"
    assert "smoothed voxels" in (tmp_path / "results/paper/comparison.txt").read_text("utf-8")

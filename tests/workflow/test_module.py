"""The workflow outside a clone: as a module of another workflow."""

import json
import subprocess
import sys

import pytest
from numpy.testing import assert_allclose

from support.runs import complete
from support.studies import ROOT, expected, jobs, make_cohort, table, write_cohort

pytestmark = pytest.mark.workflow


def test_as_a_module(tmp_path):
    cohort = make_cohort(("a", "b"))
    (tmp_path / "settings.json").write_text(json.dumps({"flows": write_cohort(tmp_path, cohort)}))
    (tmp_path / "Snakefile").write_text(
        f"""
module hodgeflow:
    snakefile: {str(ROOT / "workflow/Snakefile")!r}
    config: config["flows"]

use rule * from hodgeflow as hodgeflow_*
"""
    )

    def run():
        words = ["-m", "snakemake", "hodgeflow_tables", "-c2", "--configfile", "settings.json"]
        done = subprocess.run(
            [sys.executable, *words], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        assert complete(tmp_path / "results")
        return set(jobs(done.stdout + done.stderr))

    assert "hodgeflow_flow" in run()
    assert run() == set()
    # Snakemake calls no handlers of a module, so here the jobs alone must mark it complete.
    (tmp_path / "results/group/edges.tsv").write_text("edited")
    assert "hodgeflow_flow" not in run()
    assert [path.read_text() for path in tmp_path.glob("results/outdated/*/group/edges.tsv")] == [
        "edited"
    ]
    truth = expected(cohort).divergence.mean(axis=0)
    assert_allclose(table(tmp_path, "group/regions")["mean"], truth, atol=1e-9)

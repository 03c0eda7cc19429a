"""The workflow outside a clone: as a module of another workflow."""

import json
import subprocess
import sys

import pytest
from numpy.testing import assert_allclose

from studies import ROOT, expected, make_cohort, table, write_cohort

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
    words = ["results/group/regions.tsv", "-c2", "--configfile", "settings.json"]
    subprocess.run([sys.executable, "-m", "snakemake", *words], cwd=tmp_path, check=True)
    truth = expected(cohort).divergence.mean(axis=0)
    assert_allclose(table(tmp_path, "group/regions")["mean"], truth, atol=1e-9)

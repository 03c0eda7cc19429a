"""The manual's recipe for a new measure, followed in a copy of the workflow."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hodgeflow as hf
from hodgeflow.app.launch.jobs import Jobs
from hodgeflow.app.launch.plan import Plan
from support import literal
from support.studies import ROOT, TR, make_cohort, write_cohort

PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::hodgeflow.HodgeflowWarning")
def test_one_file_and_one_line_add_a_measure_everywhere(tmp_path):
    clone, cohort = tmp_path / "clone", make_cohort(tuple("abcdef"))
    shutil.copytree(ROOT / "workflow", clone / "workflow")
    measures = clone / "workflow/hodgeflow/study/measures"
    (measures / "asymmetry.py").write_text(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1])
    line = re.search(r"add the line `(.+?)`", PAGE)[1]
    registry = (measures / "__init__.py").read_text()
    (measures / "__init__.py").write_text(registry.replace(",\n)\n", f",\n    {line}\n)\n", 1))

    config = write_cohort(tmp_path, cohort)
    config["data"] |= {"timeseries": "data/{subject}_run{session}.npy", "participants": "p.csv"}
    pd.DataFrame({"subject": list("abcdef"), "arm": list("xyxyxy")}).to_csv(tmp_path / "p.csv")
    config["models"] = {
        "arms": {"test": "arm", "levels": ["x", "y"], "measures": ["asymmetry"]},
        "again": {"test": "session", "levels": [1, 2], "measures": ["asymmetry"]},
    }
    config["sensitivity"] = {"densities": [], "bands": [], "global_signal": [], "rewirings": 0}
    (tmp_path / "study.yaml").write_text(json.dumps(config))
    code = "import hodgeflow as hf; hf.analyse('study.yaml', targets='sensitivity').save('results')"
    environment = os.environ | {"PYTHONPATH": str(clone / "workflow")}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)

    def skewness(*runs):
        steps = np.vstack([np.diff(literal.clean(run, TR), axis=0) for run in runs])
        return np.mean(steps**3, axis=0) / np.mean(steps**2, axis=0) ** 1.5

    truth = np.array([skewness(*runs) for runs in cohort.runs.values()])
    change = [skewness(second) - skewness(first) for first, second in cohort.runs.values()]
    results = hf.load_results(tmp_path / "results")
    assert_allclose(results["subjects/asymmetry"][cohort.names], truth, atol=1e-9)
    assert_allclose(results["group/asymmetry"]["p"], literal.sign_flip(truth)[1])
    assert_allclose(
        results["models/arms/asymmetry"]["t"], stats.ttest_ind(truth[1::2], truth[::2])[0]
    )
    assert_allclose(results["models/again/asymmetry"]["t"], stats.ttest_1samp(change, 0)[0])
    assert results["group/reliability"]["measure"].iloc[-1] == "asymmetry"
    assert "Skewness of the steps map" in set(results["sensitivity/summary"]["name"])
    assert "The mean skewness of the steps runs from" in results.summary["findings"]["asymmetry"][0]


def test_the_diagram_covers_every_stage(config):
    config["exclude"] = {"bad_regions": "drop_region"}
    config["data"]["atlas"] = "regions.tsv"
    config["models"] = {"NAME": {"test": "mean_fd"}}
    drawn = set(re.findall(r"\w+", "".join(re.findall(r"(?m)^    .*\n", PAGE.split("\n## ")[0]))))
    assert set(Jobs(Plan(config)).stages) <= drawn

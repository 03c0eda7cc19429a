"""``preset: paper`` against the literal computation."""

import numpy as np
import pandas as pd
import pytest

from hodgeflow.errors import InputError
from support import hcp_folder
from support.hcp_folder import CLEANED, FRAMES, MINIMAL
from support.studies import TR, analyse, cleaned, make_cohort, write_cohort


def hcp_config(ending):
    series = "hcp/{subject}/MNINonLinear/Results/rfMRI_REST1_{run}/rfMRI_REST1_{run}" + ending
    files = {"atlas": "atlas/parcels.dlabel.nii", "connectome": "connectomes/connectome.csv"}
    return {"preset": "paper", "data": {"timeseries": series, **files}}


@pytest.mark.parametrize(
    ("ending", "tissues", "confounds"),
    [(MINIMAL, True, 16), (MINIMAL, False, 12), (CLEANED, True, 16)],
)
def test_the_preset_on_the_hcps_files(tmp_path, monkeypatch, ending, tissues, confounds):
    monkeypatch.chdir(tmp_path)
    truth = hcp_folder.expected(hcp_folder.write_hcp(tmp_path, [ending], tissues), ending)
    result = analyse(hcp_config(ending))
    assert set(result.energy["pairs"]) == {2 * FRAMES - 1}
    assert set(result.quality["confounds"]) == {confounds}
    np.testing.assert_allclose(result.flows, truth.flows, atol=1e-7)
    np.testing.assert_allclose(result.energy["curl_share"], truth.shares, rtol=1e-6)
    if not tissues:
        with pytest.raises(InputError, match="white_matter"):
            analyse(hcp_config(ending) | {"preprocess": {"confounds": "paper"}})


def test_the_preset_on_series_without_confounds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cohort = make_cohort(["01", "02"])
    config = write_cohort(tmp_path, cohort) | {"preset": "paper"}
    result = analyse(config)
    wanted = [hcp_folder.clean(run, run[:, :0], TR) for run in cohort.runs["02"]]
    np.testing.assert_allclose(cleaned(config)["02"]["series"], np.vstack(wanted), atol=1e-7)
    assert set(result.energy["pairs"]) == {299}


@pytest.mark.parametrize("lacking", [[], ["csf"]])
def test_the_preset_takes_the_papers_columns_from_a_table(tmp_path, monkeypatch, lacking):
    monkeypatch.chdir(tmp_path)
    cohort = make_cohort(["01"], runs=1)
    config = write_cohort(tmp_path, cohort) | {"preset": "paper"}
    config["data"]["confounds"] = "{subject}_desc-confounds_timeseries.tsv"
    names = [f"{kind}_{axis}" for kind in ("trans", "rot") for axis in "xyz"]
    names += ["white_matter", "csf", "global_signal"]
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(150, 9)), columns=names)
    table = table.drop(columns=lacking)
    table = table.join(table.diff().add_suffix("_derivative1"))
    table.to_csv("01_desc-confounds_timeseries.tsv", sep="\t", index=False, na_rep="n/a")
    result = analyse(config)
    wanted = hcp_folder.clean(cohort.runs["01"][0], table.filter(regex="^[^g]").bfill(), TR)
    np.testing.assert_allclose(cleaned(config)["01"]["series"], wanted, atol=1e-7)
    assert ("csf" in result.notes.lower()) == bool(lacking)

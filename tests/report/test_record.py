"""The methods text, provenance and maps of a finished study."""

import hashlib
import re

import nibabel as nib
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

from hodgeflow.io.config import resolve_config
from hodgeflow.io.results import read_json
from hodgeflow.report import citations
from hodgeflow.report.methods import methods
from hodgeflow.report.page import page
from hodgeflow.report.references import REFERENCES
from support.studies import jobs

pytestmark = pytest.mark.workflow


def written(facts):
    text = methods(facts, facts.results.read("provenance/provenance.json"), 1)
    return " ".join(citations.plain(line) for lines in text.values() for line in lines)


def test_methods_say_what_was_done(study):
    text = (study.results / "methods.md").read_text(encoding="utf-8")
    for phrase in (
        "8 subjects with 8 runs",
        "There were 11 regions, grouped into 3 networks",
        "We left out 1 region and 1 run",
        "already been filtered to 0.01-0.08 Hz in 1 of 8 runs",
        "kept 0.01–0.1 Hz in 7 of 8 runs",
        "One structural connectome",
        "The strongest 40%",
        "All 256 flips were enumerated",
        "(max-T)",
        "time-reversible surrogates, without a test",
        "seed was 7",
        r"Model arms tested the difference arm \<b\>x\</b\> minus a in 8 subjects. "
        "As a second family, it was also fitted to regional divergence and zero-lag coupling.",
        "It kept 10% of the pairs of regions, not 40%",
    ):
        assert phrase in text
    assert "Human Connectome Project" not in text and "were censored" not in text
    assert "not known from the inputs whether slice timing had been corrected" in text
    assert "We did not regress out the global signal" not in text
    entries = re.findall(r"^@article\{(\w+),", (study.results / "methods.bib").read_text(), re.M)
    assert set(entries) == set(re.findall(r"@(\w+)", text)) >= {"petruso2026", "winkler2014"}


@pytest.mark.parametrize(
    ("changes", "phrases"),
    [
        ({"inference": {"permutations": 255}}, ["B = 255 random flips", "flips, not 255"]),
        ({"inference": {"correction": "fdr"}}, ["Benjamini and Hochberg 1995"]),
        ({"signal": {"lag": 3}}, ["3 frames (2.4 s)", "Its lag was 1 frame, not 3"]),
        ({"preprocess": {"detrend": False}}, ["No trend was removed"]),
        ({"preprocess": {"confounds": "paper"}}, ["quadratic trends"]),
        ({"preprocess": {"global_signal": "regress"}}, ["(global signal) was regressed out."]),
        ({"complex": {"triangles": "signal"}}, ["by construction", "It filled every 3-clique"]),
        ({"example": "hcp-aal2"}, ["Cakan et al. 2021", "Rolls et al. 2015", "1U54MH091657"]),
        ({"example": "hcp-schaefer100"}, ["Saberi et al. 2025", "Schaefer et al. 2018"]),
    ],
)
def test_methods_follow_the_settings(study, changes, phrases):
    usual, changed = written(study.facts()), written(study.facts(**changes))
    for phrase in phrases:
        assert phrase in changed and phrase not in usual


def test_the_heading_gives_the_tr_that_the_lag_counts_in(study, monkeypatch):
    monkeypatch.setattr("hodgeflow.report.page.picture", lambda _: {})
    monkeypatch.setattr("hodgeflow.report.page.lead_picture", lambda _: None)
    facts = study.facts(preprocess={"resample": 3.5})
    record, inputs = facts.results.read("provenance/provenance.json"), "provenance/inputs"
    text = page(facts, {}, record, facts.results.table(inputs))
    assert "resampled to TR 3.5 s · lag 1 frame" in text


def test_methods_follow_the_runs(study):
    facts = study.facts(preprocess={"global_signal": "regress"})
    facts.runs = facts.runs.assign(high_pass=np.nan, low_pass=np.nan, frames_kept=190)
    facts.treatment.runs[["nuisance", "global_signal"]] = "36P", True
    text = written(facts)
    assert "Butterworth" not in text and "(global signal) was regressed out" not in text
    assert "denoised with the model 36P" in text and "80 of 1,600 frames were censored" in text
    assert "The global signal had been regressed out." in text and "distorts latencies" in text


def test_methods_say_no_more_than_the_record(study):
    facts = study.facts(preprocess={"confounds": "available"})
    facts.runs = facts.runs.assign(confounds=12)
    columns = ["global_signal", "slice_timing", "confounds_here"]
    facts.treatment.runs[columns] = False, "uncorrected", "trans_x, rot_x"
    text = written(facts)
    assert "We did not regress out the global signal" in text and "invalid" not in text
    assert "(six motion parameters, each with its first derivative)" in text
    assert "Slice timing was not corrected, so leads and lags of up to 0.8 s" in text


def test_bibtex_is_ascii_with_balanced_braces():
    for key, reference in REFERENCES.items():
        entry = reference.bibtex(key)
        assert entry.isascii() and entry.count("{") == entry.count("}") and " & " not in entry


def test_provenance(study):
    facts = study.facts()
    inputs = facts.table("provenance/inputs.tsv")
    given = {path.name for path in study.folder.glob("*.*") if path.is_file()} - {"study.yaml"}
    assert sorted(inputs["path"]) == sorted(given)
    for path, size, digest in inputs.to_numpy():
        content = (study.folder / path).read_bytes()
        assert (size, digest) == (len(content), hashlib.sha256(content).hexdigest())
    record = facts.results.read("provenance/provenance.json")
    assert (record["seed"], record["results_format_version"]) == (7, 2)
    assert record["environments"]["numerics"]["numpy"] == np.__version__
    given = yaml.safe_load((study.folder / "study.yaml").read_text())
    assert facts.config == resolve_config(given) == resolve_config(facts.config)
    description = read_json(study.results / "dataset_description.json")
    assert description["DatasetType"] == "derivative" and "Acknowledgements" not in description


def test_maps(study):
    """The table counts its labels downwards. Label 1 was dropped, and 13 is not in the subset."""
    for table, column in (("group/regions", "z"), ("models/arms/regions", "estimate")):
        painted = nib.load(study.results / f"maps/{table}_{column}.nii.gz").get_fdata().ravel()
        values = study.facts().table(f"{table}.tsv")[column]
        assert_allclose(painted, [np.nan, np.nan, *values[::-1], np.nan], rtol=1e-6)


def test_targets_and_snakemakes_own_report(study, tmp_path):
    assert jobs(study.run("report", "--dry-run")) == []
    for_tables = set(jobs(study.run("tables", "--dry-run", "--forceall")))
    assert "group_tests" in for_tables and not for_tables & {"checksums", "maps", "report_page"}
    study.run("--report", str(tmp_path / "snakemake.html"))
    html = (tmp_path / "snakemake.html").read_text(encoding="utf-8")
    for words in ("splits that flow", "in one file that opens offline", "Negative leads"):
        assert words in html

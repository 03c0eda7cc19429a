"""The maps, the provenance, the methods text and the report."""

from pathlib import Path

import pandas as pd

from hodgeflow.app.compared import comparison
from hodgeflow.app.results import Results
from hodgeflow.io.anatomy.maps import Painter
from hodgeflow.report import citations, provenance
from hodgeflow.report.facts import Facts
from hodgeflow.report.methods import methods
from hodgeflow.report.page import page
from hodgeflow.study.files import Products, sidecar
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import CHECKSUMS, VERSIONS, Work
from hodgeflow.study.table import Table


def maps(work: Work) -> Products:
    """Each numeric column of the regional tables, painted into the atlas."""
    painter, results = Painter(work.config["data"]["atlas"], work.regions), loading.results(work)
    for name in results:
        numbers, described = results[name].set_index("region"), results.sidecar(name)
        numbers = numbers.select_dtypes(["number", "bool"])
        yield from painter.images(f"maps/{name}", numbers)
        notes = {key: value for key, value in described["region"].items() if key == "Caveats"}
        yield sidecar(f"maps/{name}.tsv"), {column: described[column] | notes for column in numbers}


def report(work: Work) -> Products:
    rows = pd.DataFrame([row for group in work.each(CHECKSUMS) for row in group])
    inputs = Table(rows.sort_values("path"), provenance.INPUTS)
    record = provenance.record(work.config, work.given["run"], work.read(VERSIONS))
    facts = Facts(loading.results(work))
    if work.given["compared"]:
        results = Results(work.store, facts.results.paths, work.config)
        facts.comparison = comparison(Path(work.config["output"]), results)
        facts.other_comparison = facts.comparison is None
    text = methods(facts, record, work.given["connectomes"])
    yield "provenance/inputs.tsv", inputs
    yield "provenance/provenance.json", record
    yield "dataset_description.json", provenance.dataset_description(work.config)
    yield "methods.md", citations.markdown(text)
    yield "methods.bib", citations.bibtex(text)
    yield "report.html", page(facts, text, record, inputs)

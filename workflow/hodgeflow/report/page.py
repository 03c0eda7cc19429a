"""The report: one HTML file that holds its own scripts, figures and data.

Users' text reaches the page only through Jinja's escaping or as JSON, which the scripts write as
text nodes and escape for Plotly.
"""

import base64
import re
from collections.abc import Mapping
from typing import Any

import jinja2
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs  # type: ignore[import-untyped]

from hodgeflow.bundle import LIBRARY
from hodgeflow.io.results import dump_config
from hodgeflow.report import prose
from hodgeflow.report.brain import brain_view
from hodgeflow.report.facts import Facts
from hodgeflow.report.layout import arrange
from hodgeflow.report.quality import FEWEST, by_subject, quality_view
from hodgeflow.report.references import REFERENCES
from hodgeflow.report.tables import embed, shown
from hodgeflow.study.joins import describe_joins
from hodgeflow.study.table import Finding, Table

ASSETS = LIBRARY / "report" / "assets"


def page(facts: Facts, methods: prose.Text, provenance: Mapping[str, Any], inputs: Table) -> str:
    results = facts.results
    tables = {f"{n}.tsv": embed(results.open(f"{n}.tsv"), results.sidecar(n)) for n in results}
    cells = inputs.frame.astype(str).to_numpy().tolist()
    tables["provenance/inputs.tsv"] = shown(list(inputs.frame), cells, inputs.columns)
    tables["subjects"] = quality_view(
        by_subject(results["cohort/quality"], results["subjects/energy"])
    )
    divergence = results["group/regions"]["mean"].to_numpy(dtype=float)
    brain = brain_view(facts.regions, results["group/edges"], divergence, facts.complex)
    summary, pictures = (
        results.read("summary.json"),
        [n for n in results.paths if n.endswith(".png")],
    )
    findings = map(Finding.from_plain, summary["results"])
    return _template().render(
        facts=facts,
        summary=summary,
        sections=arrange(findings, results.paths, facts.config["models"]),
        captions={name: results.read(f"{name[:-3]}txt").decode().strip() for name in pictures},
        pictures={name: _picture(results.read(name)) for name in pictures},
        flow_caveats=[caveat.text for caveat in results.caveats("group/edges")],
        tables=tables,
        fewest=FEWEST,
        joins=describe_joins(facts.table("cohort/joins.tsv")),
        brain=brain,
        methods=methods,
        departures=prose.DEPARTURES,
        references=[REFERENCES[key].text() for key in prose.cited(methods)],
        bibtex=prose.bibtex(methods),
        provenance=provenance,
        config=dump_config(facts.config),
        plotly=Markup(get_plotlyjs()),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"plain": prose.plain, "count": prose.count, "caption": _caption}
    environment.globals["asset"] = _asset
    return environment.get_template("report.html")


def _asset(name: str) -> Markup:
    return Markup((ASSETS / name).read_text(encoding="utf-8"))


def _caption(text: str) -> Markup:
    """reStructuredText's ``literals`` are all the markup that a caption may have."""
    return Markup(re.sub(r"``(.+?)``", r"<code>\1</code>", str(escape(text))))


def _picture(png: bytes) -> dict[str, Any]:
    """A PNG's attributes. With its size given, the page does not jump while it loads."""
    return {
        "width": int.from_bytes(png[16:20]),
        "height": int.from_bytes(png[20:24]),
        "src": f"data:image/png;base64,{base64.b64encode(png).decode()}",
    }

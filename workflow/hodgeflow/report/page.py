"""The report: one HTML file that holds its own scripts, figures and data.

Users' text reaches the page only through Jinja's escaping or as JSON, which the scripts write as
text nodes and escape for Plotly.
"""

import base64
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs  # type: ignore[import-untyped]

from hodgeflow.report import prose
from hodgeflow.report.brain import brain_view
from hodgeflow.report.facts import Facts
from hodgeflow.report.layout import arrange
from hodgeflow.report.quality import FEWEST, by_subject, quality_view
from hodgeflow.report.references import REFERENCES
from hodgeflow.report.sources import ASSETS
from hodgeflow.report.tables import embed
from hodgeflow.study.joins import describe_joins


def page(facts: Facts, captions: Mapping[str, str], methods: prose.Text) -> str:
    """``captions`` has one for each PNG among the results."""
    summary, files = facts.json("summary.json"), facts.files
    tables = {name: embed(path) for name, path in files.items() if name.endswith(".tsv")}
    tables["subjects"] = quality_view(
        by_subject(facts.table("cohort/quality.tsv"), facts.table("subjects/energy.tsv"))
    )
    divergence = facts.table("group/regions.tsv")["mean"].to_numpy(dtype=float)
    brain = brain_view(facts.regions, facts.table("group/edges.tsv"), divergence, facts.complex)
    results = [name for name in files if not name.startswith("provenance/")]
    return _template().render(
        facts=facts,
        summary=summary,
        sections=arrange(summary["findings"], results, facts.config["models"]),
        captions=captions,
        tables=tables,
        fewest=FEWEST,
        joins=describe_joins(facts.table("cohort/joins.tsv")),
        brain=brain,
        methods=methods,
        departures=prose.DEPARTURES,
        references=[REFERENCES[key].text() for key in prose.cited(methods)],
        bibtex=prose.bibtex(methods),
        provenance=facts.json("provenance/provenance.json"),
        config=Path(files["provenance/config.yaml"]).read_text(encoding="utf-8"),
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
    environment.globals |= {"asset": _asset, "picture": _picture}
    return environment.get_template("report.html")


def _asset(name: str) -> Markup:
    return Markup((ASSETS / name).read_text(encoding="utf-8"))


def _caption(text: str) -> Markup:
    """reStructuredText's ``literals`` are all the markup that a caption may have."""
    return Markup(re.sub(r"``(.+?)``", r"<code>\1</code>", str(escape(text))))


def _picture(path: str) -> dict[str, Any]:
    """A PNG's attributes. With its size given, the page does not jump while it loads."""
    png = Path(path).read_bytes()
    return {
        "width": int.from_bytes(png[16:20]),
        "height": int.from_bytes(png[20:24]),
        "src": f"data:image/png;base64,{base64.b64encode(png).decode()}",
    }

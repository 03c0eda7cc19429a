"""The report: one HTML file that holds its own scripts, figures and data.

Users' text reaches the page only through Jinja's escaping or as JSON, which the scripts write as
text nodes.
"""

import re
from collections.abc import Mapping
from typing import Any

import jinja2
from markupsafe import Markup, escape

from hodgeflow.bundle import LIBRARY
from hodgeflow.io.results import dump_config
from hodgeflow.prose import count
from hodgeflow.report import citations
from hodgeflow.report.brain import brain_view
from hodgeflow.report.facts import Facts
from hodgeflow.report.layout import arrange, section_of
from hodgeflow.report.pictures import lead_picture, picture
from hodgeflow.report.quality import by_subject, quality_view, verdict
from hodgeflow.report.references import REFERENCES
from hodgeflow.report.subjects import agreement, subjects_view
from hodgeflow.report.tables import embed, shown
from hodgeflow.study.joins import describe_joins
from hodgeflow.study.table import Finding, Table

ASSETS = LIBRARY / "report" / "assets"
_ELSEWHERE = re.compile("sensitivity/.*/|(figures/)?paper/|provenance/")
"""Files of a results folder that get no section."""
_MOST_INPUTS = 5000
"""Their rows are long, with a path and a checksum each."""


def page(
    facts: Facts, methods: citations.Text, provenance: Mapping[str, Any], inputs: Table
) -> str:
    results, summary = facts.results, facts.results.read("summary.json")
    held = {name: results for name in results.paths if not _ELSEWHERE.match(name)}
    if facts.comparison:
        held |= {name: facts.comparison for name in facts.comparison.paths if "maps" not in name}
    tables = {n: embed(r.open(n), r.sidecar(n)) for n, r in held.items() if n.endswith(".tsv")}
    findings = [*map(Finding.from_plain, summary["results"])]
    for name in (name for name in tables if name.startswith(("sensitivity/", "comparison/"))):
        findings += held[name].notes(name)[1]
    sections = arrange(findings, held, facts.config["models"])
    tables["provenance/inputs.tsv"] = _inputs(inputs)

    runs, maps = results["cohort/quality"], results["subjects/divergence"]
    maps = maps.iloc[:, 1:].set_axis(maps.iloc[:, 0])
    quality = by_subject(runs, results["subjects/energy"])
    quality["map_agreement"] = quality["subject"].map(agreement(maps))
    tables["subjects"] = quality_view(quality)
    divergence = results["group/regions"]["mean"].to_numpy(dtype=float)
    figures = [name for name in held if name.endswith(".png")]
    return _template().render(
        facts=facts,
        summary=summary,
        answers=[a | {"section": section_of(a["topic"], sections)} for a in summary["answers"]],
        lead=lead_picture(results),
        sections=sections,
        captions={name: held[name].read(f"{name[:-3]}txt").decode().strip() for name in figures},
        pictures={name: picture(held[name].read(name)) for name in figures},
        flow_caveats=[caveat.text for caveat in results.caveats("group/edges")],
        tables=tables,
        verdict=verdict(quality),
        subjects=subjects_view(quality, maps, runs),
        joins=describe_joins(facts.table("cohort/joins.tsv")),
        brain=brain_view(facts.regions, results["group/edges"], divergence, facts.complex),
        methods=methods,
        departures=citations.DEPARTURES,
        references=[REFERENCES[key].text() for key in citations.cited(methods)],
        bibtex=citations.bibtex(methods),
        provenance=provenance,
        config=dump_config(facts.config),
    )


def _inputs(inputs: Table) -> dict[str, Any]:
    if len(inputs.frame) > _MOST_INPUTS:
        return {"size": list(inputs.frame.shape)}
    return shown(list(inputs.frame), inputs.frame.astype(str).to_numpy().tolist(), inputs.columns)


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"plain": citations.plain, "count": count, "caption": _caption}
    environment.globals["asset"] = _asset
    return environment.get_template("report.html")


def _asset(name: str) -> Markup:
    return Markup((ASSETS / name).read_text(encoding="utf-8"))


def _caption(text: str) -> Markup:
    """reStructuredText's ``literals`` are all the markup that a caption may have."""
    return Markup(re.sub(r"``(.+?)``", r"<code>\1</code>", str(escape(text))))

"""What the results were made from: inputs, settings and software."""

import platform
from collections.abc import Mapping
from typing import Any

from hodgeflow import __version__
from hodgeflow.io.results import RESULTS_FORMAT
from hodgeflow.software import IMAGING, versions

INPUTS = {
    "path": "An input file; a relative path counts from the working directory",
    "bytes": "Its size",
    "sha256": "Its SHA-256 checksum",
}


def record(config: Mapping[str, Any], run: Mapping[str, str], numerics: object) -> dict[str, Any]:
    """``run`` has Snakemake's version and the code's hash; ``numerics`` that environment's."""
    return {
        "results_format_version": RESULTS_FORMAT,
        "hodgeflow": __version__,
        **run,
        "seed": config["inference"]["seed"],
        "platform": platform.platform(),
        "environments": {"numerics": numerics, "imaging": versions(IMAGING)},
    }


def dataset_description(config: Mapping[str, Any]) -> dict[str, Any]:
    """As BIDS asks of a derivative dataset."""
    from hodgeflow.io.anatomy.template import TEMPLATES
    from hodgeflow.io.examples import EXAMPLES, HCP_ACKNOWLEDGEMENT
    from hodgeflow.report.references import REFERENCES

    description: dict[str, Any] = {
        "Name": "hodgeflow results",
        "BIDSVersion": "1.10.0",
        "DatasetType": "derivative",
        "GeneratedBy": [{"Name": "hodgeflow", "Version": __version__}],
        "ResultsFormatVersion": RESULTS_FORMAT,
        "HowToAcknowledge": "Adapt methods.md, and cite the works in methods.bib.",
        "ReferencesAndLinks": [REFERENCES["petruso2026"].text()],
    }
    template = TEMPLATES.get(config["data"]["template"])
    if example := template.source if template else EXAMPLES.get(config["example"]):
        description["SourceDatasets"] = [{"URL": example.url}]
        description["Acknowledgements"] = f"{HCP_ACKNOWLEDGEMENT} They came with {example.credit}."
    return description

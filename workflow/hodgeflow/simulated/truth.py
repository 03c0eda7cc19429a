"""What is planted in the simulated cohort, and the model that asks about each effect."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hodgeflow.bundle import ROOT

REGIONS = ROOT / "resources" / "schaefer100-regions.tsv"


@dataclass(frozen=True)
class Delay:
    """All regions of one network are later by ``seconds``, or earlier if that is negative."""

    network: str
    seconds: float
    meaning: str


DELAYS = {
    "group": Delay("SalVentAttn", 0.5, "patients against controls"),
    "group_by_session": Delay("SomMot", -0.6, "the patients' change against the controls'"),
    "condition": Delay("Cont", -0.5, "hard blocks against easy ones"),
    "age": Delay("Vis", 0.015, "for each year of age"),
}
"""By the name of the model that asks about it."""
COUPLING = {"north": 0.9, "south": 0.72}
"""By site, the factor on the correlation between any two regions. No delay depends on the site."""

MODELS: dict[str, dict[str, Any]] = {
    "group": {
        "test": "group",
        "levels": ["control", "patient"],
        "covariates": ["age", "site"],
        "where": {"session": "pre"},
        "measures": ["networks"],
    },
    "group_by_session": {
        "test": ["group", "session"],
        "levels": {"group": ["control", "patient"], "session": ["pre", "post"]},
    },
    "condition": {"test": "condition", "levels": ["easy", "hard"]},
    "age": {"test": "age", "covariates": ["group", "site"]},
    "site": {
        "test": "site",
        "levels": list(COUPLING),
        "covariates": ["group", "age"],
        "measures": ["curl_share", "networks"],
    },
    "sex": {"test": "sex", "levels": ["F", "M"], "covariates": ["group", "age", "site"]},
}


def atlas() -> pd.DataFrame:
    """Every second region of Schaefer's 100, which keeps the example quick."""
    return pd.read_csv(REGIONS, sep="\t").iloc[::2].reset_index(drop=True)


def planted() -> pd.DataFrame:
    """The true effect on the latency of every network, in seconds, for each of ``MODELS``.

    ``delay`` is what was planted. ``latency`` is what a model should estimate: latencies count from
    the mean of all regions, which moves along with a delayed network.
    """
    shares = atlas()["network"].value_counts(normalize=True, sort=False)
    tables = []
    for model in MODELS:
        delay = 0 * shares
        if model in DELAYS:
            delay[DELAYS[model].network] = DELAYS[model].seconds
        table = pd.DataFrame({"model": model, "delay": delay, "latency": delay - delay @ shares})
        tables.append(table.reset_index())
    return pd.concat(tables, ignore_index=True)[["model", "network", "delay", "latency"]]

"""The curl share against its null, and the reproducible energy of the mean flow."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.signals.reproducible import PARTS, part_products
from hodgeflow.stats.shared import shared_energy
from hodgeflow.stats.sign_flip import sign_flip
from hodgeflow.topology.complex import SimplicialComplex

Inference = Mapping[str, Any]
TEST = {
    "subjects": "How many subjects count",
    "se": "The standard error over subjects",
    "z": "The estimate over its standard deviation under sign flips",
    "p": "Two-sided, from sign flips of subjects, uncorrected",
    "significant": "Whether p is at most inference.alpha",
}
CURL_SHARE = TEST | {
    "curl_share": "The mean over subjects of curl / (curl + gradient)",
    "curl_share_null": "The same for surrogates with no lead-lag",
    "excess": "The first less the second: the estimate that is tested",
}
REPRODUCIBLE = TEST | {
    "scope": "own: between each subject's two halves; shared: between different subjects",
    "part": "gradient, curl or harmonic",
    "energy": "The mean inner product of two independent mean flows' parts; 0 without lead-lag",
    "share": "Its share of the three parts' sum; n/a unless that is positive",
}
BY_SUBJECT = {
    "subject": "The subject",
    "*": "The inner product of this part of the mean flow between the subject's two halves",
}
COLUMNS = {"curl_share": CURL_SHARE, "reproducible": REPRODUCIBLE}


def mean_test(values: Floats, inference: Inference) -> dict[str, Any]:
    """The mean as ``energy``, with the columns of ``TEST``, from one value a subject."""
    values = values[np.isfinite(values)]
    if len(values) == 0:
        return dict.fromkeys(["energy", *TEST], np.nan) | {"subjects": 0, "significant": False}
    test = sign_flip(values, inference["permutations"], inference["seed"])
    return _row(test.mean[0], len(values), test.se[0], test.z[0], test.p[0], inference)


def shared_test(products: Floats, inference: Inference) -> dict[str, Any]:
    """The same from the inner products between subjects."""
    test = shared_energy(products, inference["permutations"], inference["seed"])
    return _row(test.energy, len(products), test.se, test.z, test.p, inference)


def _row(energy: float, n: int, se: float, z: float, p: float, inference: Inference) -> dict:
    values = (n, se, z, p, bool(p <= inference["alpha"]))
    return {"energy": energy} | dict(zip(TEST, values, strict=True))


def curl_share_table(energy: pd.DataFrame, inference: Inference) -> pd.DataFrame:
    shares = energy[["curl_share", "curl_share_null"]].astype(float)
    test = mean_test((shares["curl_share"] - shares["curl_share_null"]).to_numpy(), inference)
    return pd.DataFrame([shares.mean().to_dict() | test]).rename(columns={"energy": "excess"})


def reproducible_table(
    K: SimplicialComplex, flows: Floats, own: Floats, inference: Inference
) -> pd.DataFrame:
    """``own`` is subjects × parts, NaN for a subject that has no halves."""
    tests = {
        "own": [mean_test(column, inference) for column in own.T],
        "shared": [shared_test(products, inference) for products in part_products(K, flows)],
    }
    table = pd.DataFrame(
        {"scope": scope, "part": part} | row
        for scope, rows in tests.items()
        for part, row in zip(PARTS, rows, strict=True)
    )
    total = table.groupby("scope")["energy"].transform("sum")
    table.insert(3, "share", table["energy"] / total.where(total > 0))
    return table


def by_subject(subjects: list[str], values: Floats, columns: Any) -> pd.DataFrame:
    table = pd.DataFrame(values, columns=list(columns))
    table.insert(0, "subject", subjects, allow_duplicates=True)
    return table

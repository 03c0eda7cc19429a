"""The curl share beside its null, and the flow that repeats."""

from collections.abc import Sequence

import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.signals.reproducible import PARTS, part_flows
from hodgeflow.study.files import Products
from hodgeflow.study.inference import STATISTICS, Inference
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.circulation import verdict
from hodgeflow.study.stages.work import FLOWS, Work
from hodgeflow.study.table import Caveat, Finding, Table, by_subject
from hodgeflow.topology.complex import SimplicialComplex

_CURL_SHARE = {
    "curl_share": "The mean over subjects of curl / (curl + gradient)",
    "curl_share_null": "The same for surrogates with no lead-lag",
    "excess": "The first minus the second. It is not tested, since noise that drifts moves it too",
    "subjects": "How many subjects count",
    "se": "The standard error of the excess over subjects",
}
_REPRODUCIBLE = STATISTICS | {
    "scope": "own: between each subject's two halves; shared: between different subjects",
    "part": "gradient, curl or harmonic",
    "energy": "The mean inner product of two independent mean flows' parts; 0 without lead-lag",
    "share": "Its share of the three parts' sum; n/a unless that is positive",
    "p": "From sign flips of subjects, uncorrected. For own, a negative energy can be significant "
    "too; for shared, only a positive one",
}
_OWN = "The inner product of this part of the mean flow between the subject's two halves"


def curl_share_table(observed: Floats, null: Floats, caveats: Sequence[Caveat] = ()) -> Table:
    shares = pd.DataFrame({"curl_share": observed, "curl_share_null": null})
    shares["excess"] = observed - null
    row = {**shares.mean(), "subjects": shares["excess"].count(), "se": shares["excess"].sem()}
    details = {
        "sd": shares["curl_share"].std(),
        "subjects": len(null),
        "null": row["curl_share_null"],
    }
    found = Finding("energy", "share", "curl share", row["curl_share"], details=details)
    return Table(pd.DataFrame([row]), _CURL_SHARE, tuple(caveats), (found,))


def reproducible_table(
    K: SimplicialComplex,
    flows: Floats,
    own: Floats,
    inference: Inference,
    caveats: Sequence[Caveat] = (),
) -> Table:
    """``own`` is subjects × parts, NaN for a subject that has no halves."""
    tests = {
        "own": [inference.mean(column) for column in own.T],
        "shared": [inference.shared(part) for part in part_flows(K, flows)],
    }
    frame = pd.DataFrame(
        {"scope": scope, "part": part} | row
        for scope, rows in tests.items()
        for part, row in zip(PARTS, rows, strict=True)
    )
    total = frame.groupby("scope")["energy"].transform("sum")
    frame.insert(3, "share", frame["energy"] / total.where(total > 0))
    table = inference.decide(frame, _REPRODUCIBLE, [*caveats, *inference.limits(len(flows))])
    return table.found(
        *(
            inference.finding("reproducible", "repeats", r["part"], r, "energy", scope=r["scope"])
            for _, r in table.frame.dropna(subset="energy").iterrows()
        )
    )


def nulls(work: Work) -> Products:
    sample, inference = loading.sample(work), Inference(**work.config["inference"])
    K, flows = sample.domain.K, sample["edges"]
    null, own = (loading.stacked(work, FLOWS, name) for name in ("curl_share_null", "reproducible"))
    caveats = loading.caveats(work, "global_signal")
    shares = sample["curl_share"][:, 0]
    yield "group/curl_share.tsv", curl_share_table(shares, null, caveats)
    yield "subjects/reproducible.tsv", by_subject(loading.names(work), own, PARTS, _OWN)
    yield "group/reproducible.tsv", reproducible_table(K, flows, own, inference, caveats)
    yield from verdict(work)

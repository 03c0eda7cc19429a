"""A model's findings in plain sentences."""

from collections.abc import Callable, Iterable
from functools import partial

from hodgeflow.prose import count
from hodgeflow.study.findings.wording import number, size, verdict
from hodgeflow.study.table import Finding


def _model(found: Finding) -> str:
    return (
        "Model {0} ({contrast}; {subjects} subjects) is tested against no effect by permutation "
        "({test}).".format(found.what, **found.details)
    )


def _effect(found: Finding) -> str:
    row = found.details
    if row["measure"] == "pattern":
        numbers = f"root mean square {number(found.estimate or 0)} s, {verdict(found)}"
    else:
        unit = " s" if row["family"] == "timing" else ""
        numbers = f"{size(found.estimate or 0, row, unit)}, {verdict(found)}"
    single = row["places"] == 1 and found.what in (row["measure"], row["meaning"])
    if found.significant and single:
        outcome = "there is an effect"
    elif found.significant:
        outcome = f"{row['significant_places']} of {row['places']} significant"
        outcome += f"; the clearest is {found.what}"
    elif not row["reachable"]:
        outcome = "no effect could have been significant, whatever the data"
    else:
        outcome = "no significant effect" if single else f"none of {row['places']} is significant"
    if not (found.significant or single):
        outcome += f"; the largest statistic is that of {found.what}"
    text = f"{row['model']}, {row['meaning']}: {outcome} ({numbers})."
    if rivals := row.get("confounded_by"):
        return f"{text} It could come from {' or '.join(rivals.split('; '))} alone."
    if confounded := row["confounded_places"]:
        return f"{text} A rival explains {confounded} of the others as well."
    return text


def _clusters(found: Finding) -> str:
    row = found.details
    start = f"{row['model']}, clusters of edges with p below {row['threshold']:g}"
    if not row["reachable"]:
        return f"{start}: none could have been significant, whatever the data."
    if not row["clusters"]:
        return f"{start}: no edge passes."
    return (
        f"{start}: {row['significant']} of {row['clusters']} significant; the largest has "
        f"{count(int(found.estimate or 0), 'edge')} among {row['regions']} regions "
        f"({verdict(found).replace('uncorrected', 'family-wise')}). That says nothing of any one "
        "edge."
    )


MODEL_KINDS: dict[str, Callable[[list[Finding]], Iterable[str]]] = {
    "model": partial(map, _model),
    "effect": partial(map, _effect),
    "clusters": partial(map, _clusters),
}

"""Which of the models' effects hold when one setting changes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from hodgeflow.study.design.effects import confounded
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES, bears_on
from hodgeflow.study.measures.measure import place_names
from hodgeflow.study.table import Caveat, Finding, Table

_COLUMNS = {
    "setting": "main, or the one setting that differs from it",
    "value": "That setting's value",
    "model": "The model",
    "measure": "The measure, or whole_map",
    "name": "A place that is significant in the main analysis; if none is, the clearest",
    "estimate": "The effect there in this variant; n/a for an F test",
    "statistic": "Its t, or F; n/a for the pattern, or if the variant lacks the place",
    "p": "The corrected p that significance goes by in the variant's own table",
    "significant": "As in the variant's own table",
    "same_sign": "Whether the estimate has the sign of the main analysis'; n/a for an F test",
    "confounded": "Whether a rival explains it as well in this variant",
    "holds": "Whether it is significant and unconfounded, with no change of sign; n/a unless it is "
    "so in the main analysis and the variant has the place",
    "significant_places": "How many of all the measure's places are significant in this variant",
    "map_r": "The correlation over places of the statistic with the main analysis'; n/a unless "
    "both have the same places, at least five. It is uncentred where signs depend on orientation",
}
_FEWEST_PLACES, _MOST_NAMED = 5, 6


def models_table(
    varied: Mapping[str, tuple[str, str]],
    paths: Sequence[str],
    read: Callable[[str], pd.DataFrame],
    testable: Callable[[str], bool],
    inference: Inference,
    caveats: Sequence[Caveat] = (),
) -> Table:
    """``varied`` has each variant's folder, in which the models' tables have the ``paths``.

    ``testable`` tells whether anything in a table could have been significant.
    """
    parts = []
    for path in map(PurePosixPath, paths):
        main = _by_place(read(str(path)), inference)
        chosen = main.index[main["significant"]]
        if chosen.empty:
            chosen = main["statistic"].abs().nlargest(1).index
        for folder, (setting, value) in varied.items() if len(chosen) else ():
            if not bears_on(setting, path.stem):
                continue
            variant = _by_place(read(f"{folder}{path}"), inference)
            rows = _beside(variant.reindex(chosen), main.loc[chosen]).reset_index()
            rows["significant_places"] = variant["significant"].sum() if len(variant) else np.nan
            rows["map_r"] = _agreement(variant, main, path.stem)
            rows["testable"] = testable(f"{folder}{path}")
            parts.append(
                rows.assign(setting=setting, value=value, model=path.parent.name, measure=path.stem)
            )
    frame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    frame = frame.reindex(columns=[*_COLUMNS, "testable"])
    return Table(frame[list(_COLUMNS)], _COLUMNS, tuple(caveats), tuple(_findings(frame)))


def _by_place(table: pd.DataFrame, inference: Inference) -> pd.DataFrame:
    """The places that were tested."""
    names = {"estimate": "estimate", "F" if "F" in table else "t": "statistic"}
    names[inference.deciding(table.columns)] = "p"
    found = table.reindex(columns=list(names)).astype(float).rename(columns=names)
    found["significant"] = table["significant"].eq(True).fillna(False).astype(bool)
    found["confounded"] = confounded(table)
    if "test" in table:  # the whole map, whose pattern has a p and no statistic
        return found.set_axis(pd.Index(table["test"], name="name")).dropna(subset="p")
    return found.set_axis(pd.Index(place_names(table), name="name")).dropna(subset="statistic")


def _beside(variant: pd.DataFrame, main: pd.DataFrame) -> pd.DataFrame:
    product = np.sign(variant["estimate"]) * np.sign(main["estimate"])
    significant = variant["significant"].astype("boolean")
    stands = significant & ~(product <= 0) & ~variant["confounded"].eq(True)
    return variant.assign(
        significant=significant,
        same_sign=(product > 0).astype("boolean").where(product.notna()),
        holds=stands.where(main["significant"] & ~main["confounded"] & significant.notna()),
    )


def _agreement(variant: pd.DataFrame, main: pd.DataFrame, measure: str) -> float:
    if len(main) < _FEWEST_PLACES or not variant.index.equals(main.index):
        return np.nan
    oriented = MEASURES[measure].oriented
    maps = np.array([variant["statistic"], main["statistic"]])
    with np.errstate(invalid="ignore", divide="ignore"):
        a, b = maps if oriented else maps - maps.mean(axis=1, keepdims=True)
        return float(a @ b / np.sqrt((a @ a) * (b @ b)))


def _meaning(measure: str) -> str:
    return "the whole map" if measure == "whole_map" else MEASURES[measure].meaning


def _findings(frame: pd.DataFrame) -> Iterator[Finding]:
    for model, rows in frame.groupby("model", sort=False):
        main, varied = rows[rows["setting"] == "main"], rows[rows["setting"] != "main"]
        if varied.empty:
            continue
        if not main["significant"].any():
            yield Finding("sensitivity", "text", _no_effect(str(model), main, varied))
            continue
        if main["confounded"][main["significant"].astype(bool)].all():
            text = f"Model {model} has only confounded effects, which no variant can confirm."
            yield Finding("sensitivity", "text", text)
            continue
        judged = varied.dropna(subset="holds")
        always = judged.groupby(["measure", "name"], sort=False)["holds"].all()
        counts = [
            _held(_meaning(str(measure)), places.droplevel(0))
            for measure, places in always.groupby("measure", sort=False)
        ]
        if counts:
            text = (
                f"Model {model}, unconfounded effects that hold in every variant that has their "
                f"place: {'; '.join(counts)}."
            )
            yield Finding("sensitivity", "text", text, int(always.sum()))


def _no_effect(model: str, main: pd.DataFrame, varied: pd.DataFrame) -> str:
    """A table in which nothing could be significant is no null result."""
    tested = varied[varied["testable"]].groupby(["setting", "value"])["significant_places"].sum()
    blocked = [_meaning(name) for name in main["measure"][~main["testable"]]]
    start = "has no significant effect" if main["testable"].any() else "could not be tested"
    if blocked and main["testable"].any():
        start += f" (nothing could pass for {', '.join(blocked)})"
    if tested.empty:
        return f"Model {model} {start} in the main analysis, and no variant could be tested."
    return (
        f"Model {model} {start} in the main analysis, and has a significant effect in "
        f"{(tested > 0).sum()} of {len(tested)} variants that could be tested."
    )


def _held(meaning: str, holds: pd.Series) -> str:
    names = [name for name in holds.index[holds.astype(bool)] if name != meaning]
    named = f" ({', '.join(names)})" if 0 < len(names) <= _MOST_NAMED else ""
    return f"{meaning} {holds.sum()} of {len(holds)}{named}"

"""Each measure's effect beside that of the measures that could explain it."""

from collections.abc import Mapping, Sequence

import pandas as pd

from hodgeflow.study.design.effects import clearest, numbers
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures import MEASURES
from hodgeflow.study.measures.measure import place_names
from hodgeflow.study.table import Finding, Table

_NAMES = {
    "measure": "The measure that the model asks for",
    "place": "The region or network",
    "control": "A measure that could explain its effect",
}
_SHOWN = {
    "estimate": "effect",
    "ci_low": "lower end of the 95% interval, uncorrected",
    "ci_high": "upper end",
    "F": "F",
    "partial_eta2": "partial eta squared",
    "p_corrected": "p, corrected as in its own table",
    "significant": "verdict in its own table; false does not show that there is no effect",
}


def controls_table(
    measures: Sequence[str], tables: Mapping[str, Table], inference: Inference
) -> Table:
    def shown(name: str) -> pd.DataFrame:
        frame = tables[name].frame
        frame = frame.assign(p_corrected=frame[inference.deciding(frame.columns)])
        return frame[[column for column in _SHOWN if column in frame]]

    pairs = [(name, control) for name in measures for control in MEASURES[name].controls]
    frames = [
        pd.DataFrame({"measure": name, "place": place_names(tables[name].frame)})
        .join(shown(name))
        .assign(control=control)
        .join(shown(control).add_prefix("control_"))
        for name, control in pairs
    ]
    columns = _NAMES | {key: f"The measure's {text}" for key, text in _SHOWN.items()}
    columns |= {f"control_{key}": f"The control's {text}" for key, text in _SHOWN.items()}
    caveats = dict.fromkeys(c for pair in pairs for name in pair for c in tables[name].caveats)
    return Table(pd.concat(frames, ignore_index=True), columns, tuple(caveats))


def control_findings(
    model: str, name: str, tables: Mapping[str, Table], inference: Inference
) -> list[Finding]:
    """What each control shows where the measure differs. The curl share's are always told."""
    frame, measure = tables[name].frame, MEASURES[name]
    differs = frame["significant"]
    if (
        not any(found.kind == "effect" for found in tables[name].findings)
        or frame["p"].isna().all()
        or (len(frame) > 1 and not differs.any())
    ):
        return []
    label = clearest(frame)
    common = {"model": model, "measure": name, "meaning": measure.meaning, "places": differs.sum()}
    found = []
    for control in measure.controls:
        own = tables[control].frame
        details = common | numbers(own.loc[label]) | {"control": MEASURES[control].meaning}
        details |= {"also": (own["significant"] & differs).sum()}
        details |= {"untested": (own["p"].isna() & differs).sum()}
        size = "estimate" if "t" in own else "partial_eta2"
        details["opposed"] = own[size][label] * frame[size][label] < 0
        place = place_names(frame)[label]
        found.append(inference.finding("models", "control", place, own.loc[label], size, **details))
    return found

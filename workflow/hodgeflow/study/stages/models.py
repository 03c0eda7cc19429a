"""The tests of one model, a table a measure."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hodgeflow.arrays import Floats
from hodgeflow.errors import collect_warnings
from hodgeflow.stats.corrections import CORRECTIONS
from hodgeflow.stats.linear_model import LinearModel
from hodgeflow.study import design as designs
from hodgeflow.study.design import Design
from hodgeflow.study.files import Products
from hodgeflow.study.inference import P_VALUES, Inference
from hodgeflow.study.measures.measure import PLACES, Measure, Sample, place_names
from hodgeflow.study.quality import sessions_used, subject_motion
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import Work
from hodgeflow.study.table import Caveat, Finding, Table

_RESULTS = {
    "estimate": "The other level less the reference, or the slope per unit, given the covariates",
    "se": "Its standard error; robust where there are blocks or unequal variances",
    "ci_low": "The lower end of its 95% interval, uncorrected",
    "ci_high": "The upper end",
    "t": "Student's t of the ordinary model",
    "d": "The estimate over the residual standard deviation: Cohen's d for two levels",
    "r": "The partial correlation",
    **P_VALUES,
    "p": "Two-sided, by Freedman-Lane permutation, uncorrected",
}


def model_table(
    model: str,
    measure: Measure,
    design: Design,
    sample: Sample,
    inference: Inference,
    caveats: Sequence[Caveat] = (),
) -> Table:
    """``sample`` has a row for each of the design's subjects. A place that one lacks is n/a."""
    frame = measure.places(sample.domain)
    values = measure.blocks(sample) if measure.blocks else sample[measure.name]
    tested = np.arange(len(frame))
    if isinstance(values, np.ndarray) and np.isnan(values).any():
        tested = np.flatnonzero(np.isfinite(values).all(axis=0))
        values = values[:, tested]
    if len(tested) == 0:
        return inference.decide(frame.reindex(columns=[*frame, *_RESULTS]), PLACES | _RESULTS)
    test = design.test(values, inference.permutations, inference.seed)
    frame = frame.join(pd.DataFrame({name: getattr(test, name) for name in _RESULTS}, tested))
    limits = _unreachable(f"Model {model}, {measure.name}", test, inference)
    table = inference.decide(frame, PLACES | _RESULTS, [*caveats, *limits])
    clearest = table.frame.loc[[frame["t"].abs().idxmax()]]
    row, name = clearest.iloc[0], place_names(clearest)[0]
    details = dict(row[["ci_low", "ci_high"]]) | {"model": model, "meaning": measure.meaning}
    details |= {"places": len(tested), "significant": table.frame["significant"].sum()}
    return table.found(inference.finding("models", "effect", name, row, "estimate", **details))


def _unreachable(what: str, test: LinearModel, inference: Inference) -> Iterator[Caveat]:
    correction = inference.correction
    if test.smallest_p * (test.tests if correction == "bonferroni" else 1) > inference.alpha:
        drawn = not test.exact and test.smallest_p * inference.permutations < 3
        remedy = "more permutations" if drawn else "more subjects or other blocks"
        other = ", or max-T or FDR" * (test.smallest_p <= inference.alpha)
        text = (
            f"{what}: significance is impossible under {CORRECTIONS[correction]} over "
            f"{test.tests} test{'s' * (test.tests != 1)}, since the smallest p is "
            f"{test.smallest_p:.2g}."
        )
        yield Caveat("unreachable", text, f"It would take {remedy}{other}.", warns=True)


def _variances(model: str, design: Design, flows: Floats) -> Iterator[Caveat]:
    """A small group that is the noisier one makes the ordinary test too liberal."""
    x = np.array(design.predictor or [])
    if not design.equal_variance or len(np.unique(x)) != 2:
        return
    small, large = sorted((x == x.min(), x == x.max()), key=np.sum)
    if small.sum() > 1 and large.sum() >= 1.5 * small.sum():
        own, other = (flows[group].var(axis=0, ddof=1).sum() for group in (small, large))
        if own > 1.5 * other > 0:
            text = (
                f"Model {model}: the flows of the smaller group have {own / other:.1f} times the "
                "variance of the larger's, so p is too small."
            )
            yield Caveat("variance", text, "Set variance: unequal in the model.", warns=True)


def _differences(work: Work, who: list[str], levels: list[str]) -> Sample:
    """The second session less the first."""
    cells = loading.cells(work)
    sign = (cells.index["session"] == levels[1]) * 1.0 - (cells.index["session"] == levels[0])
    return cells.combined(np.equal.outer(who, list(cells.index["subject"])) * sign.to_numpy())


def model(work: Work) -> Products:
    name, settings, subjects = work.given["name"], work.given["model"], loading.names(work)
    quality, inference = work.read("cohort/quality.tsv"), Inference(**work.config["inference"])
    with collect_warnings() as notes:
        known = sessions_used(quality), subject_motion(quality, subjects)
        design = designs.build_design(name, settings, work.config["data"], *known)
    sample = loading.sample(work)
    if design.predictor is None:
        sample = _differences(work, design.subjects, designs.levels_of(settings))
    else:
        sample = sample.rows(pd.Index(subjects).get_indexer(design.subjects))
    own = [Caveat("design", note, warns=True) for note in notes]
    own += _variances(name, design, sample["edges"])
    details = {"contrast": designs.contrast(settings), "subjects": len(design.subjects)}
    heading = Finding("models", "model", name, details=details | {"test": str(inference)})
    yield f"models/{name}/design.tsv", Table(design.table(), designs.COLUMNS, (*own,), (heading,))
    for key in settings["measures"]:
        measure = sample.measures[key]
        caveats = loading.caveats(work, *["global_signal"] * measure.timed) + own
        yield (
            f"models/{name}/{key}.tsv",
            model_table(name, measure, design, sample, inference, caveats),
        )

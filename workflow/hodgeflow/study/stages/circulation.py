"""The ladder of explanations, and the verdict on circulation that it ends in."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hodgeflow.signals.timing import ladder
from hodgeflow.stats.circulation import Circulation, judge
from hodgeflow.stats.loops import SMALLEST
from hodgeflow.study.files import Products
from hodgeflow.study.inference import Inference
from hodgeflow.study.measures.measure import place_names
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import LADDER, TIMING, Work
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Caveat, Finding, Table

_SIZE = "as a share of the largest flow that an edge could have"
_P = (
    f"Against a size of {SMALLEST:g}, by a moderated t test, Bonferroni-corrected over all the "
    "graph's triangles; 1 unless all three sides run the same way round, here and at earlier steps"
)
_STEPS = {
    "step": "flow: the mean flow within the band. delays: what one delay per region leaves of it. "
    "shapes: what any response of each region leaves. waves: what shapes and waves leave together",
    "subjects": "How many subjects count",
    "waves": "How many terms of rank 2 were removed, to absorb any wave or regressed signal. It is "
    "no count of waves, which group/waves.tsv has",
    "energy": "The mean inner product of two different subjects' flows. The fit takes some noise "
    "with it, so in a small cohort this is too low, and can be negative",
    "se": "Its standard error, by the jackknife",
    "share": "Its share of the first step's; n/a unless that is positive",
    "loop": f"The mean flow round the step's clearest triangle, {_SIZE}",
    "detectable": "The size of loop that 80% of such cohorts would show",
    "p": f"Of that triangle. {_P}. The last step decides, since an earlier one's misfit can both "
    "make and hide a loop",
}
_LOOPS = {
    "first": "The loop runs first → second → third → first",
    "second": "The second region",
    "third": "The third region",
    "size": f"The mean of its three sides' flows after all explanations, {_SIZE}",
    "weakest": "The least of the three",
    "se": "The size's standard error",
    "p": _P,
}
_LISTED = 10
"""So many triangles are listed even if they are not significant."""
_LOCAL = Caveat(
    "local_wave",
    "A strong wave that reaches only a few regions can pass for a loop, and BOLD alone cannot say "
    "whether a loop is neural.",
)


def _spectrum(work: Work, subject: Subject) -> ladder.Spectrum:
    edges = zip(work.config["preprocess"]["band"] or (None, None), ladder.BAND, strict=True)
    low, high = (usual if own is None else own for own, usual in edges)
    band = (low, high) if low < high else (low, np.inf) if low > ladder.BAND[0] else (0, high)
    return ladder.spectrum(subject.series, subject.keep, subject.runs, subject.tr, band)


def fit_group(work: Work, subjects: Iterable[Subject]) -> dict[str, Any]:
    """In the order of their names, which unlike the order given does not depend on the batches."""
    spectra = {subject.name: _spectrum(work, subject) for subject in subjects}
    return ladder.explain([spectra[name] for name in sorted(spectra)]).arrays() if spectra else {}


def remainders(work: Work) -> Callable[[Subject], dict[str, Any]]:
    """Gives what to store of a subject. If none of the template's subjects was usable, nothing is
    fitted, and the scale of 0 keeps anything from being tested."""
    edges = loading.domain(work).K.simplices(1)
    fitted = work.read(LADDER)
    group = ladder.Explanations.from_arrays(fitted) if fitted else None
    steps, waves = (ladder.Ladder(group, edges), group.basis.shape[1] // 2) if group else (None, 0)

    def of(subject: Subject) -> dict[str, Any]:
        own = _spectrum(work, subject)
        left = steps.remainders(own) if steps else np.zeros((len(ladder.RUNGS), len(edges)))
        arrays = {f"left/{rung}": row for rung, row in zip(ladder.RUNGS, left, strict=True)}
        return arrays | {"left/scale": own.scale * bool(steps), "left/removed": waves}

    return of


def steps_table(result: Circulation, inference: Inference, caveats: Sequence[Caveat]) -> Table:
    frame = pd.DataFrame({"step": ladder.RUNGS, "subjects": result.subjects})
    frame = frame.assign(waves=[0, 0, 0, result.waves], energy=result.energy, se=result.se)
    frame["share"] = frame["energy"] / (result.energy[0] if result.energy[0] > 0 else np.nan)
    frame[["loop", "detectable", "p"]] = np.nan
    for row, test in enumerate(result.loops, 1):
        clearest = test.order()[0]
        found = abs(test.size[clearest]), test.detectable(inference.alpha), test.p[clearest]
        frame.loc[row, ["loop", "detectable", "p"]] = found
    return inference.decide(frame, _STEPS, caveats)


def loops_table(result: Circulation, inference: Inference, caveats: Sequence[Caveat]) -> Table:
    rows = []
    for test in result.loops[-1:]:
        for i in test.order()[: max(_LISTED, len(result.triangles))]:
            names = [result.cliques.nodes[corner] for corner in result.corners(i)]
            rows.append([*names, abs(test.size[i]), test.weakest[i], test.se[i], test.p[i]])
    frame = pd.DataFrame(rows, columns=list(_LOOPS)).astype({"p": float})
    return inference.decide(frame, _LOOPS, caveats)


def verdict(work: Work) -> Products:
    K, inference = loading.domain(work).K, Inference(**work.config["inference"])
    scale, waves = (loading.stacked(work, TIMING, f"left/{name}") for name in ("scale", "removed"))
    left = (loading.stacked(work, TIMING, f"left/{rung}") for rung in ladder.RUNGS)
    result = judge(K, left, float(scale.mean()), int(waves.max()), inference.alpha)
    # Slice times are delays, which the first step removes.
    caveats = [caveat for caveat in loading.caveats(work) if caveat.kind != "slice_timing"]
    caveats += [_LOCAL] * result.found
    steps, listed = (make(result, inference, caveats) for make in (steps_table, loops_table))
    last, carrying = steps.frame.iloc[-1], listed.frame[listed.frame["significant"]]
    details = {
        "verdict": result.verdict,
        "doubt": result.doubt,
        "triangles": place_names(carrying),
        "detectable": result.detectable,
        "before_waves": bool(steps.frame["significant"].iloc[-2]),
        # Shares of a flow that is itself noise would mean nothing.
        "shares": list(steps.frame["share"][1:]) if result.energy[0] > 2 * result.se[0] else [],
    }
    tested = bool(last["significant"]) if result.loops else None
    given = last["loop"], last["p"], "bonferroni", tested, details
    yield "group/verdict.tsv", steps.found(Finding("verdict", "verdict", "circulation", *given))
    yield "group/loops.tsv", listed

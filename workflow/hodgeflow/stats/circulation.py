"""One verdict on circulation, from what each explanation leaves of the subjects' flows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hodgeflow.arrays import Bools, Floats
from hodgeflow.signals.lead_lag import run_numbers
from hodgeflow.signals.series.frames import censored_series, check_tr
from hodgeflow.signals.series.standard import require_centred
from hodgeflow.signals.timing.ladder import BAND, REGIONS_A_WAVE, Ladder, explain, spectrum
from hodgeflow.stats.loops import SMALLEST, Loops, loops
from hodgeflow.stats.shared import mean_product
from hodgeflow.topology.clique import clique_complex
from hodgeflow.topology.complex import SimplicialComplex

FEWEST_SUBJECTS = 6
FEWEST_REGIONS = 2 * REGIONS_A_WAVE
"""Enough to remove a wave and a regressed global signal."""
RULED_OUT = 0.1
"""The verdict is no only if the cohort would have shown a loop of this size."""
UNEXPLAINED = 0.1
"""Nor is it no while this share of the flow is left, in whatever form."""


@dataclass(frozen=True)
class Circulation:
    """The lists have an entry for the flow itself, and for what delays, shapes and waves leave."""

    subjects: int
    """How many were tested."""
    waves: int
    """How many were removed."""
    energy: list[float]
    """The mean inner product of two different subjects' flows, over the edges."""
    se: list[float]
    """Its standard error, by the jackknife."""
    cliques: SimplicialComplex
    """The graph with all its triangles, filled or not."""
    loops: list[Loops]
    """For the three remainders; empty if nothing can be tested."""
    alpha: float
    """The family-wise error rate over the triangles."""

    @property
    def found(self) -> bool:
        """Whether any loop is significant once delays, shapes and waves are removed."""
        return bool(self.loops) and bool(self.loops[-1].p.min() <= self.alpha)

    @property
    def triangles(self) -> list[tuple[int, ...]]:
        """The regions of each significant loop in the order of its flow, the clearest first."""
        if not self.loops:
            return []
        last = self.loops[-1]
        return [self.corners(i) for i in last.order() if last.p[i] <= self.alpha]

    def corners(self, triangle: int) -> tuple[int, ...]:
        """The regions of one triangle, in the order of its flow.

        Parameters
        ----------
        triangle : int
            Its position among the triangles of ``cliques``.

        Returns
        -------
        tuple of int
            The three regions' positions.
        """
        own = self.cliques.simplices(2)[triangle]
        return tuple(own[[0, 1, 2] if self.loops[-1].size[triangle] > 0 else [0, 2, 1]].tolist())

    @property
    def detectable(self) -> float:
        """The size of loop that 80% of such cohorts would show."""
        return self.loops[-1].detectable(self.alpha) if self.loops else math.nan

    @property
    def doubt(self) -> str:
        """Why finding no loop would decide nothing; empty if it would."""
        if self.subjects < FEWEST_SUBJECTS:
            return f"the test needs {FEWEST_SUBJECTS} subjects"
        if self.cliques.size(0) < FEWEST_REGIONS:
            return f"telling a loop from a wave needs {FEWEST_REGIONS} regions"
        if not self.loops:
            return "the graph has no triangle" if not self.cliques.size(2) else "there is no flow"
        if self.detectable > RULED_OUT:
            return (
                "the cohort is too small or too noisy to show loops under a size of "
                f"{self.detectable:.3g}, and a verdict of no needs {RULED_OUT:g}"
            )
        if self.energy[-1] > max(UNEXPLAINED * self.energy[0], 3 * self.se[-1]):
            return "part of the flow is unexplained, although no loop round a triangle was detected"
        return ""

    @property
    def verdict(self) -> str:
        """``yes``, ``no`` or ``undecided``."""
        return "yes" if self.found else "undecided" if self.doubt else "no"


def judge(
    K: SimplicialComplex, remainders: Iterable[Floats], scale: float, waves: int, alpha: float
) -> Circulation:
    """``remainders`` gives subjects × edges for each rung, and ``scale`` is the largest flow that
    an edge could have."""
    graph = sparse.coo_array((np.ones(K.size(1)), K.simplices(1).T), shape=(K.size(0),) * 2)
    cliques = clique_complex(graph + graph.T, nodes=K.nodes)
    energies, tests, count = [], list[Loops](), 0
    for rung, flows in enumerate(remainders):
        count = len(flows)
        energies.append(mean_product(flows))
        enough = count >= FEWEST_SUBJECTS and K.size(0) >= FEWEST_REGIONS and cliques.size(2)
        if rung and enough and scale > 0:
            test = loops(cliques, flows / scale)
            # A loop that was not there before is the work of the fit itself.
            there = [earlier.size * np.sign(test.size) > SMALLEST for earlier in tests]
            tests.append(replace(test, p=np.where(np.all(there, axis=0), test.p, 1.0)))
    energy, se = map(list, zip(*energies, strict=True))
    return Circulation(count, waves, energy, se, cliques, tests, alpha)


def _standard(values: Floats, kept: Bools, name: str) -> Floats:
    """Without the regions' units, and with straight lines across the censored frames."""
    if not kept.any():
        raise ValueError(f"{name} has no frame that counts: leave it out")
    known = values[kept]
    require_centred(known, kept[kept])
    size, frames = np.sqrt(np.square(known).mean(axis=0)), np.arange(len(kept))
    known = known / np.where(size > 0, size, 1)
    return np.column_stack([np.interp(frames, frames[kept], own) for own in known.T])


def circulation(
    K: SimplicialComplex,
    series: Sequence[ArrayLike],
    tr: float,
    *,
    keep: Sequence[ArrayLike] | None = None,
    runs: Sequence[ArrayLike] | None = None,
    band: Sequence[float] = BAND,
    alpha: float = 0.05,
) -> Circulation:
    """Does the flow that subjects share go round a triangle, beyond delays, shapes and waves?

    Parameters
    ----------
    K : SimplicialComplex
        The complex. Every triangle of its graph is tested, filled or not.
    series : list of arrays of shape (time, nodes)
        An array for each subject, as :func:`clean` gives them, with runs end to end.
    tr : float
        The repetition time, in seconds.
    keep : list of arrays of bool of shape (time,), optional
        For each subject, true for the frames that count. The others play no part, and may be
        masked.
    runs : list of arrays of shape (time,), optional
        For each subject, a label for each frame's run. No pair of frames joins two runs.
    band : (low, high), optional
        The lowest and highest frequency, in Hz.
    alpha : float, optional
        The family-wise error rate over the triangles.

    Returns
    -------
    Circulation
        Its ``verdict`` is ``yes``, ``no`` or ``undecided``, ``triangles`` lists the loops by their
        regions' positions, and ``energy`` holds what each explanation leaves.

    See Also
    --------
    waves, null_energy
    """
    if not len(series):
        raise ValueError("series must hold at least one subject")
    if not 0 <= band[0] < band[1]:
        raise ValueError(f"band must rise, not be {list(band)}")
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1, not be {alpha!r}")
    marks = [[None] * len(series) if each is None else each for each in (keep, runs)]
    if any(len(each) != len(series) for each in marks):
        raise ValueError(f"keep and runs need an array for each of the {len(series)} subjects")
    spectra = []
    for number, own in enumerate(zip(series, *marks, strict=True)):
        values, kept, labels = censored_series(K, *own)
        values = _standard(values, kept, f"series[{number}]")
        spectra.append(spectrum(values, kept, run_numbers(labels, kept), check_tr(tr), band))
        if not len(spectra[-1].speeds):
            raise ValueError(f"series[{number}] has no frequency in the band: check tr and band")
    group = explain(spectra)
    ladder = Ladder(group, K.simplices(1))
    remainders = np.stack([ladder.remainders(own) for own in spectra], axis=1)
    scale = float(np.mean([own.scale for own in spectra]))
    return judge(K, remainders, scale, group.basis.shape[1] // 2, alpha)

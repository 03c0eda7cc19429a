"""What the data say about a connectome that was matched to the time series by position.

benchmarks/order.py measures the detections and false alarms that the limits below give.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hodgeflow.arrays import Floats, Ints
from hodgeflow.stats import order
from hodgeflow.stats.mantel import mantel, ranked

FEWEST_REGIONS = 30
_SUPPORT = 0.85
"""The share of neighbours in place from which an order is supported."""
_DOUBT = 0.72
_LEAST_IF_RIGHT = 0.8
"""A doubted share is below ``_DOUBT``, and two standard errors or more below this."""
_SKEWED = 0.5
"""The skewness from which partial correlations are taken for more than noise."""
_LOCALLY_SKEWED = 0.35
_SMOOTH = 0.7
"""From either of these on, the correlations are taken for more than blocks."""
_SMOOTH_CONNECTOME = 0.4
"""Lower, since a connectome of blocks gives 0.3 at most, and noisy weights give about 0.5."""
_RIVAL_LEAD = 3.0
"""By how much another order's z must pass both the given order's and ``CHANCE_Z``."""
CHANCE_Z = 2.33  # one-sided 1%
REMEDY = (
    "If it does, every result is wrong. Check that both come from the same version of the atlas "
    "(Schaefer's 7- and 17-network orders differ, for one), or give both with the regions' names."
)
_DOUBTED = "The order of the regions may differ between the connectome and the time series"


@dataclass(frozen=True)
class OrderEvidence:
    """The statistics are None where there are too few regions, or a matrix is constant."""

    verdict: Literal["supported", "doubtful", "undecided"]
    regions: int
    r: float | None = None
    """Of the partial correlations with the connectome's strong links."""
    z: float | None = None
    """That of ``r`` among all shuffles of the regions."""
    pairs: int | None = None
    """How many pairs of neighbours were exchanged, one at a time."""
    in_place: float | None = None
    """The share of them that fit better as given."""
    local_structure: bool = False
    """Whether each matrix on its own tells neighbours apart, so that a low share means much."""
    rival: str | None = None
    """A common other order of the connectome that fits clearly better, if there is one."""
    rival_r: float | None = None

    def sentence(self) -> str:
        """What supports a match by position, or speaks against it."""
        if self.r is None or self.z is None or self.in_place is None:
            cause = "the connectome or the correlations are the same for all pairs"
            if self.regions < FEWEST_REGIONS:
                cause = f"that takes {FEWEST_REGIONS} regions, and there are {self.regions}"
            return f"The data cannot tell whether the regions are in the same order: {cause}."
        if self.rival:
            return (
                f"{_DOUBTED}: the connectome fits their partial correlations better {self.rival} "
                f"(r = {self.rival_r:.2f}) than as given (r = {self.r:.2f})."
            )
        found = (
            f"connectome and the time series' partial correlations agree at r = {self.r:.2f} "
            f"(z = {self.z:.1f} among shuffles of the regions), and {self.in_place:.0%} of "
            f"{self.pairs:,} pairs of neighbouring regions fit better as given than exchanged"
        )
        scale = f"chance gives 50%, and support takes {_SUPPORT:.0%}"
        if self.verdict == "doubtful":
            return f"{_DOUBTED}: the {found} ({scale})."
        if self.verdict == "supported":
            return (
                f"The data support the order: the {found} (chance gives 50%). This does not rule "
                "out an exchange of left and right, or a few misplaced regions."
            )
        return (
            "The data cannot tell whether the regions are in the same order: "
            f"the {found} ({scale})."
            + ("" if self.local_structure else " The data show too little local structure.")
        )


def order_evidence(
    connectome: Floats, correlation: Floats, networks: Sequence[str | None]
) -> OrderEvidence:
    """Judge the connectome's order by the mean zero-lag correlation of the cleaned runs.

    Neighbours are close in both matrices, and of one network where ``networks`` names any.
    """
    n = len(connectome)
    if connectome.shape != (n, n) or correlation.shape != (n, n) or len(networks) != n:
        raise ValueError("connectome, correlation and networks must cover the same regions")
    if n < FEWEST_REGIONS:
        return OrderEvidence("undecided", n)
    # A constant series has no correlations, and so says nothing either way.
    correlation = np.where(np.eye(n, dtype=bool), 1.0, np.nan_to_num(correlation))
    weights = connectome + connectome.T
    upper = np.triu_indices(n, 1)
    if np.ptp(weights[upper]) == 0 or np.ptp(correlation[upper]) < 1e-9:
        return OrderEvidence("undecided", n)
    structure, function = order.strong_links(weights), order.partial_correlation(correlation)
    r, z = mantel(structure, function)
    if math.isnan(z):
        return OrderEvidence("undecided", n)
    pairs = order.neighbours(_closeness(weights, correlation, networks))
    share = order.share_in_place(structure, function, pairs)
    skew, local_skew = order.skewness(function)
    local = (
        skew >= _SKEWED
        and order.smoothness(structure) >= _SMOOTH_CONNECTOME
        and (local_skew >= _LOCALLY_SKEWED or order.smoothness(function) >= _SMOOTH)
    )
    evidence = OrderEvidence("undecided", n, r, z, len(pairs), share, local)

    rivals = {name: np.ix_(rows, rows) for name, rows in _rivals(n).items()}
    fits = {name: mantel(structure[moved], function) for name, moved in rivals.items()}
    rival = max(fits, key=fits.__getitem__)
    if fits[rival][1] > max(z, CHANCE_Z) + _RIVAL_LEAD:
        # Among orders that all keep the networks in place, one may lead by chance.
        moved = rivals[rival]
        close = order.neighbours(_closeness(weights[moved], correlation, networks))
        if order.share_in_place(structure[moved], function, close) >= _DOUBT:
            return replace(evidence, verdict="doubtful", rival=rival, rival_r=fits[rival][0])
    error = 0.5 / math.sqrt(len(pairs))
    unrelated = skew >= _SKEWED and z < CHANCE_Z and share < _DOUBT
    if unrelated or (local and share < min(_DOUBT, _LEAST_IF_RIGHT - 2 * error)):
        return replace(evidence, verdict="doubtful")
    if share >= _SUPPORT and z >= CHANCE_Z:
        return replace(evidence, verdict="supported")
    return evidence


def _closeness(weights: Floats, correlation: Floats, networks: Sequence[str | None]) -> Floats:
    """The lower of a pair's two ranks, with ties broken by its correlation."""
    functional = ranked(correlation)
    above_all = functional.max() + 1
    closeness = np.minimum(ranked(weights), functional) + functional / above_all / 2
    labels = np.array([name or "" for name in networks])
    return np.asarray(closeness + above_all * (labels[:, None] == labels))


def _rivals(n: int) -> dict[str, Ints]:
    """The orders that common mistakes would undo, as the rows to take from the connectome."""
    given = np.arange(n)
    blocked = np.r_[given[::2], given[1::2]]
    rivals = {
        "with its regions moved one place later": np.roll(given, 1),
        "with its regions moved one place earlier": np.roll(given, -1),
        "with alternate regions gathered into two halves, as hemispheres may be": blocked,
        "with its two halves interleaved, as hemispheres may be": np.argsort(blocked),
    }
    if n % 2 == 0:
        rivals["with its two halves exchanged, as hemispheres may be"] = np.roll(given, n // 2)
        rivals["with each region and the next exchanged, as left and right may be"] = given ^ 1
    return rivals

"""Zero-lag coupling. A flow is delay times coupling, so a change in either changes it."""

import numpy as np

from hodgeflow.arrays import Floats
from hodgeflow.study.measures.flow import network_means, networks
from hodgeflow.study.measures.measure import Domain, Measure
from hodgeflow.study.subject import Subject

_UNIT = "the mean correlation at lag 0 with the neighbours in the graph; 0 without any"


def _coupling(subject: Subject, domain: Domain) -> Floats:
    (products, sums, frames), (tail, head) = subject.products(), domain.K.simplices(1).T
    squares = (products.diagonal() - sums**2 / frames).clip(0)
    scale = np.sqrt(squares[tail] * squares[head])
    centred = products[tail, head] - sums[tail] * sums[head] / frames
    ends = abs(domain.K.boundary(1))
    return ends @ (centred / np.where(scale > 0, scale, 1)) / ends.sum(axis=1).clip(1)


COUPLING = Measure("coupling", "zero-lag coupling", _UNIT, of_subject=_coupling, symbol="r")
NETWORK_COUPLING = Measure(
    "network_coupling",
    "network zero-lag coupling",
    _UNIT,
    networks,
    values=lambda sample: network_means(sample.domain, sample["coupling"]),
    symbol="r",
)

"""What a study's graph can be made from, what each way is called, and what it cannot show."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hodgeflow.arrays import Floats, summable
from hodgeflow.errors import InputError, listing
from hodgeflow.io.store import Regions
from hodgeflow.study.subject import Subject
from hodgeflow.study.table import Caveat


@dataclass(frozen=True)
class Graph:
    noun: str
    """What to call it in a sentence."""
    title: str
    """That of its matrix of weights."""
    weight: str
    origin: str = ""
    limit: str = ""

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        return (Caveat("graph", f"{self.origin} {self.limit}"),) if self.limit else ()


GRAPHS = {
    "connectome": Graph(
        "the connectome", "Group connectome", "The group mean of the structural connectomes"
    ),
    "template": Graph(
        "the template connectome",
        "Template connectome",
        "The template connectome, a mean over other people",
        "The graph comes from a template connectome of healthy young adults.",
        "It cannot show these subjects' own anatomy, nor how that differs with age or disease.",
    ),
    "distance": Graph(
        "the distance graph",
        "Inverse distances",
        "One over the distance between the two regions' coordinates, in 1/mm",
        "The graph joins the regions that lie closest together.",
        "Its edges are not tracts, and it cannot show flow along long connections.",
    ),
    "correlation": Graph(
        "the correlation graph",
        "Mean correlations",
        "The group mean of the cleaned series' correlations at zero lag",
        "The graph joins the regions whose series correlate most in this group.",
        "Its edges are not tracts, and were chosen from the same data as the flow, so it cannot "
        "show that flow follows anatomy or that its edges are more coupled than others.",
    ),
}


def graph_name(setting: str, template: object) -> str:
    """The key in ``GRAPHS``, from the config's ``complex.graph`` and ``data.template``.

    >>> graph_name("connectome", "hcp-schaefer100"), graph_name("distance", "hcp-schaefer100")
    ('template', 'distance')
    """
    return "template" if setting == "connectome" and template else setting


def inverse_distances(regions: Regions) -> Floats:
    """Between the regions used, so that the shortest distances are the strongest weights."""
    names = np.array(regions.column("name"))
    points = np.array([regions.column(axis) for axis in "xyz"], dtype=float).T
    if (unplaced := np.isnan(points).any(axis=1)).any():
        who = "the regions" if unplaced.all() else f"the regions {listing(names[unplaced])}"
        raise InputError(
            "complex.graph",
            f"a graph by distance needs coordinates, and {who} have none",
            "Give data.regions with the columns x, y and z, or a label image as data.atlas, or "
            "set complex.graph: correlation",
        )
    # Rounded, so that distances that are equal on a grid are told as ties.
    distances = np.round(np.linalg.norm(points[:, None] - points, axis=2), 9)
    np.fill_diagonal(distances, np.inf)
    if (together := (distances == 0).any(axis=1)).any():
        raise InputError(
            "complex.graph",
            f"the regions {listing(names[together])} have the same coordinates as another",
            "Correct them in data.regions, or set complex.graph: correlation",
        )
    return np.asarray(1 / distances)


def correlation(subject: Subject) -> Floats:
    """At zero lag, over the kept frames."""
    products, _, frames = subject.products()
    return products / frames


def mean_correlation(subjects: Iterable[Subject], size: int) -> Floats:
    """Every subject counts once, and their order cannot show."""
    total, count = np.zeros((size, size)), 0
    for subject in subjects:
        total += summable(correlation(subject))
        count += 1
    if not count:
        cause = "a graph by correlation needs a usable run, and every run is excluded"
        raise InputError("complex.graph", cause, "Run `hodgeflow check` to see why")
    return total / count


def positive(correlations: Floats) -> Floats:
    """As weights: regions that do not rise and fall together are never joined."""
    weights = np.maximum(correlations, 0)
    np.fill_diagonal(weights, 0)
    return weights

"""The figures as files."""

from typing import TYPE_CHECKING
from urllib.parse import quote

from hodgeflow.errors import InputError
from hodgeflow.io.anatomy.cortex import left_cortex
from hodgeflow.plot.catalogue import described, draw
from hodgeflow.plot.inference.dynamics import MOST_SUBJECTS
from hodgeflow.plot.paper import concepts
from hodgeflow.plot.paper.pipeline import pipeline_figure
from hodgeflow.plot.paper.simplices import simplices_figure
from hodgeflow.plot.style import render
from hodgeflow.signals.toolbox import illustrations
from hodgeflow.study.files import Products
from hodgeflow.study.graphs import GRAPHS
from hodgeflow.study.stages import loading
from hodgeflow.study.stages.work import COMPLEX, Work

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".pdf", ".txt")


def _files(name: str, figure: "Figure") -> Products:
    return ((f"figures/{name}{kind}", render(figure, kind)) for kind in _FORMATS)


def figures(work: Work) -> Products:
    results = loading.results(work)
    if folder := results.paths.get("subjects/energy_over_time"):
        for subject in results["subjects/energy"]["subject"][:MOST_SUBJECTS]:
            name = f"{quote(subject, safe='')}.tsv"
            results.paths[f"subjects/energy_over_time/{name}"] = f"{folder}/{name}"
    for name in work.given["figures"]:
        yield from _files(name, draw(name, results))


def paper_figures(work: Work) -> Products:
    """Figure 5 shows the first subject. Figures 6 to 8 are the run's own, under those numbers."""
    K, regions, subject = (
        loading.domain(work).K,
        work.regions.table(),
        next(loading.subjects(work), None),
    )
    if subject is None:
        cause = "figure 5 shows the first subject, who has no usable run"
        raise InputError(f"subject {work.given['subject']}", cause, "List it in exclude.subjects")
    shown = illustrations.excerpt(K, subject.series, subject.lag, subject.pairs())
    stored = work.read(COMPLEX)
    title = GRAPHS[str(stored["graph"])].title
    drawn = (
        simplices_figure(K, regions, left_cortex()),
        concepts.oriented_figure(illustrations.oriented_example()),
        concepts.mesh_figure(*(illustrations.mesh_modes(hole=hole) for hole in (False, True))),
        concepts.area_figure(illustrations.signed_areas()),
        pipeline_figure(K, regions, stored["weights"], shown, subject.name, title),
    )
    for number, figure in enumerate(drawn, 1):
        yield from _files(name := f"paper/figure{number}", described(name, figure))
    for number, name in enumerate(work.given["copied"], len(drawn) + 1):
        for kind in _FORMATS:
            yield f"figures/paper/figure{number}{kind}", work.read(f"figures/{name}{kind}")

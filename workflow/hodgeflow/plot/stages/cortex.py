"""The views of the cortex that all figures colour, kept so that the folder needs no atlas."""

from hodgeflow.errors import warn
from hodgeflow.plot.on_brain import Brain
from hodgeflow.study.files import Products
from hodgeflow.study.stages.work import CORTEX, CORTEX_STATE, Work


def cortex(work: Work) -> Products:
    regions = work.regions.table()
    labels = work.regions.labels
    named = regions.assign(name=[labels[i] for i in work.regions.used]) if labels else None
    brain = Brain.find(regions, work.config["data"], named)
    if brain.refused:
        warn(brain.why_not)
    yield CORTEX, brain.save
    yield CORTEX_STATE, {"why_not": brain.why_not, "lacks": brain.lacks}

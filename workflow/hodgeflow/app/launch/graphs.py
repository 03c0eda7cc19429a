"""What a plan's data offer for the regions and the graph, known before anything is computed."""

from contextlib import suppress
from typing import TYPE_CHECKING

from hodgeflow.errors import InputError, collect_warnings
from hodgeflow.study.graphs import inverse_distances
from hodgeflow.study.stages.regions import Naming, find_regions

if TYPE_CHECKING:
    from hodgeflow.app.launch.plan import Plan


def namings(plan: "Plan") -> list[Naming]:
    """The files that can give the regions where no table or atlas does."""
    return list(plan.connectomes) or [{"timeseries": run.timeseries} for run in plan.runs]


def allowed_graphs(plan: "Plan") -> list[str]:
    """The values of ``complex.graph`` that the data allow."""
    data = plan.config["data"]
    allowed = {
        "connectome": bool(plan.connectomes or data["template"]),
        "distance": bool(plan.example or data["template"]) or _has_coordinates(plan),
        "correlation": True,
    }
    return [name for name, possible in allowed.items() if possible]


def _has_coordinates(plan: "Plan") -> bool:
    data = plan.config["data"]
    if data["atlas"]:
        # Reading it would take nibabel. A label image gives coordinates, and a surface none.
        if not str(data["atlas"]).endswith(".dlabel.nii"):
            return True
        data = data | {"atlas": None}
    if not data["regions"] and (plan.connectomes or plan.config["data"]["atlas"] or not plan.runs):
        return False
    with suppress(InputError), collect_warnings():  # a faulty file is left for its job to report
        inverse_distances(find_regions(data, "" if data["regions"] else namings(plan)[0]))
        return True
    return False

"""The part of `hodgeflow check` that concerns the regions, the connectomes and the graph."""

from hodgeflow.app.launch.graphs import namings
from hodgeflow.app.launch.plan import Plan
from hodgeflow.arrays import Floats
from hodgeflow.errors import InputError, collect_errors
from hodgeflow.io.store import Regions
from hodgeflow.study import quality
from hodgeflow.study.graphs import GRAPHS, graph_name, inverse_distances, positive
from hodgeflow.study.joins import describe_joins, joins_table
from hodgeflow.study.stages.regions import Naming, find_regions
from hodgeflow.study.stages.structure import build_graph, group_connectome


def readable_regions(plan: Plan, errors: list[InputError]) -> Regions | None:
    """If the regions table is at fault, another file still gives the number of regions."""
    data, tabled = plan.config["data"], bool(plan.files("regions", "atlas"))
    attempts: list[tuple[dict[str, object], Naming]] = [(data, "")] * tabled
    if not (tabled and (data["atlas"] or data["subset"] or data["template"])):
        bare = data | {"regions": None} | ({"networks": None} if tabled else {})
        # A template that does not fit the first run is one problem, however many runs there are.
        attempts += [(bare, naming) for naming in namings(plan)[: 1 if data["template"] else None]]
    for settings, naming in attempts:
        with collect_errors(errors):
            return find_regions(settings, naming)
    return None


def check_graph(
    plan: Plan,
    regions: Regions,
    records: list[quality.Record],
    correlation: Floats | None,
    errors: list[InputError],
) -> tuple[list[str], list[str]]:
    """What was found, and what is in doubt. ``correlation`` is the mean of the runs read."""
    data, settings = plan.config["data"], plan.config["complex"]
    kind, mean, joined = settings["graph"], None, None
    with collect_errors(errors):
        mean, joined = group_connectome(plan.connectomes, regions, data)
    with collect_errors(errors):
        weights: Floats | None = mean
        if kind == "distance":
            weights = inverse_distances(regions)
        elif kind == "correlation":
            weights = None if correlation is None else positive(correlation)
        if weights is not None:
            build_graph(weights, regions.column("name"), settings["density"])
    found = [str(caveat) for caveat in GRAPHS[graph_name(kind, data["template"])].caveats]
    if not records or mean is None or joined is None:
        return found, []
    quality.check_order(records, joined)
    joins = joins_table(records, joined["by"], mean, correlation, regions, kind)
    doubts = {caveat.text: str(caveat) for caveat in joins.caveats if caveat.warns}
    found += [line for line in describe_joins(joins.frame) if line not in doubts]
    return found, list(doubts.values())

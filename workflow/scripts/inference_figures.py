"""The figures of nulls, latencies, circulation, reliability and the energy spectrum."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result
from hodgeflow.io.store import Regions
from hodgeflow.plot.inference.dynamics import spectrum_figure
from hodgeflow.plot.inference.nulls import nulls_figure
from hodgeflow.plot.inference.reliability import reliability_figure
from hodgeflow.plot.inference.timing import circulation_figure, latency_figure
from hodgeflow.plot.style import save_figure
from hodgeflow.study.findings import describe_test

with job() as snakemake:
    files, test = snakemake.input, describe_test(snakemake.params.inference)
    regions, caveats = Regions.read(files.regions), read_json(files.caveats)

    tables = {name: read_result(path) for name, path in files.items() if path.endswith(".tsv")}
    places, lead = regions.table(), tables["lead_matrix"].iloc[:, 1:].to_numpy(float)
    figures = {
        "nulls": nulls_figure(tables["energy"], tables["curl_share"], tables["reproducible"]),
        "latency": latency_figure(
            places, regions.networks, tables["latency"], lead, test, caveats["latency"]
        ),
        "circulation": circulation_figure(
            places,
            tables["circulation"],
            tables["circulation_edges"],
            test,
            caveats["circulation_edges"],
        ),
        "reliability": reliability_figure(tables["reliability"], tables["motion"], test),
        "energy_spectrum": spectrum_figure(tables["energy_spectrum"]),
    }
    for name, figure in figures.items():
        save_figure(figure, snakemake.output[name])

"""A model's clearest effects, with their intervals."""

from hodgeflow_job import job

from hodgeflow.io.results import read_json, read_result
from hodgeflow.plot.inference.models import model_figure
from hodgeflow.plot.style import save_figure
from hodgeflow.study.findings import describe_test
from hodgeflow.study.inference.findings import describe_model
from hodgeflow.study.inference.measures import MEANINGS, place_names

with job() as snakemake:
    files, params = snakemake.input, snakemake.params
    tables = dict(zip(params.model["measures"], map(read_result, files.tables), strict=True))
    named = {
        MEANINGS[name]: table.assign(name=place_names(table)) for name, table in tables.items()
    }
    notes = [note for path in files.notes for note in read_json(path)]
    figure = model_figure(
        named, describe_model(params.model), describe_test(params.inference), notes
    )
    save_figure(figure, snakemake.output)

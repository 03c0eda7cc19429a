"""The oriented example, the modes of a mesh and the signed area."""

from hodgeflow_job import job

from hodgeflow.plot.paper.concepts import area_figure, mesh_figure, oriented_figure
from hodgeflow.plot.style import save_figure
from hodgeflow.signals.illustrations import mesh_modes, oriented_example, signed_areas

with job() as snakemake:
    save_figure(oriented_figure(oriented_example()), snakemake.output.oriented)
    save_figure(mesh_figure(mesh_modes(hole=False), mesh_modes(hole=True)), snakemake.output.mesh)
    save_figure(area_figure(signed_areas()), snakemake.output.area)

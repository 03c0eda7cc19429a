"""Where the workflow's own files lie, in a clone and in an installed package alike."""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parent
ROOT = LIBRARY / "_bundle" if (LIBRARY / "_bundle").is_dir() else LIBRARY.parents[1]
"""Holds envs/, resources/ and workflow/."""
SNAKEFILE = ROOT / "workflow" / "Snakefile"
SLURM_PROFILE = ROOT / "workflow" / "profiles" / "slurm"


def caption(result: str) -> Path:
    """That of figures/model-age.png is workflow/report/model.rst. Not every result has one."""
    name = result.removeprefix("figures/").partition(".")[0].partition("-")[0]
    return ROOT / "workflow" / "report" / f"{name}.rst"

"""Where the workflow's own files lie, in a clone and in an installed package alike."""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parent
ROOT = LIBRARY / "_bundle" if (LIBRARY / "_bundle").is_dir() else LIBRARY.parents[1]
"""Holds config.yaml, envs/, resources/ and workflow/."""
SNAKEFILE = ROOT / "workflow" / "Snakefile"
SLURM_PROFILE = ROOT / "workflow" / "profiles" / "slurm"

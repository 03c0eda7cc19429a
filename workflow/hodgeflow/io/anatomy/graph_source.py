"""Whether a study needs connectomes. Jobs ask too, and their environment cannot read a config."""

from collections.abc import Mapping
from typing import Any

WITHOUT_CONNECTOME = (
    "Name your connectomes (a pattern with {subject}, or one group file). Without diffusion data, "
    "set data.template to hcp-schaefer100, or complex.graph to distance or correlation"
)


def needs_connectome(config: Mapping[str, Any]) -> bool:
    """Whether the graph is to come from connectomes of the study's own."""
    return config["complex"]["graph"] == "connectome" and not config["data"]["template"]

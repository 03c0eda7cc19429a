"""The libraries that results depend on."""

import platform
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

NUMERICS = ("numpy", "scipy", "pandas", "h5py", "nibabel")
IMAGING = (*NUMERICS, "nilearn", "matplotlib", "seaborn", "pillow", "jinja2")


def versions(packages: Iterable[str]) -> dict[str, str]:
    """Of Python, and of those packages that this environment has."""
    found = {"python": platform.python_version()}
    for name in packages:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found

"""The tutorial's code gives the output shown. Run as a script, this redraws its pictures."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import hodgeflow as hf
from support.manual import DOCS, run_code

TEXT = (DOCS / "tutorial.md").read_text(encoding="utf-8")
OFFLINE, CURRENCIES = TEXT.split("\n## Currencies\n")
PREAMBLE = TEXT.split("\n## ")[0]


def test_the_tutorial(tmp_path):
    assert all((DOCS / "images" / name).is_file() for name in run_code(OFFLINE, tmp_path))


@pytest.mark.network
def test_the_currencies(tmp_path):
    shown = run_code(PREAMBLE + CURRENCIES, tmp_path)
    assert all((DOCS / "images" / name).is_file() for name in shown)


def test_the_table_of_concepts_and_the_library_name_the_same_functions():
    named = set(re.findall(r"`hf\.(\w+)", (DOCS / "library.md").read_text(encoding="utf-8")))
    assert named == set(hf.__all__)


def test_only_the_plots_load_a_plotting_library():
    code = """
import sys
import hodgeflow as hf
for name in hf.__all__:
    if not name.startswith("plot_"):
        getattr(hf, name)
print(*sorted({"matplotlib", "seaborn", "nilearn", "networkx"} & set(sys.modules)), end="|")
hf.plot_complex
print("matplotlib" in sys.modules, "matplotlib.pyplot" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "|True False\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for picture in run_code(TEXT, Path(scratch)):
            shutil.copy(Path(scratch) / picture, DOCS / "images")

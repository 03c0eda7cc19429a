"""The tutorial's code gives the output shown. Run as a script, this redraws its pictures."""

import contextlib
import doctest
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import hodgeflow as hf

DOCS = Path(__file__).parents[1] / "docs"
TEXT = (DOCS / "tutorial.md").read_text(encoding="utf-8")
OFFLINE, CURRENCIES = TEXT.split("\n## Currencies\n")
PREAMBLE = TEXT.split("\n## ")[0]


def run(text, folder):
    """Run the code in ``folder``, where it must leave exactly the pictures that the text shows."""
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(code, {}, "tutorial", None, 0)
    with contextlib.chdir(folder), np.printoptions():
        result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted and not result.failed
    shown = set(re.findall(r"\]\(images/(.+?)\)", text))
    assert {path.name for path in folder.glob("*.png")} == shown
    return shown


def test_the_tutorial(tmp_path):
    assert all((DOCS / "images" / name).is_file() for name in run(OFFLINE, tmp_path))


@pytest.mark.network
def test_the_currencies(tmp_path):
    shown = run(PREAMBLE + CURRENCIES, tmp_path)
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
        for picture in run(TEXT, Path(scratch)):
            shutil.copy(Path(scratch) / picture, DOCS / "images")

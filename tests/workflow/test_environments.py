"""Under conda the host's packages leak in, so an undeclared import would pass unseen."""

import ast
import re
import sys
import tomllib

import pytest
import yaml

from hodgeflow.study.launch.code import sources
from studies import ROOT

RULES = "".join(path.read_text() for path in sorted(ROOT.glob("workflow/rules/*.smk")))
SCRIPTS = {
    script: environment
    for environment, script in re.findall(r'conda:\s+(\w+).*?scripts/(\w+)\.py"', RULES, re.DOTALL)
}
PACKAGES = {
    "lazy_loader": "lazy-loader",
    "mpl_toolkits": "matplotlib",
    "python_calamine": "python-calamine",
    "yaml": "pyyaml",
}


def declared(name):
    listed = yaml.safe_load((ROOT / f"envs/{name}.yaml").read_text())["dependencies"]
    return {entry.split()[0].removesuffix("-base") for entry in listed}


def imported(script):
    names = set()
    for path in sources(script):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                # The code hash follows only `from hodgeflow.module import name`.
                assert not [name for name in node.names if name.name.startswith("hodgeflow")], path
                names |= {name.name.partition(".")[0] for name in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, path
                names.add(node.module.partition(".")[0])
    own = {"hodgeflow", "hodgeflow_job"}
    return {PACKAGES.get(name, name) for name in names - own - set(sys.stdlib_module_names)}


def test_every_script_has_a_rule():
    scripts = {path.stem for path in ROOT.glob("workflow/scripts/*.py")}
    assert scripts - set(SCRIPTS) == {"hodgeflow_job"}


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_script_imports_only_what_is_declared(script):
    available = declared("numerics" if SCRIPTS[script] == "NUMERICS" else "imaging")
    needed = imported(script)
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert needed <= {re.match(r"[\w-]+", entry)[0] for entry in required}
    # The readers load nilearn only for images, which the imaging environment reads.
    assert needed - {"nilearn"} <= available

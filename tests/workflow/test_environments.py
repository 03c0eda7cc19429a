"""Under conda the host's packages leak in, so an undeclared import would pass unseen."""

import ast
import re
import sys
import tomllib
from functools import cache

import yaml

from hodgeflow.app.launch.code import _imported, sources
from hodgeflow.bundle import LIBRARY
from support.runs import every_stage
from support.studies import ROOT

PACKAGES = {
    "lazy_loader": "lazy-loader",
    "mpl_toolkits": "matplotlib",
    "PIL": "pillow",
    "python_calamine": "python-calamine",
    "yaml": "pyyaml",
}


def declared(name):
    listed = yaml.safe_load((ROOT / f"envs/{name}.yaml").read_text())["dependencies"]
    return {entry.split()[0].removesuffix("-base") for entry in listed}


def of_script(name):
    """With all that it imports from the library, at any depth."""
    seen, waiting = set(), [ROOT / f"workflow/scripts/{own}.py" for own in (name, "hodgeflow_job")]
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            typed = re.findall(
                r"^if TYPE_CHECKING:\n +from hodgeflow\.(\S+)", path.read_text(), re.M
            )
            unused = {LIBRARY / f"{module.replace('.', '/')}.py" for module in typed}
            waiting.extend(set(_imported(path)) - unused)
    return seen


@cache
def imports(path):
    nodes = ast.walk(ast.parse(path.read_text()))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def imported(paths):
    names = set()
    for path in paths:
        for node in imports(path):
            if isinstance(node, ast.Import):
                # The code hash follows only `from hodgeflow.module import name`.
                assert not [name for name in node.names if name.name.startswith("hodgeflow")], path
                names |= {name.name.partition(".")[0] for name in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, path
                names.add(node.module.partition(".")[0])
    own = {"hodgeflow", "hodgeflow_job"}
    return {PACKAGES.get(name, name) for name in names - own - set(sys.stdlib_module_names)}


def undeclared(paths, environment):
    needed = imported(paths)
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert needed <= {re.match(r"[\w-]+", entry)[0] for entry in required}
    # The readers load nilearn only for images, which the imaging environment reads.
    return needed - {"nilearn"} - declared(environment)


def test_every_script_has_a_rule_and_imports_only_what_is_declared():
    rules = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    scripts = {path.stem for path in ROOT.glob("workflow/scripts/*.py")} - {"hodgeflow_job"}
    assert scripts == set(re.findall(r'scripts/(\w+)\.py"', rules))
    assert not {
        name: found for name in scripts if (found := undeclared(of_script(name), "numerics"))
    }


def test_a_stage_imports_only_what_is_declared(tmp_path):
    used = {(stage.function.rpartition(".")[0], stage.imaging) for stage in every_stage(tmp_path)}
    found = {
        module: undeclared(sources(module), "imaging" if imaging else "numerics")
        for module, imaging in sorted(used, reverse=True)
    }
    assert not {module: names for module, names in found.items() if names}

"""The manual's commands, configs and links."""

import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

from hodgeflow.cli import _parser
from hodgeflow.io.config import resolve_config
from support.derivatives import write_qsirecon, write_xcpd
from support.manual import DOCS, anchors, blocks, commands, run_command
from support.studies import ROOT, make_cohort, table

SUBJECTS = ["01", "02", "03", "04"]
PAGES = [
    page for name in ("*.md", "docs/*.md", "[cr]*/README.md") for page in sorted(ROOT.glob(name))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere_and_configs_are_valid(page):
    text = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for name, heading in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not heading or heading in anchors(target), f"{name}#{heading}"
    for block in blocks(page, "yaml"):
        resolve_config(yaml.safe_load(block), page)


def test_the_readme_lists_every_page_once_and_every_image_is_shown():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"(?m)^\| \[[^]]+\]\(docs/([^)]+)\)", readme)
    assert sorted(listed) == sorted(page.name for page in DOCS.glob("*.md"))
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    shown = set(re.findall(r"images/([^)]+)\)", text))
    assert shown == {image.name for image in DOCS.glob("images/*")}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The steps of "Your own data", for real, on folders as XCP-D and QSIRecon write them."""
    folder, cohort = tmp_path_factory.mktemp("manual"), make_cohort(SUBJECTS, count=30)
    write_xcpd(folder / "derivatives/xcp_d", cohort)
    write_qsirecon(folder / "derivatives/qsirecon", cohort)
    (folder / "simulated.yaml").write_text(blocks(ROOT / "docs/simulated.md", "yaml")[0])
    init, *rest = commands(ROOT / "docs/own-data.md")
    run_command(init, folder)
    for words in rest:
        run_command(words, folder)
    return folder


@pytest.mark.workflow
def test_from_derivatives_to_a_report(study):
    assert list(table(study, "subjects/energy")["subject"]) == SUBJECTS
    assert len(table(study, "group/motion"))
    assert "already filtered" in (study / "results/report.html").read_text(encoding="utf-8")


@pytest.mark.workflow
@pytest.mark.parametrize(
    "words",
    {shlex.join(words): words for page in PAGES for words in commands(page)}.values(),
    ids=shlex.join,
)
def test_a_command_is_understood(words, study):
    """Workflow commands are planned but not run; installs and benchmarks are looked up."""
    program = Path(words[0]).name
    if program == "snakemake" and "-s" not in words:
        words = [*words, "-s", str(ROOT / "Snakefile")]
    if program == "snakemake" or words[1:2] == ["run"]:
        if "--report" in words:
            run_command([program, *words[1:]], study)
        else:
            # Building environments needs conda, which .ci/run provides.
            rest = [w for w in words[1:] if w not in ("--sdm", "conda", "--conda-create-envs-only")]
            run_command([program, *rest, "--dry-run"], study)
    elif program == "make":
        subprocess.run([*words, "--dry-run"], cwd=ROOT, check=True, capture_output=True)
    elif program == "hodgeflow":
        _parser().parse_args(words[1:])
    elif program == "pip":
        project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
        for extra in re.findall(r"\.\[(\w+)\]", words[-1]):
            assert extra in project["optional-dependencies"]
        assert words[-1].startswith(".") or shlex.join(words[2:]) in (ROOT / "Makefile").read_text()
    else:
        script = next(word for word in words if word.endswith((".py", ".sh")))
        assert (ROOT / script).is_file()

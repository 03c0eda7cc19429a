"""The installed package: built from a git URL, run from elsewhere, never activated."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from support.studies import ROOT, table

pytestmark = [pytest.mark.workflow, pytest.mark.network]


def test_an_install_from_git_runs_the_example_anywhere(tmp_path):
    clone, environment, study = (tmp_path / name for name in ("clone", "env", "my study"))
    listed = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listed, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    git = ["git", "-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *words], check=True)

    # The requirements are borrowed from this environment.
    venv.create(environment, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", environment / "bin/python", "install", "-q"]
    subprocess.run([*pip, "--no-deps", f"git+{clone.as_uri()}"], check=True)
    shutil.rmtree(clone)
    (installed,) = environment.glob("lib/*/site-packages")
    (installed / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def state():
        return {path: path.stat().st_mtime_ns for path in environment.rglob("*")}

    before = state()
    study.mkdir()
    command = [environment / "bin/hodgeflow", "run", "--cores", "2"]
    subprocess.run(command, cwd=study, env=os.environ | {"PATH": os.defpath}, check=True)
    assert round(table(study, "subjects/energy")["curl_share"].mean(), 2) == 0.29
    assert "Precentral_R led (mean divergence" in (study / "results/report.html").read_text(
        encoding="utf-8"
    )
    assert state() == before

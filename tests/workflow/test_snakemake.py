"""`lift_default_rate_limit`, which reaches into Snakemake's scheduler."""

import re
import subprocess
import sys

import pytest
from snakemake.cli import get_argument_parser

from support.studies import ROOT

pytestmark = pytest.mark.workflow
JOBS = 12
COUNTING = f"""
import threading
timers, Timer = [], threading.Timer
threading.Timer = lambda *given: timers.append(given) or Timer(*given)

onstart:
    if config["lift"]:
        lift_default_rate_limit()
onsuccess:
    print("timers:", len(timers))
rule all:
    input: "{JOBS}.txt"
rule count:
    input: lambda w: [f"{{int(w.n) - 1}}.txt"] * (w.n != "1")
    output: touch("{{n}}.txt")
"""


def timers(folder, lift, *options):
    rules = (ROOT / "workflow/rules/common.smk").read_text()
    patch = re.search(r"^def lift_default_rate_limit.*?(?=^\S|\Z)", rules, re.MULTILINE | re.DOTALL)
    (folder / "Snakefile").write_text(patch[0] + COUNTING)
    words = ["-m", "snakemake", "-c1", "-F", *options, "--config", f"lift={lift}"]
    printed = subprocess.check_output([sys.executable, *words], cwd=folder, text=True)
    return int(re.search(r"timers: (\d+)", printed)[1])


def test_the_patch_is_still_needed(tmp_path):
    assert timers(tmp_path, 0) >= JOBS, "Snakemake no longer starts a timer a job: drop the patch."
    option = get_argument_parser()._option_string_actions["--max-jobs-per-timespan"]
    assert option.default == "100/1s"
    for word in ("none", "None", "off", "0", ""):
        with pytest.raises(Exception, match=r"(?i)invalid"):
            option.type(word)


def test_the_patch_lifts_the_default_limit_but_not_a_users(tmp_path):
    assert timers(tmp_path, 1) == 0
    assert timers(tmp_path, 1, "--max-jobs-per-timespan", "50/1s") >= JOBS

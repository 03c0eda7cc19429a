"""What `hodgeflow run` shows: progress, errors and listings, with the rest in a log."""

import os
import pty
import signal
import subprocess
from contextlib import suppress

import numpy as np
import pytest

from hodgeflow.app.launch.console import show_failures
from support.runs import complete, small_study
from support.studies import command, jobs, run_workflow

pytestmark = pytest.mark.workflow
TARGET = "results/cohort/regions.tsv"
SLOW_DISK = """
import os, sys, time

def wait(event, arguments):
    if event == "open" and str(arguments[0]).endswith("d_run1.npy"):
        in_a_job = os.getpid() != os.getsid(0)  # Snakemake opens the file too
        if in_a_job and os.path.exists("results/work/regions.json"):
            os.makedirs("held", exist_ok=True)
            time.sleep(60)

sys.addaudithook(wait)
"""
"""Holds the job that cleans, which could otherwise begin and end between two lines of progress."""
CTRL_C_IN_A_LOG_LINE = """
import logging, os, signal

def format(handler, record, plain=logging.Handler.format):
    if type(handler).__name__ == "ColorizingTextHandler" and str(record.msg).startswith("Execute"):
        if os.path.exists("results/work/regions.json"):
            logging.Handler.format = plain
            signal.raise_signal(signal.SIGINT)
    return plain(handler, record)

logging.Handler.format = format
"""


def interruptible(folder, code):
    """Options for a run that heeds Ctrl-C, and whose processes each begin with ``code``."""
    (folder / "sitecustomize.py").write_text(code)
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return {
        "env": os.environ | {"TERM": "xterm", "PYTHONPATH": path},
        "start_new_session": True,
        # Tests that a shell starts in the background ignore Ctrl-C, and would hand that on.
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    }


def test_a_terminal_shows_subjects_and_ctrl_c_ends_the_run(tmp_path):
    words, shown = command(tmp_path, small_study(tmp_path), "tables", "-c1", calm=True), b""
    screen, terminal = pty.openpty()
    options = interruptible(tmp_path, SLOW_DISK)
    with subprocess.Popen(words, cwd=tmp_path, stderr=terminal, **options) as running:
        os.close(terminal)
        with suppress(OSError):  # which is how a terminal ends
            while more := os.read(screen, 4096):
                shown += more
                if b"of 4 subjects" in shown and (tmp_path / "held").exists():
                    break
            os.killpg(running.pid, signal.SIGINT)
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert b"clean: 0 of 4 subjects" in shown
    assert running.returncode == 1
    assert b"\r\033[KTerminating processes" in shown
    assert b"hodgeflow stopped" not in shown
    assert not jobs(shown.decode())
    assert "regions" in jobs((tmp_path / "results/logs/snakemake.log").read_text())
    assert not list(tmp_path.glob("results/work/clean/*"))
    assert not complete(tmp_path / "results")


def test_ctrl_c_counts_even_while_snakemake_writes_a_line(tmp_path):
    config, options = small_study(tmp_path), interruptible(tmp_path, CTRL_C_IN_A_LOG_LINE)
    printed = run_workflow(tmp_path, config, "tables", "-c1", fails=True, calm=True, **options)
    assert "Terminating processes" in printed
    assert jobs((tmp_path / "results/logs/snakemake.log").read_text()) == ["prepare", "regions"]


def test_a_failed_job_shows_its_own_message_alone(tmp_path):
    config = small_study(tmp_path)
    np.save(tmp_path / "data/b_run1.npy", np.ones((100, 9)))
    printed = run_workflow(tmp_path, config, "results/work/clean/b.npz", fails=True, calm=True)
    before, _, message = printed.partition("hodgeflow stopped:")
    assert before.split("\n") == [
        "Running. Snakemake's own output is in results/logs/snakemake.log",
        "A job of the rule clean failed.",
        *("", ""),
    ]
    assert "data/b_run1.npy" in message.splitlines()[-1]
    assert "Error in rule clean" in (tmp_path / "results/logs/snakemake.log").read_text()


@pytest.mark.parametrize(
    ("words", "fails", "expected"),
    [
        ([TARGET, "-n"], False, "Job stats"),
        (["tabels"], True, "No rule to produce tabels"),
        (["--no-such-option"], True, "unrecognized arguments: --no-such-option"),
    ],
)
def test_what_is_asked_of_snakemake_and_its_errors_are_printed(tmp_path, words, fails, expected):
    config = small_study(tmp_path)
    assert expected in run_workflow(tmp_path, config, *words, fails=fails, calm=True)
    assert not (tmp_path / "results").exists()


def test_a_job_that_leaves_no_message_shows_the_end_of_the_log(tmp_path, capsys):
    (log := tmp_path / "snakemake.log").write_text("early\n" * 50 + "Killed\nError in rule flow:\n")
    show_failures(tmp_path, 0, log)
    printed = capsys.readouterr().err
    assert printed.endswith("  Killed\n  Error in rule flow:\n")
    assert printed.count("early") < 50

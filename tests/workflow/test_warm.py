"""The process that jobs fork from: its answers, a failing job, and kills."""

import os
import signal
import sys
from pathlib import Path

import pytest

from hodgeflow.app.launch import run
from hodgeflow.app.launch.warm import call, warm_process
from hodgeflow.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its jobs")
JOBS = """
import os
from hodgeflow.errors import InputError
from hodgeflow.app.launch import run

def fail(how):
    if how == "input":
        raise InputError("a.tsv", "it is empty", "Fill it")
    if how == "file":
        open("absent.tsv")
    if how == "kill":
        os.kill(os.getpid(), 9)
    return 1 / 0

run.fail, run.where = fail, lambda: (os.getpid(), os.getppid(), os.getcwd())
"""


def test_jobs_fork_fail_and_outlive_the_warm_process(tmp_path, monkeypatch):
    (tmp_path / "warm_jobs.py").write_text(JOBS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setattr(run, "where", lambda: "here", raising=False)
    with warm_process():
        monkeypatch.chdir(tmp_path)
        first, warm, folder = call("where", preload=["warm_jobs"])
        assert os.getpid() not in (first, warm)
        assert Path(folder) == tmp_path.resolve()

        with pytest.raises(InputError) as told:
            call("fail", "input")
        assert str(told.value) == str(InputError("a.tsv", "it is empty", "Fill it"))
        with pytest.raises(FileNotFoundError, match=r"absent\.tsv"):
            call("fail", "file")
        with pytest.raises(RuntimeError, match=r"(?s)in fail.*ZeroDivisionError"):
            call("fail", "bug")
        with pytest.raises(MemoryError, match="killed"):
            call("fail", "kill")
        second, parent, _ = call("where")
        assert second != first
        assert parent == warm

        os.kill(warm, signal.SIGKILL)
        os.waitid(os.P_PID, warm, os.WEXITED | os.WNOWAIT)
        assert call("where") == "here"
    assert call("where") == "here"

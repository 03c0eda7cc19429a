"""Jobs on this machine fork from one process that has already loaded the libraries.

Loading pandas and SciPy takes longer than most jobs do. A job on a cluster or in an environment of
its own gets no such process, and does its work itself. Every job's script imports this
module, so it must load little itself.
"""

import gc
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from hodgeflow.bundle import ROOT
from hodgeflow.errors import InputError

_ADDRESS = "HODGEFLOW_WARM"
_THREADS = ("OMP", "OPENBLAS", "MKL", "GOTO", "NUMEXPR")
_SERVE = """
import runpy, sys
runpy.run_path(sys.argv[1])
from hodgeflow.app.launch.warm import serve
serve(int(sys.argv[2]))
"""


@contextmanager
def warm_process() -> Iterator[None]:
    """For as long as this lasts, the jobs that this process starts can use it. Linux only: on
    macOS a fork is not safe once the numerical libraries are loaded."""
    if sys.platform != "linux":
        yield
        return
    # The folder is the user's alone, so nobody else can hand in a job.
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address := str(Path(folder, "jobs")))
        except OSError:  # the path is too long for a socket
            yield
            return
        listener.listen()
        threads = {f"{name}_NUM_THREADS": "1" for name in _THREADS}
        loader = ROOT / "workflow" / "scripts" / "hodgeflow_job.py"
        command = [sys.executable, "-P", "-c", _SERVE, str(loader), str(listener.fileno())]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=os.environ | threads
        ):
            listener.close()
            os.environ[_ADDRESS] = address
            try:
                yield
            finally:
                del os.environ[_ADDRESS]


def call(function: str, *arguments: Any, preload: Sequence[str] = ()) -> Any:
    """The result of that function of launch/run.py, from a fork of the warm process if possible.

    That process imports ``preload`` first, so that later jobs find those modules loaded.
    """
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(os.environ[_ADDRESS] if os.environ["OMP_NUM_THREADS"] == "1" else "")
        except (KeyError, OSError):
            return _function(function)(*arguments)
        line.sendall(pickle.dumps((function, arguments, preload, Path.cwd())))
        try:
            result, error = pickle.load(line.makefile("rb"))
        except (EOFError, ConnectionError):
            raise MemoryError("the job's process was killed") from None
    if error:
        raise error
    return result


def _function(name: str) -> Callable[..., Any]:
    from hodgeflow.app.launch import run

    return getattr(run, name)


class _Told(InputError):
    """Any fault in the input, in a form that can pass between processes."""

    def __str__(self) -> str:
        return self.cause


def serve(descriptor: int) -> None:
    """Until standard input closes, as it does when the run ends or is killed."""
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a run in the background
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    listener = socket.socket(fileno=descriptor)
    gc.disable()  # imports leave little garbage, and a search for it makes a fork copy every page
    import_module("hodgeflow.app.launch.run")
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        with listener.accept()[0] as line, suppress(EOFError, ConnectionError):
            with line.makefile("rb") as request:
                function, arguments, preload, folder = pickle.load(request)
            for name in preload:
                with suppress(Exception):  # the job will tell
                    import_module(name)
            if not os.fork():
                listener.close()
                gc.freeze()
                gc.enable()
                _answer(line, folder, _function(function), arguments)
    with suppress(ChildProcessError):
        while True:
            os.wait()
    os._exit(0)


def _answer(line: socket.socket, folder: Path, work: Callable[..., Any], arguments: Any) -> None:
    def end_with_the_caller() -> None:
        with suppress(OSError):
            line.recv(1)
        os._exit(1)

    try:
        threading.Thread(target=end_with_the_caller, daemon=True).start()
        answer: tuple[Any, Exception | None]
        try:
            os.chdir(folder)
            answer = work(*arguments), None
        except InputError as error:
            answer = None, _Told("", str(error), "")
        except OSError as error:
            answer = None, OSError(error.errno, error.strerror or str(error), error.filename)
        except MemoryError:
            answer = None, MemoryError()
        except Exception:
            answer = None, RuntimeError(traceback.format_exc())
        line.sendall(pickle.dumps(answer))
    finally:
        os._exit(0)

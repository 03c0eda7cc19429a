"""Running a compiled parser in a child process, so that a damaged file cannot take us down.

SciPy's reader of MATLAB files and the HDF5 library trust the sizes and offsets in a file. Given
wrong ones they may crash, loop or fill the memory, and no exception handler can help.
"""

import faulthandler
import os
import pickle
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TypeVar

T = TypeVar("T")


def isolated(parse: Callable[[], T], memory: int, seconds: int) -> T:
    """What ``parse`` returns or raises, given so many more bytes and seconds of processor time.

    Only Linux enforces the limit on memory. Where there is no fork, ``parse`` is simply called.
    """
    if not hasattr(os, "fork"):
        return parse()
    ours, theirs = os.pipe()
    with warnings.catch_warnings():
        # Python warns of forking beside threads, here those of BLAS, which no parser calls.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if not child:
        os.close(ours)
        _answer(parse, theirs, memory, seconds)
    os.close(theirs)
    try:
        with os.fdopen(ours, "rb") as stream:
            result, error = pickle.load(stream)
    except (EOFError, pickle.UnpicklingError):
        raise RuntimeError("its structure made the parser crash or hang") from None
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if error:
        raise error
    return result


def _answer(parse: Callable[[], object], pipe: int, memory: int, seconds: int) -> NoReturn:
    try:
        faulthandler.disable()
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # the C library's last words
        warnings.simplefilter("ignore")
        _limit(memory, seconds)
        answer: tuple[object, Exception | None]
        try:
            answer = parse(), None
        except Exception as error:
            answer = None, error
        with os.fdopen(pipe, "wb") as stream:
            pickle.dump(answer, stream, protocol=5)
    finally:
        os._exit(0)


def _limit(memory: int, seconds: int) -> None:
    import resource

    wanted = {resource.RLIMIT_CORE: 0, resource.RLIMIT_CPU: seconds}
    with suppress(OSError):
        pages = int(Path("/proc/self/statm").read_text().split()[0])
        wanted[resource.RLIMIT_AS] = pages * resource.getpagesize() + memory
    for kind, limit in wanted.items():
        lowest = min(n for n in (limit, *resource.getrlimit(kind)) if n != resource.RLIM_INFINITY)
        resource.setrlimit(kind, (lowest, lowest))

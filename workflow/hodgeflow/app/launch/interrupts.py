"""Ctrl-C stops a run even if it comes while Snakemake prints a line, where Snakemake drops it.

If that line announces a job, the job still runs, and the run stops before the next.
"""

import logging
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_STARTS = ("job_started", "job_info")
"""The events that Snakemake's scheduler logs just before it starts jobs."""


@contextmanager
def heeding_ctrl_c(logger: logging.Logger) -> Iterator[None]:
    """Raise a dropped KeyboardInterrupt again when the next job is announced.

    The signal is read from Python's wakeup socket, because asyncio handles Ctrl-C only as long as
    the default handler is in place.
    """
    reader, writer = socket.socketpair()

    def stop_if_asked(record: logging.LogRecord) -> bool:
        with suppress(BlockingIOError):  # no signal has come
            if str(getattr(record, "event", "")) in _STARTS and signal.SIGINT in reader.recv(4096):
                raise KeyboardInterrupt
        return True

    with reader, writer:
        reader.setblocking(False)
        writer.setblocking(False)
        before = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
        logger.addFilter(stop_if_asked)
        try:
            yield
        finally:
            logger.removeFilter(stop_if_asked)
            signal.set_wakeup_fd(before)

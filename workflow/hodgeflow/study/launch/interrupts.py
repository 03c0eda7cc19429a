"""After Ctrl-C, no further job starts.

Snakemake drops a KeyboardInterrupt that comes while it prints a line, and the run would go on.
"""

import logging
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager

_STARTS = ("job_started", "job_info")
"""The events that Snakemake's scheduler logs just before it starts jobs."""


@contextmanager
def heeding_ctrl_c(logger: logging.Logger) -> Iterator[None]:
    """Python notes each signal in a socket. A handler of our own would displace asyncio's."""
    noted, notes = socket.socketpair()

    def stop_if_asked(record: logging.LogRecord) -> bool:
        if str(getattr(record, "event", "")) not in _STARTS:
            return True
        try:
            signals = noted.recv(4096)
        except BlockingIOError:
            return True
        if signal.SIGINT in signals:
            raise KeyboardInterrupt
        return True

    with noted, notes:
        noted.setblocking(False)
        notes.setblocking(False)
        before = signal.set_wakeup_fd(notes.fileno(), warn_on_full_buffer=False)
        logger.addFilter(stop_if_asked)
        try:
            yield
        finally:
            logger.removeFilter(stop_if_asked)
            signal.set_wakeup_fd(before)

"""What the user sees while a run lasts. Snakemake's routine output goes to a log.

Until the jobs start, only lines known to be routine are held back, so whatever an option lists is
printed. From then on the log takes all, and warnings and errors are repeated on the screen.
"""

import logging
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hodgeflow.app.launch.tally import Tally

LOG = "logs/snakemake.log"
_ROUTINE_EVENTS = ("workflow_started", "run_info", "resources_info")
_ROUTINE = (
    *("Assuming unrestricted", "Building DAG", "Using shell", "host: "),
    *("Conda environments: ignored", "Group jobs: inactive", "SLURM run ID"),
)
_INTERRUPTED = "Terminating processes"
_NEWS = (_INTERRUPTED, "Will exit after", "Trying to restart")
_ECHOES = (
    *("RuleException:\nCalledProcessError", "Error in group"),
    *("Exiting because a job", "WorkflowError:\nAt least one job"),
)
"""These only repeat that a job has failed."""
_EXPECTED = "Warning: the following output files of rule summary were not present"
"""`prepare` leaves a summary.json that says that the run is not complete."""
_CLEAR = "\r\033[K"
_PLAIN_SECONDS = 30.0
"""The least time between two lines of progress where they cannot be redrawn."""


class Screen:
    def __init__(self) -> None:
        self.log: Path | None = None
        """Once Snakemake's output goes there."""
        self.interrupted = False
        self._held: list[str] | None = None
        self._warned: set[str] = set()
        self._tally: Tally | None = None
        self._ticker: threading.Thread | None = None
        self._ended, self._drawn = threading.Event(), False

    @contextmanager
    def watching(self, logger: logging.Logger, said: str = "") -> Iterator[None]:
        self._held, before = said.splitlines(), sys.stderr
        logger.addFilter(self._hear)
        try:
            yield
        finally:
            self.stop()
            logger.removeFilter(self._hear)
            if self.log:
                os.dup2(sys.stderr.fileno(), 2)
                sys.stderr = before

    @property
    def is_watching(self) -> bool:
        return self._held is not None

    def start(self, results: Path, tally: Tally) -> None:
        """Snakemake and its jobs go on writing to descriptor 2, and we to ``sys.stderr``."""
        log = results / LOG
        try:
            log.parent.mkdir(parents=True, exist_ok=True)
            log.write_text("".join(f"{line}\n" for line in self._held or ()), encoding="utf-8")
        except OSError:
            return  # the first job will tell what is wrong with the folder
        sys.stderr.flush()
        sys.stderr = os.fdopen(os.dup(2), "w", 1, sys.stderr.encoding, "backslashreplace")
        with log.open("ab") as file:
            os.dup2(file.fileno(), 2)
        logging.raiseExceptions = False  # a full disk is for the jobs to report
        self.log, self._tally = log, tally
        self._say(f"Running. Snakemake's own output is in {log}")
        self._ticker = threading.Thread(target=self._tick, args=[tally], daemon=True)
        self._ticker.start()

    def stop(self) -> None:
        """End the line of progress."""
        self._ended.set()
        if self._ticker:
            self._ticker.join()
        self._write("")

    def _hear(self, record: logging.LogRecord) -> bool:
        """Whether Snakemake's own handlers get the record."""
        event, text = str(getattr(record, "event", "")), str(record.msg).strip()
        if not self._tally:
            routine = event in _ROUTINE_EVENTS or text.startswith(_ROUTINE)
            if held := routine and record.levelno == logging.INFO:
                self._held = [*(self._held or ()), text]
            return not held
        about = vars(record)
        self.interrupted |= text.startswith(_INTERRUPTED)
        if event == "job_info":
            self._tally.begin(about["rule_name"], about["wildcards"].get("variant", ""))
        elif event == "job_error":
            failed = f"A job of the rule {about['rule_name']} failed."
            if not self.interrupted:
                self._say(f"{failed} {about['rule_msg'] or ''}".strip())
        elif text.startswith((*_ECHOES, _EXPECTED)):
            pass
        elif record.levelno >= logging.WARNING or text.startswith(_NEWS):
            if record.levelno != logging.WARNING or text not in self._warned:
                self._say(record.getMessage().strip())
            self._warned.add(text)
        return True

    def _tick(self, tally: Tally) -> None:
        terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        start, pause = time.monotonic(), 0.5 if terminal else _PLAIN_SECONDS
        while not self._ended.wait(pause):
            now = time.monotonic()
            line = tally.line(now - start)
            if terminal:
                self._write(line[: shutil.get_terminal_size().columns - 1], drawn=True)
                pause = max(1, 50 * (time.monotonic() - now))  # spare a slow file system
            else:
                self._say(line)
                pause = max(_PLAIN_SECONDS, (now - start) / 10)

    def _say(self, text: str) -> None:
        self._write(f"{text}\n")

    def _write(self, text: str, drawn: bool = False) -> None:
        text, self._drawn = _CLEAR * self._drawn + text, drawn
        with suppress(OSError):  # a closed pipe is no reason to end the run
            print(text, end="", file=sys.stderr, flush=True)


SCREEN = Screen()

"""Time hodgeflow beside its peers on one thread, and check that the answers agree.

    python benchmarks/run.py              # the default rows
    python benchmarks/run.py flips hard   # the rows whose names start so
    python benchmarks/run.py --list

To add a row, put a measure.Row in the ROWS of a module named in MODULES. The exit status is 1 if
an answer differs or a row fails. A peer that is not installed is only reported.
"""

import argparse
import importlib
import json
import os
import platform
import resource
import signal
import subprocess
import sys
import warnings
from dataclasses import asdict
from pathlib import Path

from measure import Line, Row

MODULES = ["peers", "hard", "cohort", "whole"]
THREADS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
HEADER = ["work", "hodgeflow", "peer", "its time", "ratio", "difference", "note"]
PEERS = {"gudhi", "mne", "networkx", "pytspl", "toponetx", "trimesh"}
LINE = "line: "


def all_rows() -> dict[str, Row]:
    present = [name for name in MODULES if Path(__file__).with_name(f"{name}.py").exists()]
    return {key: row for name in present for key, row in importlib.import_module(name).ROWS.items()}


def run_here(name: str, row: Row) -> None:
    from hodgeflow.errors import HodgeflowWarning

    warnings.simplefilter("ignore", HodgeflowWarning)
    if row.gigabytes and sys.platform == "linux":
        limit, allowed = int(row.gigabytes * 1e9), resource.getrlimit(resource.RLIMIT_AS)[1]
        if allowed == resource.RLIM_INFINITY or limit < allowed:
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    try:
        for line in row.lines():
            print(LINE + json.dumps(asdict(line)), flush=True)
    except ModuleNotFoundError as error:
        if error.name not in PEERS:
            raise
        print(f"{name}: skipped, because {error.name} is not installed", file=sys.stderr)


def run_apart(name: str, row: Row) -> bool:
    """Print the row's lines, and say whether it ended well."""
    with subprocess.Popen(
        [sys.executable, __file__, "--here", name],
        env=os.environ | dict.fromkeys(THREADS, "1"),
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            process.communicate(timeout=60 * row.minutes)
        except subprocess.TimeoutExpired:
            print(f"{name}: stopped after {row.minutes:g} minutes", file=sys.stderr)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
        output = process.communicate()[0]
    for text in output.splitlines():
        if text.startswith(LINE):
            show(cells(Line(**json.loads(text.removeprefix(LINE)))))
    if process.returncode:
        show([name, "FAILED", *[""] * (len(HEADER) - 2)])
    return process.returncode == 0


def cells(line: Line) -> list[str]:
    ratio = ""
    if line.theirs is not None:
        gain = line.theirs / line.ours
        ratio = f"{figure(gain)}× faster" if gain >= 1 else f"{figure(1 / gain)}× as long"
    error = "" if line.error is None else f"{line.error:.1g}"
    times = seconds(line.ours), line.peer, seconds(line.theirs)
    return [line.work, *times, ratio, error, line.note]


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}"


def seconds(value: float | None) -> str:
    if value is None:
        return ""
    return f"{figure(value)} s" if value >= 1 else f"{figure(1000 * value)} ms"


def show(texts: list[str]) -> None:
    print("| " + " | ".join(texts) + " |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="rows, or the starts of their names")
    parser.add_argument("--list", action="store_true", help="name the rows and stop")
    parser.add_argument("--here", metavar="ROW", help="run one row in this process, to profile it")
    options, rows = parser.parse_args(), all_rows()
    if options.list:
        for name, row in rows.items():
            print(name if row.default else f"{name} (only when named)")
        return 0
    if options.here:
        if options.here not in rows:
            parser.error(f"no row is named {options.here!r}: see --list")
        run_here(options.here, rows[options.here])
        return 0
    chosen = [] if options.names else [name for name, row in rows.items() if row.default]
    for start in options.names:
        matches = [start] if start in rows else [name for name in rows if name.startswith(start)]
        if not matches:
            parser.error(f"no row's name starts with {start!r}: see --list")
        chosen += matches
    print(f"Python {platform.python_version()} on {platform.machine()}, one thread\n")
    show(HEADER)
    show(["---"] * len(HEADER))
    passed = [run_apart(name, rows[name]) for name in dict.fromkeys(chosen)]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())

"""What a run prints when it ends."""

import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

from hodgeflow.io.results import read_json

_MOST_ERRORS = 20


def show(heading: str, items: Iterable[str]) -> None:
    wrap = textwrap.TextWrapper(
        100, "  - ", "    ", break_long_words=False, break_on_hyphens=False
    ).fill
    if lines := [wrap(item) for item in items]:
        print(f"\n{heading}", *lines, sep="\n", file=sys.stderr)


def _fresh(path: Path, since: float) -> bool:
    return path.exists() and path.stat().st_mtime >= since


def show_summary(output: str, since: float) -> None:
    """The findings, unless this run left them as they were."""
    path = Path(output, "summary.json")
    if _fresh(path, since) or _fresh(Path(output, "report.html"), since):
        summary = read_json(path)
        show("Warnings", summary["warnings"])
        show("Findings", [line for lines in summary["findings"].values() for line in lines])
    path = Path(output, "sensitivity", "findings.json")
    if _fresh(path, since):
        show("Sensitivity", [line for lines in read_json(path).values() for line in lines])
    if _fresh(path := Path(output, "paper", "comparison.txt"), since):
        print(f"\n{path.read_text(encoding='utf-8')}", end="", file=sys.stderr)
    print(f"\nThe results are in {Path(output).absolute()}", file=sys.stderr)


def show_failures(output: str, since: float, marker: str) -> None:
    """Repeat the failed jobs' messages, which Snakemake's own have pushed out of sight."""
    messages = []
    for log in sorted(Path(output).glob("**/logs/**/*.log")):
        if log.stat().st_mtime >= since:
            messages += log.read_text(encoding="utf-8").partition(f"{marker}\n")[2].splitlines()
    messages = list(dict.fromkeys(messages))
    if len(messages) > _MOST_ERRORS and not any("Traceback" in line for line in messages):
        more = f"{len(messages) - _MOST_ERRORS} more: `hodgeflow check` lists every problem."
        messages[_MOST_ERRORS:] = [more]
    if messages:
        print(f"\n{marker}", *messages, sep="\n  ", file=sys.stderr)

"""What a run prints when it ends."""

import sys
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

FAILED = "hodgeflow stopped:"
"""In a job's log, what follows this line is the message for the user."""
MOVED = "Outdated results:"
_MOST_ERRORS, _LAST_LINES = 20, 30


def _listed(heading: str, items: Iterable[str]) -> str:
    wrap = textwrap.TextWrapper(100, "  - ", "    ", break_long_words=False, break_on_hyphens=False)
    lines = [wrap.fill(item) for item in items]
    return "\n".join([f"\n{heading}", *lines, ""]) if lines else ""


def show(heading: str, items: Iterable[str]) -> None:
    print(_listed(heading, items), end="", file=sys.stderr)


def summary_text(summary: Mapping[str, Any]) -> str:
    """The answers, or the findings of a summary that has none.

    A caveat is spelt out once, and its number marks each answer that it limits.
    """
    if "answers" not in summary:
        lines = (line for own in summary["findings"].values() for line in own)
        return _listed("Warnings", summary["warnings"]) + _listed("Findings", lines)
    texts = dict.fromkeys(answer["caveat"] for answer in summary["answers"] if answer["caveat"])
    marks = {text: f"[{number}]" for number, text in enumerate(texts, 1)}
    answers = [
        "{question} {0}. {sentence} {1}".format(
            own["status"].upper(), marks.get(own["caveat"], ""), **own
        )
        for own in summary["answers"]
    ]
    warnings = []
    for warning in summary["warnings"]:
        own = next((text for text in marks if warning.startswith(text)), None)
        warnings.append(f"{marks.pop(own)} {warning}" if own else warning)
    rest = (f"{mark} {text}" for text, mark in marks.items())
    return _listed("Answers", answers) + _listed("Caveats", rest) + _listed("Warnings", warnings)


def _fresh(path: Path, since: float) -> bool:
    return path.exists() and path.stat().st_mtime >= since


def _logged(output: Path, pattern: str, since: float, marker: str) -> list[str]:
    logs = (log for log in sorted(output.glob(pattern)) if _fresh(log, since))
    texts = (log.read_text(encoding="utf-8").partition(f"{marker}\n")[2] for log in logs)
    return list(dict.fromkeys(line for text in texts for line in text.splitlines()))


def _show_moved(output: Path, since: float) -> None:
    """On one line, so that a search of a batch log finds it."""
    for line in _logged(output, "logs/prepare.log", since, MOVED):
        print(f"\n{MOVED}\n  - {line}", file=sys.stderr)


def show_results(output: Path, since: float) -> None:
    """The answers, unless this run left them as they were."""
    from hodgeflow.io.results import read_json  # which every job's script would else load

    if _fresh(output / "work/notes/summary.json", since) or _fresh(output / "report.html", since):
        print(summary_text(read_json(output / "summary.json")), end="", file=sys.stderr)
    if _fresh(path := output / "sensitivity/findings.json", since):
        show("Sensitivity", [line for lines in read_json(path).values() for line in lines])
    if _fresh(path := output / "paper/comparison.txt", since):
        print(f"\n{path.read_text(encoding='utf-8')}", end="", file=sys.stderr)
    _show_moved(output, since)
    print(f"\nThe results are in {output.absolute()}", file=sys.stderr)


def show_failures(output: Path, since: float, log: Path | None = None) -> None:
    """The failed jobs' messages. If none left any, the end of Snakemake's ``log`` must tell."""
    _show_moved(output, since)
    messages = _logged(output, "logs/**/*.log", since, FAILED)
    if len(messages) > _MOST_ERRORS and not any("Traceback" in line for line in messages):
        more = f"{len(messages) - _MOST_ERRORS} more: `hodgeflow check` lists every problem."
        messages[_MOST_ERRORS:] = [more]
    if messages:
        print(f"\n{FAILED}", *messages, sep="\n  ", file=sys.stderr)
    elif log and log.exists():
        lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
        if any(line.startswith("Error in rule") for line in lines):
            ending = [line[:300] for line in lines[-_LAST_LINES:]]
            print(f"\n{FAILED} {log} ends with", *ending, sep="\n  ", file=sys.stderr)

"""The hodgeflow command."""

import argparse
import hashlib
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from hodgeflow import __version__
from hodgeflow.bundle import SLURM_PROFILE, SNAKEFILE
from hodgeflow.errors import InputError

_RUNNER, _SHOW = SNAKEFILE.with_name("hodgeflow_run.py"), "--show-snakemake"
_SETS_CORES = re.compile(r"-[cje]|--(cores|jobs|executor|profile|workflow-profile)(=|$)")
_TAKES_YAML = re.compile(r"(files?|profile|metadata|partition-config)$")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if words[:1] == ["run"] and words[1:] not in (["-h"], ["--help"]):
            command = snakemake_command(words[1:])
            os.execv(command[0], command)
        options = _parser().parse_args(words)
        if options.command == "check":
            from hodgeflow.app.launch.check import report_check

            return report_check(options.config)
        if options.command == "compare":
            from hodgeflow.app.compare import report_comparison

            return report_comparison(options.results, options.output)
        from hodgeflow.app.init import write_starter

        write_starter(
            options.folders,
            options.output,
            preset=options.preset,
            atlas=options.atlas,
            cortex_only=options.cortex_only,
        )
    except InputError as error:
        print(f"hodgeflow stopped:\n{error}", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hodgeflow",
        description="Find which brain regions lead or follow, and whether activity circulates.",
    )
    parser.add_argument("--version", action="version", version=f"hodgeflow {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="write a config from folders of derivatives")
    init.add_argument(
        "folders",
        nargs="+",
        metavar="DERIVATIVES",
        help="a folder of preprocessed time series or connectomes",
    )
    init.add_argument(
        "-o", "--output", default="study.yaml", help="the config to write (default: %(default)s)"
    )
    init.add_argument("--atlas", metavar="NAME", help="the atlas to use, if there are several")
    init.add_argument(
        "--cortex-only",
        action="store_true",
        help="keep only the cortical (Schaefer) parcels of an atlas such as 4S",
    )
    init.add_argument("--preset", choices=["paper"], help="use the paper's own settings")
    check = commands.add_parser("check", help="read every input and list every problem")
    check.add_argument("config", metavar="study.yaml", help="the study's config")
    compare = commands.add_parser("compare", help="correlate the regional maps of several results")
    compare.add_argument(
        "results",
        nargs="+",
        metavar="RESULTS",
        help="a results folder, or a table of your own maps",
    )
    compare.add_argument(
        "-o", "--output", default="comparison", help="the folder to write (default: %(default)s)"
    )
    run = commands.add_parser(
        "run",
        help="run the workflow; with no config, on the example cohort",
        epilog="Targets: all (default), tables, figures, report, sensitivity, dynamics, paper, "
        "subject_tables, edge_signals.",
    )
    run.add_argument("config", nargs="?", metavar="study.yaml", help="the study's config")
    run.add_argument("options", nargs="*", help="targets and Snakemake's options")
    run.add_argument("--slurm", action="store_true", help="submit the jobs to a Slurm cluster")
    run.add_argument(
        _SHOW, action="store_true", help="print Snakemake's own output instead of the progress"
    )
    return parser


def snakemake_command(words: list[str]) -> list[str]:
    start = ["-m", "snakemake"] if _SHOW in words else [str(_RUNNER)]
    command = [sys.executable, "-P", *start, f"--snakefile={SNAKEFILE}"]
    words = [word for word in words if word != _SHOW]
    position, option = None, ""
    for i, word in enumerate(words):
        if word.startswith("-"):
            option = word
        elif re.fullmatch(r"[^=]*\.ya?ml", word, re.IGNORECASE) and not _TAKES_YAML.search(option):
            position = i
            break
        elif not option.startswith("--configfile"):
            option = ""  # it has had its value
    if position is not None:
        command.append(f"--configfile={_readable(words[position])}")
        words = words[:position] + words[position + 1 :]
    words = [f"--workflow-profile={SLURM_PROFILE}" if word == "--slurm" else word for word in words]
    if not any(_SETS_CORES.match(word) for word in words):
        command.append("--cores=all")
    return command + words


def _readable(path: str) -> str:
    """The config, or a plain copy if Snakemake would stumble over how it was saved."""
    import yaml

    from hodgeflow.io.config import read_config, resolve_config

    config = read_config(path)
    try:
        if yaml.safe_load(Path(path).read_text(encoding="utf-8")) == config:
            return path
    except (yaml.YAMLError, UnicodeError):
        pass
    resolve_config(config, path)  # so that errors name the user's own file
    text = json.dumps(config, default=str)
    copy = Path(".snakemake", "configs", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json")
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text(text, encoding="ascii")
    return str(copy)

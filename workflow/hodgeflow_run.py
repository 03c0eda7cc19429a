"""Snakemake's own command, with its routine output in a log: what `hodgeflow run` starts."""

import io
import runpy
import sys
from contextlib import redirect_stderr
from pathlib import Path

from snakemake.cli import args_to_api, parse_args
from snakemake.exceptions import print_exception
from snakemake.logging import logger

_ASK_FOR_OUTPUT = (
    *("dryrun", "verbose", "printshellcmds", "show_failed_logs", "logger"),
    *("debug", "debug_dag", "edit_notebook", "draft_notebook", "no_hooks"),
)


def main() -> bool:
    runpy.run_path(str(Path(__file__).parent / "scripts" / "hodgeflow_job.py"))
    from hodgeflow.app.launch.interrupts import heeding_ctrl_c
    from hodgeflow.app.launch.screen import SCREEN

    try:
        with redirect_stderr(said := io.StringIO()):
            parser, args = parse_args(sys.argv[1:])
    except BaseException:
        sys.stderr.write(said.getvalue())
        raise
    with heeding_ctrl_c(logger):
        if (
            args.quiet is not None
            or args.executor == "dryrun"
            or any(getattr(args, name, None) for name in _ASK_FOR_OUTPUT)
        ):
            sys.stderr.write(said.getvalue())
            return args_to_api(args, parser)
        args.nocolor = True
        with SCREEN.watching(logger, said.getvalue()):
            return args_to_api(args, parser)


if __name__ == "__main__":
    try:
        sys.exit(0 if main() else 1)
    except Exception as error:
        print_exception(error)
        sys.exit(1)

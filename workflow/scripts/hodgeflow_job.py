"""What every script runs in. Importing it makes the library beside it importable.

The library is loaded by its path, so that an isolated environment needs no install of it and no
other installed version can take its place.
"""

import hashlib
import importlib.util
import json
import os
import shutil
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

FAILED = "hodgeflow stopped:"
"""In a job's log, what follows this line is the message for the user."""


def _load_library() -> None:
    workflow = Path(__file__).resolve().parents[1]
    folder = workflow / "hodgeflow" if (workflow / "hodgeflow").is_dir() else workflow.parents[1]
    loaded = sys.modules.get("hodgeflow")
    if loaded and Path(str(loaded.__file__)).resolve().parent == folder:
        return
    for name in [name for name in sys.modules if name.partition(".")[0] == "hodgeflow"]:
        del sys.modules[name]
    spec = importlib.util.spec_from_file_location("hodgeflow", folder / "__init__.py")
    assert spec and spec.loader
    sys.modules["hodgeflow"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["hodgeflow"])


_load_library()


@contextmanager
def job() -> Iterator[Any]:
    """Give the script's ``snakemake`` object, and look after its outputs, log and errors.

    The outputs' paths lead to a hidden folder, and the files move into place only when the block
    ends well. Warnings go to the log and to the output ``notes``, if the rule has one. A fault in
    the input ends the job with its message and no traceback.
    """
    from hodgeflow.errors import InputError, collect_warnings

    snakemake = sys.modules["__main__"].snakemake
    log, start = Path(snakemake.log[0]), time.monotonic()
    finals = [Path(path) for path in snakemake.output]
    prefix = f".partial-{hashlib.sha256(bytes(log)).hexdigest()[:12]}-"
    folders = {final.parent / f"{prefix}{os.getpid()}" for final in finals}
    snakemake.output = type(snakemake.output)(
        snakemake.output,
        custom_map=lambda path: str(Path(path).parent / f"{prefix}{os.getpid()}" / Path(path).name),
    )
    lines: list[str] = []
    try:
        for folder in folders:
            for left in folder.parent.glob(f"{prefix}*"):  # by a job that was killed
                shutil.rmtree(left, ignore_errors=True)
            folder.mkdir(parents=True)
        with collect_warnings() as lines:
            yield snakemake
        if notes := snakemake.output.get("notes"):
            Path(notes).write_text(json.dumps(lines), encoding="utf-8")
        for partial, final in zip(snakemake.output, finals, strict=True):
            Path(partial).replace(final)
        lines.append(f"Done in {time.monotonic() - start:.1f} s.")
    except InputError as error:
        lines += [FAILED, str(error)]
    except MemoryError:
        lines += [
            FAILED,
            f"{snakemake.rule}: out of memory. Give it more, or lower complex.density.",
        ]
    except OSError as error:
        where = error.filename or finals[0]
        lines += [FAILED, f"{where}: {error.strerror or error}. Mend that and run again."]
    except Exception:
        lines += [
            FAILED,
            f"This is a fault in hodgeflow; please report it.\n{traceback.format_exc()}",
        ]
    finally:
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            log.write_text("\n".join(lines) + "\n", encoding="utf-8", errors="backslashreplace")
    if FAILED in lines:
        sys.exit(lines[-1])

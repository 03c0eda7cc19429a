"""What every script runs in. Importing it makes the library beside it importable.

The library is loaded by its path, so that an isolated environment needs no install of it and no
other installed version can take its place.
"""

import importlib.util
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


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
def job() -> Iterator[tuple[Any, list[str]]]:
    """Give the script's ``snakemake`` object and the lines of its log.

    A fault in the input ends the job with its message and no traceback.
    """
    from hodgeflow.app.launch.console import FAILED
    from hodgeflow.errors import InputError, collect_warnings

    snakemake, fault = sys.modules["__main__"].snakemake, None
    try:
        with collect_warnings() as lines:
            yield snakemake, lines
    except InputError as error:
        fault = str(error)
    except MemoryError:
        fault = f"{snakemake.rule}: out of memory. Give it more, or lower complex.density."
    except OSError as error:
        where = error.filename or snakemake.output[0]
        fault = f"{where}: {error.strerror or error}. Mend that and run again."
    except Exception:
        fault = f"This is a fault in hodgeflow; please report it.\n{traceback.format_exc()}"
    with suppress(OSError):
        text = "".join(f"{line}\n" for line in lines + ([FAILED, fault] if fault else []))
        Path(snakemake.log[0]).write_text(text, encoding="utf-8", errors="backslashreplace")
    if fault:
        sys.exit(fault)

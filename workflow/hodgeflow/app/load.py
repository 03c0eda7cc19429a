"""Opening a results folder."""

from os import PathLike

import yaml

from hodgeflow.app.format1 import Format1Results
from hodgeflow.app.launch.folder import CONFIG, SUMMARY
from hodgeflow.app.results import LoadedFolder, Results
from hodgeflow.errors import InputError, collect_warnings, warn
from hodgeflow.io.results import RESULTS_FORMAT
from hodgeflow.study import files


def load_results(folder: str | PathLike[str]) -> Results:
    """The results in a folder that a run or :meth:`Results.save` wrote, in any format version.

    Parameters
    ----------
    folder : str or path
        The folder that the config's ``output`` names.

    Returns
    -------
    Results
        Its tables are read when they are asked for. An incomplete or changed folder gives a
        warning.

    See Also
    --------
    analyse
    """
    store = LoadedFolder(folder)
    names = store.results()
    if not names:
        cause = "it holds no results of hodgeflow" if store.root.is_dir() else "it is no folder"
        raise InputError(folder, cause, "Give the folder that the config's output names")
    summary = files.read(store, SUMMARY) if SUMMARY in names else {}
    if (version := summary.get("results_format_version", 1)) > RESULTS_FORMAT:
        cause = f"its results have format {version}, and this version reads {RESULTS_FORMAT}"
        raise InputError(folder, cause, "Upgrade hodgeflow")
    config = yaml.safe_load(files.read(store, CONFIG)) if CONFIG in names else {}
    kind = Format1Results if version == 1 else Results
    results = kind(store, dict(zip(names, names, strict=True)), config)
    with collect_warnings() as store.doubts:
        store.warn_if_unsound(results.summary)
    for doubt in store.doubts:
        warn(doubt)
    return results

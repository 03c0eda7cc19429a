"""The whole analysis in this process: the same stages as the workflow's, in a row."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike, fspath
from typing import Any

from numpy.typing import ArrayLike

from hodgeflow.app.launch.folder import CONFIG
from hodgeflow.app.launch.jobs import Jobs
from hodgeflow.app.launch.plan import Plan
from hodgeflow.app.launch.run import run_in_memory
from hodgeflow.app.results import Results
from hodgeflow.errors import InputError, condense, warn
from hodgeflow.io.cohort.given_runs import given_data
from hodgeflow.io.config import merge, read_config
from hodgeflow.io.given import plain_settings
from hodgeflow.io.results import dump_config
from hodgeflow.study.files import Memory


def analyse(
    config: str | PathLike[str] | Mapping[str, Any] | None = None,
    *,
    series: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    connectome: ArrayLike | Mapping[str, ArrayLike] | None = None,
    regions: Any = None,
    participants: Any = None,
    events: Any = None,
    tr: float | Mapping[str, float] | None = None,
    targets: str | Iterable[str] = (),
    **sections: Any,
) -> Results:
    """Analyse a study without Snakemake. Nothing is written but an example's download.

    Parameters
    ----------
    config : str, path or dict, optional
        A config file, or its content as a dict.
    series : dict or list, of arrays of shape (time, regions), optional
        Instead of the config's files: for each subject a run or a list of runs, in any unit, or a
        dict of those by session. A DataFrame's columns name its regions, and a frame that is masked
        or NaN in every region is censored. Or a list with a dict for each run, like the rows of the
        samples table: ``subject`` and ``timeseries``, and if needed ``session``, ``task``, ``run``,
        ``events``, ``tr`` and ``probe``. A probe is a file, an array with a value a frame, or a
        dict of ``values``, ``SamplingFrequency`` (Hz) and ``StartTime`` (seconds).
    connectome : array of shape (regions, regions) or dict, optional
        The group's weights, in any unit, or a dict with an array for each subject. None is needed
        with ``data={"template": "hcp-schaefer100"}`` or a ``complex={"graph": ...}`` of another
        kind.
    regions : pandas.DataFrame, list of str or path, optional
        A table like the regions table, a list of names, or a file.
    participants : pandas.DataFrame or path, optional
        A table like the participants table, or a file.
    events : pandas.DataFrame or dict, optional
        A table with ``onset`` and ``duration``, in seconds, and ``trial_type`` for all runs of
        ``series``, or a dict with one for each task that has events.
    tr : float or dict, optional
        The repetition time in seconds, or a dict with that of each subject of ``series``.
    targets : str or iterable of str, optional
        What to make besides the tables: ``sensitivity``, ``dynamics`` or any other target.
    **sections : dict
        Any section of the config, which goes before ``config``: ``complex={"density": 0.15}``.

    Returns
    -------
    Results
        The tables that a run would write. The run's warnings are also raised as warnings.

    See Also
    --------
    load_results, compare
    """
    named = isinstance(config, str | PathLike)
    given = (
        read_config(fspath(config)) if isinstance(config, str | PathLike) else dict(config or {})
    )
    data, runs = given_data(series, connectome, regions, participants, events, tr)
    timing = {} if tr is None else {"tr": None if isinstance(tr, Mapping) else tr}
    given = plain_settings(merge(merge(given, sections), {"data": timing}))
    if regions is None and (given["data"] or {}).get("regions"):
        data.pop("regions", None)  # the config's table goes before the series' own names
    given = merge(given, {"data": data})
    if not (config is not None or sections or runs):
        raise InputError("analyse", "it was given no study", "Give a config, or series and more")
    plan = Plan(given, config if named else "the config", runs=runs, writes=False)
    wanted: Sequence[str] = [targets] if isinstance(targets, str) else list(targets)
    store = Memory()
    try:
        notes = run_in_memory(Jobs(plan), ["tables", *wanted], store)
    finally:
        plan.discard()
    store.files[CONFIG] = dump_config(plan.stated).encode()
    results = Results(store, {name: name for name in sorted(store.files)}, plan.stated)
    results.inputs = plan.inputs
    for message in dict.fromkeys(results.summary["warnings"] + condense(notes)):
        warn(message)
    return results

"""What a study consists of, known before anything is computed: settings, runs and batches."""

import hashlib
import shutil
import tempfile
import weakref
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from hodgeflow.app.launch import variants
from hodgeflow.app.launch.folder import Folder
from hodgeflow.errors import InputError, collect_warnings, raise_all
from hodgeflow.io.cohort.find import RunFiles, find_runs
from hodgeflow.io.cohort.shared_files import each_part
from hodgeflow.io.cohort.sites import at_site, entries, site_names, table_sidecar
from hodgeflow.io.config import Config, defaults, merge, resolve_config
from hodgeflow.io.examples import EXAMPLES
from hodgeflow.io.given import Given
from hodgeflow.io.parts import file_of
from hodgeflow.io.results import require_own_folder
from hodgeflow.study.design.planned import model_faults
from hodgeflow.study.measures.latency import TEMPLATE_SUBJECTS

_READING = (
    *("tr", "subset", "atlas", "orientation"),
    *("timeseries_variable", "censor_polarity", "upstream"),
)
_KEPT_BYTES = 2**30  # of inputs, which may double when cleaned


class Plan:
    """Given ``errors``, faulty runs are listed there and left out; else they raise.

    ``runs`` are those held in memory, in place of the config's. Unless the study ``writes``, its
    output folder does not matter.
    """

    def __init__(
        self,
        given: Mapping[str, Any],
        source: object = "the config",
        errors: list[InputError] | None = None,
        *,
        runs: list[RunFiles] | None = None,
        writes: bool = True,
    ) -> None:
        self.stated = self.config = resolve_config(given, source)
        """Every setting, as it can be given again. ``config`` adds what an example fills in."""
        self.writes = writes
        self.discard: Callable[[], object] = _nothing
        """Removes the plan's temporary files, which otherwise go when it does."""
        if self.config["example"] == "simulated":
            from hodgeflow.simulated.study import FOLDER, simulated_study  # loads pandas

            folder = FOLDER
            if not writes or errors is not None:  # `check` and hf.analyse leave no files
                folder = Path(tempfile.mkdtemp(prefix="hodgeflow-simulated-"))
                self.discard = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            self.stated, self.config = simulated_study(self.config, folder)
        self.example = EXAMPLES.get(self.config["example"])
        if self.example:
            filled = {"regions": str(self.example.regions), "tr": self.example.tr}
            self.config = merge(self.config, {"data": filled})
        data = self.config["data"]
        if sites := site_names(data):  # so that this setting alone tells a model the sites
            tables = {site: entries(at_site(data["participants"], site)) for site in sites}
            self.config = self.config | {"data": data | {"participants": tables}}
        raise_all(
            InputError(path, f"data.{key} is not a file", "Correct the path in the config")
            for key in ("regions", "atlas", "surface_atlas", "participants")
            for path in entries(data[key])
            if not (isinstance(path, Given) or Path(path).is_file())
        )
        self.variants = variants.varied_settings(self.config)
        with collect_warnings() as self.notes:
            self.runs = find_runs(self.config, errors, runs)
        self.subjects: dict[str, list[RunFiles]] = {}
        for run in self.runs:
            self.subjects.setdefault(run.subject, []).append(run)
        self.batches = batches(list(self.subjects), self.config["execution"]["batch_size"])
        self.batch_of = {s: name for name, subjects in self.batches.items() for s in subjects}
        if writes:
            require_own_folder(self.config["output"])
            results = Folder(self.config["output"])
            results.require_no_link()
            results.require_no_input(self.inputs)
        if self.runs:
            variants.require_graphs(self)
        if errors is None:  # `check` judges the models on the runs that it has read
            raise_all(model_faults(self.config, self.subjects))

    @cached_property
    def template_subjects(self) -> list[str]:
        """Those who set the weights of the latency fit: all, or a draw that fills few batches.

        More would add nothing to the weights, and every new subject would change all latencies.
        """
        return sorted(self.subjects, key=_code)[:TEMPLATE_SUBJECTS]

    @cached_property
    def template_batches(self) -> list[str]:
        return sorted({self.batch_of[subject] for subject in self.template_subjects})

    @cached_property
    def factors(self) -> list[str]:
        """Those of session, task and condition that have several levels, or may have."""
        varies = {
            "session": len({run.session for run in self.runs}) > 1,
            "task": len({run.task for run in self.runs}) > 1,
            "condition": any(run.events for run in self.runs),
        }
        return [factor for factor, several in varies.items() if several]

    @cached_property
    def repeats(self) -> bool:
        """Whether a subject has several sessions, tasks or conditions."""
        counts = (len({(r.session, r.task) for r in runs}) for runs in self.subjects.values())
        return "condition" in self.factors or any(count > 1 for count in counts)

    def settings(self, variant: str = "") -> Config:
        return merge(self.config, variants.changes(variant))

    def cleaning(self, variant: str = "") -> Config:
        """All settings that reading and cleaning a run depend on."""
        settings = self.settings(variant)
        if self.example and settings["data"]["upstream"]["global_signal"] is None:
            # The examples are known to keep the global signal.
            settings = merge(settings, {"data": {"upstream": {"global_signal": False}}})
        return (
            {key: settings["data"][key] for key in _READING}
            | ({"tr": None} if isinstance(settings["data"]["tr"], Mapping) else {})
            | settings["preprocess"]
            | {key: settings[key] for key in ("conditions", "probe")}
            | {"band_chosen": settings["preprocess"]["band"] != defaults()["preprocess"]["band"]}
            | {"band_varied": "band" in variants.changes(variant).get("preprocess", ())}
            | {key: settings["exclude"][key] for key in ("short_runs", "bad_regions")}
        )

    def batch(self, name: str) -> dict[str, list[dict[str, Any]]]:
        """Each of its subjects' runs, as plain values."""
        return {
            subject: [vars(run) | {"connectome": None} for run in self.subjects[subject]]
            for subject in self.batches[name]
        }

    def functional(self, batch: str) -> list[str]:
        runs = [run for subject in self.batches[batch] for run in self.subjects[subject]]
        return list(dict.fromkeys(path for run in runs for path in run.functional))

    def files(self, *keys: str) -> list[str]:
        """The files of these ``data`` keys. Several participants tables bring their sidecars."""
        paths = [path for key in keys for path in entries(self.config["data"][key])]
        tables = entries(self.config["data"]["participants"]) if "participants" in keys else []
        return [*paths, *filter(None, map(table_sidecar, tables if len(tables) > 1 else ()))]

    @cached_property
    def connectomes(self) -> dict[str, float]:
        """Each file's share of the group mean. Every subject counts once, however many runs."""
        shares: dict[str, float] = defaultdict(float)
        for runs in self.subjects.values():
            own = dict.fromkeys(run.connectome for run in runs if run.connectome)
            for path in own:
                shares[path] += 1 / len(own)
        total, each = sum(shares.values()), defaultdict[str, float](float)
        for path, share in shares.items():
            found = each_part(path, self.config["data"]["connectome_variable"])
            for part in found:
                each[part] += share / total / len(found)
        return dict(each)

    def input_groups(self) -> dict[str, list[str]]:
        """Every input file once: by batch those of one subject, and the others under ``shared``."""
        return self._input_groups

    @property
    def inputs(self) -> list[str]:
        return [path for paths in self.input_groups().values() for path in paths]

    @cached_property
    def _input_groups(self) -> dict[str, list[str]]:
        own = {
            subject: {file_of(p) for run in runs for p in (*run.functional, run.connectome) if p}
            for subject, runs in self.subjects.items()
        }
        users = Counter(path for paths in own.values() for path in paths)
        groups = {
            batch: sorted(path for subject in subjects for path in own[subject] if users[path] == 1)
            for batch, subjects in self.batches.items()
        }
        shared = {path for path, count in users.items() if count > 1}
        shared.update(self.files("samples", "regions", "participants", "atlas", "surface_atlas"))
        return groups | {"shared": sorted(shared)}

    def fingerprint(self, paths: Iterable[str]) -> str:
        """Changes whenever a file does, even if it is swapped for an older one."""
        digest = hashlib.sha256()
        for path in (Path(file_of(path)) for path in paths if not isinstance(path, Given)):
            if self.example and path == self.example.regions:  # which each install writes anew
                digest.update(path.read_bytes())
            elif not (self.example and path.is_relative_to(self.example.folder)):
                status = path.stat()
                # Files from one archive can agree in all but the inode.
                stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
                digest.update(repr(stamp).encode())
        return digest.hexdigest()[:16]

    @cached_property
    def keep_cleaned(self) -> bool:
        wanted = self.config["execution"]["keep_cleaned"]
        if wanted is not None or self.example or self.config["data"]["atlas"]:
            return wanted is not False
        return self.series_bytes <= _KEPT_BYTES

    @cached_property
    def series_bytes(self) -> int:
        """The size of the time series' files, each counted once."""
        return sum(Path(file).stat().st_size for file in {file_of(r.timeseries) for r in self.runs})

    @cached_property
    def region_count(self) -> int:
        """An estimate, for sizing jobs. A faulty file is left for its job to report."""
        from hodgeflow.io.anatomy.connectome import load_connectome
        from hodgeflow.io.anatomy.regions import read_regions

        data = self.config["data"]
        with suppress(InputError), collect_warnings():
            if data["regions"]:
                return len(read_regions(data["regions"]))
            if first := next(iter(self.connectomes), None):
                return len(load_connectome(first, variable=data["connectome_variable"]).values)
        return 400


def _nothing() -> None:
    """Unlike a lambda, it can be pickled."""


def batches(subjects: list[str], size: int) -> dict[str, list[str]]:
    """Groups of at most ``size``, halved by the bits of each name's hash.

    A new subject therefore changes only the batch that it falls into.

    >>> batches(["a", "b", "c"], 3)
    {'b': ['a', 'b', 'c']}
    """
    code = {subject: f"b{_code(subject)}" for subject in subjects}
    done, waiting = {}, [("b", subjects)]
    while waiting:
        name, members = waiting.pop()
        if len(members) > size:
            for half in (f"{name}1", f"{name}0"):
                waiting.append((half, [s for s in members if code[s].startswith(half)]))
        elif members:
            done[name] = members
    return done


@cache
def _code(subject: str) -> str:
    """The bits of a name's hash."""
    digest = hashlib.sha256(subject.encode(errors="surrogateescape")).digest()
    return "".join(f"{byte:08b}"[::-1] for byte in digest)

"""A results folder that never mixes analyses.

Each job leaves a receipt with its key and the digest of every file that it wrote. Before a run,
whatever no valid receipt vouches for moves to outdated/. Only intact files under work/ are ever
deleted, and files of other names than hodgeflow's are never touched.
"""

import errno
import fcntl
import hashlib
import json
import os
import re
import resource
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from hodgeflow.app.launch.names import FOLDERS, WHOLE_FOLDERS, is_log, is_our_folder, is_ours
from hodgeflow.errors import InputError, listing, warn
from hodgeflow.io.results import RESULTS_FORMAT, dump_json
from hodgeflow.study.files import Create, is_work

SUMMARY, CONFIG = "summary.json", "provenance/config.yaml"
_RECEIPTS = "work/receipts"
_STAMP = ".snakemake_timestamp"  # in each folder that is an output
_COMPLETE = {True: b'"complete": true', False: b'"complete": false'}
_STARTED = dump_json(
    {"complete": False, "results_format_version": RESULTS_FORMAT, "warnings": [], "findings": {}}
).encode()
Receipt = Mapping[str, Any]


class Folder:
    def __init__(self, root: str | os.PathLike[str]) -> None:
        self.root = Path(root)

    def open(self, path: str) -> IO[bytes]:
        return (self.root / path).open("rb")

    @contextmanager
    def writing(self, job: str, key: str) -> Iterator[Create]:
        prefix = f".partial-{hashlib.sha256(job.encode()).hexdigest()[:12]}-"
        for left in self.root.glob(f"work/{prefix}*"):  # by this job, when it was killed
            shutil.rmtree(left, ignore_errors=True)
        partial, made = self.root / "work" / f"{prefix}{os.getpid()}", dict[str, Path]()
        partial.mkdir(parents=True)
        start = time.process_time()

        def create(path: str) -> IO[bytes]:
            return made.setdefault(path, partial / str(len(made))).open("wb")

        try:
            yield create
            digests = {path: _digest(file, path) for path, file in made.items()}
            before = (self.receipt(job) or {"files": {}})["files"]
            known = {path: (before.get(path), digest) for path, digest in digests.items()}
            others = [path for path in made if self._differs(path, *known[path])]
            self._move([p for p in others if p != SUMMARY or self._summary() != _STARTED])
            # First, so that no file is ever there without it.
            receipt = {"job": job, "key": key, "files": digests, **_usage(start)}
            (partial / "receipt").write_text(json.dumps(receipt))
            for path, file in {f"{_RECEIPTS}/{job}.json": partial / "receipt", **made}.items():
                (self.root / path).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(file, self.root / path)
        finally:
            shutil.rmtree(partial, ignore_errors=True)

    def _differs(self, path: str, *digests: str | None) -> bool:
        """Whether a file is there that is none of these."""
        return (self.root / path).exists() and _digest(self.root / path, path) not in digests

    def receipt(self, job: str) -> Receipt | None:
        with suppress(OSError, ValueError):
            return json.loads((self.root / f"{_RECEIPTS}/{job}.json").read_bytes())
        return None

    def receipt_time(self, job: str) -> int | None:
        with suppress(OSError):
            return (self.root / f"{_RECEIPTS}/{job}.json").stat().st_mtime_ns
        return None

    def receipts(self) -> dict[str, Receipt | None]:
        folder = self.root / _RECEIPTS
        jobs = (str(path.relative_to(folder))[:-5] for path in sorted(folder.rglob("*.json")))
        return {job: self.receipt(job) for job in jobs}

    def valid(self, key_of: Callable[[str], str | None]) -> dict[str, str]:
        """The jobs, with their keys, whose files are those of ``key_of`` and are as written."""
        return {
            job: receipt["key"]
            for job, receipt in self.receipts().items()
            if receipt and receipt["key"] == key_of(job) and not self._changed(receipt)
        }

    def holds(self, job: str, key: Callable[[], str]) -> bool:
        """Whether one job is valid. Its key is only asked for if it has a receipt."""
        receipt = self.receipt(job)
        return bool(receipt and receipt["key"] == key() and not self._changed(receipt))

    def _changed(self, receipt: Receipt) -> list[str]:
        """A file under work/ may be gone: it is made again if it is needed."""
        own = receipt["files"]
        gone = [path for path in own if not is_work(path) and not (self.root / path).exists()]
        # Snakemake empties a folder that it makes again, so a stranger's file must leave before.
        whole = [name for name in WHOLE_FOLDERS if any(p.startswith(f"{name}/") for p in own)]
        added = [path for name in whole for path in self._under(name) if path not in own]
        return gone + added + [path for path in own if self._differs(path, own[path])]

    def _under(self, folder: str) -> Iterator[str]:
        for root, _, names in os.walk(self.root / folder):
            yield from (os.path.relpath(Path(root, n), self.root) for n in names if n != _STAMP)

    def _named_like_ours(self) -> list[str]:
        top = [path.name for path in self.root.glob("*.*") if path.is_file()]
        return sorted(filter(is_ours, [*top, *(p for name in FOLDERS for p in self._under(name))]))

    def results(self) -> list[str]:
        """All result files: those that receipts list, or else those named like results."""
        listed = {path for r in self.receipts().values() if r for path in r["files"]}
        names = {path for path in listed if (self.root / path).exists()} | {
            *self._named_like_ours()
        }
        return sorted(path for path in names if not is_work(path))

    def outdated(self, keep: Mapping[str, str]) -> list[str]:
        """The files that the receipts of ``keep`` do not vouch for. Logs are not among them."""
        receipts = self.receipts()
        vouched = {path for job in keep for path in (receipts.get(job) or {}).get("files", ())}
        listed = [path for r in receipts.values() if r for path in r["files"]]
        found = dict.fromkeys([*self._named_like_ours(), *listed])
        left = [p for p in found if p not in vouched and (self.root / p).exists()]
        return [path for path in left if path != SUMMARY or self._summary() != _STARTED]

    def tidy(self, keep: Mapping[str, str]) -> str | None:
        """Leave only what the jobs of ``keep`` made. Says what moved, if any result did."""
        receipts, moving = self.receipts(), []
        written = {p: d for r in receipts.values() if r for p, d in r["files"].items()}
        for path in self.outdated(keep):
            if is_work(path) and not self._differs(path, written.get(path)):
                (self.root / path).unlink()
            else:
                moving.append(path)
        # An intact config is no result: it only goes along with what it describes.
        described = [CONFIG] * (CONFIG in moving and not self._differs(CONFIG, written.get(CONFIG)))
        moving = [path for path in moving if path not in described]
        results = [path for path in moving if not is_work(path)]
        for log in self._logs(keep, receipts):
            if (self.root / log).stat().st_size:
                moving.append(log)
            else:
                (self.root / log).unlink()
        # The summary goes first, lest a kill leave it saying that half a folder is complete.
        moving.sort(key=lambda path: path != SUMMARY)
        place = self._move(moving + described * bool(moving))
        for job in receipts.keys() - keep.keys():
            (self.root / f"{_RECEIPTS}/{job}.json").unlink()
        for left in self.partial():
            shutil.rmtree(left, ignore_errors=True)
        if described:
            (self.root / CONFIG).unlink(missing_ok=True)  # if it describes nothing that moved
        self._remove_empty_folders()
        if not results:
            return None
        files = f"{len(results):,} earlier result file{'s' * (len(results) > 1)}"
        return (
            f"{files} ({listing(results, 3)}) did not belong to this config, its inputs and this "
            f"version, and moved to {place}."
        )

    def partial(self) -> list[Path]:
        """What killed jobs were writing."""
        return list(self.root.glob("work/.partial-*"))

    def _logs(self, keep: Iterable[str], receipts: Iterable[str]) -> list[str]:
        """Those of all other jobs, which have no receipt if they failed."""
        kept = {f"logs/{job}.log" for job in (*keep, "prepare")}
        known = {f"logs/{job}.log" for job in receipts}
        found = (path for name in ("logs", "sensitivity") for path in self._under(name))
        return [log for log in found if log not in kept and (log in known or is_log(log))]

    def _move(self, paths: list[str]) -> Path | None:
        if not paths:
            return None
        stamp = time.strftime("%Y-%m-%dT%H-%M-%S")
        names = (stamp + f".{number}" * bool(number) for number in range(10**6))
        place = next(p for name in names if not (p := self.root / "outdated" / name).exists())
        for path in paths:
            (place / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(self.root / path, place / path)
        return place

    def _remove_empty_folders(self) -> None:
        for top in (*FOLDERS, "logs"):
            for root, _, _ in os.walk(self.root / top, topdown=False):
                name = os.path.relpath(root, self.root)
                if is_our_folder(name) and name not in ("work", "logs"):
                    with suppress(OSError):
                        if [path.name for path in Path(root).iterdir()] == [_STAMP]:
                            Path(root, _STAMP).unlink()
                        Path(root).rmdir()

    def _summary(self) -> bytes:
        return (self.root / SUMMARY).read_bytes() if (self.root / SUMMARY).is_file() else b""

    @property
    def complete(self) -> bool:
        return _COMPLETE[True] in self._summary()[:30]

    def set_complete(self, complete: bool) -> None:
        """In summary.json, which keeps its time, or in one that says no more if there is none."""
        path, content = self.root / SUMMARY, self._summary()
        if not content:
            path.write_bytes(_STARTED)
        elif content != _STARTED and _COMPLETE[not complete] in content[:30]:
            status, partial = path.stat(), self.root / "work" / ".summary"
            partial.write_bytes(content.replace(_COMPLETE[not complete], _COMPLETE[complete], 1))
            os.utime(partial, ns=(status.st_atime_ns, status.st_mtime_ns))
            shutil.move(partial, path)  # work/ may be a link to another disk

    @contextmanager
    def locked(self) -> Iterator[None]:
        """For one run at a time. The system lifts the lock when its process dies."""
        (self.root / "work").mkdir(parents=True, exist_ok=True)
        with (self.root / "work" / "lock").open("a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    cause = "it cannot be locked, because another run is writing to it"
                    raise InputError(self.root, cause, "Wait for that run, or set output") from None
                warn(f"{self.root}: Its file system has no locks, so start no second run in it.")
            yield

    @property
    def in_use(self) -> bool:
        try:
            with self.locked():
                return False
        except InputError:
            return True

    def require_no_link(self) -> None:
        """A run would move what it finds behind a link. Only work/ and logs/ may lie elsewhere."""
        for parent, folders, _ in os.walk(self.root):
            names = {name: os.path.relpath(Path(parent, name), self.root) for name in folders}
            folders[:] = [
                name
                for name, path in names.items()
                if is_our_folder(path) and path not in ("work", "logs")
            ]
            for link in (Path(parent, name) for name in folders if Path(parent, name).is_symlink()):
                cause = "it is a link to another folder, whose files a run could move or replace"
                raise InputError(link, cause, "Remove the link, or set output to another folder")

    def require_no_input(self, inputs: list[str]) -> None:
        """A run would move or replace an input that is named like one of its outputs."""
        root = self.root.resolve()
        inside = re.compile(re.escape(f"{root}{os.sep}") + "(.*)", re.DOTALL)
        for path in inputs:
            # By the link itself, and by what it leads to.
            for real in (Path(path).resolve(), Path(path).parent.resolve() / Path(path).name):
                if (own := inside.fullmatch(str(real))) and is_ours(own[1]):
                    cause = f"it is an input, but also one of the outputs in {self.root}"
                    raise InputError(path, cause, "Copy it out of that folder, and name the copy")

    def warn_if_unsound(self, summary: Mapping[str, Any]) -> None:
        if not summary.get("complete", bool(summary["findings"])):
            warn(
                f"{self.root}: These results are not complete: the last run failed or is not done."
            )
        receipts = [receipt for receipt in self.receipts().values() if receipt]
        vouched = {path for receipt in receipts for path in receipt["files"]} | {SUMMARY}
        strange = [path for path in self.results() if receipts and path not in vouched]
        changed = [path for receipt in receipts for path in self._changed(receipt)]
        if odd := [path for path in strange + changed if not is_work(path)]:
            warn(f"{self.root}: These files are not as the run left them: {listing(odd)}.")


def _usage(start: float) -> dict[str, float]:
    """The processor time since ``start``, and the most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    return {"seconds": round(time.process_time() - start, 3), "megabytes": round(megabytes)}


def _digest(file: Path, name: str) -> str:
    """Of the size and the ends, which is the whole of a result up to 32 MiB."""
    end, size = 2**16 if is_work(name) else 2**24, file.stat().st_size
    with file.open("rb") as stream:
        content = stream.read(end)
        stream.seek(max(size - end, len(content)))
        content += stream.read()
    if name == SUMMARY:  # a run changes this one word
        content, size = content.replace(_COMPLETE[False], _COMPLETE[True], 1), 0
    return hashlib.sha256(f"{size}:".encode() + content).hexdigest()[:32]

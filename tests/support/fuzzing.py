"""Seeded damage to files of every kind that we parse, each read in a process of its own."""

import io
import os
import resource
import signal
import struct
import warnings
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

from hodgeflow.errors import InputError
from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.anatomy.regions import read_regions
from hodgeflow.io.runs.timeseries import load_series
from support.formats import CONNECTOMES, REGIONS, SERIES, cells, save_v73

OUTCOMES = ("read", "message", "traceback", "crash", "hang")
MEMORY, SECONDS = 4 * 2**30, 20
NAMES = [f"Area_{letter}" for letter in "abcdef"]
_TEXT = [
    b"\t",
    b",",
    b";",
    b" ",
    b"\n",
    b"\r",
    b'"',
    b"#",
    b"-",
    b"nan",
    b"1e999",
    b"9" * 30,
    b"\0",
]
_NUMBERS = [0, 1, 5, 14, 15, 255, 2**16, 2**24, 2**27, 2**31 - 1, 2**31, 2**32 - 1]


def originals(folder):
    """Sound files by name, each with its reader."""
    rng = np.random.default_rng(0)
    series, weights = rng.normal(size=(12, 6)), np.triu(rng.integers(0, 4, (6, 6)), 1) * 1.0
    weights += weights.T
    table = pd.DataFrame({"name": NAMES, "network": list("AABBCC")})
    table[["x", "y", "z"]] = rng.normal(size=(6, 3))
    known = table[["name"]]
    found = {}

    def run(path, **options):
        return load_series(path, known, **options)

    def connectome(path, **options):
        return load_connectome(path, known, **options)

    for name, write in SERIES.items():
        path, options = write(folder, f"run-{name}", series, NAMES, 2)
        if ".nii" not in path.name:
            chosen = options.get("timeseries_variable")
            found[f"series {name}"] = path, lambda p, v=chosen: run(p, variable=v)
    for name, write in CONNECTOMES.items():
        path, options = write(folder, f"sc-{name}", weights, NAMES)
        chosen = options.get("connectome_variable")
        found[f"connectome {name}"] = path, lambda p, v=chosen: connectome(p, variable=v)
    for name, write in REGIONS.items():
        found[f"regions {name}"] = write(folder, f"regions-{name}", table)[0], read_regions

    sparse = scipy.sparse.csc_array(weights)
    mixed = {"sc": sparse, "labels": NAMES, "info": {"site": "Bern", "scans": [1.0, "two"]}}
    older = mixed | {"labels": cells(NAMES), "info": {"site": "Bern", "scans": cells([1.0, "two"])}}
    paths = {name: folder / f"{name}.mat" for name in ("v4", "v5", "v7", "v7.3")}
    scipy.io.savemat(paths["v4"], {"sc": sparse, "labels": np.array(NAMES)}, format="4")
    scipy.io.savemat(paths["v5"], older)
    scipy.io.savemat(paths["v7"], older)  # compressed after the damage, so that it inflates
    save_v73(paths["v7.3"], mixed)
    paths["npz"] = folder / "sparse.npz"
    scipy.sparse.save_npz(paths["npz"], sparse, compressed=False)
    return found | {f"sparse {name}": (path, connectome) for name, path in paths.items()}


def damage(content, rng):
    """One to three changes: a bit, a byte, an aligned integer, a cut, a copy or a stray token."""
    data = bytearray(content)
    for _ in range(rng.integers(1, 4)):
        if not data:
            break
        at, kind = int(rng.integers(len(data))), rng.integers(10)
        span = slice(at, at + int(rng.integers(1, 40)))
        if kind < 3:
            data[at] ^= 1 << int(rng.integers(8))
        elif kind < 5:
            data[at] = int(rng.integers(256))
        elif kind < 7 and b"\0" in content:
            data[at - at % 4 : at - at % 4 + 4] = struct.pack("<I", rng.choice(_NUMBERS))
        elif kind < 8:
            data[at:at] = _TEXT[rng.integers(len(_TEXT))]
        elif kind < 9:
            data[span] = data[span] * int(rng.choice([0, 2]))
        else:
            del data[at:]
    return bytes(data)


def compressed(content, like):
    """A version 5 file with each variable deflated, cut where the sound file ``like`` is."""
    result, start = io.BytesIO(content[:128]), 128
    result.seek(0, os.SEEK_END)
    while start < len(like):
        end = start + 8 + struct.unpack_from("<I", like, start + 4)[0]
        packed = zlib.compress(content[start:end])
        result.write(struct.pack("<II", 15, len(packed)) + packed)
        start = end
    return result.getvalue()


def attempt(read, path):
    """The outcome, and the peak of memory in MiB, of reading under caps on memory and time."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        child = os.fork()
        if not child:
            outcome = "traceback"
            try:
                hard = resource.getrlimit(resource.RLIMIT_AS)[1]
                resource.setrlimit(resource.RLIMIT_AS, (MEMORY if hard < 0 else hard, hard))
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                signal.signal(signal.SIGPROF, signal.SIG_DFL)
                signal.setitimer(signal.ITIMER_PROF, SECONDS)
                read(path)
                outcome = "read"
            except InputError:
                outcome = "message"
            finally:
                os._exit(OUTCOMES.index(outcome))
    _, status, usage = os.wait4(child, 0)
    code = os.waitstatus_to_exitcode(status)
    outcome = OUTCOMES[code] if code >= 0 else "hang" if code == -signal.SIGPROF else "crash"
    return outcome, usage.ru_maxrss / 2**10


def fuzz(name, path: Path, read, seeds):
    """For each seed: the seed, the outcome and the peak of memory. The file is restored."""
    content = path.read_bytes()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        read(path)  # it is sound, and the children need import nothing
    try:
        for seed in seeds:
            damaged = damage(content, np.random.default_rng([seed, zlib.crc32(name.encode())]))
            path.write_bytes(compressed(damaged, content) if name == "sparse v7" else damaged)
            yield seed, *attempt(read, path)
    finally:
        path.write_bytes(content)

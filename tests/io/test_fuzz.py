"""A damaged file is read or refused. It never ends the process, hangs or fills the memory."""

import os
import signal
import struct
import sys
import zipfile

import h5py
import numpy as np
import pytest
import scipy.sparse
from scipy.io import savemat

from hodgeflow.io.anatomy.connectome import load_connectome
from hodgeflow.io.isolation import isolated
from support.formats import cells, save_v73
from support.fuzzing import attempt, compressed, fuzz, originals

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps the memory")


def test_seeded_damage(tmp_path):
    outcomes = {
        (name, seed): outcome
        for name, (path, read) in originals(tmp_path).items()
        for seed, outcome, _ in fuzz(name, path, read, range(12 if name[:6] == "sparse" else 2))
    }
    assert {case: o for case, o in outcomes.items() if o not in ("read", "message")} == {}
    assert set(outcomes.values()) == {"read", "message"}


def patched(path, value, old, new):
    savemat(path, {"a": value})
    content = path.read_bytes()
    old, new = (struct.pack(f"<{len(words)}i", *words) for words in (old, new))
    assert content.count(old) == 1
    path.write_bytes(content.replace(old, new))
    return content


def unknown_type(path):
    return patched(path, np.ones((3, 3)), (9, 72), (8, 72))


def unknown_type_compressed(path):
    sound = unknown_type(path)
    path.write_bytes(compressed(path.read_bytes(), sound))


def sparse_pointers(path):
    patched(path, scipy.sparse.eye_array(3).tocsc(), (16, 0, 1, 2, 3), (16, 0, 2**30, 2, 0))


def countless_cells(path):
    patched(path, cells([1.0] * 7), (8, 1, 7), (8, 1, 2**31 - 1))


def nested_cells(path):
    savemat(path, {})
    depth, opening = 50_000, struct.pack("<10I", 6, 8, 1, 0, 5, 8, 1, 1, 1, 0)
    levels = (struct.pack("<II", 14, 48 * (depth - n)) + opening for n in range(depth))
    path.write_bytes(path.read_bytes() + b"".join(levels) + struct.pack("<II", 14, 0))


def cell_within_itself(path):
    save_v73(path, {"a": [1.0]})
    with h5py.File(path, "r+") as file:
        file["a"][0, 0] = file["a"].ref


def sparse_pointers_npz(path):
    parts = {"data": np.ones(3), "indices": [0, 1, 2], "indptr": [0, 2**30, 2, 0]}
    np.savez(path, format="csr", shape=(3, 3), **parts)


def countless_empty_names_npz(path):
    np.savez(path, sc=np.ones((3, 3)))
    with zipfile.ZipFile(path, "a") as archive, archive.open("labels.npy", "w") as member:
        header = {"descr": "<U0", "fortran_order": False, "shape": (2**28,)}
        np.lib.format.write_array_header_1_0(member, header)


@pytest.mark.parametrize(
    "write",
    [
        *(unknown_type, unknown_type_compressed, sparse_pointers, countless_cells, nested_cells),
        *(cell_within_itself, sparse_pointers_npz, countless_empty_names_npz),
    ],
)
def test_damage_that_compiled_code_would_trust(write, tmp_path):
    path = tmp_path / ("a.npz" if write.__name__.endswith("npz") else "a.mat")
    write(path)
    assert attempt(load_connectome, path)[0] == "message"


def test_the_fuzzer_tells_failures_apart():
    assert attempt(lambda _: os.kill(os.getpid(), signal.SIGKILL), None)[0] == "crash"
    assert attempt(lambda _: 1 / 0, None)[0] == "traceback"


def spin():
    while True:
        pass


def test_a_parser_is_held_to_its_limits():
    assert len(isolated(lambda: bytearray(2**20), 2**26, 5)) == 2**20
    with pytest.raises(MemoryError):
        isolated(lambda: len(bytearray(2**29)), 2**26, 5)
    with pytest.raises(RuntimeError, match="crash or hang"):
        isolated(spin, 2**26, 1)
